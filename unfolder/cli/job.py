"""Flatten one photo for the command, and make its files' contents. A bad file is an outcome, not the end."""

import os
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..scanner.api import unfold
from ..scanner.files.encoding import Page, encode
from ..scanner.files.pdf import PdfPage, pdf_page
from ..scanner.files.writing import Writer, file_contents
from ..scanner.result import Result
from ..sizes import MM_PER_INCH
from .inputs import Input
from .outputs import Place, name_of

SCREEN_DPI = 96  # of the pictures of the stages
OPENCV_OUT_OF_MEMORY = re.compile("Insufficient memory|bad_alloc")


class Settings(NamedTuple):
    """What all jobs share. The `options` are keywords for `unfolder.unfold`."""

    options: dict[str, Any]
    writer: Writer
    format: str
    quality: int
    one_pdf: bool
    keep_refused: bool
    skip_existing: bool


class Job(NamedTuple):
    """One `photo`, the `output` that its page goes to, and the path that its stages' pictures start with."""

    photo: Input
    output: Place
    stages: Path | None
    settings: Settings


@dataclass(frozen=True)
class Outcome:
    """A `status` of "flattened", "refused" or "failed", and the report's `details`.

    The `files` are still to be written, and the `page` is to join a PDF of many.
    """

    status: str
    reason: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    files: dict[Place, bytes] = field(default_factory=dict)
    page: PdfPage | None = None

    @property
    def has_page(self) -> bool:
        return "output" in self.details or "kept" in self.details


def flatten(job: Job) -> Outcome:
    if job.photo.fault:
        return Outcome("failed", job.photo.fault)
    try:
        return _flatten(job)
    except (ValueError, OSError) as error:
        return Outcome("failed", str(error).removeprefix(f"{job.photo.name}: "))
    except Exception as error:  # a fault of ours with one photo must not cost the others
        if isinstance(error, MemoryError) or OPENCV_OUT_OF_MEMORY.search(str(error)):
            return Outcome("failed", "out of memory; try fewer --jobs or a lower --dpi")
        return Outcome("failed", f"unexpected {type(error).__name__}: {' '.join(str(error).split())}")


def _flatten(job: Job) -> Outcome:
    settings = job.settings
    if job.output:
        settings.writer.check(job.output)
    result = unfold(job.photo.source, page=job.photo.page, **settings.options)
    files = _stage_files(result, job.stages, settings) if job.stages else {}

    details, page = _details(result), None
    if result or settings.keep_refused:
        details["output" if result else "kept"] = name_of(job.output)
        if settings.one_pdf:
            page = pdf_page(result._page(), settings.quality)
        else:
            files[job.output] = file_contents(result._page(), settings.format, settings.quality)
    return Outcome("flattened" if result else "refused", result.reason, details, files, page)


def _details(result: Result) -> dict[str, Any]:
    """What the report says of a result."""
    details = {
        "seconds": {step: round(time, 4) for step, time in result.timings.items()},
        "warnings": list(result.warnings),
        "warning_names": list(result.warning_names),
        "notes": list(result.notes),
        "note_names": list(result.note_names),
        "outline": result.outline.round(2).tolist(),
    }
    if not result:
        return details
    return details | {
        "panels": result.panels,
        "paper_mm": result.paper,
        "dpi": result._dpi,
        "vertices": result.vertices.round(2).tolist(),
        "fit": result.fit and asdict(result.fit),
    }


def _stage_files(result: Result, start: Path, settings: Settings) -> dict[Place, bytes]:
    from ..scanner.stages import stage_pictures

    files: dict[Place, bytes] = {}
    for number, (name, picture) in enumerate(stage_pictures(result), 1):
        path = Path(f"{start}-{number}-{name}.png")
        if settings.skip_existing and os.path.isfile(path) and not settings.writer.overwrite:
            continue
        height, width = picture.shape[:2]
        size = width / SCREEN_DPI * MM_PER_INCH, height / SCREEN_DPI * MM_PER_INCH
        files[path] = encode(Page(picture, size, SCREEN_DPI), "png")
    return files
