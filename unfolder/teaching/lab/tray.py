"""The lab's tray, in which a student uploads photos and says what each shows."""

import html
import textwrap
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import ipywidgets
import numpy as np

from ...evaluation.dataset import Sample
from ...geometry import Array
from ...pixels import shrink
from ...scanner.files.photo import ImageError
from ...scanner.files.reading import read_photo
from ..figures.style import Panel, gallery, jpeg
from ..widgets.controls import button, menu, row, say, show, text_box
from ..widgets.files import Files
from .desk import FOLD_NAMES, SCENE_NAMES, UNSORTED, Lab

THUMBNAIL = 150  # px, the short side
IN_THE_STILL = 6  # thumbnails
CARD = {"width": "180px", "height": "340px", "margin": "3px"}  # fixed, so that no button moves under a double click
# JupyterLab leaves a widget on the screen when its kernel ends, and gives it this class.
AFTER_A_RESTART = """<style>
.jupyter-widgets-disconnected .lab-tray { display: none }
.jupyter-widgets-disconnected .lab-restarted::after { content: "The kernel has stopped. Your photos and labels are \
kept: run the cells from the top to see them." }
</style><span class="lab-restarted"></span>"""


class Tray:
    """A card for each photo: its thumbnail, lists for its fold and its scene, and buttons."""

    def __init__(self, lab: Lab) -> None:
        self.lab, self.message = lab, text_box()
        self.upload = Files(self.add, self._refuse, upload="Upload photos" if lab.takes_uploads else "", several=True)
        self.again = self._button("Look in the folder again", lambda: self._places.clear())
        self.all_folds = self._for_the_rest(FOLD_NAMES, "fold")
        self.all_scenes = self._for_the_rest(SCENE_NAMES, "scene")
        self.cards = row(max_height="640px", overflow="auto")
        self._made: dict[tuple[str, int, str | None], ipywidgets.VBox] = {}
        self._places: list[str] = []  # the name of the photo on each card, even if it has gone since
        self._refused: list[str] = []
        self._is_showing = False  # whether the lists are being set from lab.json, and not by the student
        self.refresh()

    def add(self, name: str, data: bytes) -> None:
        try:
            self.lab.add_photo(name, data)
        except (ValueError, OSError) as error:
            self._refuse(name, str(error))
        else:
            self._places.clear()
            self.refresh()

    def _refuse(self, name: str, why: str) -> None:
        self._refused.append(f" {name} was not taken: {why}.")
        self.refresh()

    def refresh(self) -> None:
        """Show the photos that are in the folder now, with the labels that lab.json has now."""
        try:
            samples, undecided = self.lab.samples(), self.lab.notes["undecided"]
        except ValueError as error:
            say(self.message, f"{error}.")
            return
        samples.sort(key=lambda sample: sample.name not in undecided)  # the questions come first
        cards = {sample.name: self._card(sample, undecided.get(sample.name)) for sample in samples}
        # A photo that has gone keeps its place. Otherwise a double click would hit the card that moved up.
        self._places += [name for name in cards if name not in self._places]
        self.cards.children = [cards.get(name) or _gone(name) for name in self._places]
        say(self.message, self._heading(len(samples)) + "".join(self._refused))

    def _heading(self, photos: int) -> str:
        if self.lab.rendered:
            return f"There are no photos of yours yet, so {photos} RENDERED ones stand in."
        if (counted := len(self.lab.counted())) < photos:
            return f"{counted} of {photos} photos count. The rest are left out, or wait for your answer below."
        return "1 photo." if photos == 1 else f"{photos} photos."

    def _card(self, sample: Sample, namesake: str | None) -> ipywidgets.VBox:
        version = str(sample.photo), sample.photo.stat().st_mtime_ns, namesake
        if version not in self._made:
            square = {"width": "170px", "height": "170px", "object_fit": "contain"}
            picture = ipywidgets.Image(value=jpeg(thumbnail(sample)), format="jpeg", layout=square)
            parts = [picture, _caption(f"There is a photo named {namesake} already." if namesake else sample.name)]
            if namesake:
                parts.append(self._button("Replace it with this", partial(self.lab.decide, sample, replaces=True)))
                parts.append(self._button("Keep both", partial(self.lab.decide, sample, replaces=False)))
            else:
                parts.append(_menu(FOLD_NAMES, sample.fold, partial(self._chosen, sample, "fold")))
                parts.append(_menu(SCENE_NAMES, sample.scene, partial(self._chosen, sample, "scene")))
            if self.lab.takes_uploads and not self.lab.rendered:
                parts.append(self._button("Remove", partial(self.lab.remove, sample)))
            self._made[version] = ipywidgets.VBox(parts, layout=CARD)
        if not namesake:
            fold, scene = self._made[version].children[2:4]
            self._is_showing = True
            fold.value, scene.value = sample.fold, sample.scene
            self._is_showing = False
        return self._made[version]

    def _chosen(self, sample: Sample, which: str, label: str) -> None:
        """Set a photo's "fold" or its "scene"."""
        if not self._is_showing:
            self._do(partial(self.lab.label, sample, **{which: label}))

    def _button(self, text: str, action: Callable[[], None]) -> ipywidgets.Button:
        return button(text, partial(self._do, action), min_width="170px")

    def _do(self, action: Callable[[], None]) -> None:
        self._refused.clear()
        with suppress(FileNotFoundError):  # another tray may have removed the photo
            action()
        self.refresh()

    def _for_the_rest(self, names: dict[str, str], which: str) -> ipywidgets.Dropdown:
        """A list that sets the fold, or the scene, of all photos that have none."""

        def fill(label: str) -> None:
            for sample in self.lab.samples():
                if label != UNSORTED and getattr(sample, which) == UNSORTED:
                    self.lab.label(sample, **{which: label})
            rest.value = UNSORTED
            self.refresh()

        rest = _menu(names | {UNSORTED: f"{which} for all the rest"}, UNSORTED, fill)
        return rest


