from dataclasses import replace

import numpy as np
import pytest

from tests.support.networks import random_network
from tieback.model.errors import BadInputError
from tieback.model.network import Group
from tieback.solver.validate import validate


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("arc_head", lambda heads: heads[1:]),
        ("arc_head", lambda heads: heads + 99),
        ("arc_lane", lambda lanes: lanes - 1),
        ("sink", lambda _: 0),
        ("step_arc", lambda arcs: arcs[::-1]),
        ("step_arc", np.zeros_like),
        ("step_charge", lambda charges: charges * np.nan),
        ("source_amount", np.zeros_like),
        ("source_groups", lambda groups: groups * 2),
        ("arc_groups", lambda _: (Group(np.array([5])),)),
    ],
)
def test_a_malformed_network_is_refused(name, spoil):
    network = random_network(0)
    with pytest.raises(BadInputError):
        validate(replace(network, **{name: spoil(getattr(network, name))}))
