"""The text of a run's table.md: its tables, what to beware of in them, and each photo that went wrong."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from .claims import CLAIMS
from .tables import (
    GOOD,
    MAX_LOST,
    METRICS,
    MISPLACED,
    NOT_ON_PAGE,
    PAPER_METRICS,
    TURNED,
    Row,
    is_good,
    markdown,
    overall,
    plain,
    published,
    table,
    where,
)

MM_PER_LD = 0.65  # on A4
MISLEADING_LD = 4 * GOOD / MM_PER_LD  # for a good page: it claims four times the error that such a page can have
NEEDS = {
    "cer": "an original with text that Tesseract can read",
    "mm": "a true mesh, or print that can be matched with the original's",
    "tear": "a page from no-v, paper or auto",
}


def report(rows: Sequence[Row], settings: dict[str, Any], remarks: Sequence[str] = ()) -> str:
    """The whole text. The `remarks` are paragraphs about the folder that the rows are from."""
    parts = [
        f"# Results on {plain(settings['dataset'])}\n",
        "Means, with 95% bootstrap intervals in brackets. Lower is better. A refused photo is scored as it stands.\n",
    ]
    if "languages" in settings:
        parts.append(f"Text was read by Tesseract {settings['tesseract']} with {', '.join(settings['languages'])}.\n")
    if "pooled" in settings:
        parts.append(f"These are the photos of {len(settings['pooled'])} runs, pooled.\n")
    parts += [f"{remark}\n" for remark in remarks]
    measured = [name for name in METRICS if any(name in row for row in rows)]
    for name in settings["metrics"]:
        if name not in measured and name in NEEDS:
            parts.append(f"No row has `{name}`, which needs {NEEDS[name]}.\n")
    unplaced = settings.get("unplaced", False)
    shown = {"good": "mm" in measured, "warned": any("warnings" in row for row in rows), "refused": True}
    counts = [name for name in shown if shown[name]]
    if len({(row["fold"], row["scene"]) for row in rows}) > 1:
        parts += ["## Overall\n", overall(rows, measured + counts)]
    if columns := [name for name in measured if name in PAPER_METRICS]:
        parts += _accuracy(rows, columns, unplaced)
    parts += _geometry(rows, [name for name in measured if name not in PAPER_METRICS] + counts, unplaced)
    if "pooled" in settings and where(rows, system="paper"):
        verdicts = [(claim.text, *claim.test(rows)) for claim in CLAIMS.values()]
        parts += ["## The paper's claims\n", markdown([("The paper's method", "Verdict", "Figures"), *verdicts])]
    if listed := troubles(rows):
        parts += ["## Photos to look at\n", listed]
    return "\n".join(parts)


def _accuracy(rows: Sequence[Row], columns: list[str], unplaced: bool) -> Iterator[str]:
    subsets = {(row["fold"], row["scene"]) for row in rows}
    comparable = [row for row in published() if (row["fold"], row["scene"]) in subsets]
    quoted = [row | {"system": f"quoted: {row['system']}"} for row in comparable]
    yield "## Accuracy\n"
    yield table([*rows, *quoted], columns)
    if quoted:
        yield (
            "Quoted rows are from Table 1 of the paper. They were measured on all of FDI, with five "
            "languages, and compare with the rows above them only if this run was too.\n"
        )
    yield from cautions(rows, unplaced)


def cautions(rows: Sequence[Row], unplaced: bool) -> Iterator[str]:
    """A paragraph for each reason to distrust SS or LD in these rows."""
    if unplaced and any("ss" in row or "ld" in row for row in rows):
        yield (
            "SS and LD take the original for the whole sheet, so they also count the margins and the scale that the "
            "printer chose. The error in mm does not.\n"
        )
    with_ld = [row for row in rows if "ld" in row]
    good = [row for row in with_ld if is_good(row)]
    if misled := [row for row in good if row["ld"] > MISLEADING_LD]:
        cause = "LD is fooled by blank paper" + (", and it counts the printer's margins" if unplaced else "")
        yield (
            f"**LD misleads here.** A unit of LD stands for {MM_PER_LD} mm. Yet {len(misled)} of the {len(good)} "
            f"results that are within {GOOD} mm have an LD over {MISLEADING_LD:.0f}. {cause}. "
            "Read the error in mm instead.\n"
        )
    elif with_ld and not any("mm" in row for row in rows):
        yield "LD misleads on pages with much blank paper. Add the metric `mm` to check it.\n"


def _geometry(rows: Sequence[Row], columns: list[str], unplaced: bool) -> Iterator[str]:
    yield "## Geometry and refusals\n"
    if "mm" in columns:
        yield (
            f"A good page is one that was returned, with an error of at most {GOOD} mm, "
            f"and with at most {MAX_LOST:.0%} of its print cut off.\n"
        )
    if "mm" in columns and unplaced:
        yield "The original's place on the sheet is unknown, so a shift or a scale of the whole page is no error.\n"
    yield table(rows, columns)
    if misplaced := [row for row in rows if row.get("note", "").startswith(MISPLACED)]:
        yield (
            f"**Do the originals show the whole sheet, as it was printed?** On {len(misplaced)} of the pages, most of "
            "the error is a shift or scale of all the print, which a printer may have caused. To forgive that, give "
            "the CSV a column `slack` that says `any`, or name the originals with `--originals`.\n"
        )


def troubles(rows: Sequence[Row]) -> str:
    """A table of each photo or page that went wrong, and how that counts; or "" if none did."""
    systems = defaultdict(list)
    for row in rows:
        if trouble := _trouble(row):
            systems[row["photo"], trouble].append(row["system"])
    lines = [(photo, ", ".join(names), trouble) for (photo, trouble), names in systems.items()]
    return markdown([("photo", "system", "what went wrong"), *sorted(lines)]) if lines else ""


def _trouble(row: Row) -> str:
    if row["status"] == "skipped":
        return f"Skipped, and in no mean: {row['reason']}"
    if row["status"] == "failed":
        return f"Failed, which counts as a refusal: {row['reason']}"
    if "note" in row and "mm" not in row:
        return f"Not measured, and in no count of good pages. {row['note']}"
    if row.get("note") in (TURNED, NOT_ON_PAGE):
        return f"{row['note']} That counts as {row['mm']:.0f} mm, which can outweigh all other photos in a mean."
    if row["status"] == "ok" and row.get("lost", 0) > MAX_LOST:
        return f"{row['lost']:.0%} of the print is cut off or unrecognisable, so the page is not good."
    return ""
