"""The lab's widgets. Each has a still picture for viewers that have no kernel."""

import html
import io
import textwrap
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display

from ...evaluation.claims import CLAIMS
from ...evaluation.dataset import Sample
from ...evaluation.files import read_page
from ...evaluation.tables import Row, where
from ...geometry import Array
from ...pixels import shrink
from ...scanner.files.photo import ImageError
from ...scanner.files.reading import read_photo
from ..checker import my_work
from ..figures.style import Panel, gallery, jpeg
from ..widgets.controls import button, explore, menu, row, say, show, text_box
from ..widgets.files import Files
from .desk import FOLD_NAMES, SCENE_NAMES, UNSORTED, Lab, LabError
from .error_maps import draw_errors
from .printing import booklet, protocol

THUMBNAIL = 150  # px, the short side
IN_THE_STILL = 6  # thumbnails
EXPECTATIONS = {"not said": "", "will hold": "will hold", "will not hold": "will not hold"}
HANDED_IN = ("settings.json", "results.csv", "table.md")


def offer_pages(lab: Lab) -> None:
    """Write the PDF into my_work, show its sheets, and offer it for download."""
    if lab.own_originals and not lab.rendered:
        print(f"There is nothing to print: your photos will be compared with your {len(lab.originals)} originals.")
        return
    name, pdf = f"print_me_{lab.paper}.pdf", booklet(lab.pages)
    my_work.keep(name, pdf)
    sheets = {f"Test page {number}": read_page(file) for number, file in enumerate(lab.pages, 1)}
    sheets = {"The protocol": np.asarray(protocol(sheets["Test page 1"].shape[1::-1]))} | sheets
    gallery({title: shrink(sheet, 420) for title, sheet in sheets.items()})
    files: Files = Files(on_download=lambda: files.offer(name, pdf), download="Download the PDF", ready=True)
    show(files, with_figure=True)


def ask_expectations(lab: Lab) -> None:
    """A list beside each of the paper's claims. The answers are kept in my_work."""
    expected = lab.notes["expected"]

    def line(name: str) -> ipywidgets.HBox:
        answer = menu(EXPECTATIONS, partial(lab.note, "expected", name), "130px", value=expected.get(name, ""))
        return ipywidgets.HBox([answer, ipywidgets.Label(CLAIMS[name].text)])

    _, ax = plt.subplots(figsize=(7, 0.27 * len(CLAIMS)))
    ax.set_axis_off()
    lines = [f"{expected.get(name) or 'not said'}:   {claim.text}" for name, claim in CLAIMS.items()]
    ax.text(0, 0.5, "\n".join(lines), va="center", linespacing=1.7)
    show(*map(line, CLAIMS))


