"""Lets an arc carry several corridors side by side, as the solver's modules.

A well's pipe cannot be divided between two corridors, so a corridor may have to be left with room
to spare. A module therefore holds only the flow to which the field's wells usually fill a
corridor. With equal rates, and for transfer lines, that is all that it can take. With unequal rates
it is an estimate, and a bundle may turn out to need one corridor more or less when it is drawn.

A shared flow line cannot be divided either, and two that do not fit into one may each be little
more than half full. So its module holds half a line, and the drawn bundle needs no more lines than
were paid for. Full lines have to take edges of their own.
"""

import numpy as np

from tieback.graph.network.arcs import NO_EDGE, Arcs
from tieback.graph.network.units import FlowUnits
from tieback.model.arrays import Bools, Ints
from tieback.model.mesh import MeshedField
from tieback.model.study import LineKind


def parallel_corridors(
    field: MeshedField, units: FlowUnits, arcs: Arcs, is_transfer: Bools, capacities: Ints
) -> tuple[Ints, Ints]:
    """Returns the most further corridors of each arc, and the flow that each of them holds.

    Only a new corridor that may be filled to the study's limit has any. So one on a pipeline has
    none, and neither has one whose flow a road's last tier limits.

    Args:
        field: The field, whose mesh says how many corridors have room along each edge.
        units: The unit of flow.
        arcs: The arcs of the network.
        is_transfer: Which arcs carry transfer lines.
        capacities: The flow that each arc holds in one corridor.
    """
    mesh = field.mesh
    rows_needed = len(arcs.tail) if len(mesh.edge_abreast) else 0
    modules = np.zeros(rows_needed, dtype=np.int64)
    module_capacity = np.zeros(rows_needed, dtype=np.int64)
    if not rows_needed:
        return modules, module_capacity
    is_new = (arcs.edge != NO_EDGE) & ~np.isin(arcs.edge, mesh.pipeline_edge)
    for kind, is_of_kind in ((LineKind.FLOW, ~is_transfer), (LineKind.TRANSFER, is_transfer)):
        whole_wells = kind is LineKind.FLOW
        rules = field.rules.of(kind)
        limit = np.array([rules.corridor_limit])
        full = int(units.capacities(limit, whole_wells=whole_wells)[0])
        fill = _usual_fill(units, full) if whole_wells else full
        if whole_wells and rules.is_shared and fill:
            fill = 0 if rules.is_site_to_site else _half(units, full)
        if fill:
            enough = -(-(int(units.amounts.sum()) - full) // fill)  # It rounds up.
            rows = np.flatnonzero(is_new & is_of_kind & (capacities == full))
            modules[rows] = np.minimum(mesh.edge_abreast[arcs.edge[rows]] - 1, enough)
            module_capacity[rows] = fill
    return modules, module_capacity


def _half(units: FlowUnits, capacity: int) -> int:
    """Returns half of a capacity, rounded up to what wells can give."""
    return (capacity // units.pipe_step + 1) // 2 * units.pipe_step


def _usual_fill(units: FlowUnits, capacity: int) -> int:
    """Returns the mean flow in a full corridor, when first fit packs the field's wells in order.

    It is 0 if a well is too large for a corridor, since the solver would divide that well.
    """
    if units.amounts.max() > capacity:
        return 0
    fills = np.zeros(len(units.amounts) + 1, dtype=np.int64)
    used = 0
    for amount in units.amounts.tolist():
        first = int(np.argmax(fills[: used + 1] + amount <= capacity))
        fills[first] += amount
        used = max(used, first + 1)
    # The emptiest corridor only takes what is left over.
    full = np.sort(fills[:used])[1:]
    return int(full.mean()) // units.pipe_step * units.pipe_step if len(full) else capacity
