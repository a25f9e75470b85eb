"""Says in the field's words why the solver has found that no plan can exist."""

import math

from tieback.graph.network.building import FieldNetwork
from tieback.graph.network.layer import crossing_limits
from tieback.model.errors import Problem
from tieback.model.network import Shortage
from tieback.model.wording import counted, listed, number, place


def explain_shortage(built: FieldNetwork, shortage: Shortage) -> Problem:
    """Names the wells behind a cut that is too small, and the limits that form it."""
    if not shortage.missing:
        # No single cut is to blame.
        if built.field.rules.flow_lines.is_shared:
            return _unfit_lines(built)
        return Problem(
            "layers.stations",
            "There is no way to give each well's whole rate to one station within the capacity of "
            "the stations and corridors, the groups' demands and any pins. Add capacity or a "
            "station.",
        )
    wells = listed([built.field.sites.wells[n].id for n in shortage.sources])
    limits = " and by ".join(_limits(built, list(shortage.arcs)))
    return Problem(
        "layers.stations",
        f"Capacity for a flow of {number(shortage.missing * built.units.size)} is missing for "
        f"{wells}. They are limited by {limits}. Raise a limit, or add a station.",
    )


def _unfit_lines(built: FieldNetwork) -> Problem:
    """Names all the limits on shared lines, when they cannot be kept together."""
    rules = built.field.rules.flow_lines
    limits = ["the capacity of the stations"]
    if limited := [s.id for s in built.field.sites.stations if s.inlets is not None]:
        limits.append(f"the inlets of {listed(limited)}")
    if rules.max_flow < math.inf:
        limits.append(f"a flow of {number(rules.max_flow)} in a line")
    crossing = " that do not cross" if rules.is_site_to_site else ""
    return Problem(
        "layers.stations",
        f"There is no way to gather each well's whole rate in shared lines{crossing}, within "
        f"{', '.join(limits)}, the groups' demands and any pins. Raise a limit, or add a station.",
    )


def _limits(built: FieldNetwork, full_arcs: list[int]) -> list[str]:
    """Returns a phrase for each sort of limit among these arcs."""
    stations = built.field.sites.stations
    station_of_spare_arc = {built.spare_arc(n): station for n, station in enumerate(stations)}
    limits = []
    if names := [stations[arc].id for arc in full_arcs if arc < len(stations)]:
        has_inlets = any(s.inlets is not None for s in stations if s.id in names)
        limits.append(f"the capacity {'or the inlets ' * has_inlets}of {listed(names)}")
    if names := [station_of_spare_arc[arc].id for arc in full_arcs if arc in station_of_spare_arc]:
        limits.append(f"the existing transfer line of {listed(names)}")
    if corridors := built.on_mesh(full_arcs):
        mesh = built.field.mesh
        node = built.mesh_tail(corridors[0])
        kind = built.kind_of(corridors[0])
        tiers = " or crossing_tiers" if len(crossing_limits(built.field, kind)) > 1 else ""
        sizes = " or sizes" if built.field.rules.of(kind).sizes else ""
        limits.append(
            f"{kind}_lines.max_flow{sizes}{tiers}, in the "
            f"{counted(len(corridors), 'corridor')} that the mesh has room for at "
            f"{place(mesh.node_x[node], mesh.node_y[node])} "
            "(a smaller mesh.cell_size may fit more)"
        )
    return limits
