"""The JSON that `--report` writes. Programs read format 1, so keys are only ever added, and keep their types."""

import json
from pathlib import Path
from typing import Any

from .. import __version__
from ..scanner.options import is_auto
from .batch import Batch
from .inputs import Input, Listing

FORMAT = 1

Row = dict[str, Any]


def _label_of(photo: Input) -> Row:
    return {"photo": photo.name} if photo.page is None else {"photo": photo.name, "page": photo.page}


def earlier_rows(path: Path) -> list[Row] | None:
    """The rows of the report that a batch continues; None if the file is no report of ours."""
    try:
        report = json.loads(path.read_bytes())
        is_ours = report["format"] == FORMAT and "unfolder" in report
        has_rows = all(isinstance(row["photo"], str) for row in report["photos"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return report["photos"] if is_ours and has_rows else None


def report_contents(batch: Batch, earlier: list[Row], skipped: list[Input], listing: Listing) -> bytes:
    """The report. A new row takes the place of an `earlier` one for the same photo."""
    rows = [
        _label_of(job.photo) | {"status": outcome.status, "reason": outcome.reason} | outcome.details
        for job, outcome in zip(batch.jobs, batch.outcomes)
    ]
    settings = batch.settings
    rotate, dpi = settings.options["rotate"], settings.options["dpi"]
    options = settings.options | {
        "rotate": rotate or 0,  # always a number in format 1
        "rotate_given": rotate is not None,
        "dpi": 0 if is_auto(dpi) else dpi,  # likewise
        "dpi_auto": is_auto(dpi),
        "quality": settings.quality,
    }
    latest = {(row["photo"], row.get("page")): row for row in [*earlier, *rows]}
    report = {
        "format": FORMAT,
        "unfolder": __version__,
        "options": options,
        "photos": list(latest.values()),
        "skipped": [_label_of(photo) for photo in skipped],
        "passed_over": [str(path) for path in listing.passed_over],
        "own_pages": listing.own_pages,
        "repeated": listing.repeated,
    }
    return json.dumps(report, indent=1).encode() + b"\n"
