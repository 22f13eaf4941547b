"""Whose is each file? The names that learning platforms give are from their documentation, not from real exports."""

import os
import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp

from ..checker.my_work import decoded
from .answers import NAMES
from .files import is_clutter

MOODLE = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)")
CANVAS = re.compile(
    r"(?P<name>.*?)(?P<late>_LATE|_late|^LATE)?_(?P<id>\d+)_(?:(?P<file_id>\d+)_(?P<file>.+)|(text|link)\.html)"
)
BLACKBOARD = re.compile(r"(?P<title_and_user>.+?)_attempt_(?P<time>\d{4}[\d-]+)(?:_(?P<file>.+)|\.txt)")
BLACKBOARD_RECEIPT = re.compile(r"[^:\n]+: *(?P<name>.+?) *\((?P<id>[^()]+)\)\s*$")  # Name: Anna Berg (aberg)
GRADESCOPE, GRADESCOPE_LIST = re.compile(r"submission_\d+"), "submission_metadata.yml"
TEACHERS_FILES = (".csv", ".db", ".html", ".ini", ".json", ".log", ".md", ".txt", ".xlsx", ".yml")
COPY_SUFFIX = re.compile(r"([ _-]*(\(\d+\)|copy|late|v?\d))+$", re.IGNORECASE)  # as in "anna (1)"
DEEPEST_EXPORT = 3  # folders round a platform's export


