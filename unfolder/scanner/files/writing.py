"""Write whole files or nothing, and never over something that someone would miss."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO

from ..running.stopping import uninterrupted
from .encoding import QUALITY, Page, encode
from .pdf import pdf_page, pdf_pieces

Target = str | os.PathLike[str] | BinaryIO

PRIVATE, PERMISSIONS = 0o600, 0o777


def identity(path: str | os.PathLike[str]) -> object:
    """Equal for all names of one file, links included."""
    if "\0" in str(path):  # no file has such a name, and asking for it raises
        return os.path.abspath(path)
    with suppress(OSError):
        status = os.stat(path)
        if status.st_ino:  # a network drive on Windows may give every file the number 0
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def file_contents(page: Page, format: str, quality: int = QUALITY) -> bytes:
    """One page as a file of any format."""
    return b"".join(pdf_pieces([pdf_page(page, quality)])) if format == "pdf" else encode(page, format, quality)


@dataclass(frozen=True)
class Writer:
    """Never replaces one of the `inputs`, given by `identity`, and other files only if told to `overwrite`."""

    inputs: frozenset[object] = frozenset()
    overwrite: bool = False
    advice: str = "pass overwrite=True to replace it"

    def check(self, path: Path) -> None:
        """Raise if `path` must not be written."""
        if identity(path) in self.inputs:
            raise ValueError(f"{path} is one of the photos; choose another name for the output")
        if os.path.isdir(path):
            raise ValueError(f"{path} is a folder; choose another name for the output")
        if os.path.exists(path) and not os.path.isfile(path):
            raise ValueError(f"{path} is not an ordinary file; choose another name for the output")
        if os.path.lexists(path) and not self.overwrite:
            raise FileExistsError(f"{path} exists already; {self.advice}")

    def write(self, target: Target, contents: bytes | Iterable[bytes]) -> None:
        """Contents that come in pieces are not held in memory."""
        with self.draft(target) as file:
            for piece in [contents] if isinstance(contents, bytes) else contents:
                with _naming(target):
                    file.write(piece)

    @contextmanager
    def draft(self, target: Target) -> Iterator[IO[bytes]]:
        """An empty file that becomes the target if the block ends well, and otherwise leaves no trace."""
        if not isinstance(target, str | os.PathLike):
            with _draft_of_stream(target) as spool:
                yield spool
            return
        path = Path(target)
        self.check(path)
        draft = _draft_name(path)
        file: IO[bytes] = io.BytesIO()
        try:
            with _naming(path):
                file = _created_like(path, draft)
            yield file
            with _naming(path):
                file.close()
                path.parent.mkdir(parents=True, exist_ok=True)
            self.check(path)  # again, at the last moment
            with _naming(path):
                draft.replace(path)
        finally:
            with suppress(OSError):  # a full disk fails once more as the file closes
                file.close()
            with suppress(OSError):  # it was never made, or has become the target
                draft.unlink()


def check_writable(path: Path) -> None:
    """Find out, before any work is done, whether a file can be made at `path`."""
    with _naming(path):
        with suppress(FileNotFoundError):
            path.lstat()  # fails if the name is too long
        draft = _draft_name(path)
        with uninterrupted():
            draft.touch(exist_ok=False)
            draft.unlink()


@contextmanager
def _naming(target: Target) -> Iterator[None]:
    """Let a failure to write name the target, not its draft."""
    try:
        yield
    except OSError as error:
        name = target if isinstance(target, str | os.PathLike) else getattr(target, "name", "the file")
        raise type(error)(f"cannot write {name}: {error.strerror or error}") from None


def _draft_name(path: Path) -> Path:
    """A hidden name in the nearest folder that exists, so that no folder is made for a file that never comes."""
    folder = next(folder for folder in path.absolute().parents if os.path.lexists(folder))
    return folder / f".unfolder-{os.urandom(16).hex()}"


def _created_like(path: Path, draft: Path) -> IO[bytes]:
    """The `draft`, new and open, with the owner and permissions of the file at `path` that it is to replace."""
    if not os.path.exists(path):
        return draft.open("x+b")
    old = path.stat()
    file = open(draft, "x+b", opener=partial(os.open, mode=PRIVATE))  # noqa: SIM115, the caller closes it
    if hasattr(os, "chown"):  # not on Windows
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):  # -1 leaves it as it is
            with suppress(OSError):  # only root may give a file away
                os.chown(draft, owner, group)
        with suppress(OSError):  # a memory stick has no permissions
            draft.chmod(old.st_mode & PERMISSIONS)
    return file


@contextmanager
def _draft_of_stream(stream: BinaryIO) -> Iterator[IO[bytes]]:
    """A pipe cannot take back half a file."""
    import shutil
    import tempfile

    if isinstance(stream, io.TextIOBase) or not hasattr(stream, "write"):
        raise ValueError(f"give a path, or a file open with mode 'wb', not {type(stream).__name__}")
    with tempfile.TemporaryFile() as file:
        yield file
        file.seek(0)
        with _naming(stream):
            shutil.copyfileobj(file, stream)
            if hasattr(stream, "flush"):
                stream.flush()
