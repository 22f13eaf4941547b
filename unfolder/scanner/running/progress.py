"""How far a run over many photos has come."""

import math
import sys
import time
from collections.abc import Callable
from typing import TextIO

from .console import say, show

LOG_EVERY = 30  # seconds
OnProgress = Callable[[int, int], None]  # a `Progress`, or any function that can be called as one


class Progress:
    """A count of photos and the time left, on standard error. Call it with the number done and the number in all.

    On a terminal, or on the stream `live_on`, the count is one line that is redrawn. In a log it is a new line every
    half minute, unless `in_log` is false. Once all are done, it can count another round.
    """

    def __init__(self, in_log: bool = True, live_on: TextIO | None = None, things: str = "photos") -> None:
        self._live = live_on or (sys.stderr if sys.stderr is not None and sys.stderr.isatty() else None)
        self._things = things
        self._in_log = in_log
        self._done_at_start: int | None = None  # more than 0 in a resumed run
        self._started = 0.0
        self._logged = -math.inf
        self._shown = ""

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._done_at_start is None:
            self._done_at_start, self._started = done, now
        count = f"{done} of {total} {self._things}"
        if self._done_at_start < done < total:
            seconds_each = (now - self._started) / (done - self._done_at_start)
            count += f", about {_duration(seconds_each * (total - done))} left"
        if self._live:
            self._redraw(count if done < total else "")
        elif self._in_log and (done == total or now > self._logged + LOG_EVERY):
            say(count, sys.stderr)
            self._logged = now
        if done == total:
            self._done_at_start, self._logged = None, -math.inf

    def say(self, line: str, stream: TextIO | None) -> None:
        """Print a line that stays, above the count."""
        count = self._shown
        self.clear()
        say(line, stream)
        self._redraw(count)

    def clear(self) -> None:
        """Take the count off the terminal, as before an error message."""
        self._redraw("")

    def _redraw(self, count: str) -> None:
        if count != self._shown:
            show(f"\r{' ' * len(self._shown)}\r{count}", self._live)
            self._shown = count


def _duration(seconds: float) -> str:
    """
    >>> _duration(12.2), _duration(200)
    ('13 s', '4 min')
    """
    return f"{math.ceil(seconds)} s" if seconds < 60 else f"{math.ceil(seconds / 60)} min"
