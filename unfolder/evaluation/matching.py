"""Where a flat original's print lies in a photo: the truth for photos that come without any.

SIFT key points give a rough map from the original to the photo. The photo is flattened by that map, patches of the
original are sought in it by correlation, and the map is fitted again to what was found. No system under test has a
part in this, so all are measured against the same matches.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ..geometry import Array, homogeneous, lattice, transform
from ..pixels import rescale, sample

LONG_SIDE = 1188  # px of the working original: 4 to a mm on A4
PHOTO_SIDE = 1800  # px, the most that the working photo's long side has
KEY_POINTS = 4000  # the most in each image
KEY_SCALE = 0.6  # of the copies in which they are sought
FAINTEST = 0.02  # SIFT's threshold of contrast; half its default, since small print blurs to grey
RATIO = 0.8  # a key point's best match must be this much nearer than its second best
ROUGH = 0.06  # share of the photo's long side by which a bent sheet may stray from one homography
PATCH = 20  # px from a patch's middle to its side, and from one patch to the next
REACHES = (28, 20, 12, 8)  # px around its expected place in which a patch is sought, round by round
MIN_TEXTURE = 12.0  # (grey levels per px)^2 in a patch's weakest direction; a ruled line could slide along itself
MIN_CORRELATION = 0.55
NEIGHBOURS = 10  # matches that vouch for each match
KEY_TOLERANCE = 8  # px of the working photo by which a key point may differ from their vote
PATCH_TOLERANCE = 4  # px of the working original, likewise
MIN_MATCHES = 16
MIN_COVERAGE = 0.6  # share of the printed patches that must be found
MAX_KNOTS = 400  # of the spline
STIFFNESS = 1e-4  # of the spline, for positions in units of LONG_SIDE


class Unmatched(ValueError):
    """The print cannot be matched. The message says why."""


class TooLittlePrint(Unmatched):
    """The fault is the original's, so no photo or page of it can be matched."""


@dataclass(frozen=True, eq=False)
class Matches:
    """The same (n, 2) places as positions `uv` on the original, from 0 to 1, and as `pixels` of the photo."""

    uv: Array
    pixels: Array


class Sighting:
    """An RGB photo with its key points, in which the print of any original can be sought."""

    def __init__(self, pixels: Array) -> None:
        self.pixels = pixels
        self.grey = _grey(pixels, min(PHOTO_SIDE, max(pixels.shape)))
        self.points, self.descriptors = _key_points(_ink(self.grey))


class Print:
    """The print of a flat RGB original, ready to be sought in photos."""

    def __init__(self, page: Array) -> None:
        self.ink = _ink(_grey(page, LONG_SIDE))
        self.patches = _printed_patches(self.ink)
        self.points, self.descriptors = _key_points(self.ink)

    @property
    def places(self) -> Array:
        """The (n, 2) positions of the printed patches, from 0 to 1."""
        return (self.patches + 0.5) / self.ink.shape[::-1]

    def find(self, photo: Array) -> Matches:
        """Evenly spread matches with an RGB photo. Raises `Unmatched` unless they cover most of the print."""
        matches = self.seek(Sighting(photo))
        if (coverage := self.coverage(matches)) < MIN_COVERAGE:
            raise Unmatched(f"only {coverage:.0%} of the print was found; it is blurred, hidden or out of the frame")
        return matches

    def coverage(self, matches: Matches) -> float:
        """The share of the printed patches that were found."""
        return len(matches.uv) / len(self.patches)

    def seek(self, photo: Sighting) -> Matches:
        """As `find`, but content with a small part of the print."""
        if len(self.patches) < MIN_MATCHES:
            raise TooLittlePrint("the original has too little print")
        here, there = self._rough_matches(photo)
        for reach in REACHES:
            to_photo = _smooth_map(here, there, self.ink.shape)
            flattened = _ink(sample(photo.grey, to_photo))
            here, found = _consistent(*self._seek_patches(flattened, reach), PATCH_TOLERANCE)
            there = sample(to_photo, found[None])[0]
        return Matches((here + 0.5) / self.ink.shape[::-1], rescale(there, photo.grey, photo.pixels))

    def _rough_matches(self, photo: Sighting) -> tuple[Array, Array]:
        """Key points of the original, and their places in the photo."""
        points, descriptors = photo.points, photo.descriptors
        _require(points)
        _require(self.points)
        distances, indices = nearest(self.descriptors, descriptors, 2)
        clear = distances[:, 0] < RATIO * distances[:, 1]
        pairs = np.hstack([self.points[clear], points[indices[clear, 0]]])
        _require(pairs)
        pairs = np.unique(pairs, axis=0)  # SIFT repeats a point for each of its directions, and it must vote once
        _require(pairs)
        here, there = pairs[:, :2], pairs[:, 2:]
        H, on_sheet = cv2.findHomography(here, there, cv2.RANSAC, ROUGH * max(photo.grey.shape), maxIters=20_000)
        on_sheet = on_sheet.ravel() > 0 if H is not None else np.zeros(len(here), bool)
        return _consistent(here[on_sheet], there[on_sheet], KEY_TOLERANCE)

    def _seek_patches(self, flattened: Array, reach: int) -> tuple[Array, Array]:
        """The middles of the patches that were found, and their places in the flattened photo."""
        padded = np.pad(flattened, reach, constant_values=255)
        here, found = [], []
        for x, y in self.patches:
            patch = self.ink[y - PATCH : y + PATCH + 1, x - PATCH : x + PATCH + 1]
            around = padded[y - PATCH : y + PATCH + 2 * reach + 1, x - PATCH : x + PATCH + 2 * reach + 1]
            peak = _peak(cv2.matchTemplate(around, patch, cv2.TM_CCOEFF_NORMED))
            if peak is not None:
                here.append((x, y))
                found.append(peak - reach + (x, y))
        return np.array(here, float), np.array(found)


