import pytest

from tests.support.shared_lines import shared_field
from tieback.geometry.plans.line_packing import pack_lines


@pytest.mark.parametrize(
    ("flows", "loads"),
    [
        ([3, 4], [7]),
        ([6, 6, 4, 4], [10, 10]),
        ([6, 6, 6], [6, 6, 6]),
        # First fit gives 9 and 3, and the second line would then need the medium size.
        ([5, 2, 2, 1.5, 1.5], [2, 10]),
    ],
)
def test_whole_flows_take_few_lines_of_cheap_sizes(flows, loads):
    packed = pack_lines(flows, shared_field().rules.flow_lines)
    assert sorted(row for line in packed for row in line) == list(range(len(flows)))
    assert sorted(sum(flows[row] for row in line) for line in packed) == loads
