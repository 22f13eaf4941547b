"""The figure that leads docs/reproduction.md: a row for each claim, with the paper's value beside our interval."""

from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from unfolder.teaching.figures.style import BLUE, GREY, RED, use_style

from .findings import CER, PLACE, RATIO, SHARE, TEAR, Finding

# A chart for each kind of figure: what its axis shows, and the values that decide a claim.
CHARTS = {
    TEAR: ("px of the photo; the paper's 0 is proved, not measured", ()),
    SHARE: ("", ()),
    CER: ("on halves; below 0, the method reads better. Our network is UVDoc.", (0,)),
    PLACE: ("mean error of quarters, from that of halves (0) to that of eighths (1)", (0, 1)),
    RATIO: ("processor time; below 1, the method is faster", (1,)),
}


def draw_claims(findings: list[Finding], file: Path) -> None:
    use_style()
    groups = {kind: [finding for finding in findings if finding.kind == kind] for kind in CHARTS}
    figure, axes = plt.subplots(len(groups), figsize=(9, 9.6), height_ratios=[len(group) for group in groups.values()])
    for ax, (kind, group) in zip(axes, groups.items()):
        label, lines = CHARTS[kind]
        for x in lines:
            ax.axvline(x, color="black", linewidth=0.8)
        for y, finding in enumerate(group):
            _draw_row(ax, y, finding)
        ax.set(yticks=range(len(group)), yticklabels=[finding.claim for finding in group], xlabel=label)
        ax.set_ylim(len(group) - 0.45, -0.55)
        if kind == SHARE:
            ax.set_xlim(-0.02, 1.02)
            ax.xaxis.set_major_formatter(PercentFormatter(1))
        if kind == TEAR:
            ax.set_xlim(-0.02, 1.02)
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(file)
    plt.close(figure)


def _draw_row(ax: Axes, y: int, finding: Finding) -> None:
    figure, low, high = finding.as_written
    others = [estimate[0] for name, estimate in finding.ours.items() if name != "as-written"]
    ax.axhspan(y - 0.44, y + 0.44, color="#F3F3F3", zorder=0)
    ax.plot(finding.paper, y - 0.24, "D", color=RED, markersize=6, label="the paper's figure")
    ax.plot([low, figure, high], [y] * 3, "o-", markevery=[1], color=BLUE, label="ours as written, with 95% interval")
    ax.plot(others, [y + 0.27] * len(others), "|", color=GREY, markersize=6, label="ours, with a choice changed")
