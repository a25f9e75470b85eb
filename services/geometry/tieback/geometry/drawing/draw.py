"""From a plan traced on the mesh to the plan on the ground."""

from dataclasses import replace

from tieback.geometry.drawing.junctions import cut_at_junctions
from tieback.geometry.drawing.pricing import price_plan
from tieback.model.field import Field
from tieback.model.plan import Plan


def draw_plan(field: Field, traced: Plan) -> Plan:
    return price_plan(field, replace(traced, corridors=tuple(cut_at_junctions(traced.corridors))))
