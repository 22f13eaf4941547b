"""How a page looks: as photographed, or as if it had been scanned in colour, in grey or in black and white.

`light` finds the colour of the bare paper, `tones` divides the page by it, and `rim` finds the table at the edge.
`black_and_white` cuts the strokes with `ink`, and draws each of the `patches` in its own way. All of them decide on
small `thumbnails`, and `strokes` tells them light print from dark.
"""

import cv2
import numpy as np

from ...geometry import Array
from .black_and_white import black_and_white
from .light import find_light
from .rim import find_rim
from .thumbnails import enlarged
from .tones import even_colour, even_grey, whitened

WHITE = (255, 255, 255, 255)  # OpenCV takes four numbers for a colour, whatever the channels


def with_look(page: Array, look: str, even_light: bool = False) -> Array:
    """The RGB page in a look of `options.MODES`, still as RGB."""
    if look == "photo" and not even_light:
        return page
    light = find_light(page)
    if look == "photo":
        return even_colour(page, light.paper)
    if look == "colour":
        scanned = whitened(even_colour(page, light.paper))
    elif look == "grey":
        scanned = whitened(even_grey(page, light.paper))
    else:
        scanned = black_and_white(page, light)
    rim = find_rim(even_colour(light.small, light.paper))
    cv2.bitwise_or(scanned, WHITE, dst=scanned, mask=enlarged(rim, page).view(np.uint8))
    return scanned if look == "colour" else cv2.cvtColor(scanned, cv2.COLOR_GRAY2RGB)
