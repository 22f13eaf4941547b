"""The flags of `unfolder unfold`, and the keywords for the library that they stand for."""

import argparse
import math
import re
from typing import Any

from ..scanner.files.encoding import QUALITY, check_quality
from ..scanner.options import METHODS, check_options, look_named

PASSED_ON = ("method", "paper", "dpi", "rotate", "even_light", "refine", "strict")  # the flags that need no parsing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit code 0: all flattened. 1: some refused. 2: some failed, or bad usage. 130: Ctrl-C."
    parser.add_argument("photos", nargs="+", metavar="PHOTO_OR_FOLDER", help="or a pattern, or - for standard input")

    add = parser.add_argument_group("files").add_argument
    add(
        "-o",
        "--out",
        default="unfolded",
        metavar="FILE_OR_FOLDER",
        help="a .png, .jpg or .tif for one photo, a .pdf for all, a folder, or - (default: unfolded)",
    )
    add("--format", metavar="{png,jpg,tif,pdf}", help="of the pages in a folder or on standard output (default: png)")
    add("--quality", type=int, default=QUALITY, metavar="1-100", help=f"of a JPEG or a PDF (default: {QUALITY})")
    add("-r", "--recursive", action="store_true", help="take the photos in subfolders too")
    add("--keep-refused", action="store_true", help="write a refused photo as it is, in place of its page")
    add("--skip-existing", action="store_true", help="continue a batch: leave out photos whose page exists")
    add("--overwrite", action="store_true", help="replace existing files (never an input)")
    add("--report", metavar="FILE", help="write what happened to each photo, as JSON")

    add = parser.add_argument_group("the page").add_argument
    add("--look", default="photo", metavar="{photo,colour,grey,bw}", help="the last three look scanned")
    add("--even-light", action="store_true", help="take shading and shadows out of the look 'photo'")
    add(
        "--paper",
        metavar="SIZE",
        help="a3 to a6, letter, legal, or 100x150 (mm), 10x15cm, 4x6in, or a width: 80mm (default: A4, or a guess)",
    )
    add("--dpi", type=dpi, default=254, help="of the page, or 'auto' to follow the photo (default: 254, 10 px a mm)")
    add(
        "--rotate",
        type=int,
        metavar="DEGREES",
        help="turn clockwise by 0, 90, 180 or 270 from how the sheet lay (default: upright by its print)",
    )

    add = parser.add_argument_group("the search").add_argument
    add("--method", choices=METHODS, default="auto", help="'paper' is the paper's method, for sheets in halves")
    add("--strict", action="store_true", help="refuse a page that would carry a warning")
    add("--panels", metavar="ROWSxCOLUMNS", help="the fold, such as 3x1 for thirds (default: found)")
    add(
        "--vertices",
        metavar="'X,Y X,Y ...'",
        help="corners and crease ends, clockwise from the page's top left, in place of the search",
    )
    add("--refine", action="store_true", help="take --vertices as a rough start, and fit the sheet from there")
    add("--stages", metavar="FOLDER", help="write a picture of each stage of the search")


def checked_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `unfolder.unfold`. All flags are checked here, once for all photos."""
    check_quality(args.quality)
    options = {name: getattr(args, name) for name in PASSED_ON}
    options["panels"] = None if args.panels is None else _panels(args.panels)
    options["vertices"] = None if args.vertices is None else _vertices(args.vertices)
    check_options(args.method, args.paper, args.dpi, options["panels"], args.rotate, args.refine, options["vertices"])
    return options | {"look": look_named(args.look)}


def dpi(text: str) -> float | str:
    return "auto" if text.lower() == "auto" else float(text)


def _panels(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d)[x,](\d)", text.lower())
    if not match:
        raise ValueError(f"--panels takes rows and columns, such as 3x1, not {text!r}")
    return int(match[1]), int(match[2])


def _vertices(text: str) -> list[tuple[float, float]]:
    words = re.findall(r"[^\s,;()\[\]]+", text)
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = [math.nan]
    if len(numbers) % 2 or not all(map(math.isfinite, numbers)):
        raise ValueError(f"--vertices takes pairs of numbers, 'x,y x,y ...', not {text!r}")
    return list(zip(numbers[::2], numbers[1::2]))
