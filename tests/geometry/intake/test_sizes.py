import pytest

from tests.support.shared_lines import lines, shared_field
from tieback.model.errors import BadInputError
from tieback.model.study import LineSize


def field_with(*sizes):
    return shared_field(flow_lines=lines(sizes=sizes))


def test_sizes_are_sorted_and_named_and_a_needless_one_is_reported():
    field = field_with(LineSize(9, 50, "wide"), LineSize(5, 60, "dear"), LineSize(2.5, 30))
    assert [size.name for size in field.rules.flow_lines.sizes] == ["2.5", "wide"]
    assert field.rules.flow_lines.max_flow == 9
    assert "no line is built in dear" in " ".join(field.warnings)


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ([LineSize(0, 1)], "up_to is missing or 0"),
        ([LineSize(1, -1)], "per_km is -1"),
        ([LineSize(1, 1, "A"), LineSize(2, 2, "A")], "2 sizes named 'A'"),
        ([LineSize(n, n) for n in range(1, 42)], "41 sizes; the limit is 40"),
    ],
)
def test_faulty_sizes_are_refused(sizes, message):
    with pytest.raises(BadInputError, match=message):
        field_with(*sizes)


def test_sizes_that_max_flow_rules_out_are_reported():
    assert "no line is built in large" in " ".join(
        shared_field(flow_lines=lines(max_flow=4)).warnings
    )
