"""How much of an original's ink each look keeps, and how much it adds: the table of docs/files.md.

    python tools/measure_looks.py PHOTOS ORIGINALS [--words]

A photo belongs to the original whose name its own starts with, as `letter_2.jpg` does to `letter.png`. The sheets
should have blank margins. This needs the `evaluation` extra.
"""

import argparse
import re
import sys
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np

from unfolder import unfold
from unfolder.evaluation.files import read_page
from unfolder.evaluation.matching import Print, Unmatched
from unfolder.evaluation.ocr import recognise
from unfolder.geometry import Array, lattice, transform
from unfolder.scanner.files.encoding import Page
from unfolder.scanner.files.writing import file_contents
from unfolder.scanner.looks import with_look
from unfolder.scanner.options import MODES

LONG_SIDE = 1485  # px of the original when it is compared: 5 to a mm on A4
INK, SEEN, BARE = 190, 215, 245  # grey levels: the original's ink and a page's marks are darker, bare paper lighter
NEAR, FAR = 2, 5  # px: a mark this near to ink has kept it, and one that is this far from all print was added
NODE_STEP = 15  # px between the places at which the page's bending is computed
RIM = 15  # pixels of the page: 1.5 mm
MIN_RIM_MARKS = 100  # pixels of the page: 1 square mm


def original_to_page(original: Array, page: Array) -> Array:
    """The place on the page of each pixel of the original: a homography, bent towards the nearest matches."""
    matches = Print(original).find(page)
    height, width = original.shape[:2]
    here = matches.uv * (width, height) - 0.5
    H = cv2.findHomography(here, matches.pixels)[0]
    bends = matches.pixels - transform(H, here)

    nodes = lattice(np.arange(NODE_STEP / 2, width, NODE_STEP), np.arange(NODE_STEP / 2, height, NODE_STEP))
    squared_distances = ((nodes[:, :, None] - here) ** 2).sum(axis=-1)
    weights = 1 / (squared_distances + NODE_STEP**2) ** 2
    bent = weights @ bends / weights.sum(axis=-1, keepdims=True)
    return transform(H, lattice(np.arange(width), np.arange(height))) + cv2.resize(bent, (width, height))


def ink_kept_and_added(original: Array, aligned: Array) -> tuple[float, float]:
    """Both as shares of the original's ink. `aligned` is a page that has been laid on the original."""
    ink, printed, marks = _grey(original) < INK, original.min(axis=-1) < BARE, _grey(aligned) < SEEN
    kept = ink & _grown(marks, NEAR)
    added = marks & ~_grown(printed, FAR)
    return kept.sum() / ink.sum(), added.sum() / ink.sum()


def has_marks_at_rim(page: Array) -> bool:
    marks = _grey(page) < SEEN
    return marks.sum() - marks[RIM:-RIM, RIM:-RIM].sum() > MIN_RIM_MARKS


def words_of(image: Array) -> set[str]:
    return set(re.findall(r"\w{3,}", recognise(image).lower()))


def measure(original: Array, page: Array, places: Array, with_words: bool) -> dict[str, dict[str, float]]:
    """Each look's figures for one page, given the `places` of the shrunk original's pixels on it."""
    figures: dict[str, dict[str, float]] = {}
    true_words = words_of(original) if with_words else set()
    for look, mode in MODES.items():
        image = with_look(page, look)
        row = figures[look] = {"kB": len(file_contents(Page(image, (210, 297), 254, mode), "pdf")) / 1000}
        if look != "photo":  # whose paper is not white
            aligned = cv2.remap(image, places.astype(np.float32), None, cv2.INTER_LINEAR, borderValue=(255,) * 3)
            row["kept"], row["added"] = ink_kept_and_added(shrunk(original), aligned)
            row["rim"] = has_marks_at_rim(image)
        if true_words:
            row["words"] = len(words_of(image) & true_words) / len(true_words)
    return figures


def shrunk(original: Array) -> Array:
    scale = LONG_SIDE / max(original.shape)
    return cv2.resize(original, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def _grey(image: Array) -> Array:
    return cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)


def _grown(mask: Array, radius: int) -> Array:
    return cv2.dilate(mask.astype(np.uint8), np.ones((2 * radius + 1,) * 2, np.uint8)) > 0


def table(pages: list[dict[str, dict[str, float]]]) -> str:
    lines = [
        "| Look | Ink kept: mean, worst | Ink added: mean, worst | Marks at the rim | Words read | In a PDF: median |",
        "|---|---|---|---|---|---|",
    ]
    for look in MODES:
        values = defaultdict(list)
        for page in pages:
            for name, value in page[look].items():
                values[name].append(value)
        kept, added, rim, words = (values[name] for name in ("kept", "added", "rim", "words"))
        cells = [
            f"{np.mean(kept):.1%}, {min(kept):.0%}" if kept else "",
            f"{np.mean(added):.1%}, {max(added):.0%}" if added else "",
            f"{sum(rim)} of {len(rim)}" if rim else "",
            f"{np.mean(words):.0%}" if words else "",
            f"{np.median(values['kB']):,.0f} kB",
        ]
        lines.append(f"| `{look}` | {' | '.join(cells)} |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("photos", type=Path)
    parser.add_argument("originals", type=Path)
    parser.add_argument("--words", action="store_true", help="also count the words that Tesseract reads (slow)")
    args = parser.parse_args()

    pages = []
    for photo in sorted(args.photos.iterdir()):
        named_like_it = [path for path in args.originals.iterdir() if photo.stem.startswith(path.stem)]
        try:
            if not named_like_it:
                raise Unmatched("no original is named like it")
            original = read_page(max(named_like_it, key=lambda path: len(path.stem)))
            result = unfold(photo)
            if not result:
                raise Unmatched(result.reason)
            places = original_to_page(shrunk(original), result.image)
        except ValueError as error:
            print(f"{photo.name} is left out: {error}", file=sys.stderr)
            continue
        pages.append(measure(original, result.image, places, args.words))
    if not pages:
        sys.exit("no photo could be measured")
    print(f"{len(pages)} pages\n\n{table(pages)}")


if __name__ == "__main__":
    main()
