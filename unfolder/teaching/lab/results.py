"""The student's own Table 1, the verdicts on the paper's claims, and the same for a class."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

from IPython.display import Markdown

from ...evaluation.claims import CLAIMS
from ...evaluation.metrics import unavailable
from ...evaluation.pooling import pool
from ...evaluation.report import cautions, troubles
from ...evaluation.tables import GOOD, PAPER_METRICS, Row, distinct, markdown, overall, published, where
from ...geometry import Array
from .desk import FOLD_NAMES, SCENE_NAMES, UNSORTED, Lab, Place, plain_errors

SYSTEM_NAMES = {"photo": "no algorithm", "paper": "paper's method", "auto": "default method", "mine": "your method"}
QUOTED = {"No algorithm": "no algorithm, quoted from the paper", "Unfolder": "paper's method, quoted from the paper"}


def table_one(lab: Lab, rows: Sequence[Row]) -> Markdown:
    """A table over all photos, and one for each fold and scene with the paper's rows beneath ours."""
    columns = [name for name in (*PAPER_METRICS, "mm") if any(name in row for row in rows)] + ["good", "refused"]
    ours = [row | {"system": SYSTEM_NAMES[row["system"]]} for row in rows]
    quoted = [row | {"system": QUOTED[row["system"]]} for row in published() if row["system"] in QUOTED]
    count = len(distinct(rows, "photo"))
    whose = "your photo" if count == 1 else f"your {count} photos"
    if lab.rendered:
        whose = f"{count} RENDERED photos, which stand in for yours"
    parts = [f"**Table 1, on {whose}.** Means with 95% intervals; lower is better. A good page is within {GOOD} mm.\n"]
    parts.append(overall(ours, columns))
    for fold, scene in product(FOLD_NAMES, SCENE_NAMES):
        if fold != UNSORTED and where(rows, fold=fold, scene=scene):
            parts.append(f"**{FOLD_NAMES[fold].capitalize()}**, {SCENE_NAMES[scene]}\n")
            parts.append(overall(where(ours + quoted, fold=fold, scene=scene), columns))
    return Markdown("\n".join([*parts, *_remarks(lab, rows), *cautions(rows, unplaced=True), troubles(ours)]))


def verdicts(lab: Lab, rows: Sequence[Row]) -> Markdown:
    """Each claim, beside what the student expected and what the photos show."""
    photos = "On the renders" if lab.rendered else "On your photos"
    expected = lab.notes["expected"]
    lines = [[claim.text, expected.get(name) or "not said", *claim.test(rows)] for name, claim in CLAIMS.items()]
    return Markdown(markdown([["The paper's method", "You expected", photos, "Figures"], *lines]))


@plain_errors()
def pool_class(lab: Lab, runs: Place | None) -> Markdown | None:
    """The tables and verdicts of all the runs in a folder, zipped or not. They are kept in my_work/lab/class."""
    if runs is None:
        return None
    pool([runs], lab.home / "class")
    return Markdown((lab.home / "class/table.md").read_text(encoding="utf-8"))


def enter_lab(method: Callable[[Array], Any]) -> Markdown:
    """Measure a method of your own on the photos of notebook 10b, beside the others.

    `method` takes an RGB photo, and returns its flat page, at least about 840 x 1188 pixels, or None to refuse.
    """
    lab = Lab.as_left()
    return table_one(lab, lab.measure(mine=method))


def _remarks(lab: Lab, rows: Sequence[Row]) -> Iterator[str]:
    yield "Quoted rows are from the paper's Table 1, which has 200 real photos for each fold and scene.\n"
    if not lab.rendered and (gone := set(distinct(rows, "photo")) - {sample.name for sample in lab.counted()}):
        yield f"**This table is out of date: {len(gone)} of its photos no longer count.** Run `lab.measure()` again.\n"
    if lab.rendered:
        yield "LD, CER and ED are slow, so they are measured only on photos of your own.\n"
        return
    for reason in dict.fromkeys(unavailable().values()):
        yield f"Left out: {reason}\n"
    measured = {row["photo"] for row in rows if "mm" in row}  # a poor photo may fit either paper's page
    pages = [sample.reference for sample in lab.measured if sample.reference and sample.name in measured]
    printed = {page.parent.name.removeprefix("pages_") for page in pages}
    if not lab.own_originals and (other := printed - {lab.paper}):
        yield (
            f'**`PAPER` is "{lab.paper}", but photos show the test pages for "{other.pop()}" paper.** '
            "Each was measured against the page that it shows.\n"
        )
    if not lab.own_originals and "letter" in printed:
        yield "The paper's method stretches every page to A4. On letter paper, that alone costs it about 3 mm.\n"
    if waiting := {sample.name for sample in lab.samples()} & set(lab.notes["undecided"]):
        yield f"**{len(waiting)} of the photos came under a name that was taken.** Answer in step 4, and they count.\n"
    if lab.own_originals and any("cer" in row for row in rows):
        yield "CER and ED mean little for pages in a language that Tesseract lacks, and it comes with English alone.\n"
    if unsorted := distinct(where(rows, fold=UNSORTED), "photo"):
        yield (
            f"**No fold is chosen yet for {len(unsorted)} of the photos**, so only the first table has them. "
            "Choose their folds beside the thumbnails, and run this cell again; nothing is measured twice.\n"
        )
