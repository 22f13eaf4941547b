"""Regenerate docs/results/, which notebook 10, docs/reproduction.md and the README read: `make results`.

Photos and finished rows are kept in build/results/, so a second run computes only the rows of what has changed.
Delete that folder after a change to the renderer. The real photos are downloaded, unless a local copy is named.
"""

import argparse
import json
import shutil
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from experiment.choices import ABLATIONS, ANGLES, SETTINGS, STARTS, WORST
from experiment.figure import draw_claims
from experiment.findings import findings
from experiment.headline import headline
from experiment.photos import rendered
from experiment.real_sheets import write_flat, write_halves
from experiment.timing import first_halves, times

from unfolder.evaluation import Unfolder, evaluate, read_results
from unfolder.evaluation.dataset import pictures
from unfolder.evaluation.files import write_csv, write_text
from unfolder.evaluation.real_photos import SETS, SOURCES, write_real
from unfolder.evaluation.report import report
from unfolder.evaluation.tables import COLUMNS, METRICS, Row
from unfolder.scanner.running.pool import process_pool
from unfolder.scanner.running.progress import Progress
from unfolder.scanner.running.stopping import stopping_on_signals

ROOT = Path(__file__).resolve().parents[1]
WORK, STORED = ROOT / "build" / "results", ROOT / "docs" / "results"
GEOMETRY = ["mm", "tear"]
# The arguments of `evaluate` for each run on renders. A `limit` counts the photos of each fold and scene.
RENDERED: dict[str, dict[str, Any]] = {
    "renders": {"systems": ["photo", "as-written", "paper"], "metrics": GEOMETRY},
    "choices": {"systems": {name: SETTINGS[name] for name in SETTINGS if name not in STARTS}, "metrics": GEOMETRY},
    "reading": {
        "systems": {name: name for name in ("photo", "as-written", "paper", "uvdoc", "crop+uvdoc")}
        | {WORST: Unfolder("paper", SETTINGS[WORST].parameters)},
        "metrics": ["ss", "cer", "ed", *GEOMETRY],
        "subsets": ["2fold"],
        "limit": 50,
    },
    "parts": {"systems": ABLATIONS, "metrics": GEOMETRY, "limit": 30},
}
REAL = {"real": "inv3d", "dense": "mdpbench"}  # the set of photos for each run on real ones
RUNS = (*RENDERED, "angles", "times", "flat", "halves", *REAL, "figure")


def store(run: str, rows: list[Row]) -> None:
    """Keep a run's rows, settings and table."""
    folder = store_rows(run, rows)
    settings = shutil.copyfile(WORK / run / "settings.json", folder / "settings.json")
    write_text(folder / "table.md", report(rows, json.loads(settings.read_text(encoding="utf-8"))))


def store_rows(run: str, rows: list[Row]) -> Path:
    """Without the checksums, which serve only to resume a run and would double the file."""
    folder = STORED / run
    folder.mkdir(parents=True, exist_ok=True)
    kept = [row | {"inputs": "", "page": ""} for row in rows]
    write_csv(folder / "results.csv", COLUMNS, sorted(kept, key=lambda row: row["photo"]))
    return folder


def regenerate(run: str, args: argparse.Namespace, pool: Executor) -> None:
    def scored(dataset: Path, name: str, **options: Any) -> list[Row]:
        return evaluate(dataset, WORK / name, executor=pool, progress=Progress(), **options)

    def real(name: str) -> Path:
        print(f"Photos from {SETS[name].credit}", flush=True)
        return write_real(name, WORK / name, getattr(args, name), Progress())

    if run in RENDERED:
        store(run, scored(rendered(WORK / "photos", pool), run, **RENDERED[run]))
    elif run == "angles":
        rows = []
        for name, factor in ANGLES.items():
            photos = rendered(WORK / f"photos at {name}", pool, factor)
            rows += scored(photos, name, systems={name: STARTS["as-written"]}, metrics=GEOMETRY)
        store_rows(run, rows)
    elif run == "times":  # one photo at a time, so that none slows another
        halves = first_halves(rendered(WORK / "photos", pool))
        store_rows(run, [row for sample in halves for row in pool.submit(times, sample).result()])
    elif run == "figure":
        draw_claims(list(findings(STORED).values()), STORED / "claims.png")
    elif run == "flat":
        write_flat(pictures(args.flat) if args.flat else [], real("inv3d"), STORED / run)
    elif run == "halves":
        write_halves(args.notebooks, real("inv3d"), STORED / run)
    else:
        # MDPBench's originals lie anywhere on their sheets, which spoils SS and LD, and none is in English.
        metrics = GEOMETRY if run == "dense" else METRICS
        systems = ["photo", "as-written", "paper", "auto", "uvdoc"]
        store(run, scored(real(REAL[run]), run, systems=systems, metrics=metrics))
        write_text(STORED / "real" / "headline.md", headline(*(read_results(STORED / name) for name in REAL)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, real in SOURCES.items():
        parser.add_argument(f"--{name}", type=Path, metavar="FOLDER", help=f"a local copy of {real.title}")
    parser.add_argument("--flat", type=Path, metavar="FOLDER", help="uncropped photos of flat sheets")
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
