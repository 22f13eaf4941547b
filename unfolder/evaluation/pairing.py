"""Tell by its print which of several originals a photo shows.

Each key point of the photo votes for the original that has its nearest descriptor. The print of the leaders is then
sought in the photo, and the one of which most is found wins.
"""

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from ..geometry import Array
from ..scanner.files.reading import read_photo
from ..scanner.running.progress import OnProgress
from .dataset import Sample
from .files import read_page, write_text
from .matching import MIN_COVERAGE, RATIO, Matches, Print, Sighting, Unmatched, nearest
from .store import Store

VOTERS = 1000  # key points of the photo, at most
CANDIDATES = 3  # originals whose print is sought, at most
CERTAIN = 0.85  # share of an original's print that ends the search; two invoices on one form share less
RECOGNISED = 0.35  # the least such share; below it, another page in the same typeface may do as well
UNKNOWN = "its print was not recognised: it shows none of the originals, or is too blurred or small"


def pair(
    samples: list[Sample], originals: list[Path], store: Store, executor: Executor | None, progress: OnProgress
) -> list[Sample]:
    """The samples, each with the original that it shows as its `reference`, or else with a `fault`."""
    kept = store.matches
    choices = {sample.name: kept.file(sample.photo, [*originals], ".txt") for sample in samples}
    paired = {}
    for sample in samples:
        only = replace(sample, reference=originals[0])
        if len(originals) == 1 and not store.was_scored_otherwise(only):  # a wrong one must not displace scores
            paired[sample.name] = only
        with suppress(OSError, ValueError, IndexError):
            paired[sample.name] = replace(sample, reference=originals[int(choices[sample.name].read_bytes())])
    todo = [sample for sample in samples if sample.name not in paired]
    if todo:
        progress(len(paired), len(samples))
    pair_one = partial(_pair_one, tuple((file, kept.checksum(file)) for file in originals))
    for sample, matches in Executor.map(executor, pair_one, todo) if executor else map(pair_one, todo):
        paired[sample.name] = sample
        if sample.reference:
            write_text(choices[sample.name], f"{originals.index(sample.reference)}\n")
        if matches:
            kept.put(sample.photo, sample.reference, matches)
        progress(len(paired), len(samples))
    _prints.cache_clear()
    return [paired[sample.name] for sample in samples]


@lru_cache(maxsize=1)
def _prints(versions: tuple[tuple[Path, int | None], ...]) -> list[Print]:
    """A process reads the originals once, and again if a checksum changes."""
    return [Print(read_page(file)) for file, _ in versions]


def _pair_one(versions: tuple[tuple[Path, int | None], ...], sample: Sample) -> tuple[Sample, Matches | None]:
    """The sample with its reference, and their matches if these cover enough of the print to measure by."""
    prints = _prints(versions)
    try:
        index, matches = recognise(read_photo(sample.photo).pixels, prints)
    except Unmatched:
        return replace(sample, fault=UNKNOWN), None
    except (OSError, ValueError) as error:
        return replace(sample, fault=f"the photo {error}"), None
    measurable = prints[index].coverage(matches) >= MIN_COVERAGE
    return replace(sample, reference=versions[index][0]), matches if measurable else None


def recognise(pixels: Array, prints: list[Print]) -> tuple[int, Matches]:
    """The index of the print that an RGB photo shows, and their matches. Raises `Unmatched` if it shows none."""
    photo = Sighting(pixels)
    best, most = None, RECOGNISED
    for index in np.argsort(-_votes(photo, prints), kind="stable")[:CANDIDATES].tolist():
        with suppress(Unmatched):
            matches = prints[index].seek(photo)
            if (coverage := prints[index].coverage(matches)) > most:
                best, most = (index, matches), coverage
        if most >= CERTAIN:
            break
    if best is None:
        raise Unmatched(UNKNOWN)
    return best


def _votes(photo: Sighting, prints: list[Print]) -> Array:
    """For each print, how many key points of the photo are clearly nearer to one of its own than to any other's."""
    if not len(photo.points) or len(prints) < 2:
        return np.zeros(len(prints))
    voters = photo.descriptors[:: len(photo.points) // VOTERS + 1]
    distances = np.full((len(voters), len(prints)), np.inf)
    for index, known in enumerate(prints):
        if len(known.points):
            distances[:, index] = nearest(voters, known.descriptors, 1)[0][:, 0]
    first, second = np.sort(distances, axis=1)[:, :2].T
    clear = first < RATIO * second  # what two originals share, such as a letterhead, votes for neither
    return np.bincount(distances.argmin(axis=1)[clear], minlength=len(prints))
