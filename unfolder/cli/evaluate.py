"""`unfolder evaluate`: the experiment of section 3 on a dataset."""

import argparse
import os
import sys
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from ..evaluation import evaluate, pool, write_rendered
from ..evaluation.metrics import unavailable
from ..evaluation.real_photos import SETS, write_real
from ..evaluation.store import read_settings
from ..evaluation.systems import find_uvdoc
from ..evaluation.tables import FAULTS, METRICS
from ..scanner.running.console import say, show
from ..scanner.running.pool import WorkerLost, process_pool
from ..scanner.running.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "dataset",
        nargs="?",
        metavar="DATASET",
        help="a folder in FDI's layout, or a CSV of photo,reference; with --originals, a photo or a folder of photos",
    )
    parser.add_argument(
        "-o", "--out", metavar="FOLDER", help="where results go; a run there is resumed (default: only print the table)"
    )
    parser.add_argument(
        "--originals", metavar="PATH", help="a flat original, or a folder of them; photos are paired by their print"
    )
    parser.add_argument(
        "--systems",
        nargs="*",
        metavar="NAME",
        help="of photo homography coons no-v as-written paper auto uvdoc crop+uvdoc (default: all that can run)",
    )
    parser.add_argument(
        "--outputs",
        action="append",
        default=[],
        metavar="NAME=FOLDER",
        help="also score the pages that another program wrote; may be repeated",
    )
    parser.add_argument("--subsets", nargs="+", default=[], metavar="SUBSET", help="such as 2fold, hand or 8fold/table")
    parser.add_argument(
        "--metrics", nargs="+", metavar="NAME", help="of ss ld cer ed mm tear (default: all that can run)"
    )
    parser.add_argument("--limit", type=int, metavar="N", help="take at most N photos of each fold and scene")
    parser.add_argument("--model", metavar="FILE", help="UVDoc's weights as an ONNX file")
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--render", type=int, metavar="N", help="first render N documents (8 photos each) into the new folder DATASET"
    )
    source.add_argument(
        "--fetch", metavar="SET", help="first download real photos, inv3d or mdpbench, into the new folder DATASET"
    )
    source.add_argument(
        "--pool", nargs="+", metavar="RUN", help="in place of DATASET: put runs (folders or zips) into one"
    )


def run(args: argparse.Namespace) -> int:
    """0 if every row was scored, 1 if a file or a system failed."""
    if (args.dataset is None) == (args.pool is None):
        raise ValueError("give either a DATASET to evaluate, or --pool with the runs to put together")
    with nullcontext(args.out) if args.out else TemporaryDirectory() as folder:
        out = os.path.expanduser(folder)
        rows = pool(args.pool, out) if args.pool else _evaluate(args, out)
        show(Path(out, "table.md").read_text(encoding="utf-8"), sys.stdout)
        unusable = read_settings(Path(out)).get("unusable")  # photos that failed now, and kept their earlier rows
    faults = sum(row["status"] in FAULTS for row in rows)
    kept = os.path.join(args.out, "results.csv") if args.out else "give --out to keep them"
    say(f"{len(rows)} rows, {faults} with faults: {kept}", sys.stderr)
    return 1 if faults or unusable else 0


def _evaluate(args: argparse.Namespace, out: str) -> list[dict]:
    outputs = dict(pair.split("=", 1) for pair in args.outputs if "=" in pair.strip("="))
    if len(outputs) != len(args.outputs):
        raise ValueError("each --outputs takes NAME=FOLDER, with a name of its own")
    if args.systems is None and args.model is None and not find_uvdoc():
        say("UVDoc is left out. To add it, give --model its weights; see docs/evaluation.md.", sys.stderr)
    missing = {} if args.metrics else unavailable()
    for reason in dict.fromkeys(missing.values()):
        say(f"Left out: {reason}", sys.stderr)
    progress = Progress()
    try:
        if args.render is not None:
            say(f"Rendering into {args.dataset}", sys.stderr)
            write_rendered(args.dataset, args.render)
        if args.fetch in SETS:
            say(f"Photos from {SETS[args.fetch].credit}", sys.stderr)
        if args.fetch is not None:
            write_real(args.fetch, Path(args.dataset).expanduser(), progress=progress)
        with process_pool(args.jobs) as executor:
            return evaluate(
                args.dataset,
                out,
                originals=args.originals,
                systems=args.systems,
                outputs=outputs,
                subsets=args.subsets,
                metrics=args.metrics or [name for name in METRICS if name not in missing],
                limit=args.limit,
                model=args.model,
                executor=executor,
                progress=progress,
            )
    except (KeyboardInterrupt, WorkerLost) as error:
        if args.out:
            error.add_note(f"Finished photos are kept in {out}; run the command again (without --render) to go on.")
        raise
    except ModuleNotFoundError as error:
        raise OSError(str(error)) from None
    finally:
        progress.clear()
