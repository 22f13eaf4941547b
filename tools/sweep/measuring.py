"""One photo under many settings."""

import io
import json
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import unfolder
from unfolder.evaluation import Reference, Sample, geometric_error
from unfolder.evaluation.rendered import JPEG_QUALITY, MESH, scene_options
from unfolder.evaluation.systems import PAGE, System, built_in
from unfolder.geometry import Array, frame_of, to_grid
from unfolder.paper import locate
from unfolder.scanner.files.reading import read_photo
from unfolder.scenes import Scene, make_page, render
from unfolder.warp import PageMap

from .settings import MANY_PAIRS, Setting

SIZE = (3024, 4032)  # px, as in the other stored runs
STEEPEST = 90  # degrees; a doubled fold stops here
SAME_PAGE = 10  # px of the photo, about 1 mm. OCR is slow, so pages whose vertices are this near share a reading.
RIVALS = ("photo", "uvdoc", "crop+uvdoc")
Figures = dict[str, Any]


@dataclass(frozen=True)
class Render:
    """A photo of the stored runs, with its fold's angle multiplied."""

    fold: str
    scene: str
    number: int
    angle: float = 1

    def made(self) -> Scene:
        options = scene_options(self.number, self.fold, self.scene)
        page = _reference(self.number).page
        angle = render(**options, size=(64, 64), page=page).angle  # as the seed draws it
        options["angle"] = float(np.clip(self.angle * angle, -STEEPEST, STEEPEST))
        return render(**options, size=SIZE, page=page)


@lru_cache(maxsize=1)
def _reference(number: int) -> Reference:
    return Reference(make_page(number))


@cache
def _rivals() -> dict[str, System]:
    """With the network loaded, so that its time is that of a photo alone."""
    systems = built_in()
    if "uvdoc" not in systems:
        raise OSError("the sweep needs UVDoc; `make uvdoc` installs it")
    systems["uvdoc"](Sample("blank", Path(), "1fold", "table"), np.zeros((64, 64, 3), np.uint8))
    return {name: systems[name] for name in RIVALS}


def measure(photo: Render | Path, settings: list[Setting], folder: Path) -> dict[str, Figures]:
    """The figures for each setting, by its name, and for the `RIVALS` on halves. They are kept in a file."""
    file = folder / f"{_checksum(photo):08x}.json"
    known = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
    if missing := [setting for setting in settings if str(setting) not in known]:
        known |= _on_render(photo, missing) if isinstance(photo, Render) else _on_real(photo, missing)
        draft = file.with_suffix(".tmp")
        draft.write_text(json.dumps(known), encoding="utf-8")
        draft.replace(file)
    return known


def _checksum(photo: Render | Path) -> int:
    """Of the photo and of the code that finds its page."""
    package = Path(unfolder.__file__).parent
    code = [
        *sorted(package.glob("paper/*.py")),
        *(package / f"{name}.py" for name in ("geometry", "pixels", "ridges", "warp")),
    ]
    own = repr(photo).encode() if isinstance(photo, Render) else photo.read_bytes()
    return zlib.crc32(b"".join([own, *(file.read_bytes() for file in code)]))


def _on_real(photo: Path, settings: list[Setting]) -> dict[str, Figures]:
    pixels = read_photo(photo).pixels
    return {str(setting): _located(pixels, setting)[1] for setting in settings}


def _located(pixels: Array, setting: Setting) -> tuple[Array | None, Figures]:
    with setting.applied():
        location, seconds = _timed(lambda: locate(pixels, setting.parameters))
    return location.vertices, {"accepted": location.vertices is not None, "locate": seconds}


def _timed(task: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return task(), time.process_time() - start


def _on_render(photo: Render, settings: list[Setting]) -> dict[str, Figures]:
    scene, file = photo.made(), io.BytesIO()
    Image.fromarray(scene.photo).save(file, "JPEG", quality=JPEG_QUALITY)
    pixels, mesh = read_photo(file.getvalue()).pixels, scene.to_photo(MESH)
    reader = _Reader(photo.number, scene, pixels) if photo.fold == "2fold" and settings != [MANY_PAIRS] else None
    untouched = PageMap.from_grid(to_grid(frame_of(pixels), (1, 1)))

    found = dict(reader.rivals) if reader else {}
    for setting in settings:
        vertices, figures = _located(pixels, setting)
        page_map = untouched if vertices is None else PageMap.from_grid(to_grid(vertices, (2, 1)))
        figures |= {"mm": geometric_error(page_map.to_photo, mesh), "tear": page_map.tear()}
        if photo.fold == "2fold" and vertices is not None:
            with setting.applied():
                page, figures["warp"] = _timed(partial(page_map.render, pixels, PAGE))
        if reader:
            figures["cer"] = reader.rivals["photo"]["cer"] if vertices is None else reader.shared_cer(vertices, page)
        found[str(setting)] = figures
    return found


class _Reader:
    """The CER of the pages made from one photo of halves."""

    def __init__(self, number: int, scene: Scene, pixels: Array) -> None:
        self.reference = _reference(number)
        self.read: list[tuple[Array, float]] = []
        self.rivals: dict[str, Figures] = {}
        sample = Sample("render", Path(), "2fold", "table", vertices=scene.vertices)
        for name, system in _rivals().items():
            output, seconds = _timed(partial(system, sample, pixels))
            self.rivals[name] = {"cer": self.cer(output.image), "seconds": seconds}

    def cer(self, page: Array) -> float:
        return self.reference.score(page, ["cer"])["cer"]

    def shared_cer(self, vertices: Array, page: Array) -> float:
        """That of an earlier page with nearly these vertices, if there is one."""
        for other, cer in self.read:
            if np.abs(other - vertices).max() < SAME_PAGE:
                return cer
        self.read.append((vertices, self.cer(page)))
        return self.read[-1][1]