def _caption(text: str) -> ipywidgets.HTML:
    style = "overflow-wrap: anywhere; overflow: auto; line-height: 18px; height: 54px"
    return ipywidgets.HTML(f'<div style="{style}">{html.escape(text)}</div>')


def _gone(name: str) -> ipywidgets.VBox:
    return ipywidgets.VBox([_caption(f"{name} is no longer here.")], layout=CARD)


def _menu(names: dict[str, str], value: str, chosen: Callable[[str], None]) -> ipywidgets.Dropdown:
    return menu({name: key for key, name in names.items()}, chosen, "170px", value=value)


def thumbnail(sample: Sample) -> Array:
    """A small copy of a photo; grey if it cannot be read, which the table will explain."""
    try:
        return shrink(read_photo(sample.photo).pixels, THUMBNAIL)
    except (ImageError, OSError):
        return np.full((THUMBNAIL, THUMBNAIL, 3), 200, np.uint8)


def sort_photos(lab: Lab) -> None:
    """Take uploads, and let the student choose each photo's fold and scene."""
    tray = Tray(lab)
    panels: dict[str, Panel] = {}
    for sample in lab.samples()[:IN_THE_STILL]:
        name = textwrap.shorten(sample.photo.name, 40).replace("$", r"\$")  # Matplotlib would start a formula
        panels[f"{name}\n{FOLD_NAMES[sample.fold]}, {SCENE_NAMES[sample.scene]}"] = thumbnail(sample)
    gallery(panels)
    controls = row(tray.upload, tray.again, tray.all_folds, tray.all_scenes)
    live = ipywidgets.VBox([controls, tray.message, tray.cards]).add_class("lab-tray")
    show(ipywidgets.HTML(AFTER_A_RESTART), live)
