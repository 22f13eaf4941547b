"""The text of a run's table.md: its tables, what to beware of in them, and each photo that went wrong."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .claims import CLAIMS
from .tables import (
    FAULTS,
    GOOD,
    MAX_LOST,
    METRICS,
    MISPLACED,
    NOT_ON_PAGE,
    PAPER_METRICS,
    TURNED,
    Row,
    distinct,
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
    tables = [*_overall(rows, measured), *_accuracy(rows, measured, unplaced), *_geometry(rows, measured, unplaced)]
    if "pooled" in settings and where(rows, system="paper"):
        verdicts = [(claim.text, *claim.test(rows)) for claim in CLAIMS.values()]
        tables += ["## The paper's claims\n", markdown([("The paper's method", "Verdict", "Figures"), *verdicts])]
    return "\n".join([*parts, *tables, *by_name(rows)])


def _counts(rows: Sequence[Row], measured: list[str]) -> list[str]:
    shown = {"good": "mm" in measured, "warned": any("warnings" in row for row in rows), "refused": True}
    return [name for name in shown if shown[name]]


def _overall(rows: Sequence[Row], measured: list[str]) -> Iterator[str]:
    if len({(row["fold"], row["scene"]) for row in rows}) > 1:
        yield "## Overall\n"
        yield overall(rows, [*measured, *_counts(rows, measured)])


def _accuracy(rows: Sequence[Row], measured: list[str], unplaced: bool) -> Iterator[str]:
    columns = [name for name in measured if name in PAPER_METRICS]
    if not columns:
        return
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


def _geometry(rows: Sequence[Row], measured: list[str], unplaced: bool) -> Iterator[str]:
    columns = [name for name in measured if name not in PAPER_METRICS]
    yield "## Geometry and refusals\n"
    if "mm" in measured:
        yield (
            f"A good page is one that was returned, with an error of at most {GOOD} mm, "
            f"and with at most {MAX_LOST:.0%} of its print cut off.\n"
        )
    if "mm" in measured and unplaced:
        yield "The original's place on the sheet is unknown, so a shift or a scale of the whole page is no error.\n"
    yield table(rows, [*columns, *_counts(rows, measured)])
    if misplaced := [row for row in rows if row.get("note", "").startswith(MISPLACED)]:
        yield (
            f"**Do the originals show the whole sheet, as it was printed?** On {len(misplaced)} of the pages, most of "
            "the error is a shift or scale of all the print, which a printer may have caused. To forgive that, give "
            "the CSV a column `slack` that says `any`, or name the originals with `--originals`.\n"
        )


def by_name(rows: Sequence[Row], titles: Mapping[str, str] | None = None) -> Iterator[str]:
    """Sections that list each photo or page that went wrong. `titles` replace the systems' names."""
    named = [row | {"title": (titles or {}).get(row["system"], row["system"])} for row in rows]
    yield from _turned(named)
    yield from _lacking(named)
    yield from _unscored(named)


def _turned(rows: Sequence[Row]) -> Iterator[str]:
    turned = where(rows, note=TURNED)
    if not turned:
        return
    yield "## Pages that lie on their side or upside down\n"
    yield (
        "Such a page counts as about 80 mm off, however flat it is, so one of them can outweigh all the others in a "
        "mean. If the way up is not what you want to test, turn the photo upright or leave it out.\n"
    )
    lines = [(photo, ", ".join(distinct(where(turned, photo=photo), "title"))) for photo in distinct(turned, "photo")]
    yield markdown([("photo", "not upright after"), *lines])


def _lacking(rows: Sequence[Row]) -> Iterator[str]:
    lacking = [row for row in where(rows, status="ok") if row["system"] != "photo" and row.get("lost", 0) > MAX_LOST]
    if not lacking:
        return
    yield "## Pages that lack print\n"
    yield "The photo shows print that is not on the system's page, so none of these pages counts as good.\n"
    lines = []
    for row in lacking:
        gone = f"{NOT_ON_PAGE} That counts as {row['mm']:.0f} mm."
        part = f"{row['lost']:.0%} is cut off or unrecognisable."
        lines.append((row["title"], row["photo"], gone if row["lost"] == 1 else part))
    yield markdown([("system", "photo", "the print"), *sorted(lines)])


def _unscored(rows: Sequence[Row]) -> Iterator[str]:
    if notes := [(row["photo"], row["note"]) for row in rows if "note" in row and "mm" not in row]:
        yield "## Not measured\n"
        yield "These photos are in no system's error in mm, and in no count of good pages.\n"
        yield markdown([("photo", "why"), *dict.fromkeys(notes)])
    if faults := [row for row in rows if row["status"] in FAULTS]:
        yield "## Faults\n"
        yield "A failure counts as a refusal. A skipped photo is in no mean.\n"
        outcomes = [f"{row['title']} failed" if row["status"] == "failed" else "skipped" for row in faults]
        lines = [(row["photo"], outcome, row["reason"]) for row, outcome in zip(faults, outcomes)]
        yield markdown([("photo", "status", "reason"), *dict.fromkeys(lines)])
