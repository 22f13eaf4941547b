"""Recognise an image that is a page already: a scan, or a page exported from a program."""

import cv2
import numpy as np

from ..text.slants import turn_of_print
from ..view import View

EVEN = 4  # grey levels by which a scan's paper may vary; no lamp lights a table so evenly
MIN_WHITE = 200  # grey levels
BLACK = 85  # grey levels
MIN_BORDER = 0.6  # share of the image's border that is bare paper; a band or a picture may run off the rest
MIN_PAPER = 0.5  # share of the whole image
MIN_TEXT = 0.003  # share of the whole image
MAX_BLACK = 0.2  # share of the whole image; more solid black than that is a silhouette
MIN_ON_PAPER = 0.5  # share of the text which stands on the same paper
MAX_TURN = 2  # degrees, of the print
RIM = 2  # px of the working image; a scanner's own edge may show outside it


def is_scan(view: View) -> bool:
    """Whether one even, light paper fills the image out to its border, and level print stands on that paper."""
    inner = view.bare[RIM:-RIM, RIM:-RIM]
    border = np.concatenate([inner[0], inner[-1], inner[:, 0], inner[:, -1]])
    colour = np.median(border, axis=0)
    if view.negative or colour.min() < MIN_WHITE or (np.abs(border - colour).max(1) <= EVEN).mean() < MIN_BORDER:
        return False
    paper = cv2.inRange(view.bare, colour - EVEN, colour + EVEN) > 0
    black = view.bare.max(-1) < BLACK
    if paper.mean() < MIN_PAPER or view.text.mean() < MIN_TEXT or black.mean() > MAX_BLACK:
        return False
    near_paper = cv2.dilate(paper.astype(np.uint8), np.ones((9, 9), np.uint8)) > 0
    on_paper = view.text[near_paper].sum() > MIN_ON_PAPER * view.text.sum()
    return bool(on_paper and abs(np.degrees(turn_of_print(view.sharp))) < MAX_TURN)
