"""Solutions for notebook 02b, on rectification without corners."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Question
from .lesson02 import fit_homography, homography, transform
from .samples import KITE, PHOTO, SQUARE, between, floats, multiple, numbers, quad, sides, some


def fit_many(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Two rows of A for each match, and the unit vector that A shrinks most."""
    rows = []
    for (u, v), (x, y) in zip(source, target):
        rows.append([u, v, 1, 0, 0, 0, -u * x, -v * x, -x])
        rows.append([0, 0, 0, u, v, 1, -u * y, -v * y, -y])
    _, _, directions = np.linalg.svd(np.array(rows, float))
    return directions[-1].reshape(3, 3)


def normaliser(points: np.ndarray) -> np.ndarray:
    """Shift first and scale second, so the shift is scaled too."""
    x, y = centre = points.mean(axis=0)
    scale = np.sqrt(2) / np.linalg.norm(points - centre, axis=1).mean()
    return np.array([[scale, 0, -scale * x], [0, scale, -scale * y], [0, 0, 1]])


def fit_normalised(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Read the product from the right: normalise, map, and undo the normalising."""
    N_source, N_target = normaliser(source), normaliser(target)
    H = fit_many(transform(N_source, source), transform(N_target, target))
    return np.linalg.inv(N_target) @ H @ N_source


def ransac(
    source: np.ndarray,
    target: np.ndarray,
    samples: np.ndarray,
    tolerance: float,
) -> np.ndarray:
    """Fit each sample, and keep the largest set of matches that agree with one."""
    best = np.zeros(len(source), bool)
    for sample in samples:
        H = fit_homography(source[sample], target[sample])
        misses = np.linalg.norm(transform(H, source) - target, axis=1)
        inliers = misses < tolerance
        if inliers.sum() > best.sum():
            best = inliers
    return best


def vanishing_line(across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """Three cross products, with no division, so a point at infinity does no harm."""
    first = np.cross(across[0], across[1])
    second = np.cross(down[0], down[1])
    return np.cross(first, second)


def undo_perspective(horizon: np.ndarray) -> np.ndarray:
    """The bottom row makes w, and w must be 0 all along the horizon."""
    return np.array([[1, 0, 0], [0, 1, 0], horizon / horizon[2]])


def true_angles(right: np.ndarray, down: np.ndarray, K: np.ndarray) -> np.ndarray:
    """Turn each vanishing point back into a direction in space, of length 1."""
    e_u, e_v = np.linalg.solve(K, right), np.linalg.solve(K, down)
    e_u = e_u * np.sign(e_u[0]) / np.linalg.norm(e_u)
    e_v = e_v * np.sign(e_v[1]) / np.linalg.norm(e_v)
    return K @ np.column_stack([e_u, e_v, (0, 0, 1)])


_H = floats((2, 0.5, 3), (0, 3, 1), (0.1, 0.05, 1))
_SIX = floats((0, 0), (4, 0), (4, 3), (0, 3), (1, 2), (3, 1))
_NOISY = (transform(_H, _SIX) + floats((2, -1), (-3, 2), (1, 3), (0, -2), (-2, 1), (3, 0)) / 10).round(2)

# Eight matches that are shifted by (10, 20), but for what is added to the last four.
_EIGHT = floats((0, 0), (8, 0), (8, 8), (0, 8), (2, 3), (5, 1), (6, 5), (3, 7))
_TWO_WRONG = _EIGHT + (10, 20) + floats(*[(0, 0)] * 6, (30, 5), (-9, 14))
_NEAR = _EIGHT + (10, 20) + floats(*[(0, 0)] * 4, (1.2, 1.2), (1.5, 1.5), (0, -1.9), (5, 0))
_TWO_SHEETS = _EIGHT + (10, 20) + floats(*[(0, 0)] * 4, *[(30, 0)] * 4)
_FAR_OFF = _EIGHT + (10, 20) + floats(*[(0, 0)] * 7, (1e6, 0))  # so far that a fit's rounding cannot break the tie
_CORNERS, _MIDDLE, _MIXED = [0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 6, 7]

_ACROSS, _DOWN = floats((1, 10, -100), (-1, 10, -300)), floats((10, 1, -200), (10, -2, -900))
_K = floats((100, 0, 50), (0, 100, 40), (0, 0, 1))


def _matches(rng: Generator, count: int, size: float = 1) -> tuple[np.ndarray, np.ndarray]:
    """Noisy matches, spread over about 20 times the `size`."""
    source = np.vstack([quad(rng, (30, 25), 0), numbers(rng, count - 4, 2)])
    target = transform(homography(rng), source) + rng.normal(0, 0.1, source.shape)
    return (size * (source + 12)).round(2), (size * (target / 3 + 15)).round(2)


def _spoiled_matches(rng: Generator, count: int, rounds: int, size: float) -> tuple:
    source, target = _matches(rng, count, size)
    target[::3] += size * numbers(rng, *target[::3].shape)
    return source, target, np.array([rng.permutation(count)[:4] for _ in range(rounds)]), 0.25 * size


def _two_families(rng: Generator, corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    top, right, bottom, left = sides(rng, corners)
    return np.array([top, bottom]), np.array([left, right])


def _vanishing_points(rng: Generator, size: float) -> tuple[np.ndarray, ...]:
    focal, x, y = size * rng.uniform(2, 9, 3).round(2)
    K = floats((focal, 0, x), (0, focal, y), (0, 0, 1))
    right, down = np.eye(2, 3) + numbers(rng, 2, 3) / 15
    return multiple(rng, K @ right), multiple(rng, K @ down), K


EXERCISES = [
    Exercise(
        fit_many,
        cases={
            "four exact matches": (SQUARE, floats((0, 0), (4, 0), (3, 2), (1, 2))),
            "six exact matches": (_SIX, transform(_H, _SIX)),
            "six noisy matches": (_SIX, _NOISY),
        },
        random=lambda rng: _matches(rng, 3 + some(rng)),
        full_size=lambda rng: _matches(rng, 60, 25),
        slips={
            "It maps the target to the source.": lambda source, target: fit_many(target, source),
            "That is the last column of the SVD's third array. Take its last row.": {"[-1]": "[:, -1]"},
            "A is right, but leave out full_matrices=False: for four matches, it drops the ninth row, which is h.": {
                "float))": "float), full_matrices=False)"
            },
            "Only four of the matches are used.": lambda source, target: fit_homography(source[:4], target[:4]),
            "That is least squares with H33 fixed at 1. Here all nine entries are unknown, so use the SVD.": {
                "directions[-1]": "np.append(np.linalg.pinv(np.array(rows)[:, :8]) @ target.ravel(), 1)"
            },
            "The ninth entry of each row needs its minus sign: -x and -y.": {"-x": "x", "-y": "y"},
        },
        hints=[
            "Make a list with two rows of nine numbers for each match, and turn it into an array A.",
            "np.linalg.svd(A) returns three arrays. You want the last row of the third, reshaped to (3, 3).",
        ],
        any_scale=True,
    ),
    Exercise(
        normaliser,
        cases={
            "a square that is 20 wide": (20 * SQUARE + (100, 50),),
            "points at unequal distances": (KITE,),
            "six points": (_SIX,),
        },
        random=lambda rng: (numbers(rng, 1 + some(rng), 2),),
        full_size=lambda rng: _matches(rng, 60, 25)[:1],
        slips={
            "The shift must be scaled too: the last column is -s times the centre.": {"-scale * ": "-"},
            "That makes the mean distance 1. It should be the square root of 2.": {"np.sqrt(2)": "1"},
            "The distances are measured from the origin. Measure them from the centre.": {" - centre": ""},
            "That is the root of the mean squared distance. Take the mean of the distances themselves.": {
                "np.linalg.norm(points - centre, axis=1).mean()": "np.sqrt(points.var(axis=0).sum())"
            },
        },
        hints=["np.linalg.norm(points - centre, axis=1) gives each point's distance from the centre."],
    ),
    Exercise(
        fit_normalised,
        cases={
            "four exact matches": (KITE, floats((1, 2), (7, 1), (9, 8), (2, 6))),
            "six noisy matches": (_SIX, _NOISY),
            "the same, far from the origin": (_SIX + 500, _NOISY + 300),
        },
        random=lambda rng: _matches(rng, 3 + some(rng)),
        full_size=lambda rng: _matches(rng, 60, 25),
        slips={
            "That maps normalised points to normalised points. Wrap it in the two normalisers.": {
                "np.linalg.inv(N_target) @ H @ N_source": "H"
            },
            "The normalisers are on the wrong sides. A point meets the rightmost matrix first.": {
                "np.linalg.inv(N_target) @": "N_source @",
                "@ N_source": "@ np.linalg.inv(N_target)",
            },
            "The target's normaliser must be undone, so use its inverse.": {"np.linalg.inv": ""},
            "The points are not normalised before the fit.": fit_many,
        },
        hints=[
            "transform(normaliser(source), source) gives the normalised source points.",
            "A source point is normalised, then mapped by the fit, and then the target's normalising is undone.",
        ],
        any_scale=True,
    ),
    Exercise(
        ransac,
        cases={
            "two wrong matches, and one clean sample": (_EIGHT, _TWO_WRONG, np.array([_MIXED, _CORNERS, _MIDDLE]), 2.0),
            "misses of 1.7, 2.1, 1.9 and 5": (_EIGHT, _NEAR, np.array([_CORNERS]), 2.0),
            "two samples with four inliers each": (_EIGHT, _TWO_SHEETS, np.array([_MIDDLE, _CORNERS]), 1.0),
            "a miss of exactly the tolerance": (_EIGHT, _FAR_OFF, np.array([_CORNERS]), 1e6),
        },
        random=lambda rng: _spoiled_matches(rng, 15, 12, 1),
        full_size=lambda rng: _spoiled_matches(rng, 60, 100, 32),
        slips={
            "It returns the last sample's inliers, not the best's.": {"in samples": "in samples[-1:]"},
            "It stops after the first sample. Is the `return` inside the loop?": {"in samples": "in samples[:1]"},
            "Of two samples that tie, keep the earlier.": {"> best": ">= best"},
            "The squared distance is compared with the tolerance. Take its root.": {"misses <": "misses**2 <"},
            "An inlier lands nearer than the tolerance: use <, not <=.": {"<": "<="},
            "Those are the inliers' numbers. Return True or False for every match.": {
                "return best": "return np.flatnonzero(best)"
            },
        },
        hints=[
            "source[sample] and target[sample] are a sample's four matches. Fit them with fit_homography.",
            "A match's miss is the distance from transform(H, source) to target, row by row.",
        ],
    ),
    Question(
        "ransac_rounds",
        answer=72,
        working="A sample is clean with the chance 0.5⁴ = 1/16, and (15/16)ⁿ first falls below 0.01 at n = 72.",
        hints=["All four matches must be right. What is the chance that n samples in a row are all spoiled?"],
        slips={"That is enough for a sample of one match. A sample has four.": 7, "Round up, not down.": 71},
        tolerance=0.1,
    ),
    Exercise(
        vanishing_line,
        cases={
            "two pairs that both converge": (_ACROSS, _DOWN),
            "the same lines, scaled": (_ACROSS * [[2], [-1]], _DOWN / 10),
            "a pair that is parallel in the photo": (floats((0, 1, -10), (0, 1, -30)), _DOWN),
        },
        random=lambda rng: (numbers(rng, 2, 3), numbers(rng, 2, 3)),
        full_size=lambda rng: _two_families(rng, quad(rng, PHOTO, 0.5)),
        slips={
            "Each line is crossed with one of the other family. Cross the two lines of one family.": {
                "across[1]": "down[0]",
                "down[0]": "across[1]",
            },
            "That is one vanishing point. Cross it with the other.": lambda across, down: np.cross(*across),
        },
        hints=["`meet` divides by w, which is 0 for a parallel pair. Use np.cross throughout, and never divide."],
        any_scale=True,
    ),
    Exercise(
        undo_perspective,
        cases={
            "the horizon y = -100": (floats(0, 0.01, 1),),
            "the same line, times -100": (floats(0, -1, -100),),
            "a slanting horizon": (floats(2, 3, 500),),
        },
        random=lambda rng: (multiple(rng, floats(*numbers(rng, 2), between(rng, 1, 9))),),
        full_size=lambda rng: (floats(*numbers(rng, 2), -20000),),
        slips={
            "The horizon is not divided by c.": {" / horizon[2]": ""},
            "That is the way back, from the page to the photo.": lambda line: np.linalg.inv(undo_perspective(line)),
        },
        hints=["Start from np.eye(3), and replace its last row."],
    ),
    Exercise(
        true_angles,
        cases={
            "a page that leans back": (floats(1, 0, 0), floats(-30, 56, -0.6), _K),
            "the same points, scaled": (floats(7, 0, 0), floats(-3, 5.6, -0.06), _K),
            "the same points, with the last coordinate made 1": (floats(-1, 0, 0), floats(50, -280 / 3, 1), _K),
            "a page that is swung too": (floats(-150, 40, 1), floats(100, -210, 1), _K),
        },
        random=lambda rng: _vanishing_points(rng, 1),
        full_size=lambda rng: _vanishing_points(rng, 100),
        slips={
            "A direction points the wrong way. The X of e_u and the Y of e_v must be positive.": {
                " * np.sign(e_u[0])": "",
                " * np.sign(e_v[1])": "",
            },
            "The directions do not have length 1.": lambda right, down, K: np.column_stack([right, down, K[:, 2]]),
            "The product with K is missing.": {"K @ ": ""},
            "That is the way from the photo to the page.": lambda *given: np.linalg.inv(true_angles(*given)),
        },
        hints=[
            "np.linalg.solve(K, right) is the direction. Divide it by its length, and negate it if its X is negative.",
            "np.column_stack([e_u, e_v, (0, 0, 1)]) is the matrix to the right of K.",
        ],
        any_scale=True,
    ),
]
