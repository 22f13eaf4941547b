"""The kinds of fault that any exercise can have, such as a wrong sign. Each is named with the change that mends it."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

Pair = tuple[np.ndarray, np.ndarray]  # the reader's result in one case, and ours
Mend = Callable[[np.ndarray], np.ndarray]


def kind_of_fault(failed: list[Pair], passed: list[Pair], agree: Callable[[np.ndarray, np.ndarray], bool]) -> str:
    """What is wrong in the first of the `failed` cases. A kind is named only if it explains the others too."""
    theirs, ours = failed[0]
    if np.isnan(theirs).any() or np.isinf(theirs).any() and np.isfinite(ours).all():
        return "It returns NaN or infinity. Look for a division by zero, or an arccos or a root out of range."
    for words, mend, in_every_case in _kinds(theirs, ours, are_flags=all(_are_flags(b) for _, b in failed + passed)):
        with suppress(ValueError, IndexError), np.errstate(all="ignore"):  # the change does not suit this shape
            if all(agree(mend(a), b) for a, b in failed + passed * in_every_case):
                return words
    if theirs.shape != ours.shape:
        by_one = theirs.ndim == ours.ndim and np.abs(np.subtract(theirs.shape, ours.shape)).max() == 1
        return f"It returns {shape_of(theirs)}, where {shape_of(ours)} is wanted{': off by one' * bool(by_one)}."
    is_constant = len({value for a, _ in failed + passed for value in a[np.isfinite(a)]}) < 2
    is_whole = all(_are_whole(a) for a, _ in failed + passed)
    if is_whole and not is_constant and not all(_are_whole(b) for _, b in failed):
        return "It gives whole numbers only. Look for //, int, round, or an array of integers."
    return ""


def _kinds(theirs: np.ndarray, ours: np.ndarray, are_flags: bool) -> Iterator[tuple[str, Mend, bool]]:
    """Each kind's words, its mend, and whether that must also suit the cases that passed."""
    if ours.ndim > 1:
        yield "It is transposed: rows and columns are swapped.", lambda a: a.swapaxes(0, 1), False
    if ours.shape[-1:] == (2,):
        yield "Its two coordinates are in reverse order: are x and y swapped?", lambda a: a[..., ::-1], False
    for axis in range(ours.ndim):
        parts = "entries" if ours.ndim == 1 else "rows" if axis == 0 else "columns"
        yield f"Its {parts} are in reverse order.", lambda a, axis=axis: np.flip(a, axis), False  # type: ignore[misc]
        for step in (1, -1):
            yield f"Its {parts} are off by one place.", lambda a, by=(step, axis): np.roll(a, *by), False  # type: ignore[misc]
    if are_flags:
        yield "True and False are swapped.", lambda a: 1 - a, True
        return
    yield "The sign is wrong.", np.negative, False
    yield "It is in radians, where degrees are wanted.", np.degrees, True
    yield "It is in degrees, where radians are wanted.", np.radians, True
    yield "It is off by one: 1 too large.", lambda a: a - 1, False
    yield "It is off by one: 1 too small.", lambda a: a + 1, False
    yield "It is the inverse of what is wanted.", np.linalg.inv if ours.ndim == 2 else np.reciprocal, True
    if theirs.shape == ours.shape and np.isfinite(ours).all():
        largest = np.abs(ours).argmax()
        with np.errstate(all="ignore"):
            factor, offset = (theirs / ours).flat[largest], (theirs - ours).flat[largest]
        yield f"It is off by a constant factor: {factor:.4g} times what is wanted.", lambda a: a / factor, True
        yield f"It is off by a constant: {offset:+.4g}.", lambda a: a - offset, True


def where_wrong(theirs: np.ndarray, ours: np.ndarray, wrong: np.ndarray) -> str:
    """For a fault of no known kind: which values are `wrong`, and which way."""
    if not ours.ndim:
        return f"It is too {'large' if theirs > ours else 'small'}."
    places = np.argwhere(wrong)
    first = tuple(places[0])
    words = f"It is wrong in {len(places)} of {ours.size} places"
    for axis, part in enumerate(["row", "column"] if ours.ndim == 2 and len(places) > 1 else []):
        if ours.shape[axis] > 1 and (places[:, axis] == first[axis]).all():
            words += f", all in {part} {first[axis]}"
    if _are_flags(ours) and _are_flags(theirs):
        return f"{words}. At {places[0].tolist()} it has {bool(theirs[first])}, where {bool(ours[first])} is wanted."
    if np.allclose(np.abs(theirs), np.abs(ours)):
        words += ", in the sign alone"
    return f"{words}. At {places[0].tolist()} it has {theirs[first]:.6g}, where {ours[first]:.6g} is wanted."


def shape_of(array: np.ndarray) -> str:
    if not array.size:
        return "an empty list or array"
    return f"an array of shape {array.shape}" if array.ndim else "a single number"


def _are_whole(array: np.ndarray) -> bool:
    return bool((array == array.round()).all())


def _are_flags(array: np.ndarray) -> bool:
    return bool(np.isin(array, (0, 1)).all())
