"""Draw docs/tear.jpg: a rendered sheet in halves, its tear with and without V, and the tear's formula by SymPy."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import sympy

from unfolder import paper
from unfolder.scenes import render
from unfolder.teaching import draw_hexangle
from unfolder.teaching.figures import warp_halves

PAGE = (2100, 2970)  # px
AT_THE_CREASE = np.s_[1385:1585, 500:1500]
SLIP = (0, 75)  # px by which one corner is misplaced

scene = render(1, angle=55, tilt=5, yaw=25, size=(2268, 3024))
slipped = scene.vertices + np.outer(np.arange(6) == 0, SLIP)
t, k1, k2 = sympy.symbols("t k_1 k_2")
u1, u2 = (1 - (1 - t) / (1 - k * t) for k in (k1, k2))  # where each half puts the crease's point t; see notebook 06

layout = [["photo", "torn"], ["photo", "whole"], ["photo", "proof"]]
figure, axes = plt.subplot_mosaic(layout, figsize=(8.2, 4.5), width_ratios=(2, 3), layout="constrained")
axes["photo"].imshow(scene.photo)
draw_hexangle(axes["photo"], slipped)
for name, vertices, title in [
    ("torn", slipped, "A corner is a little off, and the text tears"),
    ("whole", paper.operator_v(slipped), "The paper's operator V closes the tear"),
]:
    axes[name].imshow(warp_halves(scene.photo, vertices, PAGE)[AT_THE_CREASE])
    axes[name].set_title(title, fontsize=15)
axes["proof"].set_title("SymPy proves it: V makes $k_1 = k_2$, and", fontsize=15)
formula = sympy.latex(sympy.factor(u1 - u2)).replace(r"\left", "").replace(r"\right", "").replace(r"\frac", r"\dfrac")
axes["proof"].text(0.5, 0.5, f"tear $= {formula}$", fontsize=19, ha="center", va="center")
for ax in axes.values():
    ax.set_axis_off()
figure.savefig(Path(__file__).parents[1] / "docs/tear.jpg", dpi=130, pil_kwargs={"quality": 88})
