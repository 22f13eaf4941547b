"""The table of good pages from real photos, by the class of the sheet."""

from unfolder.evaluation.real_photos import SETS
from unfolder.evaluation.tables import MAX_LOST, Row, is_good, markdown, where

USABLE = 3  # mm; a page that is further off should carry a warning
KEPT_ASIDE = ("04394", "09080", "12675", "es_book_0", "ko_textbook_19", "zh_slide_45")
INVOICES = {
    "Invoices, folded (few or many folds)": ("fewfold", "multifold"),
    "Invoices, few folds": ("fewfold",),
    "Invoices, many folds": ("multifold",),
    "Invoices, flat": ("perspective",),
    "Invoices, curled": ("curled",),
    "Invoices, lightly crumpled": ("crumpleseasy",),
}


def headline(invoices: list[Row], dense: list[Row]) -> str:
    """How often a real photo gets a good page: on all sheets, and on those that were kept aside."""
    parts = [
        "# Good pages from real photos\n",
        f"Invoices are from {SETS['inv3d'].credit}. Dense pages are from {SETS['mdpbench'].credit}.\n",
        "[Evaluation](../../evaluation.md#good-pages) defines a good page. "
        f"A silent miss is a page that is cut or over {USABLE} mm off, and carries no warning. "
        "Here a photo whose print could not be matched counts as not good.\n",
    ]
    groups = {name: [row for row in invoices if row["fold"] in classes] for name, classes in INVOICES.items()}
    groups |= {"All invoices": invoices, "Dense pages": dense}
    header = ["Sheets", "Photos", "auto: good", "warned", "good but warned", "refused", "silent misses"]
    header += ["as-written: good", "paper: good", "uvdoc: good", "Unmatched"]
    for title, sheets in {"All sheets": ("",), "Sheets kept aside": KEPT_ASIDE}.items():
        lines = [header]
        for name, rows in groups.items():
            lines.append([name, *map(str, _counts([row for row in rows if row["photo"].startswith(sheets)]))])
        parts += [f"## {title}\n", markdown(lines)]
    parts.append(
        f"These are `{'`, `'.join(KEPT_ASIDE)}`. "
        "They are [a fairer test, but not a fresh one](../../reproduction.md#the-sheets-kept-aside).\n"
    )
    return "\n".join(parts)


def is_miss(row: Row) -> bool:
    return row.get("mm", 0) > USABLE or row.get("lost", 0) > MAX_LOST


def _counts(rows: list[Row]) -> list[int]:
    auto = where(rows, system="auto")
    pages = where(auto, status="ok")
    warned = [row for row in pages if "warnings" in row]
    unwarned = [row for row in pages if "warnings" not in row]
    return [
        len(auto),
        sum(map(is_good, pages)),
        len(warned),
        sum(map(is_good, warned)),
        len(auto) - len(pages),
        sum(map(is_miss, unwarned)),
        *(sum(map(is_good, where(rows, system=system))) for system in ("as-written", "paper", "uvdoc")),
        sum("mm" not in row for row in auto),
    ]
