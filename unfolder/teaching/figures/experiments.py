"""The figures of notebooks 09 to 11."""

import textwrap
from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from ...evaluation import Sample
from ...evaluation.dataset import FOLDS
from ...evaluation.files import read_page
from ...evaluation.systems import built_in
from ...evaluation.tables import HEADINGS, Row, distinct, interval, published, where
from ...geometry import Array, panel_corners, to_grid
from ...paper import Location
from ...pixels import rescale, shrink
from ...scanner.files.reading import read_photo
from .method import warp_halves
from .style import BLUE, GREEN, GREY, ORANGE, RED, SKY, WIDTH, Panel, draw_hexangle, gallery, mark, outline

BY_FIT = ("2fold", "4fold", "8fold", "3fold")  # from most like two planes to least, as in Table 1
SHEETS = {"Folded in half": BY_FIT[:1], "3, 4 or 8 panels": BY_FIT[1:], "Flat": ("1fold",)}
OUTCOMES = {"holds": ("o", BLUE), "unclear": ("s", ORANGE), "fails": ("X", RED)}  # marker and colour


def draw_samples(samples: Sequence[Sample], reference: bool = False) -> None:
    """Photos with their panels and numbered vertices, as in Fig. 6; if asked, the first one's original too."""
    panels: dict[str, Panel] = {}
    points = []
    for sample in samples:
        photo = read_photo(sample.photo).pixels
        small = shrink(photo, 500)
        panels[f"{sample.fold}, {sample.scene}\n{sample.photo.name}"] = small
        points.append(None if sample.vertices is None else rescale(sample.vertices, photo, small))
    if reference and samples[0].reference:
        panels[f"Its reference\n{samples[0].reference.name}"] = shrink(read_page(samples[0].reference), 500)
    for ax, sample, vertices in zip(gallery(panels, height=4.4), samples, points):
        if vertices is not None:
            for quad in panel_corners(to_grid(vertices, FOLDS[sample.fold])).reshape(-1, 4, 2):
                outline(ax, quad, linewidth=1)
            mark(ax, vertices, [str(number) for number in range(len(vertices))], markersize=4, offset=(4, 3))


def draw_maps(page: Array, maps: Mapping[str, tuple[Array, str, float]]) -> None:
    """A page, and under each title a value for every place on it, with that value's name and its top of scale."""
    _, axes = plt.subplots(1, 1 + len(maps), figsize=(WIDTH, 4.1))
    axes[0].imshow(shrink(page, 300))
    for ax, (values, label, high) in zip(axes[1:], maps.values()):
        plt.colorbar(ax.imshow(values, cmap="viridis", vmin=0, vmax=high), location="bottom", label=label, shrink=0.9)
    for ax, title in zip(axes, ["The page", *maps]):
        ax.set(title=title, xticks=[], yticks=[])
        ax.spines[:].set_visible(True)


def draw_scores(scores: Mapping[str, Mapping[str, float]]) -> None:
    """A bar chart for each metric; `scores` maps a name to its values by metric."""
    metrics = list(next(iter(scores.values())))
    _, axes = plt.subplots(1, len(metrics), sharey=True, figsize=(WIDTH, 0.9 + 0.3 * len(scores)), squeeze=False)
    for ax, metric in zip(axes[0], metrics):
        values = [max(score[metric], 0) for score in scores.values()]
        ax.bar_label(ax.barh(list(scores), values, color=BLUE), fmt="%.2f", padding=2)
        ax.set(xlabel=f"{HEADINGS[metric]} (lower is better)", xlim=(0, 1.25 * max(*values, 0.01)))
    axes[0, 0].invert_yaxis()


def draw_pages(sample: Sample, rows: Sequence[Row]) -> None:
    """One photo through each system of `rows`, with its scores, and then its reference, as in Fig. 7."""
    photo, systems = read_photo(sample.photo).pixels, built_in(None)
    pages: dict[str, Panel] = {}
    for row in rows:
        page = systems[row["system"]](sample, photo).image
        scores = ", ".join(_score(metric, row[metric]) for metric in HEADINGS if metric in row)
        pages[f"{row['system']}\n{scores}"] = shrink(photo if page is None else page, 500)
    if sample.reference:
        pages["reference"] = shrink(read_page(sample.reference), 500)
    gallery(pages)


def _score(metric: str, value: float) -> str:
    return f"{value:.1f} mm" if metric == "mm" else f"{HEADINGS[metric]} {value:.2f}"


