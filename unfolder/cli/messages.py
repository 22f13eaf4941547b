"""What `unfolder unfold` tells as it goes. A line names a file only once that file is written."""

import os
import sys
from collections import Counter

from ..scanner.running.progress import Progress
from .inputs import Listing
from .job import Job, Outcome
from .outputs import Place, name_of

MAX_NAMED = 10  # files that were left out; the report names them all


class Messages:
    """Good news goes to standard output, unless a file is going there. Everything else goes to standard error."""

    def __init__(self, total: int, stdout_is_taken: bool) -> None:
        self.total = total
        self.news = sys.stderr if stdout_is_taken else sys.stdout
        self.progress = Progress(in_log=False)  # each photo has a line there already
        self.progress(0, total)

    def tell(self, line: str) -> None:
        self.progress.say(line, self.news)

    def complain(self, line: str) -> None:
        self.progress.say(line, sys.stderr)

    def photo_done(self, number: int, job: Job, outcome: Outcome) -> None:
        start = f"[{number}/{self.total}] {job.photo}" if self.total > 1 else str(job.photo)
        written = "" if job.settings.one_pdf else f" -> {name_of(job.output)}"
        if outcome.status == "flattened":
            rows, columns = outcome.details["panels"]
            width, height = outcome.details["paper_mm"]
            self.tell(f"{start}{written} ({rows} x {columns} panels, {width:g} x {height:g} mm)")
        else:
            kept = f" Kept as photographed{written}" if "kept" in outcome.details else ""
            self.complain(f"{start}: {outcome.status}: {outcome.reason}{kept}")
        for kind, say in (("warning", self.complain), ("note", self.tell)):
            for sentence, name in zip(outcome.details.get(f"{kind}s", ()), outcome.details.get(f"{kind}_names", ())):
                say(f"{start}: {kind}: {sentence} [{name}]")
        self.progress(number, self.total)

    def pdf_written(self, place: Place, jobs: list[Job], outcomes: list[Outcome]) -> None:
        missing = [
            (f"page {number} ({job.photo})", outcome.status)
            for number, (job, outcome) in enumerate(zip(jobs, outcomes), 1)
            if not outcome.has_page
        ]
        count = len(jobs) - len(missing)
        self.tell(f"{count} {'page' if count == 1 else 'pages'} -> {name_of(place)}")
        if missing:
            pages, statuses = zip(*missing)
            offer = "; --keep-refused keeps refused photos as they are" if "refused" in statuses else ""
            self.complain(f"{name_of(place)} lacks {', '.join(pages)}{offer}")

    def left_out(self, listing: Listing) -> None:
        if others := listing.passed_over:
            names = [f"{path}{os.sep}" if os.path.isdir(path) else str(path) for path in others]
            offer = "; --recursive looks in subfolders" if any(map(os.path.isdir, others)) else ""
            self.complain(f"passed over: {_some_of(names)}{offer}")
        if listing.own_pages:
            self.complain(f"not taken for photos, since unfolder wrote them: {_some_of(listing.own_pages)}")
        if listing.repeated:
            self.complain(f"named more than once, and taken once: {_some_of(listing.repeated)}")

    def summary(self, outcomes: list[Outcome], skipped: int, passed_over: int) -> None:
        counts = Counter(outcome.status for outcome in outcomes)
        warned = sum(bool(outcome.details.get("warnings")) for outcome in outcomes)
        line = ", ".join(f"{counts[status]} {status}" for status in ("flattened", "refused", "failed"))
        for count, what in (
            (warned, "with a warning"),
            (skipped, "done before"),
            (passed_over, "other files or subfolders passed over"),
        ):
            if count:
                line += f"; {count} {what}"
        self.tell(line)


def _some_of(names: list[str]) -> str:
    more = f" and {len(names) - MAX_NAMED} more" if len(names) > MAX_NAMED else ""
    return ", ".join(names[:MAX_NAMED]) + more
