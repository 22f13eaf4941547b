"""The pool, the progress display, and real signals sent to a real command with real workers."""

import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path

import pytest
from PIL import Image
from threadpoolctl import threadpool_limits

from unfolder.scanner import api
from unfolder.scanner.running import cores, progress, stopping
from unfolder.scanner.running.pool import WorkerLost, _serve, in_order, process_pool
from unfolder.scanner.running.stopping import Stopped, stopping_on_signals, uninterrupted

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs signals, and /proc to find the workers")
PHOTOS = ["a.jpg", "stuck.jpg", "z.jpg"]


def test_a_pool_gives_values_and_errors_and_outlives_a_worker():
    with process_pool(1) as pool:
        first = pool.submit(os.getpid).result()
        assert first != os.getpid()
        with pytest.raises(ValueError, match="seven"):
            pool.submit(int, "seven").result()
        assert pool.submit(os.getpid).result() == first
        with pytest.raises(WorkerLost, match="lack of memory"):
            pool.submit(os._exit, 1).result()
        assert pool.submit(int, "ff", base=16).result() == 255


def test_a_worker_tells_opencv_its_threads(monkeypatch):
    told, (near, far) = [], Pipe()
    monkeypatch.setenv("OPENCV_FOR_THREADS_NUM", "3")
    monkeypatch.setattr("cv2.setNumThreads", told.append)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    near.close()
    with far:
        _serve(far)
    assert told == [3]


def test_leaving_a_pool_ends_a_busy_worker():
    with process_pool(1) as pool:
        pool.submit(int).result()
        busy, waiting = pool.submit(time.sleep, 3600), pool.submit(int)
        while not busy.running():
            time.sleep(0.01)
    assert isinstance(busy.exception(), WorkerLost) and (waiting.cancelled() or waiting.exception())


