"""Speed and memory: `make bench` prints the table of docs/performance.md, which also gives the method.

Each figure is measured in turn with what it is compared with, which cancels part of a machine's load.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", OPENCV_FOR_THREADS_NUM="1")  # read on import

import compileall
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np

from unfolder import unfold
from unfolder.evaluation import Sample
from unfolder.evaluation.systems import UVDoc, find_uvdoc
from unfolder.geometry import UNIT_SQUARE, Array, fit_homography, lattice
from unfolder.scanner.looks import with_look
from unfolder.scanner.running.cores import usable_cores
from unfolder.scenes import Scene, render

PHOTO, PAGE, HUGE = (3024, 4032), (2100, 2970), (9000, 12000)  # px
HARD_SHAPES = ({"curl": 40}, {"creases": [((0, 0.3), (1, 0.62), 35)]}, {"crumple": 7})  # keywords for `render`
ROUNDS = 5
BATCH, SHORT_BATCH, TINY_BATCH = 120, 30, 4  # photos
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")
THREADS = {
    "one thread": dict(os.environ),
    "default threads": {name: value for name, value in os.environ.items() if name not in THREAD_LIMITS},
}

# The least that any program must do from file to file.
PLAIN_OPENCV = """
import sys, cv2, numpy
H = numpy.array({H})
page = cv2.warpPerspective(cv2.imread(sys.argv[1]), H, {PAGE}, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
cv2.imwrite(sys.argv[2], page, [cv2.IMWRITE_JPEG_QUALITY, 92] if sys.argv[2].endswith("jpg") else [])
"""
# A child starts out with its parent's peak, so the command is run by a small process in between.
PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
WALL_AND_CPU = """
import sys, time, unfolder
photo = unfolder.unfold(sys.argv[1]).photo
for _ in range({ROUNDS}):
    wall, cpu = time.perf_counter(), time.process_time()
    unfolder.unfold(photo)
    print(time.perf_counter() - wall, time.process_time() - cpu)
"""

Task = Callable[[], object]


def milliseconds(task: Task) -> float:
    start = time.perf_counter()
    task()
    return 1000 * (time.perf_counter() - start)


def in_turn(pairs: Sequence[tuple[Task, Task]], rounds: int = ROUNDS) -> tuple[Array, Array]:
    """The times of each task, and those of the task that it is compared with."""
    times = np.array([[milliseconds(task) for task in pair] for _ in range(rounds) for pair in pairs])
    return times[:, 0], times[:, 1]


def spread(values: Array, digits: int, unit: str = "") -> str:
    low, median, high = (f"{value:.{digits}f}" for value in np.percentile(values, [25, 50, 75]))
    return f"{median}{unit} ({low}–{high})" if np.size(values) > 1 else f"{median}{unit}"


def row(name: str, values: Array, other: str, others: Array, unit: str = "ms") -> None:
    ours, theirs = spread(values, 0, f" {unit}"), f"{other}, {np.median(others):.0f} {unit}"
    print(f"| {name} | {ours} | {theirs} | {spread(np.divide(values, others), 2)} |", flush=True)


def heading(text: str) -> None:
    print(f"| **{text}** | | | |")


def python(*words: object, threads: str = "one thread") -> str:
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, env=THREADS[threads], check=True, capture_output=True, text=True).stdout


def command(photos: Path, out: Path, *flags: object) -> list[object]:
    return ["-m", "unfolder", "unfold", photos, "-o", out, "--overwrite", *flags]


def time_and_memory(words: list[object], threads: str = "one thread") -> tuple[float, float]:
    """The milliseconds that a command takes, and the megabytes of its largest process."""
    start = time.perf_counter()
    peak = int(python("-c", PEAK_MEMORY, sys.executable, *words, threads=threads))
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return 1000 * (time.perf_counter() - start), peak * bytes_per_unit / 1e6


def homography(scene: Scene) -> Array:
    return fit_homography(UNIT_SQUARE * PAGE, scene.to_photo(UNIT_SQUARE))


def one_warp(scene: Scene) -> Task:
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return partial(cv2.warpPerspective, scene.photo, homography(scene), PAGE, flags=flags)


def method_row(name: str, scenes: list[Scene], method: str) -> None:
    accepted = [scene for scene in scenes if unfold(scene.photo, method=method)]  # a refusal skips the warp
    name = f'`"{method}"`, {name} ({len(accepted)} of {len(scenes)} accepted)'
    if not accepted:
        print(f"| {name} | | | |")
        return
    pairs = [(partial(unfold, scene.photo, method=method), one_warp(scene)) for scene in accepted]
    ours, warp = in_turn(pairs, rounds=3)
    row(name, ours, "one warp", warp)


def in_memory(halves: list[Scene], regular: list[Scene], hard: list[Scene]) -> None:
    heading("Array in, array out, with no files")
    method_row("halves", halves, "paper")
    method_row("flat and regular folds", halves + regular, "auto")
    hardships = ", ".join(sorted({keyword for shape in HARD_SHAPES for keyword in shape}))
    method_row(f"hard sheets: {hardships}", hard, "auto")
    method_row("close-ups, with sides out of view", [render(1, fill=fill, size=PHOTO) for fill in (1.2, 1.4)], "auto")
    scene = halves[0]
    if model := find_uvdoc():
        ours, warp = in_turn([(partial(UVDoc(model), Sample("", Path(), "", ""), scene.photo), one_warp(scene))])
        row("UVDoc through ONNX Runtime", ours, "one warp", warp)
    page = unfold(scene.photo).image
    for look in ("colour", "grey", "bw"):
        ours, warp = in_turn([(partial(with_look, page, look), one_warp(scene))])
        row(f'What `look="{look}"` adds', ours, "one warp", warp)


def busy_photos(scene: Scene) -> list[Array]:
    """Grass, a chessboard and noise: each bare, and with the scene's sheet on it."""
    rng = np.random.default_rng(0)
    width, height = PHOTO
    grass = np.full((height, width, 3), (30, 60, 20), np.uint8)
    for _ in range(40_000):
        root, blade = rng.uniform(0, PHOTO), rng.normal((0, -70), 40)
        green = rng.uniform(0.3, 1.4) * np.array([110, 170, 60])
        cv2.line(grass, root.astype(int), (root + blade).astype(int), green, 7)
    y, x = np.ogrid[:height, :width]
    chessboard = cv2.merge([np.uint8(25 + 205 * ((x // 120 + y // 120) % 2))] * 3)
    backgrounds = [grass, chessboard, rng.integers(0, 256, grass.shape, np.uint8)]

    steps = np.linspace(0, 1, 25)
    mesh = scene.to_photo(lattice(steps, steps))
    outline = np.vstack([mesh[0], mesh[:, -1], mesh[-1, ::-1], mesh[::-1, 0]]).astype(np.int32)
    on_sheet = cv2.fillPoly(np.zeros((height, width), np.uint8), [outline], 1)
    return backgrounds + [cv2.copyTo(scene.photo, on_sheet, background.copy()) for background in backgrounds]


def extremes(scene: Scene) -> None:
    photos = busy_photos(scene)
    for method in ("paper", "auto"):
        flatten = partial(unfold, method=method)
        slowest = max(photos, key=lambda photo: milliseconds(partial(flatten, photo)))
        ours, ordinary = in_turn([(partial(flatten, slowest), partial(flatten, scene.photo))])
        row(f'`"{method}"`, slowest of six busy photos', ours, "an ordinary one", ordinary)
    huge = cv2.resize(scene.photo, HUGE)
    ours, ordinary = in_turn([(partial(unfold, huge), partial(unfold, scene.photo))], rounds=3)
    row('`"auto"`, 108 megapixels', ours, "12 megapixels", ordinary)


def file_to_file(scene: Scene, folder: Path) -> None:
    heading("File to file, with Python's start-up")
    plain = PLAIN_OPENCV.format(H=homography(scene).tolist(), PAGE=PAGE)
    for name, suffix in (("JPEG", "jpg"), ("PNG", "png")):
        photo, page = folder / f"photo.{suffix}", folder / f"page.{suffix}"
        cv2.imwrite(str(photo), scene.photo[..., ::-1])
        for threads in THREADS:
            run = partial(python, threads=threads)
            ours, theirs = in_turn([(partial(run, *command(photo, page)), partial(run, "-c", plain, photo, page))])
            row(f"The command, {name} to {name}, {threads}", ours, "plain OpenCV", theirs)

    printed = python("-c", WALL_AND_CPU.format(ROUNDS=ROUNDS), folder / "photo.jpg", threads="default threads")
    wall, cpu = 1000 * np.loadtxt(printed.splitlines()).T
    row("CPU time of `unfold`, default threads", cpu, "its wall time", wall)
    imports = [partial(python, "-c", code) for code in ("from unfolder import unfold", "import cv2, PIL.Image")]
    ours, theirs = in_turn([(imports[0], imports[1])])
    row("`from unfolder import unfold`", ours, "OpenCV and Pillow", theirs)


def batches(scene: Scene, folder: Path) -> None:
    heading("Batches and memory, one run each")

    def to_pdf(count: int, *flags: object) -> tuple[float, float]:
        photos = folder / f"{count} photos"
        photos.mkdir()
        for number in range(count):
            (photos / f"{number}.jpg").hardlink_to(folder / "photo.jpg")
        return time_and_memory(command(photos, folder / "all.pdf", *flags))

    one_core, _ = to_pdf(SHORT_BATCH, "--jobs", 1)
    two_cores, long_peak = to_pdf(BATCH, "--jobs", 2)
    _, short_peak = to_pdf(TINY_BATCH, "--jobs", 2)
    row(f"A photo in a PDF of {BATCH}, two cores", two_cores / BATCH, "one core", one_core / SHORT_BATCH)
    row(f"Largest process for a PDF of {BATCH}", long_peak, f"a PDF of {TINY_BATCH}", short_peak, "MB")

    cv2.imwrite(str(folder / "huge.jpg"), cv2.resize(scene.photo, HUGE)[..., ::-1])
    _, peak = time_and_memory(command(folder / "photo.jpg", folder / "page.png"))
    _, huge_peak = time_and_memory(command(folder / "huge.jpg", folder / "page.png"))
    row("The command, JPEG to PNG, 108 megapixels", huge_peak, "12 megapixels", peak, "MB")


def processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def main() -> None:
    compileall.compile_dir(Path(__file__).parents[1] / "unfolder", quiet=1)  # as pip does on installing
    settings = ("table", "hand")
    halves = [render(seed, setting=settings[seed % 2], size=PHOTO) for seed in range(4)]
    regular = [
        render(seed, panels=panels, setting=settings[seed % 2], curl=6, size=PHOTO)
        for seed, panels in enumerate([(1, 1), (3, 1), (2, 2), (4, 2)])
    ]
    hard = [render(seed, panels=(1, 1), size=PHOTO, **shape) for seed, shape in enumerate(HARD_SHAPES)]

    versions = f"Python {platform.python_version()}, NumPy {np.__version__} and OpenCV {cv2.__version__}"
    print(f"Measured on {usable_cores()} cores ({processor()}), with {versions}.\n")
    print("| | Median (quartiles) | Compared with | Ratio (quartiles) |\n|---|---|---|---|")
    in_memory(halves, regular, hard)
    extremes(halves[0])
    with TemporaryDirectory() as folder:
        file_to_file(halves[0], Path(folder))
        batches(halves[0], Path(folder))


if __name__ == "__main__":
    main()
