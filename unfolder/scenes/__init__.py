"""Rendered photos of folded sheets, with exact ground truth.

`pages` prints a page, `folding` bends it in space, `camera` looks at it, `backgrounds` and `hand` paint what
surrounds it, and `renderer` puts them together.
"""

from .pages import LAYOUTS, make_page
from .renderer import Scene, render

__all__ = ["LAYOUTS", "Scene", "make_page", "render"]
