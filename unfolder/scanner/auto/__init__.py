"""The default method: any turn, any crease, any curl. docs/default-method.md explains it.

`pipeline` runs the steps. They are written to be read, but are no part of the stable interface.
"""

from .by_hand import as_given
from .pipeline import refine, search

__all__ = ["as_given", "refine", "search"]
