"""The student's lab. Its pages, photos and run are in my_work/lab, and its notes in my_work/lab.json.

Nothing of them is held in memory, so widgets that were made by different runs of a cell cannot undo each other's work.
"""

import json
import os
import re
import shutil
import sys
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cached_property
from pathlib import Path, PurePath, PureWindowsPath
from tempfile import mkdtemp
from typing import Any

from ...evaluation.dataset import SUFFIXES, Sample, loose_photos, pictures
from ...evaluation.files import read_text
from ...evaluation.metrics import unavailable
from ...evaluation.pairing import pair
from ...evaluation.run import choose, score_samples
from ...evaluation.store import Store, locked
from ...evaluation.tables import METRICS, Row
from ...geometry import Array
from ...scanner.files.reading import read_photo
from ...scanner.files.writing import Writer
from ...scanner.running.cores import usable_cores
from ...scanner.running.pool import process_pool
from ...scanner.running.progress import Progress
from ..checker import my_work
from .printing import write_pages, write_stand_ins

UNSORTED, LEFT_OUT = "unsorted", "left out"
FOLD_NAMES = {
    UNSORTED: "fold not chosen",
    "1fold": "flat",
    "2fold": "halves",
    "4fold": "quarters",
    "8fold": "eighths",
    "3fold": "thirds",
    "other": "bent some other way",
    LEFT_OUT: "leave this photo out",
}
SCENE_NAMES = {UNSORTED: "scene not chosen", "table": "table", "hand": "hand", "other": "somewhere else"}
PAPERS = ("a4", "letter")
SYSTEMS = ("photo", "paper", "auto")
QUICK_METRICS = ("ss", "mm", "tear")  # for the stand-ins, which nobody wants to wait for
MOST_WORKERS = 4  # each needs about half a GB for a phone's photo
LONGEST_WAIT = 30  # s, for another copy of the lab to finish writing lab.json

Place = str | os.PathLike[str]


