"""The lab's widgets. Each has a still picture for viewers that have no kernel."""

import io
import zipfile
from collections.abc import Sequence
from functools import partial

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display

from ...evaluation.claims import CLAIMS
from ...evaluation.files import read_page
from ...evaluation.tables import Row, where
from ...pixels import shrink
from ..checker import my_work
from ..figures.method import NO_PAGE
from ..figures.style import gallery
from ..widgets.controls import explore, menu, say, show, text_box
from ..widgets.files import Files
from .desk import Lab, LabError
from .error_maps import draw_errors
from .printing import booklet, protocol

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


def browse_errors(lab: Lab, rows: Sequence[Row]) -> None:
    """For any photo, a map of where each system misplaces the print."""
    samples = {sample.name: sample for sample in lab.measured if "mm" in where(rows, photo=sample.name)[0]}
    if not samples:
        print("No photo could be measured, so there is no map. The table says why.")
        return
    run = lab.run  # an upload would change it

    def draw(photo: str) -> str:
        if not samples[photo].photo.exists():
            gallery({"": NO_PAGE})
            return f"{photo} has been removed. Run step 5 and this cell again, and it leaves the list."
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
