"""Section 3.1: read a dataset in FDI's layout, a CSV of photo and reference pairs, or a folder of loose photos."""

import json
import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from ..geometry import Array
from ..scanner.files.formats import SUFFIXES
from .files import read_csv, read_text
from .millimetres import ANYWHERE

FOLDS = {"2fold": (2, 1), "4fold": (2, 2), "8fold": (4, 2), "3fold": (3, 1), "1fold": (1, 1)}  # FDI has no flat sheets
SCENES = {"h": "hand", "t": "table"}
PAIRS = "pairs.csv"
LABELS = ("fold", "scene", "language", "slack")  # its optional columns
GIVE_ORIGINALS = "name the flat originals with --originals, or originals= in Python"


@dataclass(frozen=True, eq=False)
class Sample:
    """One photo of a dataset, and what is known about it.

    `name` is unique in the dataset. `vertices` are (N, 2) photo pixels in FDI's order. `mesh` is a .npy file of
    the true photo positions of a lattice on the page. `fault` says why `reference` or `vertices` is missing.
    `slack` is how many mm the printer may have moved the print from its place on the reference; infinite if that
    place is unknown.
    """

    name: str
    photo: Path = field(repr=False)
    fold: str
    scene: str
    reference: Path | None = field(default=None, repr=False)
    language: str = ""
    vertices: Array | None = field(default=None, repr=False)
    mesh: Path | None = field(default=None, repr=False)
    fault: str = ""
    slack: float = field(default=0, repr=False)


def read_dataset(dataset: str | os.PathLike[str]) -> list[Sample]:
    """List an FDI folder, a CSV of pairs, or a folder with pairs.csv.

    A bad annotation spoils only its own sample, whose `fault` names it.
    """
    path = Path(dataset).expanduser().resolve()
    table = path / PAIRS if path.is_dir() else path
    if not path.exists():
        raise ValueError(f"{dataset}: no such file or folder")
    if (path / "images").is_dir():
        samples = [_annotated(path, photo) for photo in _photos(path / "images")]
    elif not table.is_file():
        raise ValueError(f"{dataset} has no folder images/, as FDI has, and no {PAIRS}; {GIVE_ORIGINALS}")
    elif table.suffix.lower() in SUFFIXES:
        raise ValueError(f"{dataset} is a photo; {GIVE_ORIGINALS}")
    else:
        samples = [_pair(table, row) for row in read_csv(table, ["photo", "reference"], LABELS)]
    if not samples:
        raise ValueError(f"{dataset} lists no photos")
    name, count = Counter(sample.name for sample in samples).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{dataset} lists the photo {name} {count} times")
    return samples


def pictures(place: str | os.PathLike[str]) -> list[Path]:
    """One picture, or those in and below a folder."""
    path = Path(place).expanduser().resolve()
    if not path.exists():
        raise ValueError(f"{place}: no such file or folder")
    found = _photos(path) if path.is_dir() else [path]
    if not found or not found[0].name.lower().endswith(SUFFIXES):
        raise ValueError(f"{place} holds no pictures, such as JPEG or PNG; save each page of a PDF as one")
    return found


def loose_photos(place: str | os.PathLike[str], originals: list[Path]) -> list[Sample]:
    """Photos that come with no list, so with no reference yet. Folders such as 2fold/hand/ give fold and scene."""
    path = Path(place).expanduser().resolve()
    root = path if path.is_dir() else path.parent
    samples = []
    for photo in pictures(place):
        if photo not in originals:  # their folder may lie inside this one
            name = photo.relative_to(root).as_posix()
            samples.append(Sample(name, photo, *_fold_and_scene(name), slack=ANYWHERE))
    if not samples:
        raise ValueError(f"{place} holds nothing but the originals; keep photos and originals in separate folders")
    return samples


def _pair(table: Path, row: dict[str, str]) -> Sample:
    photo, reference = (row[key].replace("\\", "/") for key in ("photo", "reference"))
    if not photo or not reference:
        raise ValueError(f"{table.name}: the row with {photo or reference or '...'} lacks a photo or a reference")
    fold, scene = (row.get(key, "").lower() or "all" for key in ("fold", "scene"))
    return Sample(
        name=photo,
        photo=table.parent / photo,
        fold=fold,
        scene=scene,
        reference=table.parent / reference,
        language=row.get("language", ""),
        slack=_slack(row.get("slack", ""), f"{table.name}, the row with {photo}"),
    )