class Tray:
    """A card for each photo: its thumbnail, lists for its fold and its scene, and buttons."""

    def __init__(self, lab: Lab) -> None:
        self.lab, self.message = lab, text_box()
        self.upload = Files(self.add, self._refuse, upload="Upload photos" if lab.takes_uploads else "", several=True)
        self.again = self._button("Look in the folder again", lambda: None)
        self.all_folds, self.all_scenes = self._for_the_rest(FOLD_NAMES, 0), self._for_the_rest(SCENE_NAMES, 1)
        self.cards = row(max_height="640px", overflow="auto")
        self._made: dict[tuple[str, int, str | None], ipywidgets.VBox] = {}
        self._refused: list[str] = []
        self.refresh()

    def add(self, name: str, data: bytes) -> None:
        try:
            self.lab.add_photo(name, data)
        except (ValueError, OSError) as error:
            self._refuse(name, str(error))
        else:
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
        self.cards.children = [self._card(sample, undecided.get(sample.name)) for sample in samples]
        count = f"There are no photos of yours yet, so {len(samples)} RENDERED ones stand in."
        say(self.message, (count if self.lab.rendered else f"{len(samples)} photos.") + "".join(self._refused))

    def _card(self, sample: Sample, namesake: str | None) -> ipywidgets.VBox:
        version = str(sample.photo), sample.photo.stat().st_mtime_ns, namesake
        if version not in self._made:
            square = {"width": "170px", "height": "170px", "object_fit": "contain"}
            picture = ipywidgets.Image(value=jpeg(thumbnail(sample)), format="jpeg", layout=square)
            text = html.escape(f"There is a photo named {namesake} already." if namesake else sample.name)
            parts = [picture, ipywidgets.HTML(f'<div style="overflow-wrap: anywhere; line-height: 1.3">{text}</div>')]
            if namesake:
                parts.append(self._button("Replace it with this", partial(self.lab.decide, sample, replaces=True)))
                parts.append(self._button("Keep both", partial(self.lab.decide, sample, replaces=False)))
            else:
                parts.append(_menu(FOLD_NAMES, sample.fold, partial(self._chosen, sample.name, 0)))
                parts.append(_menu(SCENE_NAMES, sample.scene, partial(self._chosen, sample.name, 1)))
            if self.lab.takes_uploads and not self.lab.rendered:
                parts.append(self._button("Remove", partial(self.lab.remove, sample)))
            self._made[version] = ipywidgets.VBox(parts, layout={"width": "180px", "margin": "3px"})
        if not namesake:
            fold, scene = self._made[version].children[2:4]
            fold.value, scene.value = sample.fold, sample.scene
        return self._made[version]

    def _chosen(self, name: str | None, which: int, label: str) -> None:
        """Set the fold (`which` is 0) or the scene (1) of the photo of this name, or else of all that have none."""
        for sample in self.lab.samples():
            labels = [sample.fold, sample.scene]
            if sample.name == name or name is None and labels[which] == UNSORTED:
                labels[which] = label
                self.lab.label(sample, *labels)

    def _button(self, text: str, action: Callable[[], None]) -> ipywidgets.Button:
        def press() -> None:
            self._refused.clear()
            with suppress(FileNotFoundError):  # an older tray may still show a photo that is gone
                action()
            self.refresh()

        return button(text, press, min_width="170px")

    def _for_the_rest(self, names: dict[str, str], which: int) -> ipywidgets.Dropdown:
        """A list that sets the fold, or the scene, of all photos that have none."""

        def fill(label: str) -> None:
            self._chosen(None, which, label)
            rest.value = UNSORTED
            self.refresh()

        rest = _menu(names | {UNSORTED: ("fold", "scene")[which] + " for all the rest"}, UNSORTED, fill)
        return rest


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
    show(row(tray.upload, tray.again, tray.all_folds, tray.all_scenes), tray.message, tray.cards)


def browse_errors(lab: Lab, rows: Sequence[Row]) -> None:
    """For any photo, a map of where each system misplaces the print."""
    samples = {sample.name: sample for sample in lab.measured if "mm" in where(rows, photo=sample.name)[0]}
    if not samples:
        print("No photo could be measured, so there is no map. The table says why.")
        return
    run = lab.run  # an upload would change it

    def draw(photo: str) -> str:
        return draw_errors(samples[photo], where(rows, photo=photo), run)

    explore(draw, photo=ipywidgets.Dropdown(options=list(samples), description="photo", layout={"width": "430px"}))


def offer_run(lab: Lab) -> None:
    """A button that downloads the run's tables, without any photo, to be handed in."""
    if lab.rendered or not (lab.run / HANDED_IN[-1]).exists():
        print("Once you have measured photos of your own, a button here downloads your run.")
        return

    def download() -> None:
        say(message, "Bringing the run up to date with your photos and labels…")
        try:
            present = Lab.as_left()
            if present.rendered:
                raise LabError("there are no photos of yours")
            present.measure()
        except LabError as error:
            say(message, f"Nothing was downloaded: {error}.")
            return
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
            for name in HANDED_IN:
                folder.write(present.run / name, name)
        files.offer("run.zip", archive.getvalue())
        say(message, "")

    files, message = Files(on_download=download, download="Download my run", ready=True), text_box()
    display(ipywidgets.VBox([files, message]))
