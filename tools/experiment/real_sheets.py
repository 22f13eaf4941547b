"""Which real sheets the paper's method accepts: halves, with the rule that refuses each other one, and flat ones."""

from pathlib import Path

import numpy as np

from unfolder import paper
from unfolder.evaluation.files import read_csv, write_csv, write_text
from unfolder.evaluation.real_photos import NOTEBOOKS, SETS, fetch, files_of
from unfolder.evaluation.tables import markdown
from unfolder.geometry import Array
from unfolder.paper.pairs import joined_pairs
from unfolder.scanner.files.reading import read_photo

from .choices import SETTINGS

PARAMETERS = {"as-written": paper.AS_WRITTEN, "paper": paper.Parameters()}
FOLDED_ONCE = ("01457", "04394", "05028", "13564")  # the invoices with one crease across them; model-labelled
LIGHTS = ("bright", "color", "shadow")
COLUMNS = ("set", "photo", *PARAMETERS)


def outcome(pixels: Array, parameters: paper.Parameters) -> str:
    """The word "accepted", or the first of the paper's rules that leaves no hexangle."""
    found = paper.locate(pixels, parameters)
    if found.vertices is not None:
        return "accepted"
    if found.best:
        turn, _ = paper.correction(found.best.hexangle.vertices, found.best.corrected, len(found.image))
        return "2.4: V turns a side too far" if turn > parameters.phi_v_max else "2.4: V moves a vertex too far"
    if found.candidates:
        return "2.4: the halves' proportions"
    if not (len(found.tops.scores) and len(found.bottoms.scores)):
        return "2.1: a half has no quadrilateral"
    if not any(joined_pairs(found.edges, found.horizontal, found.tops, found.bottoms, parameters)):
        return "2.2: the halves share no path graph"
    return "2.2.1, 2.2.2: no bend or crease line gives both crease points"


def write_halves(notebooks: Path | None, invoices: Path, stored: Path) -> None:
    """The notebooks are fetched, unless a folder of them is given."""
    photos = []
    for name, file in sorted(files_of("notebooks").items()):
        photos.append(("notebooks", notebooks / name if notebooks else fetch(file), int(file["turn"])))
    photos += [("inv3d", invoices / f"{sheet}_fewfold_{light}.jpg", 0) for sheet in FOLDED_ONCE for light in LIGHTS]

    rows = []
    for source, file, turn in photos:
        pixels = np.ascontiguousarray(np.rot90(read_photo(file).pixels, -turn // 90))
        outcomes = {name: outcome(pixels, parameters) for name, parameters in PARAMETERS.items()}
        rows.append({"set": source, "photo": file.name, **outcomes})

    parts = ["# The paper's method on real halves\n", "A refusal is named by the section whose rule causes it.\n"]
    for source, real in {"notebooks": NOTEBOOKS, "inv3d": SETS["inv3d"]}.items():
        lines = [[row[column] for column in COLUMNS[1:]] for row in rows if row["set"] == source]
        parts += [f"## {real.title}\n", f"From {real.credit}.\n", markdown([COLUMNS[1:], *lines])]
    stored.mkdir(exist_ok=True)
    write_csv(stored / "results.csv", COLUMNS, rows)
    write_text(stored / "table.md", "\n".join(parts))


def write_flat(uncropped: list[Path], invoices: Path, stored: Path) -> None:
    """A column for each setting. Without `uncropped` photos, their rows stay as stored."""
    file, columns = stored / "results.csv", ("set", "photo", *SETTINGS)
    rows = [] if uncropped else [row for row in read_csv(file, ["set"]) if row["set"] == "uncropped"]
    for source, photos in {"uncropped": uncropped, "inv3d": sorted(invoices.glob("*_perspective_*.jpg"))}.items():
        for photo in photos:
            pixels = read_photo(photo).pixels
            row = {"set": source, "photo": photo.name}
            for name, search in SETTINGS.items():
                row[name] = "refused" if search.vertices(pixels) is None else "accepted"
            rows.append(row)
    stored.mkdir(exist_ok=True)
    write_csv(file, columns, rows)
