"""Ctrl-C, SIGTERM and SIGHUP all stop a command in one way: by an exception, so that it tidies up as it unwinds."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
GRACE = 3  # seconds after the first signal in which further ones are ignored, so that tidying up can finish


class Stopped(KeyboardInterrupt):
    """A signal has asked us to stop. Shells expect the `exit_code` 128 plus its number."""

    def __init__(self, number: int) -> None:
        super().__init__("interrupted")
        self.exit_code = 128 + number


class _Handler:
    """Raises `Stopped` on the first signal, or keeps it `waiting` while the signals are `held`."""

    def __init__(self) -> None:
        self.first_at: float | None = None
        self.held = False
        self.waiting: Stopped | None = None

    def __call__(self, number: int, frame: object) -> None:
        if self.first_at is None:
            self.first_at = time.monotonic()
            if not self.held:
                raise Stopped(number)
            self.waiting = Stopped(number)
        elif time.monotonic() > self.first_at + GRACE:  # something is stuck, such as a write to a full pipe
            raise Stopped(number)


_handler = _Handler()


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Within the block, the signals raise `Stopped`. One that is ignored, as SIGHUP is under `nohup`, stays so."""
    global _handler
    if threading.current_thread() is not threading.main_thread():  # only that one hears signals
        yield
        return
    _handler = _Handler()
    untouched = [
        number for number in SIGNALS if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)
    ]
    before = {number: signal.signal(number, _handler) for number in untouched}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal waits for the end of the block. Use it for steps that belong together, such as writing and noting."""
    held_before, _handler.held = _handler.held, True
    try:
        yield
    finally:
        _handler.held = held_before
        if _handler.waiting and not held_before:
            stopped, _handler.waiting = _handler.waiting, None
            raise stopped
