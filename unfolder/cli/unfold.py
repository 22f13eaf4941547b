"""`unfolder unfold`: photos in, flat pages out. However a run ends, its report is written and is true."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

from ..scanner.files.encoding import format_named
from ..scanner.files.reading import home_expanded
from ..scanner.files.writing import Writer, check_writable, identity
from ..scanner.running.stopping import uninterrupted
from . import report
from .batch import Batch
from .flags import add_arguments, checked_options
from .inputs import STANDARD_STREAM, list_photos
from .job import Job, Settings
from .messages import Messages
from .outputs import Outputs, place_named, plan_outputs, target_of

__all__ = ["add_arguments", "run"]
OVERWRITE = "pass --overwrite to replace it"


def run(args: argparse.Namespace) -> int:
    options, format = checked_options(args), None if args.format is None else format_named(args.format)
    stages = Path(home_expanded(args.stages)) if args.stages else None
    own_folders = [folder for folder in (place_named(args.out), stages) if folder]
    listing = list_photos(args.photos, args.recursive, own_folders)
    outputs = plan_outputs(args.out, format, listing.photos)
    inputs = frozenset(identity(photo.name) for photo in listing.photos)
    is_a_batch = len(outputs.places) > 1 and not outputs.one_pdf
    writer = Writer(inputs, args.overwrite, f"{OVERWRITE}, or --skip-existing to go on" if is_a_batch else OVERWRITE)
    settings = Settings(
        options, writer, outputs.format, args.quality, outputs.one_pdf, args.keep_refused, args.skip_existing
    )
    _check_outputs(outputs, stages, settings)
    report_writer, earlier_rows = _prepare_report(args, outputs, writer)

    jobs, skipped = [], []
    for photo, place, stem in zip(listing.photos, outputs.places, outputs.stems):
        if args.skip_existing and place and os.path.isfile(place) and identity(place) not in inputs:
            skipped.append(photo)  # pages are written whole or not at all, so this one is finished
        else:
            jobs.append(Job(photo, place, stages / stem if stages else None, settings))
    messages = Messages(len(jobs), stdout_is_taken=STANDARD_STREAM in (args.out, args.report))
    messages.left_out(listing)

    batch = Batch(jobs, settings, messages)
    try:
        batch.run(args.jobs)
    finally:
        if args.report:
            with uninterrupted():
                contents = report.report_contents(batch, earlier_rows, skipped, listing)
                report_writer.write(target_of(place_named(args.report)), contents)

    one_named_file = [Path(photo.name) for photo in listing.photos] == [Path(args.photos[0])]
    if skipped or not one_named_file:  # otherwise its own line says it all
        messages.summary(batch.outcomes, len(skipped), len(listing.passed_over))
    statuses = {outcome.status for outcome in batch.outcomes}
    return 2 if "failed" in statuses else 1 if "refused" in statuses else 0


def _check_outputs(outputs: Outputs, stages: Path | None, settings: Settings) -> None:
    """Find out now, not after the work, that nothing could be written."""
    first = outputs.places[0]
    if first and outputs.one_pdf:
        if settings.skip_existing and len(outputs.places) > 1:
            raise ValueError("--skip-existing continues a folder of pages; a PDF is written whole or not at all")
        if not settings.skip_existing:
            settings.writer.check(first)
    if first:
        check_writable(first)
    if stages:
        check_writable(stages / "stage.png")


def _prepare_report(args: argparse.Namespace, outputs: Outputs, writer: Writer) -> tuple[Writer, list[report.Row]]:
    """The report's writer, and the rows of the run that this one continues."""
    writer = replace(writer, advice=OVERWRITE)
    if not args.report:
        return writer, []
    path = place_named(args.report)
    taken = [place and identity(place) for place in (place_named(args.out), *outputs.places)]
    if (path and identity(path)) in taken:
        raise ValueError(f"{args.report} cannot be both the report and the output")
    if path is None:
        return writer, []
    earlier = report.earlier_rows(path) if args.skip_existing and os.path.isfile(path) else None
    if earlier is not None:  # nothing is lost, since its rows are carried over
        writer = replace(writer, overwrite=True)
    writer.check(path)
    check_writable(path)
    return writer, earlier or []
