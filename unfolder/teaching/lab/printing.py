"""What the student prints: the protocol and the test pages. And the rendered photos that stand in for theirs."""

import io
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from ...evaluation.dataset import FOLDS
from ...scanner.files.writing import Writer
from ...scenes import make_page, render
from ...sizes import PAPERS

LAYOUTS = ("article", "report", "banner")  # well filled, since LD misleads on blank paper
PIXELS_PER_MM = 10  # of `make_page`
# After section 3.1 of the paper. Each step: the copy to take, what to do to it, and the shots in each scene.
STEPS = (
    ("first", "Leave it flat.", 1),
    ("first", "Halves: fold the top edge down to the bottom edge.", 3),
    ("first", "Quarters: fold it in half again, from left to right.", 1),
    ("first", "Eighths: and once more, from top to bottom.", 1),
    ("second", "Thirds: fold it as for an envelope.", 1),
)
ADVICE = (
    "Before each shot, open the sheet and let it spring. Do not press it flat.",
    "Keep the page upright, with all of it in view and room all round.",
    "On the table: use one that is darker than the paper.",
    "In the hand: hold the sheet up by one edge, with the room behind it.",
    "Between shots, move the phone and change how far the sheet is open.",
    "Use the main camera, without zoom. Do not crop, rename or edit the photos.",
)
STAND_INS = (  # fold, scene, seed
    ("2fold", "table", 2),
    ("2fold", "table", 0),
    ("2fold", "hand", 1),
    ("2fold", "hand", 5),
    ("3fold", "table", 0),
)
STAND_IN_SIZE = (1134, 1512)  # px


def write_pages(folder: Path, paper: str) -> list[Path]:
    """The test pages as picture files. Those that are there already may have been printed, and are kept."""
    files = [folder / f"page_{number}.png" for number in range(1, len(LAYOUTS) + 1)]
    for seed, (file, layout) in enumerate(zip(files, LAYOUTS)):
        if not file.exists():
            page = Image.fromarray(make_page(seed, layout=layout, paper=PAPERS[paper]))
            _write(page, 22, PAPERS[paper][1] - 17, f"Test page {seed + 1}", 3)
            with Writer().draft(file) as draft:
                page.save(draft, "PNG", compress_level=1)
    return files


def booklet(pages: list[Path]) -> bytes:
    """A PDF of the protocol, and then two copies of each page."""
    images = [Image.open(io.BytesIO(file.read_bytes())) for file in pages]
    pdf = io.BytesIO()
    dpi = PIXELS_PER_MM * 25.4
    protocol(images[0].size).save(pdf, "PDF", save_all=True, append_images=images * 2, resolution=dpi, quality=92)
    return pdf.getvalue()


def protocol(size: tuple[int, int]) -> Image.Image:
    """A sheet of `size` pixels that lists the shots, with a box to tick for each."""
    sheet = Image.new("RGB", size, "white")
    write = partial(_write, sheet)
    write(20, 20, "Print, fold, photograph, measure", 8)
    write(20, 35, f"The next sheets are two copies of {len(LAYOUTS)} test pages. Print one-sided, at 100%.")
    write(20, 42, "Take each page through the steps below, and tick a box for each shot.")
    columns = [70 + 42 * number for number in range(len(LAYOUTS))]  # mm
    for number, x in enumerate(columns, 1):
        write(x, 56, f"Test page {number}")
    for number, (copy, action, shots) in enumerate(STEPS):
        y = 65 + 26 * number
        write(20, y, f"{number + 1}. Take the {copy} copy. {action}")
        for down, scene in ((8, "on the table"), (15, "in the hand")):
            write(28, y + down, scene)
            for x in columns:
                write(x, y + down - 1, "☐ " * shots, 5.5)
    for number, advice in enumerate(ADVICE):
        write(20, 202 + 8 * number, f"• {advice}")
    return sheet


def _write(sheet: Image.Image, x: float, y: float, text: str, height: float = 4) -> None:
    """A line of text. Its place and its height are in mm."""
    font = ImageFont.truetype(findfont("DejaVu Sans"), round(height * PIXELS_PER_MM))
    ImageDraw.Draw(sheet).text((x * PIXELS_PER_MM, y * PIXELS_PER_MM), text, "black", font)


def write_stand_ins(folder: Path, pages: list[Path]) -> None:
    """Render photos of the test pages, into a subfolder for each fold and scene."""
    for number, (fold, scene, seed) in enumerate(STAND_INS):
        with Image.open(pages[number % len(pages)]) as page:
            printed = np.asarray(page)
        paper = printed.shape[1] / PIXELS_PER_MM, printed.shape[0] / PIXELS_PER_MM
        photo = render(seed, panels=FOLDS[fold], setting=scene, curl=10, size=STAND_IN_SIZE, page=printed, paper=paper)
        with Writer().draft(folder / fold / scene / f"render_{number + 1}.jpg") as draft:
            Image.fromarray(photo.photo).save(draft, "JPEG", quality=92)
