"""How many cores this process may keep busy, and how many of them NumPy may use."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

CGROUPS = Path("/sys/fs/cgroup")  # Linux's control groups, through which Docker, Binder and systemd set their limits
OWN_CGROUP = Path("/proc/self/cgroup")
# For each library that may do NumPy's linear algebra, the setting that it reads as it loads.
ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "VECLIB_MAXIMUM_THREADS": "1"}
ONE_THREAD = ONE_BLAS_THREAD | {"OMP_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}  # for every library

_blas_lock = threading.Lock()
_blas_limits = ExitStack()
_blas_callers = 0


def usable_cores() -> int:
    """In a container, that is often fewer than the machine has."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *map(math.ceil, _quotas())])


def _quotas() -> Iterator[float]:
    """Each limit on our CPU time, in cores. A group is given `quota` microseconds in every `period`."""
    own = Path()
    with suppress(OSError, IndexError):
        own = Path(OWN_CGROUP.read_text().split("0::/")[1].splitlines()[0])
    version_1 = [CGROUPS / "cpu/cpu.cfs_quota_us", CGROUPS / "cpu/cpu.cfs_period_us"]
    version_2 = [[CGROUPS / group / "cpu.max"] for group in (own, *own.parents)]  # each of these limits us
    for files in (version_1, *version_2):
        with suppress(OSError, ValueError):  # there is no such file, or its quota is the word "max"
            quota, period = (int(word) for file in files for word in file.read_text().split())
            if quota > 0:  # version 1 says -1 for no limit
                yield quota / period


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController  # this and its search take 10 ms, which the command is spared

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold NumPy's linear algebra to one thread. On our small matrices, more threads only wait for each other.

    The limit is the whole process's. So where several threads call this, the first sets it and the last lifts it.
    """
    global _blas_callers
    with _blas_lock:
        if _blas_callers == 0 and not ONE_BLAS_THREAD.items() <= os.environ.items():
            _blas_limits.enter_context(_thread_pools().limit(limits=1, user_api="blas"))
        _blas_callers += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_callers -= 1
            if _blas_callers == 0:
                _blas_limits.close()
