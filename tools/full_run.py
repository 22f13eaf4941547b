"""Regenerate docs/results/, which notebook 10, docs/reproduction.md and the README read: `make results`.

Photos and finished rows are kept in build/results/, so a second run computes only the rows of what has changed.
Delete that folder after a change to the renderer. The real photos are downloaded, unless a local copy is named.
"""

import argparse
import json
import shutil
from concurrent.futures import Executor
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

from real_halves import write_halves
from sweep.run import sweep

from unfolder.evaluation import Unfolder, evaluate, read_results, write_rendered
from unfolder.evaluation.dataset import FOLDS, pictures
from unfolder.evaluation.files import write_csv, write_text
from unfolder.evaluation.real_photos import SETS, SOURCES, write_real
from unfolder.evaluation.report import report
from unfolder.evaluation.tables import COLUMNS, GOOD, MAX_LOST, Row, is_good, markdown, where
from unfolder.paper import AS_WRITTEN, Parameters
from unfolder.scanner.running.pool import process_pool
from unfolder.scanner.running.progress import Progress
from unfolder.scanner.running.stopping import stopping_on_signals

ROOT = Path(__file__).resolve().parents[1]
WORK, STORED = ROOT / "build" / "results", ROOT / "docs" / "results"
RUNS = ("accuracy", "ablation", "real", "dense", "halves", "sweep")
REAL = {"real": "inv3d", "dense": "mdpbench"}  # the set of photos for each run on real ones
OURS = Parameters()
HEXANGLES = OURS.choices.alternatives
BY_A_BEND = ("h1", "h2", "h3")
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


def ablations() -> dict[str, Parameters]:
    """The paper's method with our departures, the same with a part changed, and the method as written."""

    def choosing(start: Parameters = OURS, **choices: Any) -> Parameters:
        return replace(start, choices=replace(start.choices, **choices))

    no_limits = Parameters(phi_v_max=inf, rho_v_max=inf)
    whole_pixels = choosing(subpixel=False, min_arm=1)
    return {
        "paper": OURS,
        "no-v": choosing(use_v=False),
        **{f"only {h}": choosing(alternatives=(h,)) for h in HEXANGLES},
        **{f"without {h}": choosing(alternatives=tuple(sorted(set(HEXANGLES) - {h}))) for h in HEXANGLES},
        "no limit on turn": Parameters(phi_v_max=inf),
        "no limit on move": Parameters(rho_v_max=inf),
        "no limits on V": no_limits,
        "no aspect filter": Parameters(aspect_tolerance=inf),
        "no rules at all": replace(no_limits, aspect_tolerance=inf),
        "whole pixels": whole_pixels,
        "whole pixels, no h4": choosing(whole_pixels, alternatives=BY_A_BEND),
        "whole pixels, min_arm 10": choosing(subpixel=False),
        "whole pixels, min_arm 10, no h4": choosing(subpixel=False, alternatives=BY_A_BEND),
        "one crease path": choosing(one_crease_path=True),
        "as-written": AS_WRITTEN,
        "as-written, regression": choosing(AS_WRITTEN, regression=True),
        "as-written, no h4": choosing(AS_WRITTEN, alternatives=BY_A_BEND),
        "as-written, regression, no h4": choosing(AS_WRITTEN, regression=True, alternatives=BY_A_BEND),
    }


def options_of(run: str, local: Path | None) -> dict[str, Any]:
    """The arguments of `evaluate` for a run. Its photos are rendered or fetched first if they are not there."""
    if run in REAL:
        print(f"Photos from {SETS[REAL[run]].credit}", flush=True)
        dataset = write_real(REAL[run], WORK / REAL[run], local, Progress())
        # MDPBench's originals lie anywhere on their sheets, which spoils SS and LD, and none is in English.
        metrics = {"metrics": ["mm", "tear"]} if run == "dense" else {}
        return {"dataset": dataset, "systems": ["photo", "as-written", "paper", "auto", "uvdoc"], **metrics}
    renders, draft = WORK / "renders", WORK / "unfinished"
    shutil.rmtree(draft, ignore_errors=True)
    if not renders.exists():
        write_rendered(draft, 10, folds=FOLDS).rename(renders)
    if run == "ablation":
        systems = {name: Unfolder("paper", parameters) for name, parameters in ablations().items()}
        return {"dataset": renders, "metrics": ["mm", "tear"], "systems": systems}
    return {
        "dataset": renders,
        "subsets": ["2fold", "4fold", "8fold", "3fold"],
        "systems": ["photo", "homography", "coons", "no-v", "as-written", "paper", "auto", "uvdoc", "crop+uvdoc"],
    }


def headline(invoices: list[Row], dense: list[Row]) -> str:
    """How often a real photo gets a good page: on all sheets, and on those that were kept aside."""
    parts = [
        "# Good pages from real photos\n",
        f"Invoices are from {SETS['inv3d'].credit}. Dense pages are from {SETS['mdpbench'].credit}.\n",
        f"A good page is within {GOOD} mm, with at most {MAX_LOST:.0%} of its print cut off; a refusal is not good. "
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


def store(run: str, rows: list[Row]) -> None:
    """Keep a run's rows, settings and table, without what serves only to resume it."""
    folder = STORED / run
    folder.mkdir(parents=True, exist_ok=True)
    settings = shutil.copyfile(WORK / run / "settings.json", folder / "settings.json")
    write_csv(folder / "results.csv", COLUMNS, sorted(rows, key=lambda row: row["photo"]))
    write_text(folder / "table.md", report(rows, json.loads(settings.read_text(encoding="utf-8"))))
    if run in REAL and all((STORED / name).exists() for name in REAL):
        write_text(STORED / "real" / "headline.md", headline(*(read_results(STORED / name) for name in REAL)))


def regenerate(run: str, args: argparse.Namespace, pool: Executor) -> None:
    if run == "sweep":
        sweep(pictures(args.flat) if args.flat else [], WORK / run, STORED / run, pool)
    elif run == "halves":
        write_halves(args.notebooks, write_real("inv3d", WORK / "inv3d", args.inv3d, Progress()), STORED / run)
    else:
        options = options_of(run, getattr(args, REAL[run]) if run in REAL else None)
        store(run, evaluate(out=WORK / run, executor=pool, progress=Progress(), **options))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, real in SOURCES.items():
        parser.add_argument(f"--{name}", type=Path, metavar="FOLDER", help=f"a local copy of {real.title}")
    parser.add_argument("--flat", type=Path, metavar="FOLDER", help="uncropped photos of flat sheets, for the sweep")
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=RUNS, help="which to regenerate (default: all)")
    parser.add_argument("--jobs", type=int, help="processes to use (default: one for each core)")
    args = parser.parse_args()
    left_as_stored = []
    with stopping_on_signals(), process_pool(args.jobs) as pool:
        for run in args.runs:
            print(run, flush=True)
            try:
                regenerate(run, args, pool)
            except (OSError, ValueError) as error:
                left_as_stored.append(f"The run {run} stays as stored: {error}")
    if left_as_stored:
        raise SystemExit("\n".join(left_as_stored))


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. Finished rows are kept; run it again to go on.") from None
