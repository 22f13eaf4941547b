"""SymPy is as large as NumPy, so it is fetched only when some code imports it, and only where the page allows that."""

import sys
from typing import Any


class NeedsSympy(BaseException):
    """app/worker.js then fetches it, and repeats the call. It is no Exception, so no check blames it on the reader."""


class _LastFinder:
    """Python asks this about a module that it has found nowhere else."""

    allowed = False

    def find_spec(self, name: str, *_: Any) -> None:
        if self.allowed and name in ("sympy", "mpmath"):
            raise NeedsSympy


_finder = _LastFinder()


def allow_sympy(allowed: bool) -> None:
    _finder.allowed = allowed
    if _finder not in sys.meta_path:
        sys.meta_path.append(_finder)
