import pytest

from tests.support.fields import line, make_field, prices
from tieback.model.errors import BadInputError
from tieback.model.study import RoutingSettings, Tier

ROAD = (2500, 0), (2500, 4000)


def tiers(*given):
    return {"flow_lines": prices(crossing=0, crossing_tiers=given)}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (tiers(Tier(450, 10), Tier(500, 5)), "rising limit"),
        (tiers(Tier(300), Tier(450)), "only the last may have none"),
        (tiers(Tier(450, 5), Tier(300, 10)), "price that falls"),
        (tiers(Tier(-1)), "price out of range"),
        (tiers(Tier(1, 0)), "not above 0"),
        (
            {"flow_lines": prices(crossing_tiers=(Tier(1),))},
            "crossing is replaced by crossing_tiers",
        ),
        ({"flow_lines": prices(crossing_per_m=-1)}, "crossing_per_m is -1"),
        ({"roads": [line(*ROAD, crossing_tiers="5=300")]}, "as in '5: 300; 10: 450'"),
        ({"roads": [line(*ROAD, crossing_tiers="5: 300; 2: 400")]}, "rising limit"),
        ({"roads": [line(*ROAD, width=-3)]}, "width is -3"),
        ({"routing": RoutingSettings(pipe_spacing=0)}, "pipe_spacing is 0"),
        ({"routing": RoutingSettings(corridor_spacing=-1)}, "corridor_spacing is -1"),
        ({"routing": RoutingSettings(min_crossing_angle=120)}, "from 0 to 90"),
        ({"routing": RoutingSettings(False, corridor_spacing=9)}, "straighten = false"),
    ],
)
def test_a_faulty_rule_is_named(given, message):
    with pytest.raises(BadInputError, match=message):
        make_field(**given)
