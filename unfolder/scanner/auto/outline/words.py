"""Which text in the photo is the sheet's own. Lengths are in pixels of the working image."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ....geometry import Array
from ..view import SURE_TEXT, View, log_light

MIN_AREA = 40  # px squared; a smaller patch of text is a speck
MIN_ROUND = 0.25  # a word's change of light in its weakest direction, over that in its strongest, as variances
MIN_CONTRAST = 0.025  # change of log light per px of `View.sharp`, in that weakest direction
MIN_BOLDNESS = 0.5  # the same, as a share of that of the text inside the outline
COMPARED = 5  # patches inside the outline, the largest, that show how bold its text is


@dataclass(frozen=True, eq=False)
class Words:
    """Patches of text: an image of their `labels`, with 0 for none, and each label's box (x, y, width, height)."""

    view: View
    labels: Array
    boxes: Array
    areas: Array
    _contrasts: dict[int, float] = field(default_factory=dict)  # each rival outline asks again

    @classmethod
    def on(cls, view: View) -> "Words":
        _, labels, stats, _ = cv2.connectedComponentsWithStats((view.text > SURE_TEXT).astype(np.uint8))
        areas = stats[:, cv2.CC_STAT_AREA] * (stats[:, cv2.CC_STAT_AREA] >= MIN_AREA)
        areas[0] = 0
        return cls(view, labels * (areas > 0).take(labels), stats[:, :4], areas)

    def outside(self, inside: Array) -> Array:
        """A mask of the words that an outline leaves out. `inside` is a mask of what it holds.

        A crack or a crumb on the table may pass for text at a glance, but is thinner or paler than the sheet's.
        """
        left_out = np.bincount(self.labels[~inside], minlength=len(self.areas)) * (self.areas > 0)
        suspects = np.flatnonzero(left_out)
        is_word = np.zeros(len(self.areas), bool)
        if len(suspects):
            held = self.areas - left_out
            largest = [label for label in np.argsort(-held)[:COMPARED] if held[label] > 0]
            usual = np.median([self.contrast(label) for label in largest]) if largest else 0
            least = max(MIN_CONTRAST, MIN_BOLDNESS * usual)
            is_word[suspects] = [self.contrast(label) > least for label in suspects.tolist()]
        return is_word.take(self.labels) & ~inside

    def contrast(self, label: int) -> float:
        """How fast the light changes in a patch's weakest direction; 0 if it is only a line."""
        if label not in self._contrasts:
            self._contrasts[label] = self._measured_contrast(label)
        return self._contrasts[label]

    def _measured_contrast(self, label: int) -> float:
        x, y, width, height = self.boxes[label]
        patch = log_light(self.view.sharp[2 * y : 2 * (y + height), 2 * x : 2 * (x + width)])
        own = (self.labels[y : y + height, x : x + width] == label).astype(np.uint8)
        own = cv2.resize(own, patch.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0
        slopes = np.array([cv2.Sobel(patch, -1, dx, 1 - dx, scale=1 / 8)[own] for dx in (1, 0)])
        weakest, strongest = np.linalg.eigvalsh(slopes @ slopes.T / own.sum())
        return float(np.sqrt(weakest)) if weakest > MIN_ROUND * strongest else 0.0
