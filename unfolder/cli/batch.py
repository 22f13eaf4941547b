"""Flatten photos side by side, and write their pages in order.

Only this process writes, and it notes each outcome in the same uninterrupted step. So wherever a signal stops the
batch, the outcomes agree with the files on disk.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from ..scanner.files.pdf import NoPages, PdfPage, pdf_pieces
from ..scanner.running.cores import usable_cores
from ..scanner.running.stopping import uninterrupted
from .job import Job, Outcome, Settings, flatten
from .messages import Messages
from .outputs import Place, name_of, target_of

QUEUED = 3  # jobs handed out for each worker: enough that a slow photo idles nobody, few enough to bound the memory


class Batch:
    """After `run`, however it ends, `outcomes` holds one for each job."""

    def __init__(self, jobs: list[Job], settings: Settings, messages: Messages) -> None:
        self.jobs, self.settings, self.messages = jobs, settings, messages
        self.outcomes: list[Outcome] = []
        self._pdf_is_written = False

    def run(self, workers: int | None) -> None:
        try:
            with _flattening(self.jobs, workers) as outcomes:
                if self.jobs and self.settings.one_pdf:
                    self._write_pdf(outcomes, self.jobs[0].output)
                else:
                    for outcome in outcomes:
                        self._take(outcome)
        except BaseException as error:
            self._note_unfinished("out of memory" if isinstance(error, MemoryError) else str(error) or "interrupted")
            raise
        finally:
            self.messages.progress.clear()

    def _take(self, outcome: Outcome) -> None:
        """Write a photo's files, and note what became of it."""
        job = self.jobs[len(self.outcomes)]
        with uninterrupted():
            try:
                for place, contents in outcome.files.items():
                    self.settings.writer.write(target_of(place), contents)
            except (ValueError, OSError) as error:
                outcome = Outcome("failed", str(error))
            self.outcomes.append(replace(outcome, files={}, page=None))  # so that memory does not grow with the batch
            self.messages.photo_done(len(self.outcomes), job, outcome)

    def _write_pdf(self, outcomes: Iterator[Outcome], place: Place) -> None:
        def pages() -> Iterator[PdfPage]:
            for outcome in outcomes:
                self._take(outcome)
                if self.outcomes[-1].has_page and outcome.page:
                    yield outcome.page
            last_step.enter_context(uninterrupted())  # so that a PDF that gets written gets noted

        with ExitStack() as last_step:
            try:
                self.settings.writer.write(target_of(place), pdf_pieces(pages()))
            except NoPages:
                self.messages.complain(f"{name_of(place)} was not written: there is no page for it")
            else:
                self._pdf_is_written = True
                self.messages.pdf_written(place, self.jobs, self.outcomes)

    def _note_unfinished(self, cause: str) -> None:
        """Count as failed the photos that were not reached, and the pages of a PDF that never came to be."""
        if self.settings.one_pdf and not self._pdf_is_written:
            for number, (job, outcome) in enumerate(zip(self.jobs, self.outcomes)):
                if outcome.has_page:
                    self.outcomes[number] = Outcome("failed", f"{name_of(job.output)} was not written: {cause}")
        self.outcomes += [Outcome("failed", cause)] * (len(self.jobs) - len(self.outcomes))


@contextmanager
def _flattening(jobs: list[Job], workers: int | None) -> Iterator[Iterator[Outcome]]:
    """Each job's outcome, in order. Leaving the block ends the workers."""
    workers = min(workers or usable_cores(), len(jobs))
    if workers <= 1:
        yield map(flatten, jobs)
        return
    from ..scanner.running.pool import in_order, process_pool  # slow to load, for one photo

    with process_pool(workers) as pool:
        futures = in_order(pool, flatten, jobs, ahead=QUEUED * workers)
        yield (Outcome("failed", str(lost)) if (lost := future.exception()) else future.result() for future in futures)