def _slack(cell: str, place: str) -> float:
    if cell.lower() == "any":
        return ANYWHERE
    with suppress(ValueError):
        slack = float(cell.replace(",", ".") or 0)
        if 0 <= slack < np.inf:
            return slack
    raise ValueError(f"{place}: the slack must be a number of mm, such as 2, or 'any', not {cell!r}")


def _photos(folder: Path) -> list[Path]:
    """The photos in and below a folder: those of its run list, or all if it has none."""
    entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    names = [entry.name for entry in entries]
    if "runlist.lst" in names:
        lines = read_text(folder / "runlist.lst").splitlines()
        names = [PureWindowsPath(line.strip()).name for line in lines]  # which takes either kind of slash
    photos = [folder / name for name in names if name.lower().endswith(SUFFIXES)]
    for entry in entries:
        if entry.is_dir():
            photos += _photos(entry)
    return photos


def _fold_and_scene(name: str) -> tuple[str, str]:
    """From a file name such as 2h_001.jpg; failing that, from the folders that it lies in."""
    *folders, file = name.split("/")
    if code := re.match(r"(\d+)([ht])_", file):
        return f"{code[1]}fold", SCENES[code[2]]
    fold, scene, *_ = [*folders, "all", "all"]
    return fold, scene


def _annotated(root: Path, photo: Path) -> Sample:
    """A photo of FDI, with as much of its annotation as can be read."""
    name = photo.relative_to(root / "images").as_posix()
    fold, scene = _fold_and_scene(name)
    mesh = root / "mesh" / f"{name}.npy"
    sample = Sample(name, photo, fold, scene, mesh=mesh if os.path.isfile(mesh) else None)
    annotation = f"annotation/{name}.json"
    try:
        note = json.loads(read_text(root / annotation))
        if not isinstance(note, dict):
            raise ValueError("expected an object with the keys 'reference' and 'vertices'")
        language = str(note.get("language") or "")
        sample = replace(sample, reference=_reference(root, note.get("reference")), language=language)
        return replace(sample, vertices=_vertices(note.get("vertices"), fold))
    except (OSError, ValueError, RecursionError) as error:
        return replace(sample, fault=f"{annotation}: {getattr(error, 'strerror', error)}")


def _reference(root: Path, value: object) -> Path:
    """Only the stem counts, so 1, "001", "001.pdf" and "reference/tiff/001.tiff" all name one picture."""
    stem = PureWindowsPath(str(value).strip()).stem
    for name, folder, suffix in product((stem, stem.zfill(3)), ("tiff", ""), SUFFIXES):
        file = root / "reference" / folder / (name + suffix)
        if file.is_file():
            return file
    if value is None:
        raise ValueError("the key 'reference' is missing")
    raise ValueError(f"the key 'reference' is {value!r}, but reference/tiff has no such picture")


def _vertices(value: object, fold: str) -> Array:
    try:
        points = np.array(_coordinates(value), float).reshape(-1, 2)
    except (LookupError, TypeError, ValueError):
        points = np.empty((0, 2))
    if not len(points) or not np.isfinite(points).all():
        raise ValueError("the key 'vertices' must hold [x, y] pairs, objects with x and y, or a VIA polygon")
    if fold in FOLDS:
        rows, columns = FOLDS[fold]
        count = (rows + 1) * (columns + 1)
        if len(points) != count:
            raise ValueError(f"the key 'vertices' holds {len(points)} points, but a {fold} sheet has {count}")
    return points


def _coordinates(value: Any) -> list[Any]:
    """x, y, x, y, ... from pairs, from objects, or from shapes of the VGG Image Annotator (VIA)."""
    if isinstance(value, list):
        lists_of_numbers = [item for item in value if isinstance(item, list) and not isinstance(item[0], list | dict)]
        if any(len(item) != 2 for item in lists_of_numbers):
            raise ValueError("not a pair")
        return [number for item in value for number in _coordinates(item)]
    if not isinstance(value, dict):
        return [value]
    value = {key.lower(): item for key, item in value.items()}
    for x, y in [("x", "y"), ("cx", "cy"), ("all_points_x", "all_points_y")]:
        if x in value:
            return np.column_stack([value[x], value[y]]).ravel().tolist()
    return _coordinates(value.get("regions") or value["shape_attributes"])