def draw_systems(rows: Sequence[Row], metric: str) -> None:
    """A chart for each scene: every photo's score as a dot, and each system's mean with its 95% interval."""
    scenes, systems = distinct(rows, "scene"), distinct(rows, "system")
    wide = metric in ("ld", "mm")  # a refusal can score a hundred times a good page
    size = (WIDTH, 1.2 + 0.28 * len(systems))
    _, (axes,) = plt.subplots(1, len(scenes), sharex=True, sharey=True, squeeze=False, figsize=size)
    for ax, scene in zip(axes, scenes):
        for y, system in enumerate(systems):
            scored = [row for row in where(rows, scene=scene, system=system) if metric in row]
            _draw_dots(ax, y, scored, metric)
        ax.set(title=scene, xlabel=f"{HEADINGS[metric]} (lower is better{'; logarithmic above 1' if wide else ''})")

    first = axes[0]
    if wide:
        first.set_xscale("symlog", linthresh=1)
        first.xaxis.set_major_locator(FixedLocator([0, 0.5, 1, 2, 5, 10, 20, 50, 100]))
        first.xaxis.set_major_formatter("{x:g}")
        first.set_xlim(left=0)
    first.set(yticks=range(len(systems)), yticklabels=systems, ylim=(len(systems) - 0.4, -0.5))
    _legend_below(first)


def _draw_dots(ax: Axes, y: int, rows: list[Row], metric: str) -> None:
    """One system's line of the chart."""
    pages = [row[metric] for row in rows if row["status"] == "ok"]
    refusals = [row[metric] for row in rows if row["status"] != "ok"]
    ax.plot(pages, [y] * len(pages), "o", color=SKY, markersize=5, alpha=0.8, label="a photo")
    ax.plot(refusals, [y] * len(refusals), "x", color=RED, markersize=5, alpha=0.8, label="a refusal")
    if rows:
        mean, low, high = interval(pages + refusals)
        below = [y + 0.27] * 3
        ax.plot([low, mean, high], below, "kd-", markevery=[1], markersize=4, linewidth=1, label="mean, 95% interval")


def _legend_below(ax: Axes) -> None:
    """The figure's legend, with each of the chart's labels once."""
    handles, labels = ax.get_legend_handles_labels()
    by_label = dict(zip(labels, handles))
    plt.figlegend(by_label.values(), by_label.keys(), loc="outside lower center", ncols=len(by_label), frameon=False)


def draw_trend(rows: Sequence[Row], metric: str) -> None:
    """The mean for each fold, in our run and in the paper's Table 1."""
    _, (ours, theirs) = plt.subplots(1, 2, sharey=True, figsize=(WIDTH, 3.4))
    _draw_means(ours, rows, metric, {"photo": GREY, "paper": BLUE, "crop+uvdoc": ORANGE, "auto": GREEN})
    _draw_means(theirs, published(), metric, {"No algorithm": GREY, "Unfolder": BLUE, "C + GeoTr": ORANGE})
    ours.set(title="The stored run", ylabel=f"mean {HEADINGS[metric]}, both scenes", ylim=(0, None))
    theirs.set(title="Quoted from the paper: FDI")


def _draw_means(ax: Axes, rows: Sequence[Row], metric: str, colours: Mapping[str, str]) -> None:
    for (system, colour), marker in zip(colours.items(), "soD^"):
        means = []
        for fold in BY_FIT:
            values = [row[metric] for row in where(rows, fold=fold, system=system) if metric in row]
            means.append(np.mean(values) if values else np.nan)
        ax.plot(BY_FIT, means, marker=marker, color=colour, label=system)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4, frameon=False, columnspacing=1)


def draw_failures(cases: Mapping[str, tuple[Array, Location]]) -> None:
    """For each title: the photo with its best hexangle, and the page which that gives, accepted or not."""
    _, axes = plt.subplots(2, len(cases), figsize=(min(WIDTH, 2.4 * len(cases)), 6.6), squeeze=False)
    for (above, below), (title, (photo, found)) in zip(axes.T, cases.items()):
        above.imshow(photo)
        above.set_title("\n".join(textwrap.fill(line, 28) for line in title.splitlines()), fontsize=9.5)
        if found.best:
            vertices = rescale(found.best.corrected, found.image, photo)
            draw_hexangle(above, vertices, RED if found.reason else SKY)
            below.imshow(warp_halves(photo, vertices, (420, 594)))
            below.set_title("What it would have returned" if found.reason else "What it returned", fontsize=9.5)
        else:
            below.text(0.5, 0.5, "No hexangle,\nso no page", ha="center", va="center")
        above.set_axis_off()
        below.set_axis_off()


