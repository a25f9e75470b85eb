import pytest

from tests.support.fields import feature, prices
from tests.support.shared_lines import lines, pad, shared_field, site_to_site
from tieback.model.errors import BadInputError
from tieback.model.study import PadSettings, RoutingSettings, Survival

SURVIVAL = {"survival": Survival()}


def station(**attributes):
    return {"stations": [feature((4500, 2000), id="S1", **attributes)]}


@pytest.mark.parametrize(
    ("given", "names"),
    [
        (SURVIVAL | {"flow_lines": site_to_site()}, "flow_lines.junctions.*survival"),
        (SURVIVAL | {"flow_lines": lines(tie_in=1)}, "flow_lines.tie_in.*survival"),
        (SURVIVAL | {"pads": PadSettings(30), "wells": pad("A", (900, 900), 2)}, "pads.*survival"),
        (SURVIVAL | station(inlets=2), "inlets.*survival"),
        (SURVIVAL | station(tiers="5: 10"), "tiers.*survival"),
        (
            {"flow_lines": site_to_site(), "routing": RoutingSettings(corridor_spacing=30)},
            "corridor_spacing.*junctions",
        ),
        (
            station(inlets=2)
            | {
                "flow_lines": prices(),
                "wells": [feature((500, 500 * n), id=f"W{n}", rate=n) for n in (1, 2)],
            },
            "inlets.*rates differ",
        ),
    ],
)
def test_a_pairing_that_cannot_be_served_is_refused_by_name(given, names):
    with pytest.raises(BadInputError, match=names):
        shared_field(**given)
