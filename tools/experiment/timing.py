"""Section 3.4: the processor time of the search, the warp and a network, on the first halves that are accepted."""

import time
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from unfolder import twins, warp
from unfolder.evaluation import Sample, read_dataset
from unfolder.evaluation.systems import PAGE, built_in
from unfolder.evaluation.tables import Row
from unfolder.geometry import to_grid
from unfolder.scanner.files.reading import read_photo

from .choices import STARTS, changed

PHOTOS = 10  # in each scene
# The paper pairs all quadrilaterals. 100 of each half is nearer to that, and too slow for the other runs.
TIMED = STARTS | {"quads=100": changed(quads=100), "NumPy warp": STARTS["as-written"]}


def first_halves(dataset: Path) -> list[Sample]:
    halves = [sample for sample in read_dataset(dataset) if sample.fold == "2fold"]
    return [sample for scene in ("hand", "table") for sample in [s for s in halves if s.scene == scene][:PHOTOS]]


def times(sample: Sample) -> list[Row]:
    """A row for each system. A refused photo has no `warp`, and UVDoc's whole time is under `warp`."""
    pixels, network = read_photo(sample.photo).pixels, built_in()["uvdoc"]
    network(sample, pixels)  # loads it
    rows = {"uvdoc": {"status": "ok", "locate": 0, "warp": _timed(partial(network, sample, pixels))[1]}}
    for name, search in TIMED.items():
        vertices, seconds = _timed(partial(search.vertices, pixels))
        rows[name] = {"status": "refused", "locate": seconds}
        if vertices is not None:
            page_map = warp.PageMap.from_grid(to_grid(vertices, (2, 1)))
            with patch.object(warp, "warp_into", twins.warp_into) if name == "NumPy warp" else nullcontext():
                rows[name] |= {"status": "ok", "warp": _timed(partial(page_map.render, pixels, PAGE))[1]}
    labels = {"photo": sample.name, "fold": sample.fold, "scene": sample.scene, "language": sample.language}
    return [labels | {"system": name} | row for name, row in rows.items()]


def _timed(task: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return task(), round(time.process_time() - start, 4)
