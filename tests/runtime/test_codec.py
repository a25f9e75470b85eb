import numpy as np
import pytest

from tests.support.fields import make_study, network_of, random_study
from tieback.geometry.intake.field import prepare_field
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.network import FlowNetwork, Flows
from tieback.model.options import SolveOptions
from tieback.model.plan import Corridor
from tieback.model.study import Layer, Study
from tieback.runtime.codec import decode, encode, vars_of
from tieback.runtime.parts import PART_BYTES, join, split
from tieback.v1 import field_pb2, graph_pb2, network_pb2, options_pb2, plan_pb2, study_pb2


def test_dataclasses_come_back_equal():
    study = random_study(0)
    field = prepare_field(study)
    assert decode(encode(study, study_pb2.Study), Study) == study
    assert decode(encode(field, field_pb2.Field), Field) == field


def test_fields_that_are_not_set_take_their_defaults():
    assert decode(options_pb2.SolveOptions(), SolveOptions) == SolveOptions()
    assert decode(options_pb2.SolveOptions(gap=0), SolveOptions).gap == 0


@pytest.mark.parametrize(
    ("message", "kind"),
    [
        (study_pb2.Layer(), Layer),
        (study_pb2.Layer(role=99), Layer),
        (plan_pb2.Corridor(line=b"?"), Corridor),
    ],
)
def test_malformed_values_are_bad_input(message, kind):
    with pytest.raises(BadInputError):
        decode(message, kind)


def test_a_large_message_travels_in_small_parts():
    whole = graph_pb2.MeshedField()
    whole.mesh.cells, whole.mesh.plant_node = 7, 0
    whole.mesh.survey.stretch_km.extend(np.arange(1e6))
    whole.sites.well_groups["A"].count = 2
    for n in range(30_000):
        whole.sites.wells.add(id=f"{n:0100}")
    parts = list(split(whole))
    assert max(part.ByteSize() for part in parts) < 1.1 * PART_BYTES
    assert join(parts) == whole


def test_arrays_come_back_equal_and_writable_through_parts():
    network = network_of(make_study(cell_size=25))
    parts = list(split(encode(network, network_pb2.FlowNetwork)))
    received = decode(join(parts), FlowNetwork)
    assert len(parts) > 3
    for name, value in vars_of(network).items():
        assert np.array_equal(getattr(received, name), value)
    assert (received.arc_tail.dtype, received.arc_tail.flags.writeable) == (np.int64, True)
    assert list(join(parts).arc_head[:99]) == network.arc_head[:99].tolist()


def test_a_field_of_the_wrong_wire_type_is_no_column():
    message = network_pb2.Flows.FromString(b"\x12\x04\x07\0\0\0" + b"\x10\x05")
    assert decode(message, Flows).arcs.tolist() == [7]
