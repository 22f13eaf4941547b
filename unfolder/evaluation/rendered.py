"""A stand-in for FDI: rendered photos in its layout, with the exact geometry besides."""

import json
import os
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ..geometry import Array, lattice
from ..scenes import Scene, make_page, render
from .dataset import FOLDS, SCENES

CURL = 6  # degrees, a standard deviation
CREASE_OFFSET = 0.7  # mm, likewise
JPEG_QUALITY = 92
MESH = lattice(np.linspace(0, 1, 49), np.linspace(0, 1, 73))  # the page positions whose truth is stored


def write_rendered(
    folder: str | os.PathLike[str],
    documents: int = 10,
    *,
    size: tuple[int, int] = (3024, 4032),
    folds: Iterable[str] = ("2fold", "4fold", "8fold", "3fold"),
) -> Path:
    """Photograph each of some pages in every fold, in a hand and on a table, into a new or empty folder.

    Sheets curl by about 6 degrees and are folded about 0.7 mm off (both are standard deviations), and every fifth
    table is pale. A photo depends only on its name and size.
    """
    root, folds = Path(folder), list(folds)
    if not 1 <= documents <= 999 or not set(folds) <= set(FOLDS):
        raise ValueError(f"render 1 to 999 documents, with folds from {', '.join(FOLDS)}")
    if root.exists() and any(root.iterdir()):
        raise FileExistsError(f"{folder} is not empty; render into a new folder")

    for number in range(1, documents + 1):
        page = make_page(number)
        write_reference(root, number, page)
        for fold, setting in product(folds, SCENES.values()):
            scene = render(**scene_options(number, fold, setting), size=size, page=page)
            write_photo(root, number, fold, setting, scene)
    return root


def scene_options(number: int, fold: str, setting: str) -> dict[str, Any]:
    """The arguments of `render` for one photo of a page, but for its size and the page itself."""
    seed = 10_000 * int(fold.removesuffix("fold")) + 1000 * (setting == "table") + number
    curl, offset = np.random.default_rng(seed).normal(0, (CURL, CREASE_OFFSET))
    return {
        "seed": seed,
        "panels": FOLDS[fold],
        "setting": setting,
        "curl": curl,
        "crease_offset": offset,
        "pale_table": number % 5 == 0,
    }


def write_reference(root: Path, number: int, page: Array) -> None:
    Image.fromarray(page).save(_listed(root / f"reference/tiff/{number:03}.tiff"), compression="tiff_lzw")


def write_photo(root: Path, number: int, fold: str, setting: str, scene: Scene) -> None:
    """One photo, its mesh and its annotation."""
    note = {
        "reference": f"{number:03}.tiff",
        "language": "english",
        "folding": fold,
        "scene": setting,
        "vertices": scene.vertices.round(2).tolist(),
    }
    name = f"{fold}/{setting}/{fold[0]}{setting[0]}_{number:03}.jpg"
    Image.fromarray(scene.photo).save(_listed(root / f"images/{name}"), quality=JPEG_QUALITY)
    np.save(_listed(root / f"mesh/{name}.npy"), scene.to_photo(MESH))
    _listed(root / f"annotation/{name}.json").write_text(json.dumps(note), encoding="utf-8")


def _listed(path: Path) -> Path:
    """The path, once its folder exists and the run list there names it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with (path.parent / "runlist.lst").open("a", encoding="utf-8") as runlist:
        print(path.name, file=runlist)
    return path
