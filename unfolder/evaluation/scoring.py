"""The work on one photo: run each system on it, and score what comes out. This is what a worker process does."""

import zlib
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..geometry import Array
from ..scanner.files.reading import read_photo
from .checksums import as_text
from .dataset import Sample
from .files import read_page
from .matching import Matches, Unmatched
from .metrics import IMAGE_METRICS, Reference
from .millimetres import ANYWHERE, Misses, frame_of, geometric_error, misses, paper_of
from .systems import Output, System, Unannotated
from .tables import GOOD, METRICS, MISPLACED, NOT_ON_PAGE, TURNED, Row


@dataclass(eq=False)
class Job:
    """What there is to do for one photo, what is known from earlier runs, and in the end its `rows`.

    Attributes
    ----------
    scoring : int
        The checksum of the reference and of the code that scores pages against it.
    pages : dict
        The rows that have scored a page already, by that page's checksum. Scoring takes longer than most systems.
    matches : Matches or None
        Between the photo and its reference, once they have been found.
    """

    sample: Sample
    systems: dict[str, System]
    metrics: list[str]
    scoring: int
    pages: dict[str, Row]
    matches: Matches | None = None
    rows: list[Row] = field(default_factory=list)


def score_photo(job: Job) -> Job:
    """The job with a row for each of its systems. No fault of a file or a system is raised; its row names it."""
    sample = job.sample
    labels = {"photo": sample.name, "fold": sample.fold, "scene": sample.scene, "language": sample.language}
    try:
        photo = _Photo(job)
        outcomes = [photo.outcome(system) for system in job.systems.values()]
    except _Unusable as error:
        outcomes = [{"status": "skipped", "reason": str(error)}] * len(job.systems)
    for name, outcome in zip(job.systems, outcomes):
        job.rows.append(labels | {"system": name} | outcome)
    return job


class _Unusable(Exception):
    """One of a sample's files cannot be used."""


@lru_cache(maxsize=1)
def _reference(file: Path, checksum: int) -> Reference:
    return Reference(read_page(file))


class _Photo:
    """A photo with its truth, against which outputs are scored."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.unmatched = ""  # why its print cannot be matched, once that has been tried
        sample = job.sample
        if sample.reference is None:
            raise _Unusable(sample.fault)
        try:
            what = "the photo "  # the error names its file
            self.pixels = read_photo(sample.photo).pixels
            what = "the reference "
            self.reference = _reference(sample.reference, job.scoring)
            what = "the mesh: "
            self.mesh = np.load(sample.mesh) if sample.mesh and "mm" in job.metrics else None
            if self.mesh is not None:
                geometric_error(lambda uv: uv, self.mesh)  # a wrong shape is the file's fault, not a system's
        except (OSError, ValueError, EOFError, TypeError) as error:
            raise _Unusable(f"{what}{getattr(error, 'strerror', None) or error}") from None

    def outcome(self, system: System) -> Row:
        """A system's status, reason and scores. Without a page of its own, it gets those of the untouched photo."""
        try:
            output = system(self.job.sample, self.pixels)
            if output.image is not None:
                return {"status": "ok", "reason": ""} | self._scores(output, output.image)
            outcome = {"status": "refused", "reason": output.reason}
        except Unannotated as error:
            return {"status": "skipped", "reason": str(error)}
        except Exception as error:  # one photo must not end hours of work
            outcome = {"status": "failed", "reason": f"{type(error).__name__}: {error}"}
        return outcome | self._scores(Output(self.pixels, frame_of(self.pixels)), self.pixels)

    def _scores(self, output: Output, page: Array) -> Row:
        metrics = self.job.metrics
        row = self._page_scores(page)
        figures = {name: value for name, value in output.figures.items() if name in metrics or name not in METRICS}
        if "mm" in metrics:
            try:
                row |= self._geometry(output, page)
            except Unmatched as error:
                row["note"] = f"No error in mm: {error}."
        if output.warnings:
            row["warnings"] = " ".join(output.warnings)
        return row | _rounded(figures)

    def _page_scores(self, page: Array) -> Row:
        """The metrics that compare pictures, and the checksum under which they are remembered."""
        wanted = [name for name in self.job.metrics if name in IMAGE_METRICS]
        if not wanted:
            return {}
        key = as_text(zlib.crc32(np.ascontiguousarray(page).data, self.job.scoring))
        known = self.job.pages.get(key, {})
        if missing := [name for name in wanted if name not in known]:
            known = self.job.pages[key] = known | _rounded(self.reference.score(page, missing))
        return {"page": key} | {name: known[name] for name in wanted if name in known}

    def _geometry(self, output: Output, page: Array) -> Row:
        """The error in mm, by the best truth there is. Raises `Unmatched` if the photo has none."""
        if self.mesh is None:
            self._matches()  # a photo is measured for all systems or for none, so that their means compare
        elif output.to_photo is not None:
            return _rounded({"mm": geometric_error(output.to_photo, self.mesh)})
        slack = self.job.sample.slack
        found = self._misses(output, page, slack)
        row = _rounded({"mm": found.error, "lost": found.lost})
        if found.lost == 1:
            row["note"] = NOT_ON_PAGE
        elif found.turned:
            row["note"] = TURNED
        elif slack == 0 and self.mesh is None and found.error > GOOD and page is not self.pixels:
            forgiven = self._misses(output, page, ANYWHERE).error
            if forgiven < min(GOOD, found.error / 2):
                row["note"] = f"{MISPLACED} Without it, the error is {forgiven:.1f} mm."
        return row

    def _misses(self, output: Output, page: Array, slack: float) -> Misses:
        if output.to_photo is None:
            return self.reference.misses(page, slack, self._matches().uv if self.mesh is None else None)
        return misses(output.to_photo, page.shape, self._matches(), paper_of(self.reference.page), slack)

    def _matches(self) -> Matches:
        if self.job.matches is None and not self.unmatched:
            try:
                self.job.matches = self.reference.print.find(self.pixels)
            except Unmatched as error:
                self.unmatched = str(error)
        if self.job.matches is None:
            raise Unmatched(self.unmatched)
        return self.job.matches


def _rounded(figures: dict[str, float]) -> Row:
    """To four decimals, and without those that are undefined."""
    return {name: round(float(value), 4) for name, value in figures.items() if np.isfinite(value)}
