"""See past a thing that lies on a corner of the sheet, such as a phone that holds it down.

The thing's edge is as clear as the sheet's own, so the outline may follow it, and the page comes out distorted. But
beyond that edge lies another colour than beyond the rest of the outline. So the outline is chosen again, without the
segments that have this colour beside them.
"""

import numpy as np

from ..geometry import Array, is_within
from ..sizes import PAPERS
from .model.camera import Camera
from .outline.choosing import Choice, choose_outline
from .outline.cues import BESIDE, FURTHER, Edges
from .outline.traced import LIKE_PAPER, Traced
from .shape.foreshortening import is_smeared
from .shape.paper_size import paper_of
from .shape.shaping import Shaped
from .view import colour_distance

OTHER_THING = 0.2  # `colour_distance`, from which a colour is neither the ground's nor the paper's
MIN_ALONG = 0.03  # share of the outline that must have such a colour beyond it
MIN_COVERED = 0.01  # share of the sheet that the thing must cover: a triangle with sides of 35 mm
MAX_DROPPED = 0.05  # share of the first outline that the second may leave out


def is_ordinary(choice: Choice, shaped: Shaped) -> bool:
    """Whether a page shows no sign of a false outline: four sides, usual proportions, level print and no smear."""
    fitted = shaped.fitted
    is_usual = paper_of(fitted) in PAPERS.values()
    return bool(choice.kept.all() and is_usual and not shaped.slants_kept and not is_smeared(fitted.mesh))


def past_cover(first: Traced, segments: Array, camera: Camera) -> Choice | None:
    """The outline that runs on under the thing, if the `first` one goes round a thing."""
    colours = _thing_and_ground(first)
    if colours is None:
        return None
    thing, ground = colours
    edges = Edges(segments, first.view, first.paper, ground=np.empty(0))
    beside = np.median([edges.colour(BESIDE), edges.colour(-BESIDE)], axis=2)  # [hand, segment, channel]
    unlike_the_rest = np.minimum(colour_distance(beside, ground), colour_distance(beside, first.paper))
    is_its_edge = (colour_distance(beside, thing) < np.minimum(unlike_the_rest, OTHER_THING)).any(0)

    second = choose_outline(segments[~is_its_edge], first.words, first.photo, camera)
    gained = first.view.bare[second.area & ~first.inside]
    covered = (colour_distance(gained, thing) < LIKE_PAPER).sum() / first.inside.sum()
    dropped = (first.inside & ~second.area).sum() / first.inside.sum()
    return second if second.kept.all() and covered > MIN_COVERED and dropped < MAX_DROPPED else None


def _thing_and_ground(outline: Traced) -> tuple[Array, Array] | None:
    """The colour beyond a part of the outline, and the one beyond most of it; None if there is only one."""
    depth = FURTHER[1]
    on_photo = is_within(outline.points - depth * outline.chords[:, None, :2], outline.view.bare)
    if not on_photo.any():
        return None
    beyond = outline.beside(-depth)[on_photo]
    ground = np.median(beyond, axis=0)
    is_other = np.minimum(colour_distance(beyond, ground), colour_distance(beyond, outline.paper)) > OTHER_THING
    is_thing = is_other & outline.clear[on_photo]
    if is_thing.sum() < MIN_ALONG * on_photo.size:
        return None
    return np.median(beyond[is_thing], axis=0), ground