def test_tasks_are_handed_out_only_a_few_ahead():
    taken = []
    with process_pool(2) as pool:
        futures = in_order(pool, abs, (taken.append(n) or -n for n in range(9)), ahead=3)
        assert next(futures).result() == 0 and taken == [0, 1, 2]
        assert [future.result() for future in futures] == list(range(1, 9))


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "9900000 100000"}, 64),
        ({"box/cpu.max": "300000 100000", "box/inner/cpu.max": "max 100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_containers_quota_limits_the_cores(files, expected, tmp_path, monkeypatch):
    for name, text in (files | {"own": "0::/box/inner"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(cores, "CGROUPS", tmp_path)
    monkeypatch.setattr(cores, "OWN_CGROUP", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert cores.usable_cores() == expected


def test_blas_has_one_thread_until_the_last_caller_leaves(halves, monkeypatch):
    def threads():
        return {library["num_threads"] for library in cores._thread_pools().select(user_api="blas").info()}

    during = []
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    monkeypatch.setattr("unfolder.scanner.looks.with_look", lambda page, *_: during.append(threads()) or page)
    with threadpool_limits(2, "blas"):
        if threads() != {2}:
            pytest.skip("this NumPy's threads are out of reach")
        api.unfold(halves.photo, dpi=20, look="grey")
        assert during == [{1}] and threads() == {2}
        first, second = cores.one_blas_thread(), cores.one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == {2}


def test_a_log_gets_the_count_every_half_minute(monkeypatch, capsys):
    show = progress.Progress()
    for seconds, done in ((0, 10), (20, 11), (40, 12), (45, 20)):
        monkeypatch.setattr(progress.time, "monotonic", lambda now=seconds: now)
        show(done, 20)
    assert capsys.readouterr().err == "10 of 20 photos\n12 of 20 photos, about 3 min left\n20 of 20 photos\n"


def test_a_terminal_keeps_the_count_below_the_other_lines(monkeypatch):
    def screen():
        return [line.split("\r")[-1] for line in terminal.getvalue().split("\n")]

    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(sys, "stderr", terminal)
    show = progress.Progress()
    show(0, 2)
    show.say("a.jpg", terminal)
    assert screen() == ["a.jpg", "0 of 2 photos"]
    show(2, 2)
    assert screen() == ["a.jpg", ""]


@on_linux
def test_a_signal_waits_for_a_step_and_a_second_one_for_the_tidying_up(monkeypatch):
    steps = []
    with stopping_on_signals():
        with pytest.raises(Stopped) as stop, uninterrupted():
            signal.raise_signal(signal.SIGTERM)
            steps.append("the step ends")
        signal.raise_signal(signal.SIGTERM)
        monkeypatch.setattr(stopping, "GRACE", -1)
        with pytest.raises(Stopped), uninterrupted():
            signal.raise_signal(signal.SIGTERM)
            steps.append("a step that is stuck")
    assert steps == ["the step ends"] and stop.value.exit_code == 143
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@on_linux
def test_a_signal_that_was_ignored_stays_so():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with stopping_on_signals():
            assert signal.getsignal(signal.SIGHUP) is signal.SIG_IGN
    finally:
        signal.signal(signal.SIGHUP, before)


# The command, except that the photo named "stuck" keeps its worker busy for an hour, once it has said who that is.
# Workers load the main script too. The signals are reset since a job in the background inherits deafness to them.
SCRIPT = """
import os, pathlib, signal, sys, time
from unfolder.cli import job, main

def unfold(photo, work=job.unfold, **options):
    if "stuck" in photo:
        pathlib.Path("../stuck").symlink_to(str(os.getpid()))
        time.sleep(3600)
    return work(photo, **options)

job.unfold = unfold
if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    sys.exit(main())
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts a batch of three photos. Once the first is done and the second is stuck, gives it and the stuck worker."""
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    for name in PHOTOS:
        Image.new("RGB", (99, 99), "white").save(name)
    started = []

    def start(out):
        flags = [
            "-o",
            out,
            "--report",
            "report.json",
            "--jobs",
            "2",
            "--dpi",
            "20",
            "--vertices",
            "9,9 70,9 70,90 9,90",
        ]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = subprocess.Popen([sys.executable, "../script.py", *PHOTOS, *flags], start_new_session=True, **pipes)
        started.append(command)
        assert command.stdout.readline().startswith("[1/3]")
        while not os.path.lexists("../stuck"):
            assert command.poll() is None
            time.sleep(0.01)
        return command, int(os.readlink("../stuck"))

    yield start
    for command in started:
        with suppress(ProcessLookupError):
            os.killpg(command.pid, signal.SIGKILL)


def statuses():
    return [row["status"] for row in json.loads(Path("report.json").read_text())["photos"]]


@on_linux
@pytest.mark.parametrize(
    ("name", "to_all", "times", "out"),
    [("SIGINT", True, 2, "."), ("SIGTERM", False, 1, "all.pdf"), ("SIGHUP", True, 1, ".")],
)
def test_a_signal_ends_the_workers_and_leaves_a_true_report_and_no_draft(start, name, to_all, times, out):
    command, worker = start(out)
    number = getattr(signal, name)
    for _ in range(times):
        (os.killpg if to_all else os.kill)(command.pid, number)
    _, errors = command.communicate(timeout=60)  # which waits for the workers too, as they hold the same pipes
    assert (command.returncode, errors.splitlines()[-1]) == (128 + number, "unfolder: interrupted")
    assert "Traceback" not in errors and not Path(f"/proc/{worker}").exists()
    pages = {"a.png"} if out == "." else set()
    assert set(os.listdir()) == {*PHOTOS, "report.json", *pages}
    assert statuses() == ["flattened" if pages else "failed", "failed", "failed"]


@on_linux
def test_a_worker_that_is_killed_costs_only_its_photo(start):
    command, worker = start(".")
    os.kill(worker, signal.SIGKILL)  # as Linux does when memory runs out
    _, errors = command.communicate(timeout=60)
    assert command.returncode == 2 and "stuck.jpg: failed: a worker was ended" in errors
    assert statuses() == ["flattened", "failed", "flattened"] and Path("z.png").exists()
