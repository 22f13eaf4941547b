"""What the tests share: a few rendered photos, a measure of a result's error, and seeded Hypothesis."""

import numpy as np
import pytest
from hypothesis import settings

from unfolder.geometry import lattice
from unfolder.scenes import render

collect_ignore = ["released"]  # stored files, among them students' functions

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def halves():
    """An easy photo of a sheet folded in half. Read-only, so that any write to a caller's array fails."""
    scene = render(2, angle=50)
    scene.photo.flags.writeable = False
    return scene


@pytest.fixture(scope="session")
def error_mm():
    """The mean distance on an A4 page between a result's map and the truth, with the page turned clockwise."""

    def error(result, scene, quarters=0):
        assert result.ok, result.reason
        uv = seen = lattice(np.linspace(0, 1, 22), np.linspace(0, 1, 31))
        for _ in range(quarters):
            seen = np.dstack([1 - seen[..., 1], seen[..., 0]])
        true = scene.to_photo(uv)
        per_mm = np.stack([np.gradient(true, 10, axis=1), np.gradient(true, 9.9, axis=0)], -1)
        return np.linalg.norm(np.linalg.solve(per_mm, (result.to_photo(seen) - true)[..., None]), axis=-2).mean()

    return error