@dataclass
class Student:
    """`entries` are folders and files, each with the name that the student gave it."""

    name: str
    id: str = ""
    entries: list[tuple[Path, str]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.id else self.name


def students_in(place: Path, scratch: Path, own_files: set[Path]) -> tuple[list[Student], list[Path]]:
    """The students of a class, and the files that are nobody's. Our `own_files`, such as the marks, are passed over.

    An export that is still zipped is unpacked into `scratch`.
    """
    folder = place if place.is_dir() else _export_in(place, scratch) or _one_students_export(place, scratch)
    if folder is None:
        raise ValueError(f"{place} is not a folder, nor a platform's zip; unpack the class's hand-ins into a folder")
    students: dict[tuple[str, str], Student] = {}
    strays: list[Path] = []
    for part in _parts(folder, scratch, own_files, strays):
        part.name = unicodedata.normalize("NFC", part.name)  # macOS stores an accent apart from its letter
        student = students.setdefault((part.name, part.id), Student(part.name, part.id))
        student.entries += part.entries
        student.doubts += [doubt for doubt in part.doubts if doubt not in student.doubts]
    if not students:
        raise ValueError(f"{place} holds no folder or zip of a student")
    _doubt_doubles(list(students.values()))
    return list(students.values()), strays


def _parts(folder: Path, scratch: Path, own_files: set[Path], strays: list[Path]) -> Iterator[Student]:
    """A `Student` for each entry of a folder. Several may be the same person."""
    entries = [entry for entry in _entries(folder) if entry.resolve() not in own_files]
    submitters, blackboard, canvas = _gradescope(folder), _blackboard(entries), _canvas(entries)
    for entry in entries:
        if found := MOODLE.fullmatch(entry.name):
            yield Student(found["name"], found["id"], [(entry, found["file"])])
        elif entry in blackboard:
            yield blackboard[entry]
        elif entry in canvas:
            yield canvas[entry]
        elif GRADESCOPE.fullmatch(_stem(entry)) and _stem(entry) not in submitters:
            yield Student(_stem(entry), "", [_whole(entry)], [f"No {GRADESCOPE_LIST} says whose this is."])
        elif _stem(entry) in submitters:
            for name, number in submitters[_stem(entry)]:  # a group hands in once
                yield Student(name, number, [_whole(entry)])
        elif export := _export_in(entry, scratch):
            yield from _parts(export, scratch, own_files, strays)
        elif entry.is_dir() or not (entry.suffix.lower() in TEACHERS_FILES or entry.stem in NAMES):
            yield Student(_stem(entry), "", [_whole(entry)])
        elif entry.name != GRADESCOPE_LIST:
            strays.append(entry)
    for absent in sorted(submitters.keys() - set(map(_stem, entries))):
        for name, number in submitters[absent]:
            yield Student(name, number, [], [f"Their {absent} is not in the export."])


def _entries(folder: Path) -> list[Path]:
    return sorted(entry for entry in folder.iterdir() if not is_clutter(entry.name))


def _stem(entry: Path) -> str:
    return entry.name if entry.is_dir() else entry.stem.removesuffix(".tar")


def _whole(entry: Path) -> tuple[Path, str]:
    return entry, "" if entry.is_dir() else entry.name


def _is_work(name: str) -> bool:
    """Whether a student's own folder or file would be called so."""
    return name.startswith("my_work") or Path(name).stem in NAMES


def _is_export(names: Collection[str]) -> bool:
    """Whether these are the names of several students' hand-ins, as a platform gives them."""
    if GRADESCOPE_LIST in names:
        return True
    owners = [found["id"] for name in names if (found := MOODLE.fullmatch(name) or CANVAS.fullmatch(name))]
    owners += [found["title_and_user"] for name in names if (found := BLACKBOARD.fullmatch(name))]
    return len(set(owners)) > 1 and len(owners) > len(names) / 2 and not any(map(_is_work, names))


def _export_in(entry: Path, scratch: Path) -> Path | None:
    """The folder of a whole class, if this folder or zip is one, or only wraps one."""
    if entry.is_dir():
        inside = _entries(entry) if os.access(entry, os.R_OK) else []
        if _is_export([each.name for each in inside]):
            return entry
        return _export_in(inside[0], scratch) if len(inside) == 1 and not inside[0].is_symlink() else None
    if not entry.is_file() or not zipfile.is_zipfile(entry):
        return None
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(entry) as archive:  # the student's row will say so
        paths = [PurePosixPath(name).parts for name in archive.namelist()]
        paths = [parts for parts in paths if not any(map(is_clutter, parts))]
        levels = ({parts[depth] for parts in paths if parts[depth:]} for depth in range(DEEPEST_EXPORT))
        if not _is_export(next((names for names in levels if len(names) > 1), set())):
            return None
        return _export_in(_unpacked(archive, scratch), scratch)
    return None


def _one_students_export(file: Path, scratch: Path) -> Path | None:
    """The folder of a platform's download for a single student, such as a latecomer."""
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(file) as archive:
        names = {name.split("/")[0] for name in archive.namelist()}
        if any(pattern.fullmatch(name) for pattern in (MOODLE, CANVAS, BLACKBOARD) for name in names):
            return _unpacked(archive, scratch)
    return None


def _unpacked(archive: zipfile.ZipFile, scratch: Path) -> Path:
    try:
        archive.extractall(folder := Path(mkdtemp(dir=scratch)))
    except Exception as error:  # each kind of compression has errors of its own
        raise ValueError(f"cannot unpack {archive.filename} into the temporary folder {scratch}: {error}") from None
    return folder


def _canvas(entries: list[Path]) -> dict[Path, Student]:
    """Canvas gives each upload a number of its own. So week_1_2_anna.zip and week_1_2_ben.zip are not its names."""
    matches = {entry: found for entry in entries if (found := CANVAS.fullmatch(entry.name))}
    uploads = defaultdict(set)
    for entry, found in matches.items():
        if found["file"] and not _is_work(found["file"]):
            uploads[found.group("name", "id", "file_id")].add(_stem(entry))
    students = {}
    for entry, found in matches.items():
        if len(uploads[found.group("name", "id", "file_id")]) <= 1:
            doubts = ["Canvas says that it is late."] if found["late"] else []
            name = found["name"] or found["id"]  # a name with no Latin letter may come out empty
            students[entry] = Student(name, found["id"], [(entry, found["file"] or "")], doubts)
    return students


def _blackboard(entries: list[Path]) -> dict[Path, Student]:
    """A title and a user name may both hold "_". The receipt beside an attempt says who it is, with their full name."""
    matches = {entry: found for entry in entries if (found := BLACKBOARD.fullmatch(entry.name))}
    starts = [found["title_and_user"] for found in matches.values()]
    title = os.path.commonprefix(starts).rpartition("_")[0]
    people = {start: (start.removeprefix(f"{title}_"), start.removeprefix(f"{title}_")) for start in starts}
    for entry, found in matches.items():
        if not found["file"] and entry.is_file():
            first_line = decoded(entry.read_bytes()).strip().partition("\n")[0]
            if receipt := BLACKBOARD_RECEIPT.match(first_line):
                people[found["title_and_user"]] = receipt["name"], receipt["id"]
    return {
        entry: Student(
            *people[found["title_and_user"]],
            [(entry, f"attempt {found['time']}/{found['file']}")] if found["file"] else [],
        )
        for entry, found in matches.items()
    }


def _gradescope(folder: Path) -> dict[str, list[tuple[str, str]]]:
    """The name and the id of each submitter, by the submission's folder."""
    if not (folder / GRADESCOPE_LIST).is_file():
        return {}
    try:
        import yaml
    except ImportError:
        raise ValueError(f"reading Gradescope's {GRADESCOPE_LIST} needs PyYAML: pip install pyyaml") from None
    try:
        text = decoded((folder / GRADESCOPE_LIST).read_bytes())
        listed = yaml.load(text, yaml.BaseLoader) or {}  # all is text, so that an id keeps its leading zeros
        groups = {key: [_submitter(each) for each in _bare(value)["submitters"]] for key, value in listed.items()}
    except (yaml.YAMLError, AttributeError, KeyError, TypeError) as error:
        cause = " ".join(str(error).split())
        raise ValueError(f"{folder / GRADESCOPE_LIST} does not list submitters as Gradescope does: {cause}") from None
    return {Path(key).stem: group for key, group in groups.items() if group}


def _bare(mapping: dict) -> dict:
    """Gradescope writes its keys as Ruby's symbols, such as `:name`."""
    return {key.lstrip(":"): value for key, value in mapping.items() if value not in ("null", "~")}


def _submitter(entry: dict) -> tuple[str, str]:
    person = _bare(entry)
    return person["name"], person.get("sid") or person.get("email", "")


def _doubt_doubles(students: list[Student]) -> None:
    """Rows that may be one person stay apart, since two people may as well have sent files of one name."""
    for student in students:
        original = COPY_SUFFIX.sub("", student.name).casefold()
        for other in students:
            if student.id and other.id:
                is_alike = student.id == other.id
            else:
                is_alike = other.name.casefold() in (original, student.name.casefold())
            if is_alike and other is not student:
                for one, another in ((student, other), (other, student)):
                    if (doubt := f"This may be the same student as {another}.") not in one.doubts:
                        one.doubts.append(doubt)