def nearest(queries: Array, known: Array, count: int) -> tuple[Array, Array]:
    """For each row of `queries`, the distances to the `count` nearest rows of `known`, and their indices."""
    return cv2.batchDistance(np.float32(queries), np.float32(known), cv2.CV_32F, normType=cv2.NORM_L2, K=count)


def _require(matches: Array) -> None:
    """Give up if these are too few to go on with."""
    if len(matches) < MIN_MATCHES:
        raise Unmatched("the original's print was not found; it is another page, or too blurred or small")


def _grey(image: Array, long_side: int) -> Array:
    scale = long_side / max(image.shape)
    size = [max(round(side * scale), 4) for side in image.shape[1::-1]]
    return cv2.resize(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), size, interpolation=cv2.INTER_AREA)


def _ink(grey: Array) -> Array:
    """The image divided by the brightness of the paper around each pixel, so that shadows go and print stays."""
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((15, 15), np.uint8))
    return cv2.GaussianBlur(cv2.divide(grey, np.maximum(paper, 1), scale=255), None, 0.8)


def _key_points(ink: Array) -> tuple[Array, Array]:
    """SIFT's (n, 2) points and their descriptors. It doubles its input, so it is given a smaller copy."""
    small = cv2.resize(ink, None, fx=KEY_SCALE, fy=KEY_SCALE, interpolation=cv2.INTER_AREA)
    points, descriptors = cv2.SIFT_create(KEY_POINTS, contrastThreshold=FAINTEST).detectAndCompute(small, None)
    return rescale(np.reshape([point.pt for point in points], (-1, 2)), small, ink), descriptors


def _printed_patches(ink: Array) -> Array:
    """The (n, 2) middles of the patches whose print fixes a position both across and down."""
    height, width = ink.shape
    middles = lattice(range(PATCH, width - PATCH, PATCH), range(PATCH, height - PATCH, PATCH))
    x, y = middles.reshape(-1, 2).astype(int).T
    # Only a patch's middle counts: print at its rim says little about where the middle is.
    texture = cv2.cornerMinEigenVal(ink, PATCH + 1) * (255 / 2) ** 2
    return np.column_stack([x, y])[texture[y, x] > MIN_TEXTURE]


def _peak(correlation: Array) -> Array | None:
    """The (x, y) of the best correlation, to a fraction of a pixel; None if it is poor, or at the rim."""
    _, best, _, (x, y) = cv2.minMaxLoc(correlation)
    last = len(correlation) - 1
    if best < MIN_CORRELATION or not (0 < x < last and 0 < y < last):
        return None
    before = np.array([correlation[y, x - 1], correlation[y - 1, x]])
    after = np.array([correlation[y, x + 1], correlation[y + 1, x]])
    return (x, y) + (after - before) / np.maximum(2 * (2 * best - before - after), 1e-6)  # the parabola's top


def _consistent(here: Array, there: Array, tolerance: float) -> tuple[Array, Array]:
    """The matches that lie within `tolerance` px of where their neighbours put them.

    A false match spoils its neighbours' votes too, so the worst go first.
    """
    for limit in tolerance * np.array([8, 4, 2, 1]):
        _require(here)
        near = nearest(here, here, NEIGHBOURS + 1)[1][:, 1:]  # the first is the match itself
        # An affine map for each match, from its neighbours, about the match itself. Its constant term is the vote.
        affine = np.linalg.pinv(homogeneous(here[near] - here[:, None]), rcond=1e-4) @ (there[near] - there[:, None])
        agreed = np.linalg.norm(affine[:, 2], axis=-1) < limit
        here, there = here[agreed], there[agreed]
    _require(here)
    return here, there


def _smooth_map(here: Array, there: Array, shape: tuple[int, ...]) -> Array:
    """The photo position of every pixel of the original: a homography, bent through the matches by a spline."""
    H = cv2.findHomography(here, there)[0]
    if H is None:
        raise Unmatched("the print that was found lies along one line")
    chosen = np.unique(np.linspace(0, len(here) - 1, MAX_KNOTS).astype(int))
    knots, bends = here[chosen], there[chosen] - transform(H, here[chosen])

    step = 12  # px between the nodes at which the map is computed; it is linear in between
    height, width = shape
    nodes = lattice(np.arange(0, width + step, step), np.arange(0, height + step, step))
    bent = _thin_plate(knots / LONG_SIDE, bends, nodes.reshape(-1, 2) / LONG_SIDE).reshape(nodes.shape)
    coarse = (transform(H, nodes) + bent).astype(np.float32)
    return sample(coarse, lattice(np.arange(width) / step, np.arange(height) / step))


def _thin_plate(knots: Array, values: Array, points: Array) -> Array:
    """At `points`, the least bent function that nearly takes the `values` at the `knots` (Bookstein, 1989)."""

    def terms(places: Array) -> Array:
        squared = (places[:, :1] - knots[:, 0]) ** 2 + (places[:, 1:] - knots[:, 1]) ** 2
        return np.hstack([squared * np.log(squared + 1e-12), homogeneous(places)])

    no_net_force = np.hstack([homogeneous(knots).T, np.zeros((3, 3))])
    system = np.vstack([terms(knots), no_net_force]) + STIFFNESS * np.eye(len(knots) + 3)
    weights = np.linalg.solve(system, np.vstack([values, np.zeros((3, 2))]))
    return terms(points) @ weights
