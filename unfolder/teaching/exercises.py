"""The self-check at the end of an exercise."""

from typing import Any

import numpy as np


def check(answer: Any, expected: Any, hint: str = "", tolerance: float = 1e-6) -> None:
    """Say whether an answer is right, without giving the right one away. It never raises, so Run All carries on.

    Numbers and arrays may differ by `tolerance`. SymPy expressions must be the same function.
    """
    if _blank(answer):
        print("Not answered yet: replace the ... and run the cell again.")
    elif _same(answer, expected, tolerance):
        print("Correct.")
    else:
        print(f"Not right yet. {hint}".strip())


def _blank(answer: Any) -> bool:
    return answer is ... or answer is None or isinstance(answer, list | tuple) and any(map(_blank, answer))


def _same(answer: Any, expected: Any, tolerance: float) -> bool:
    try:
        if isinstance(expected, str):
            return str(answer).strip().lower() == expected.lower()
        if hasattr(expected, "free_symbols"):
            return bool((expected - answer).simplify() == 0)
        answer, expected = np.asarray(answer, float), np.asarray(expected, float)
        return answer.shape == expected.shape and bool(np.allclose(answer, expected, rtol=0, atol=tolerance))
    except (TypeError, ValueError):
        return False
