"""The rendered photos. Nothing was tuned on these pages or seeds."""

import shutil
from concurrent.futures import Executor
from itertools import product
from pathlib import Path

import numpy as np

from unfolder.evaluation.rendered import scene_options, write_photo, write_reference
from unfolder.scanner.running.progress import Progress
from unfolder.scenes import make_page, render

FIRST_PAGE = 601
SCENES = ("hand", "table")
PAGES = {"2fold": 200, "1fold": 50, "4fold": 30, "8fold": 30, "3fold": 30}  # each is photographed in both scenes
SIZE = (3024, 4032)  # px, as in FDI
# The photos with other fold angles are not read by OCR, and the search looks at no more than 720 px.
REFOLDED_PAGES = {"2fold": 50, "4fold": 30, "8fold": 30, "3fold": 30}
REFOLDED_SIZE = (1134, 1512)
STEEPEST = 90  # degrees; a doubled fold stops here


def rendered(folder: Path, pool: Executor, factor: float = 1) -> Path:
    """A dataset whose folds have their angles multiplied by `factor`. Pages that are there already are kept."""
    pages, size = (PAGES, SIZE) if factor == 1 else (REFOLDED_PAGES, REFOLDED_SIZE)
    futures = []
    for count in range(max(pages.values())):
        number, folds = FIRST_PAGE + count, [fold for fold in pages if count < pages[fold]]
        if not (folder / f"reference/tiff/{number}.tiff").exists():
            futures.append(pool.submit(_photograph, folder, number, folds, size, factor))
    progress = Progress()
    for done, future in enumerate(futures, 1):
        future.result()
        progress(done, len(futures))
    return folder


def _photograph(folder: Path, number: int, folds: list[str], size: tuple[int, int], factor: float) -> None:
    page, draft = make_page(number), folder.with_name(f"{folder.name} {number}")
    shutil.rmtree(draft, ignore_errors=True)
    for fold, setting in product(folds, SCENES):
        options = scene_options(number, fold, setting)
        if factor != 1:
            drawn = render(**options, size=(64, 64), page=page[::50, ::50]).angle
            options["angle"] = float(np.clip(factor * drawn, -STEEPEST, STEEPEST))
        write_photo(draft, number, fold, setting, render(**options, size=size, page=page))
    write_reference(draft, number, page)
    # The reference moves in last, since it tells a later run that this page is finished.
    for file in sorted(draft.rglob(f"*{number}.*"), key=lambda file: file.suffix == ".tiff"):
        target = folder / file.relative_to(draft)
        target.parent.mkdir(parents=True, exist_ok=True)
        file.replace(target)
    shutil.rmtree(draft)
