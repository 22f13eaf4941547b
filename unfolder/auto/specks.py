"""Tell a speckled ground, such as granite or gravel, from print that runs on to the photo's border.

Seen through a window of two letters, dark specks on pale stone look just like text. Over a wider one, print of any
script or size runs in lines and has upright strokes, while specks have no direction.
Lengths are in pixels of the working image.
"""

import cv2
import numpy as np

from ..geometry import Array

RIM = 25  # px from the photo's border, where the ground is looked at
MIN_COVER = 0.25  # share of that rim which must look like text, or there is nothing to explain
WINDOW = 61  # px, several lines of text
BLURS = (0.8, 2.0)  # px; the first melts small letters into lines, and the second large ones
MAX_ORDER = 0.15  # of specks. Stone has about 0.08, and a close-up of print 0.3 to 0.8


def speckled_ground(ink: Array, like_text: Array) -> Array:
    """A mask of the specks, given the `ink` and a mask of what looks `like_text`. On most photos it is empty."""
    rim = np.ones_like(like_text)
    rim[RIM:-RIM, RIM:-RIM] = False
    if like_text[rim].mean() < MIN_COVER:
        return np.zeros_like(like_text)
    order = order_of(ink)
    if np.median(order[rim & like_text]) > MAX_ORDER:
        return np.zeros_like(like_text)
    specks = (like_text & (order < MAX_ORDER)).astype(np.uint8)
    # Specks beside the sheet seem ordered, because their window holds some of its print. So the mask is widened.
    return cv2.dilate(specks, np.ones((WINDOW, WINDOW), np.uint8)) > 0


def order_of(ink: Array) -> Array:
    """From 0 to 1, how far the ink's edges around each place agree on one direction, or on two at right angles."""
    orders = []
    for blur in BLURS:
        melted = cv2.GaussianBlur(ink.astype(np.float32), None, blur)
        strength, angle = cv2.cartToPolar(cv2.Scharr(melted, -1, 1, 0), cv2.Scharr(melted, -1, 0, 1))
        # Times two, opposite directions are one, and add up. Times four, so are those at right angles.
        for times in (2, 4):
            x, y = cv2.polarToCart(strength, times * angle)
            orders.append(cv2.magnitude(_around(x), _around(y)) / (_around(strength) + 1e-6))
    return np.max(orders, axis=0)


def _around(values: Array) -> Array:
    return cv2.blur(values, (WINDOW, WINDOW))
