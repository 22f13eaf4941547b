"""What lesson 08's answers say of its six panels. A miss is the worst vertex's, in photo pixels; None is a refusal."""

from functools import cache

import numpy as np
import pytest

from unfolder import paper
from unfolder.scenes import render
from unfolder.teaching.widgets.tuning import GROUPS

SAID = {
    "sides": [({}, "h2"), ({"rho_min": 0.95}, "h3"), ({"rho_min": 1}, None), ({"delta_e_min": 0.4}, None)],
    "bends": [
        ({"epsilon_o": 4}, None),
        ({"delta_c_max": 30}, None),
        ({"phi_c_max": 169}, None),
        ({"phi_c_max": 180}, 2),
    ],
    "crease": [
        *[({"beta": 2, "rho_l1_min": 0.55, "rho_l2_min": 0.95, "delta_b_min": 70}, "h4")],
        *[({"beta": 1}, None), ({"rho_l1_min": 0.6}, None), ({"rho_l2_min": 1}, None)],
    ],
    "score": [
        *[({"sigma": 0.3}, 2), ({"sigma": 4.5}, 2), ({"sigma": 6}, None)],
        *[({"beta_p": 0}, 2), ({"beta_p": 30}, 2), ({"beta_p": 40}, 12)],
    ],
    "shape": [({}, 60), ({"focal": 0.9}, 1), ({"focal": 2.2}, 1), ({"aspect_tolerance": 0.45}, 1)],
    "trust": [({"phi_v_max": 3.4}, None), ({"rho_v_max": 0.014}, None), ({"phi_v_max": 3.4, "rho_v_max": 0.014}, 31)],
}


@cache
def scene_of(group):
    return render(**GROUPS[group].scene)


@pytest.mark.parametrize(("group", "constants", "said"), [(name, *case) for name in GROUPS for case in SAID[name]])
def test_a_panel_does_what_its_answer_says(group, constants, said):
    found = paper.locate(scene_of(group).photo, paper.Parameters(**constants))
    assert (found.vertices is None) == (said is None)
    if isinstance(said, str):
        assert found.best.hexangle.alternative == said
    elif said:
        assert np.linalg.norm(found.vertices - scene_of(group).vertices, axis=1).max() == pytest.approx(said, abs=1)