class LabError(ValueError):
    """A mistake that the student can put right. It stops the notebook with its message, and no traceback."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except (ValueError, OSError) as error:
        raise LabError(str(error)) from None


class Lab:
    """One student's experiment.

    Parameters
    ----------
    paper
        "a4" or "letter", for the test pages.
    photos
        A folder of photos, in place of my_work/lab/photos.
    originals
        A folder with a picture of each flat page, if the photos show other pages than the test pages.
    """

    @plain_errors()
    def __init__(self, paper: str = "a4", photos: Place | None = None, originals: Place | None = None) -> None:
        self.paper = str(paper).lower()
        if self.paper not in PAPERS:
            raise ValueError(f'the paper must be "a4" or "letter", not {paper!r}')
        for folder in filter(None, (photos, originals)):
            pictures(folder)  # which says what is wrong with it
        self.home = my_work.folder().resolve() / "lab"
        self.takes_uploads = not photos
        self.photos = Path(photos).expanduser().resolve() if photos else self.home / "photos"
        self.own_originals = Path(originals).expanduser().resolve() if originals else None
        self.measured: list[Sample] = []  # the photos of the last `measure`, each with its original
        folders = [self.paper, photos and str(self.photos), originals and str(self.own_originals)]
        with _changing_notes() as notes:
            notes["folders"] = folders
        (self.home / "photos").mkdir(parents=True, exist_ok=True)

    @classmethod
    def as_left(cls) -> "Lab":
        """The lab with the paper and the folders that it last had in its notebook."""
        return cls(*_read_notes().get("folders", ()))

    @property
    def notes(self) -> dict[str, Any]:
        """What lab.json holds now. Change it with `note`."""
        return _read_notes()

    def note(self, topic: str, key: str, value: Any) -> None:
        """Change one entry of the "labels", the "expected" or the "undecided". None takes it out."""
        with _changing_notes() as notes:
            notes[topic][key] = value
            if value is None:
                del notes[topic][key]

    @property
    def pages(self) -> list[Path]:
        """The test pages."""
        return write_pages(self.home / f"pages_{self.paper}", self.paper)

    @property
    def rendered(self) -> bool:
        """Whether renders stand in, because the student has no photos yet."""
        return self.takes_uploads and not any(_is_photo(file) for file in self.photos.rglob("*"))

    @property
    def originals(self) -> list[Path]:
        """The pages that a photo may show. The test pages differ by paper, and the student may have printed either."""
        if self.rendered:
            return self.pages
        if self.own_originals:
            return pictures(self.own_originals)
        return [page for paper in PAPERS for page in write_pages(self.home / f"pages_{paper}", paper)]

    @property
    def run(self) -> Path:
        """The evaluation folder. The stand-ins' is not kept, so that it cannot be handed in by mistake."""
        return self._scratch / "run" if self.rendered else self.home / "run"

    @cached_property
    def _scratch(self) -> Path:
        """A folder that lasts as long as this object."""
        folder = Path(mkdtemp())
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return folder

    @cached_property
    def _stand_ins(self) -> Path:
        folder = self._scratch / "photos"
        write_stand_ins(folder, self.pages)
        return folder

    @plain_errors()
    def samples(self) -> list[Sample]:
        """Every photo, with the fold and the scene that were chosen for it, or that its subfolders name."""
        samples, labels = [], self.notes["labels"]
        originals = pictures(self.own_originals) if self.own_originals else []
        for sample in loose_photos(self._stand_ins if self.rendered else self.photos, originals):
            fold, scene = labels.get(_key(sample.name, sample.photo), (sample.fold, sample.scene))
            fold = fold if fold in FOLD_NAMES else UNSORTED
            samples.append(replace(sample, fold=fold, scene=scene if scene in SCENE_NAMES else UNSORTED))
        return samples

    def counted(self) -> list[Sample]:
        """The photos that are measured: not those left out, nor those whose name is still in question."""
        undecided = self.notes["undecided"]
        return [sample for sample in self.samples() if sample.fold != LEFT_OUT and sample.name not in undecided]

    def label(self, sample: Sample, fold: str | None = None, scene: str | None = None) -> None:
        """Set a photo's fold, its scene or both. What is not given stays as lab.json has it now."""
        key = _key(sample.name, sample.photo)
        with _changing_notes() as notes:
            old_fold, old_scene = notes["labels"].get(key, (sample.fold, sample.scene))
            notes["labels"][key] = [fold or old_fold, scene or old_scene]

    def add_photo(self, name: str, data: bytes) -> None:
        """Keep an upload. One whose name is taken stays undecided, since some phones call every photo image.jpg."""
        read_photo(data)  # raises ImageError, with the cause
        for file in filter(_is_photo, self.photos.rglob("*")):
            if file.stat().st_size == len(data) and file.read_bytes() == data:
                raise ValueError(f"it is here already, as {file.name}")
        safe = PurePath(re.sub(r"[^\w .()-]", "_", PureWindowsPath(name).name).lstrip(". ") or "photo")
        suffix = safe.suffix if _is_photo(safe) else ".jpg"  # photos are read by their contents, not by this
        wanted = self.photos / f"{safe.stem}{suffix}"
        file = _free_name(wanted)
        self.note("undecided", file.name, None if file == wanted else wanted.name)
        Writer().write(file, data)

    def decide(self, sample: Sample, replaces: bool) -> None:
        """Let an undecided photo count: in place of the one whose name it came with, or beside it."""
        name = self.notes["undecided"].get(sample.name)
        old = next((other for other in self.samples() if other.name == name), None)
        if replaces and old:
            self.remove(old)
            sample.photo.rename(old.photo)
            self.label(old, old.fold, old.scene)
        self.note("undecided", sample.name, None)

    def remove(self, sample: Sample) -> None:
        """Move an uploaded photo to lab/removed."""
        (self.home / "removed").mkdir(exist_ok=True)
        sample.photo.rename(_free_name(self.home / "removed" / sample.photo.name))
        self.note("undecided", sample.name, None)

    @plain_errors()
    def measure(self, mine: Callable[[Array], Any] | None = None) -> list[Row]:
        """Pair each photo with its page, and score each system on it. What was measured before is not done again.

        `mine` is a method of the student's own: a function from an RGB photo to its page, or to None.
        """
        samples = self.counted()
        if not samples:
            raise ValueError("every photo is left out, so there is nothing to measure")
        systems: dict[str, Any] = {name: name for name in SYSTEMS} | ({"mine": mine} if mine else {})
        missing = unavailable()
        metrics = [name for name in (QUICK_METRICS if self.rendered else METRICS) if name not in missing]
        workers = min(usable_cores(), MOST_WORKERS)
        in_this_process = self.rendered or mine or workers == 1  # no other could import a notebook's function
        progress = (lambda *_: None) if self.rendered else Progress(live_on=sys.stdout)
        with locked(self.run), nullcontext() if in_this_process else process_pool(workers) as executor:
            store = Store(self.run, "lab", metrics, choose(systems, {}, None, []))
            self.measured = pair(samples, self.originals, store, executor, progress)
            return score_samples(samples, self.measured, store, executor, progress)


def _is_photo(file: PurePath) -> bool:
    return file.suffix.lower() in SUFFIXES and not file.name.startswith(".")


def _free_name(wanted: Path) -> Path:
    file, copies = wanted, 1
    while file.exists():
        copies += 1
        file = wanted.with_stem(f"{wanted.stem} ({copies})")
    return file


def _key(name: str, photo: Path) -> str:
    """With its size, since cameras use the same names again."""
    return f"{name}, {photo.stat().st_size} bytes"


def _read_notes() -> dict[str, Any]:
    file = my_work.folder() / "lab.json"
    try:
        notes = dict(json.loads(read_text(file))) if file.exists() else {}
        return notes | {topic: dict(notes.get(topic, {})) for topic in ("labels", "expected", "undecided")}
    except (ValueError, TypeError):
        raise LabError(f"{file} is damaged; delete it, and choose the folds and scenes again") from None


@contextmanager
def _changing_notes() -> Iterator[dict[str, Any]]:
    """lab.json's entries, which are written back afterwards. Another open copy of the lab waits meanwhile."""
    with locked(my_work.made_folder() / "lab", wait=LONGEST_WAIT):
        notes = _read_notes()
        yield notes
        my_work.keep("lab.json", json.dumps(notes, indent=1).encode())
