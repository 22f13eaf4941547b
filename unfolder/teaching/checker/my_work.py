"""The reader's own folder: NAME.py for each function that has passed, and NAME.json for each right answer.

attempts/NAME.txt is the latest attempt that failed, until one passes. It is for a teacher to read, and is never run.
The folder is `my_work` beside the notebooks, unless the environment variable UNFOLDER_MY_WORK names another place.
"""

import builtins
import codecs
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

ATTEMPTS = "attempts"


def shell() -> Any:
    """The IPython that is running this, or None."""
    return getattr(builtins, "get_ipython", lambda: None)()


def folder() -> Path:
    """Where the reader's work is kept. It need not exist yet."""
    place = Path(os.environ.get("UNFOLDER_MY_WORK") or "my_work")
    has_moved = shell() and shell().starting_dir != os.getcwd()  # a kernel starts beside its notebook
    return Path(shell().starting_dir, place) if has_moved else place


def made_folder() -> Path:
    """The folder, which is made if it is not there."""
    if not folder().exists():
        folder().mkdir(parents=True)
        (folder() / ".gitignore").write_text("*\n")  # out of git, wherever the notebooks were copied to
    return folder()


def keep(name: str, data: bytes) -> None:
    """Write a file into the folder, whole or not at all."""
    (made_folder() / name).parent.mkdir(exist_ok=True)
    draft = folder() / f".draft-{os.urandom(8).hex()}"
    try:
        draft.write_bytes(data)
        draft.replace(folder() / name)
    finally:
        draft.unlink(missing_ok=True)


def decoded(data: bytes) -> str:
    """The text of a kept file, which an editor may have saved with a byte order mark, or in Windows' encoding."""
    with suppress(UnicodeDecodeError):
        return data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    return data.decode("cp1252", errors="replace")
