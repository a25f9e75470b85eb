"""Words the warnings that go with a finished plan."""

from tieback.geometry.audit.routing import routing_faults
from tieback.geometry.audit.shared_lines import shared_line_faults
from tieback.geometry.audit.sizing import fast_sizes, velocity_faults
from tieback.geometry.audit.wellheads import wellhead_faults
from tieback.geometry.links.pairs import bound_warnings
from tieback.model.arrays import Floats
from tieback.model.field import Field
from tieback.model.plan import Plan
from tieback.model.wording import counted, listed, place

_MAX_RULE_WARNINGS = 10
_MAX_PLACES = 4  # in one warning
_SAME_PLACE = 100.0  # metres; of the points in a square of this side, only one is named


def plan_warnings(field: Field, plan: Plan, narrow_points: Floats) -> list[str]:
    """Returns warnings about broken routing rules, crowded pipes, pumps and velocities.

    `narrow_points` are where pipes are closer than `pipe_spacing`, with shape (points, 2).
    """
    broken = [
        *routing_faults(field, plan),
        *wellhead_faults(field, plan),
        *shared_line_faults(field, plan),
    ]
    warnings = [f"{fault} No room was found to mend this." for fault in broken[:_MAX_RULE_WARNINGS]]
    if unlisted := len(broken[_MAX_RULE_WARNINGS:]):
        warnings.append(f"The plan breaks these rules at {unlisted} more places.")

    if len(narrow_points):
        places = _places(narrow_points)
        warnings.append(f"For lack of room, pipes are closer than pipe_spacing at {places}.")

    if pumped := [pipe.source for pipe in plan.pipes if pipe.sizing and pipe.sizing.needs_pump]:
        pipes = counted(len(pumped), "pipe")
        warnings.append(f"A pump is needed for {pipes}, from {listed(pumped)}.")
    return [
        *warnings,
        *velocity_faults(field, plan),
        *fast_sizes(field, plan),
        *bound_warnings(field),
    ]


def unstraightened_warnings(points: Floats) -> list[str]:
    """Returns a warning about the places at which corridors still follow the mesh, if any."""
    if not len(points):
        return []
    return [
        f"Corridors keep the bends of the mesh at {_places(points)}: no straighter line was found "
        "there that keeps the rules and costs less. Another mesh.cell_size may help."
    ]


def _places(points: Floats) -> str:
    by_square = {(x // _SAME_PLACE, y // _SAME_PLACE): place(x, y) for x, y in points}
    return listed(list(by_square.values()), most=_MAX_PLACES)
