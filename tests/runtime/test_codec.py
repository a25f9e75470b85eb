import numpy as np
import pytest

from tests.support.fields import random_study
from tieback.geometry.intake.field import prepare_field
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.options import SolveOptions
from tieback.model.plan import Corridor
from tieback.model.study import Layer, Study
from tieback.runtime.codec import decode, encode
from tieback.runtime.parts import PART_BYTES, join, split
from tieback.v1 import field_pb2, graph_pb2, options_pb2, plan_pb2, study_pb2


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
