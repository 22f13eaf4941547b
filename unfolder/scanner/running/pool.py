"""Worker processes that can be ended at any moment.

`ProcessPoolExecutor` cannot end a busy worker before Python 3.14, and one worker's death fails all its tasks. Here
each thread of a `ThreadPoolExecutor` passes its tasks to a process of its own, through a pipe of its own.

Leaving the pool kills the workers. So a task should return what it makes, and let the main process write it.
"""

import os
import signal
import threading
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing import get_context, resource_tracker
from typing import Any, TypeVar

from .cores import ONE_THREAD, usable_cores

# The libraries read these as they load, before any code of ours runs.
WORKER_ENVIRONMENT = ONE_THREAD | {
    # On Linux, keep freed arrays for the next photo. Asking the system for fresh memory takes a tenth of the time.
    "MALLOC_TRIM_THRESHOLD_": str(256 * 2**20),  # bytes kept
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),  # bytes in the largest array that is kept
}

Item = TypeVar("Item")
Value = TypeVar("Value")


class WorkerLost(OSError):
    """A task's process died. The next task gets a new one."""


@contextmanager
def process_pool(jobs: int | None = None) -> Iterator[Executor]:
    """Processes of one thread each, by default one for every core that we may use."""
    added = {name: value for name, value in WORKER_ENVIRONMENT.items() if name not in os.environ}
    os.environ.update(added)
    pool = _Pool(jobs or usable_cores())
    try:
        yield pool
    finally:
        pool.end()
        for name in added:
            del os.environ[name]


def in_order(
    pool: Executor, task: Callable[[Item], Value], items: Iterable[Item], ahead: int
) -> Generator[Future[Value], None, None]:
    """A future for each item. Only `ahead` are submitted before they are asked for, which bounds the memory."""
    submitted: deque[Future[Value]] = deque()
    for item in items:
        submitted.append(pool.submit(task, item))
        if len(submitted) >= ahead:
            yield submitted.popleft()
    while submitted:
        yield submitted.popleft()


class _Worker:
    """A process that does one task at a time."""

    def __init__(self) -> None:
        context = get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with far_end:  # once the worker alone holds this end, its death shows as the end of the pipe
            self.process.start()

    def do(self, task: Callable[[], Value]) -> Value:
        try:
            self.pipe.send(task)
            value, failure = self.pipe.recv()
        except (EOFError, OSError):
            self.kill()
            raise WorkerLost("a worker was ended, perhaps for lack of memory; try fewer --jobs") from None
        if failure is not None:
            error, where = failure
            raise error from RuntimeError(f"in the worker:\n{where}")
        return value

    def kill(self) -> None:
        self.process.kill()
        self.process.join()


class _Pool(ThreadPoolExecutor):
    def __init__(self, size: int) -> None:
        super().__init__(size, initializer=_shield_from_ctrl_c)
        self._workers: dict[int, _Worker] = {}  # by the thread that feeds each
        self._workers_lock = threading.Lock()
        self._ended = False

    def submit(self, task: Callable[..., Value], /, *args: Any, **keywords: Any) -> Future[Value]:
        return super().submit(lambda: self._own_worker().do(partial(task, *args, **keywords)))

    def _own_worker(self) -> _Worker:
        thread = threading.get_ident()
        with self._workers_lock:
            if self._ended:
                raise WorkerLost("the pool has been ended")
            if thread not in self._workers or not self._workers[thread].process.is_alive():
                self._workers[thread] = _Worker()
            return self._workers[thread]

    def end(self) -> None:
        with self._workers_lock:
            self._ended = True
        for worker in self._workers.values():
            worker.process.kill()
        self.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.process.join()
            worker.pipe.close()


def _shield_from_ctrl_c() -> None:
    """A terminal sends Ctrl-C to the workers too. They inherit this thread's mask, so they print no traceback."""
    if hasattr(signal, "pthread_sigmask"):  # not on Windows
        resource_tracker.ensure_running()  # otherwise the first worker's start would run it, and that lifts the mask
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _serve(pipe: Any) -> None:
    """A worker's life. It ends with the pipe, so it does not outlive a main process that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import cv2

    with suppress(KeyError, ValueError):  # on macOS and Windows, OpenCV does not read this by itself
        cv2.setNumThreads(int(os.environ["OPENCV_FOR_THREADS_NUM"]))
    with suppress(EOFError, OSError, MemoryError):
        while True:
            task = pipe.recv()
            try:
                pipe.send((task(), None))
            except Exception as error:
                pipe.send((None, (error, traceback.format_exc())))
