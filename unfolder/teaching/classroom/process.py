"""The process in which one student's code runs. It does one call at a time, and is replaced if a call ends it."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ...scanner.running.cores import ONE_THREAD

MEMORY, LARGEST_FILE = 2 * 2**30, 100 * 2**20  # bytes
CLOCK_SLACK = 20  # times the limit on CPU time, for code that sleeps or waits
LONGEST_START = 300  # s on the clock
OUT_OF_TIME = 124  # an exit code, where there is no timer's signal to die of
TOO_SLOW, CRASHED = "It ran out of time.", "It crashed or ended Python."
STALLED = "It ran out of time on the clock: it waits for something, or this computer was very busy."
SETTINGS = ONE_THREAD | {"MPLBACKEND": "agg"}
START = f"import sys; sys.path[:] = sys.argv[1:]; import {__package__}.marks; from {__name__} import serve; serve()"


class Stop(Exception):
    """A call has ended the process. The message is `TOO_SLOW`, `STALLED` or `CRASHED`."""


class Process:
    """It works in `folder`, and finds the student's other answers in `folder`/my_work."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._running: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._is_ended = False

    def call(self, seconds: float, function: Callable[..., Any], *arguments: Any) -> Any:
        """The result of a function, which may take so many seconds of CPU time. Raises `Stop` if there is none."""
        if self._running is None:
            self._start()
        return self._exchange((seconds, function, arguments), CLOCK_SLACK * seconds)

    def end(self) -> None:
        """End it for good, with all that it has started. Any thread may call this."""
        self._is_ended = True
        self._kill()

    def close(self) -> None:
        """End it, and free its pipes. The next call starts a new one."""
        self._kill()
        with self._lock:
            running, self._running = self._running, None
        if running:
            with suppress(OSError), running:
                pass

    def _start(self) -> None:
        with self._lock:
            if self._is_ended:
                raise InterruptedError("marking has stopped")
            self._running = subprocess.Popen(
                [sys.executable, "-c", START, *map(os.path.abspath, sys.path)],
                cwd=self.folder,
                env=os.environ | SETTINGS | {"UNFOLDER_MY_WORK": str(self.folder / "my_work")},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # so that one signal reaches its children too, and Ctrl-C reaches none
            )
        try:
            self._exchange((LONGEST_START, int, ()), LONGEST_START)
        except Stop:  # no student's code has run in it
            raise OSError("a process for the students' code cannot start, perhaps for lack of memory") from None

    def _exchange(self, request: object, clock_limit: float) -> Any:
        running: Any = self._running
        started, timer = time.monotonic(), threading.Timer(clock_limit, self._kill)
        timer.start()
        try:
            _send(request, running.stdin)
            return pickle.load(running.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                running.wait(1)  # its pipe closes just before it has an exit code
            self.close()
        finally:
            timer.cancel()
        if self._is_ended:
            raise InterruptedError("marking has stopped")
        if running.returncode == (-signal.SIGPROF if hasattr(signal, "SIGPROF") else OUT_OF_TIME):
            raise Stop(TOO_SLOW)
        raise Stop(STALLED if time.monotonic() - started >= clock_limit else CRASHED)

    def _kill(self) -> None:
        with self._lock:
            if self._running is None:
                return
            if sys.platform == "win32":
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._running.pid)], capture_output=True)
                return
            with suppress(ProcessLookupError, PermissionError):  # all have gone already
                os.killpg(self._running.pid, signal.SIGKILL)
            for process in Path("/proc").glob("[0-9]*"):  # on Linux: one that left the group still works in our folder
                with suppress(OSError):
                    if (process / "cwd").readlink().is_relative_to(self.folder):
                        os.kill(int(process.name), signal.SIGKILL)


def serve() -> None:
    """The life of the process itself."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):
        os.dup2(nowhere, stream)
    if hasattr(os, "register_at_fork"):  # a forked child must neither answer for us, nor hide that we have died
        os.register_at_fork(after_in_child=lambda: [os.dup2(nowhere, pipe.fileno()) for pipe in (requests, replies)])
    _limit_memory()
    own_id = os.getpid()
    with suppress(EOFError, BrokenPipeError):
        while True:
            seconds, function, arguments = pickle.load(requests)
            _limit_time(seconds)
            _send(function(*arguments), replies)
    if hasattr(os, "killpg") and os.getpid() == own_id:  # the command was killed, so it cannot tidy up
        os.killpg(own_id, signal.SIGKILL)


def _send(value: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(value))
    pipe.flush()


def _limit_memory() -> None:
    with suppress(ImportError):  # Windows
        import resource

        for kind, limit in {"RLIMIT_DATA": MEMORY, "RLIMIT_FSIZE": LARGEST_FILE, "RLIMIT_CORE": 0}.items():
            with suppress(AttributeError, ValueError, OSError):  # macOS refuses some
                resource.setrlimit(getattr(resource, kind), (limit, limit))


_deadlines: list[float] = []  # of CPU time, where there is no timer


def _limit_time(seconds: float) -> None:
    """End this process once it has used so much more CPU time. Waiting for a busy computer does not count."""
    if hasattr(signal, "setitimer"):  # this ends even a loop that never comes back to Python
        signal.setitimer(signal.ITIMER_PROF, seconds)
        return
    _deadlines.append(time.process_time() + seconds)
    if len(_deadlines) == 1:
        threading.Thread(target=_watch_deadline, daemon=True).start()


def _watch_deadline() -> None:
    while time.process_time() < _deadlines[-1]:
        time.sleep(0.1)
    os._exit(OUT_OF_TIME)