def draw_counts(counts: Mapping[str, Mapping[str, Sequence[int]]], good: float, unit: str) -> None:
    """A chart for each title, with a bar for each system: its pages within `good` mm, its others, and its refusals."""
    systems = list(next(iter(counts.values())))
    size = (WIDTH, 1.4 + 0.24 * len(systems))
    _, (axes,) = plt.subplots(1, len(counts), sharey=True, squeeze=False, figsize=size)
    kinds = {f"within {good:g} mm": BLUE, f"over {good:g} mm": ORANGE, "refused": "#CCCCCC"}
    for ax, (title, by_system) in zip(axes, counts.items()):
        starts = np.zeros(len(systems))
        for (kind, colour), lengths in zip(kinds.items(), np.transpose(list(by_system.values()))):
            bars = ax.barh(systems, lengths, left=starts, color=colour, label=kind)
            labels = [f"{length:g}" if length else "" for length in lengths]
            ax.bar_label(bars, labels, label_type="center", fontsize=8, color="white" if colour == BLUE else "black")
            starts = starts + lengths
        ax.set(title=title, xlabel=unit)
        ax.locator_params("x", integer=True, nbins=4)
    axes[0].invert_yaxis()
    _legend_below(axes[0])


def draw_intervals(shares: Mapping[str, Sequence[float]], lines: Mapping[str, float], label: str) -> None:
    """Under each name, a share and the two ends of its interval; and up to two named upright `lines`."""
    _, ax = plt.subplots(figsize=(8, 1.4 + 0.19 * len(shares)))
    for (name, x), style, colour in zip(lines.items(), ("--", "-"), (RED, GREY)):
        ax.axvline(x, linestyle=style, color=colour, linewidth=1.2, label=name)
    for y, (share, low, high) in enumerate(shares.values()):
        ax.plot([low, share, high], [y] * 3, "o-", markevery=[1], markersize=5, color=BLUE, label="95% interval")
    ax.set_yticks(range(len(shares)), list(shares), fontsize=9)
    ax.set(xlabel=label, ylim=(len(shares) - 0.3, -0.7))
    ax.xaxis.set_major_formatter("{x:.0%}")
    _legend_below(ax)


def draw_sweep(rows: Sequence[Row]) -> None:
    """One claim's figure under each setting, with a mark for the outcome. Only notebook 10 of 0.4.0 draws this."""
    choices, starts = distinct(rows, "choice"), distinct(rows, "start")
    _, axes = plt.subplots(1, len(starts), sharex=True, sharey=True, figsize=(WIDTH, 1.3 + 0.16 * len(choices)))
    for ax, start in zip(axes, starts):
        for outcome, (marker, colour) in OUTCOMES.items():
            found = where(rows, start=start, outcome=outcome)
            figures, lines = [float(row["figure"]) for row in found], [choices.index(row["choice"]) for row in found]
            ax.plot(figures, lines, marker, color=colour, markersize=5, label=outcome)
        (unchanged,) = where(rows, start=start, choice="nothing")
        ax.axvline(float(unchanged["figure"]), color=GREY, linewidth=0.8)
        ax.set(title=f"From {start}", xlabel=unchanged["measure"])
        ax.grid(axis="y", alpha=0.2)
    axes[0].set_yticks(range(len(choices)), choices, fontsize=8)
    axes[0].set(ylabel="what is changed", ylim=(len(choices), -1))
    _legend_below(axes[0])


def draw_times(times: Mapping[str, tuple[float, float]]) -> None:
    """L and T in ms, stacked, for each machine or setting."""
    _, ax = plt.subplots(figsize=(8, 1.1 + 0.36 * len(times)))
    locate, warp = np.array(list(times.values())).T
    ax.barh(list(times), locate, color=BLUE, label="L, localization")
    bars = ax.barh(list(times), warp, left=locate, color=ORANGE, label="T, transformation")
    ax.bar_label(bars, [f"{L:.0f} + {T:.0f} ms; T is {T / (L + T):.0%}" for L, T in times.values()], padding=4)
    ax.set(xlabel="milliseconds, on one thread", xlim=(0, 1.5 * (locate + warp).max()))
    ax.invert_yaxis()
    _legend_below(ax)
