"""Notebook 00's workbench: upload a photo, correct its vertices, download the page, keep the photo."""

import io
import itertools
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import ipywidgets
import numpy as np

from ...evaluation import real_photos
from ...geometry import UNIT_SQUARE, Array, fit_homography, is_convex, lattice, to_grid, to_spiral, transform
from ...pixels import shrink
from ...scanner.api import unfold
from ...scanner.files.photo import ImageError
from ...scanner.files.reading import read_photo
from ...scanner.options import PANELS
from ...scanner.result import Result
from .. import kept_photo
from ..figures.style import gallery, jpeg, mark
from .controls import button, menu, row, say, show, text_box
from .editor import PointEditor
from .files import Files

PREVIEW_DPI, FULL_DPI = 100, 254
PREVIEW_SIDE = 480  # px
ONE_PANEL, HALVES = (1, 1), (2, 1)
FIRST_GUESS = 0.15 + 0.7 * UNIT_SQUARE  # corners as shares of the photo, when no outline was found
REAL_PHOTOS = (  # each with its set, and the method that suits it
    ("notebooks", "img_22.jpg", "paper"),
    ("mdpbench", "it_magazine_24_1.jpg", "auto"),
    ("mdpbench", "hi_magazine_0_2.jpg", "auto"),
    ("mdpbench", "th_book_38_1.jpg", "auto"),
)
PAPERS = {"guess": "", "A4": "a4", "Letter": "letter", "Legal": "legal", "A5": "a5"}
LOOKS = {"as photographed": "photo", "clean colour": "colour", "grey": "grey", "black and white": "bw"}


