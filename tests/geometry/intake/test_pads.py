import pytest
from shapely import box

from tests.support.fields import feature, line, make_field
from tests.support.shared_lines import pad, shared_field
from tieback.model.errors import BadInputError
from tieback.model.study import PadSettings

ROW = pad("A", (1000, 2000), 4)


def pads_of(wells, radius=15, **given):
    field = shared_field(wells=wells, pads=PadSettings(radius), **given)
    return {found.id: found.wells for found in field.sites.pads}, " ".join(field.warnings)


def test_neighbours_join_a_row_that_is_longer_than_the_radius():
    pads, warnings = pads_of([*ROW, feature((2000, 2000), id="Alone")])
    assert (pads, warnings) == ({"Pad 1": ("A1", "A2", "A3", "A4")}, "")


def test_a_pad_column_comes_before_the_radius_and_keeps_its_names():
    named = [feature((1005, 2000), id="N", pad="Pad 1")]
    assert pads_of([*named, *ROW])[0] == {"Pad 1": ("N",), "Pad 2": ("A1", "A2", "A3", "A4")}


def test_existing_wells_are_on_no_pad():
    old = feature((1005, 2000), id="Old", status="existing")
    assert "Old" not in pads_of([old, *ROW])[0]["Pad 1"]


@pytest.mark.parametrize(
    ("wells", "given", "warning"),
    [
        (ROW, {"radius": 5}, "joins no two candidate wells"),
        (ROW, {"roads": [line((0, 2000), (3000, 2001))]}, "crossed for free"),
        ([feature((x, 500), id=f"W{x}", pad="P") for x in (500, 1500)], {}, "500 m from its"),
    ],
)
def test_a_doubtful_pad_gets_a_warning(wells, given, warning):
    assert warning in pads_of(wells, **given)[1]


def test_a_pad_that_an_obstacle_parts_is_refused():
    with pytest.raises(BadInputError, match="parts the wells of the pad Pad 1"):
        pads_of(ROW, obstacles=[feature(box(900, 1998, 1100, 2002))])


def test_pads_without_a_radius_or_a_column_are_refused():
    with pytest.raises(BadInputError, match="has no radius"):
        pads_of(ROW, radius=None)


@pytest.mark.parametrize(
    ("wells", "hint"),
    [(ROW, "4 wells stand in 1 cluster"), (pad("A", (1000, 2000), 2, pad="P"), "name their pads")],
)
def test_a_study_without_the_new_keys_has_no_pads_but_a_hint(wells, hint):
    field = make_field(wells=wells)
    assert not field.sites.pads
    assert not field.rules.flow_lines.is_shared
    assert hint in " ".join(field.warnings)