class Workbench:
    """Starts on an RGB sample. Every fault in a file or in the vertices becomes a message."""

    def __init__(self, sample: Array) -> None:
        self.files = Files(
            self.open, self._unreadable, self.download, upload="Upload a photo", download="Download the page"
        )
        self.message, self.credit = text_box(), text_box()
        panels = {"find them": ()} | {f"{rows} down, {columns} across": (rows, columns) for rows, columns in PANELS}
        self.method = _menu("Method", {"default": "auto", "the paper's": "paper"}, self._on_layout)
        self.folds = _menu("Panels", panels, self._on_layout)
        self.paper = _menu("Paper", PAPERS, self._flatten)
        self.turn = _menu("Turn", {f"{degrees}°": degrees for degrees in (0, 90, 180, 270)}, self._flatten)
        self.look = _menu("Look", LOOKS, self._flatten)
        self.snap = ipywidgets.Checkbox(True, description="Snap to edges", indent=False, layout={"width": "auto"})
        self.real = button("Try a real photo", self._on_real)
        self.again = button("Search again", self.search)
        self.keep = button("Keep for the lessons", self._on_keep)
        self.forget = button("Forget the kept photo", self._on_forget)
        self.forget.disabled = not kept_photo.photo_path().exists()
        self.editor = PointEditor(sample, np.empty((0, 2)), width=350)
        self.preview = ipywidgets.Image(
            format="jpeg", layout={"max_height": "467px", "object_fit": "contain", "max_width": "100%"}
        )
        self.name, self.pixels, self.panels = "sample", sample, HALVES
        self.source: Array | bytes = sample  # a file is kept as it came, since its EXIF holds the focal length
        self.page: Array | None = None
        self._real_photos = itertools.cycle(REAL_PHOTOS)
        self._by_hand = False  # whether the reader has moved a point since the last search
        self._loading = False  # whether it is we who are changing the controls
        self.search()
        self.snap.observe(lambda _: self._flatten(), "value")
        self.editor.observe(self._on_drag, "value")
        self.editor.observe(self._on_release, "held")

    def open(self, name: str, data: bytes) -> None:
        """Take a new photo; if it cannot be read, keep the present one."""
        try:
            self.pixels = read_photo(data).pixels
        except ImageError as error:
            self._unreadable(name, str(error))
        else:
            self.name, self.source = name, data
            say(self.credit, "")
            self.search()

    def search(self, _: object = None) -> None:
        """Find the sheet. If it is refused, offer the outline that was tried, to be dragged onto it."""
        self._by_hand = False
        say(self.message, f"{self.name}: looking for the sheet...")
        result = self._flatten()
        outline = np.empty((0, 2)) if result is None else result.outline
        if result:
            self._load(result.vertices, result.panels)
        elif len(outline) == 6 and self.method.value == "paper":
            self._load(outline, HALVES)
        else:
            self._spread(outline, self._wanted_panels())

    def download(self) -> None:
        """Send the full-size page to the browser as a PNG, which carries none of the photo's metadata."""
        if result := self._flatten(FULL_DPI):
            file = io.BytesIO()
            self._turned(result).save(file, format="png")
            self.files.offer(f"{PurePath(self.name).stem}_flat.png", file.getvalue())

    def _wanted_panels(self) -> tuple[int, int]:
        return self.folds.value or (HALVES if self.method.value == "paper" else ONE_PANEL)

    def _spread(self, corners: Array, panels: tuple[int, int]) -> None:
        """Put the vertices of equal panels between four corners, or between a guess if those are no quadrilateral."""
        if len(corners) != 4 or not is_convex(corners):
            corners = FIRST_GUESS * self.pixels.shape[1::-1]
        places = lattice(np.linspace(0, 1, panels[1] + 1), np.linspace(0, 1, panels[0] + 1))
        self._load(to_spiral(transform(fit_homography(UNIT_SQUARE, corners), places)), panels)

    def _load(self, vertices: Array, panels: tuple[int, int]) -> None:
        """Show vertices, all within reach of the mouse."""
        self.panels, self._loading = panels, True
        try:
            self.editor.load(self.pixels, vertices.clip(0, np.subtract(self.pixels.shape[1::-1], 1)), panels)
        finally:
            self._loading = False

    def _unfold(self, dpi: int) -> tuple[Result, str]:
        """Run `unfold` as the controls say. Returns its result, and a few words on how it was made."""
        options = {"method": self.method.value, "paper": self.paper.value or None, "dpi": dpi, "look": self.look.value}
        if not self._by_hand:
            result = unfold(self.source, panels=self.folds.value or None, **options)
            return result, "as {} x {} panels".format(*result.panels)
        if self.method.value == "paper" and self.panels != HALVES:
            raise ValueError("the paper's method takes only halves; set the panels to 2 down, 1 across")
        options |= {"vertices": self.editor.value, "rotate": 0}
        how = "from your points"
        if self.snap.value and self.method.value == "auto" and not self.editor.held:  # too slow to follow a drag
            panels = self.folds.value or (None if self.panels == ONE_PANEL else self.panels)
            if result := unfold(self.source, refine=True, panels=panels, **options):
                return result, "from the edges near your points"
            how = "from your points as they are, since they would not snap to edges"
        return unfold(self.pixels, panels=self.panels, **options), how

    def _flatten(self, dpi: int = PREVIEW_DPI) -> Result | None:
        """Show the page and its warnings, or the reason why there is none."""
        result = None
        try:
            result, how = self._unfold(dpi)
            reason = result.reason
        except ValueError as error:
            reason = f"{error}."
        if result:
            self.page = shrink(self._turned(result).image, PREVIEW_SIDE)
            self.preview.value = jpeg(self.page)
            doubts = "".join(f" Warning: {warning}" for warning in result.warnings)
            say(self.message, f"{self.name}: flattened {how}.{doubts} Drag a point if it is out of place.")
        else:
            self.page = None
            advice = "" if self._by_hand else " Or drag the points onto the sheet, with 0 at the page's top left."
            say(self.message, f"{self.name}: not flattened: {reason}{advice}")
        self.files.ready = bool(result)
        self.preview.layout.display = None if result else "none"
        return result

    def _turned(self, result: Result) -> Result:
        """The result with its picture turned. The points keep their numbers, whichever way the page is shown."""
        quarters = self.turn.value // 90
        paper = result.paper[::-1] if result.paper and quarters % 2 else result.paper
        return replace(result, image=np.ascontiguousarray(np.rot90(result.image, -quarters)), paper=paper)

    def _unreadable(self, name: str, why: str) -> None:
        say(self.message, f"{name} could not be opened: {why}. Still showing {self.name}.")

    def _on_drag(self, _: object) -> None:
        if not self._loading:
            self._by_hand = True
            self._flatten()

    def _on_release(self, _: object) -> None:
        if self._by_hand and not self.editor.held:
            self._flatten()

    def _on_layout(self) -> None:
        """A new method or new panels. Points placed by hand stay; if the panels change, their four corners do."""
        if not self._by_hand:
            self.search()
            return
        panels = self.folds.value or (self._wanted_panels() if self.panels == ONE_PANEL else self.panels)
        if panels != self.panels:
            grid = to_grid(self.editor.value, self.panels)
            self._spread(np.array([grid[0, 0], grid[0, -1], grid[-1, -1], grid[-1, 0]]), panels)
        self._flatten()

    def _on_keep(self) -> None:
        try:
            kept_photo.keep_photo(self.pixels)
        except (ValueError, OSError) as error:
            say(self.message, f"{self.name} could not be kept: {error}.")
        else:
            self.forget.disabled = False
            place = kept_photo.photo_path()
            say(self.message, f"{self.name} is kept as {place}. The lessons on the search will use it.")

    def _on_forget(self) -> None:
        kept_photo.photo_path().unlink(missing_ok=True)
        self.forget.disabled = True
        say(self.message, "The kept photo is deleted. Run again any notebook that still shows it.")

    def _on_real(self) -> None:
        """Fetch the next of a few real photos."""
        source, name, method = next(self._real_photos)
        say(self.message, f"Fetching {name}...")
        try:
            data = real_photos.fetch(real_photos.files_of(source)[name]).read_bytes()
        except OSError as error:
            say(self.message, f"No photo was fetched: {error}. You can still upload one. Still showing {self.name}.")
        else:
            self.method.value = method
            self.open(name, data)
            say(self.credit, f"This photo is from {real_photos.SOURCES[source].credit}")

    def _ipython_display_(self) -> None:
        pictures = {"Photo: run this cell to drag the points": self.pixels}
        photo, *_ = gallery(pictures if self.page is None else pictures | {"Page": self.page})
        mark(photo, self.editor.value, self.editor.backdrop["names"])

        buttons = row(self.files, self.real, self.again, self.keep, self.forget)
        options = [self.method, self.folds, self.paper, self.turn, self.look, self.snap]
        side = ipywidgets.VBox(options, layout={"flex": "0 0 200px"})
        view = row(side, self.editor, self.preview, align_items="flex-start", grid_gap="8px")
        # The message comes last: if it grew a line above the editor, the points would jump under the mouse.
        show(buttons, view, self.message, self.credit)


def _menu(label: str, options: dict[str, Any], changed: Callable[[], Any]) -> ipywidgets.Dropdown:
    return menu(options, lambda _: changed(), "auto", description=label, style={"description_width": "50px"})
