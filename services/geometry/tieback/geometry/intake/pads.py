"""Groups the candidate wells into pads, and places each pad's manifold."""

from collections import defaultdict
from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.intake.declared_keys import check_ranges
from tieback.geometry.intake.findings import Findings
from tieback.geometry.primitives.shapes import lengths_of, shape_array, straight_lines
from tieback.model.arrays import Floats
from tieback.model.field import Field, Ground, Pad, Well, positions
from tieback.model.study import PadSettings
from tieback.model.wording import counted, length, listed, place

# A study without [pads] gets a hint if at least this many wells, and this share of all, stand
# within this many metres of a neighbour.
_HINT_WELLS = 3
_HINT_SHARE = 0.25
_HINT_RADIUS = 60.0
# The pipes on a pad cost nothing by length, so one that is longer than this gets a warning.
_LONG_PAD_PIPE = 300.0  # metres
_SHORTEST_PAD_PIPE = 0.1  # metres; a shorter one meets nothing


def with_pads(field: Field, given: PadSettings | None, findings: Findings) -> Field:
    """Returns the field with its pads. There are none unless its flow lines are shared."""
    wells = field.sites.wells
    if given and check_ranges(given, "pads", findings):
        return field
    settings = given or PadSettings()
    members = _group(wells, settings.radius) if field.rules.flow_lines.is_shared else {}
    if not members:
        _explain_absence(field, given, findings)
        return field

    free = FreeGround(field.ground)
    roads = shapely.STRtree(shape_array(road.shape for road in field.ground.roads))
    pads = []
    for name, own in members.items():
        x, y = _manifold_place(own, free).tolist()
        pad = Pad(name, x, y, tuple(well.id for well in own), settings.manifold)
        _check_pad_pipes(pad, own, field.ground, free, roads, findings)
        pads.append(pad)
    return replace(field, sites=replace(field.sites, pads=tuple(pads)))


def _group(wells: tuple[Well, ...], radius: float | None) -> dict[str, list[Well]]:
    """Returns the wells of each pad, by its name. Those that name no pad are grouped by radius."""
    members: dict[str, list[Well]] = defaultdict(list)
    for well in wells:
        if well.pad:
            members[well.pad].append(well)
    if radius is not None:
        free_names = (name for n in count(1) if (name := f"Pad {n}") not in members)
        clusters = _clusters([well for well in wells if not well.pad], radius)
        members |= {next(free_names): cluster for cluster in clusters}
    return members


def _clusters(wells: list[Well], radius: float) -> list[list[Well]]:
    """Returns each set of two or more wells that neighbours join. This is single linkage."""
    points = shapely.points(positions(wells))
    tree = shapely.STRtree(points)
    is_seen = np.zeros(len(wells), dtype=bool)
    # Most wells of most fields stand alone, and are told apart in one query.
    (near, _) = tree.query_nearest(points, 2 * radius + 1, exclusive=True, all_matches=False)
    _, spot, wells_on_spot = np.unique(
        positions(wells), axis=0, return_inverse=True, return_counts=True
    )
    clusters = []
    for first in np.union1d(near, np.flatnonzero(wells_on_spot[spot] > 1)).tolist():
        if is_seen[first]:
            continue
        is_seen[first] = True
        rows = [first]
        for row in rows:  # The list grows as neighbours are found.
            found = tree.query(points[row], "dwithin", radius)
            rows += found[~is_seen[found]].tolist()
            is_seen[found] = True
        if len(rows) > 1:
            clusters.append([wells[row] for row in sorted(rows)])
    return clusters


def _manifold_place(wells: list[Well], free: FreeGround) -> Floats:
    """Returns the wells' centre, or the nearest well from which no pipe meets an obstacle."""
    xy = positions(wells)
    centre: Floats = xy[0] + (xy - xy[0]).mean(axis=0)
    nearest_first = xy[np.argsort(lengths_of(xy - centre), kind="stable")]
    for spot in (centre, *nearest_first):
        if free.admits_sites(spot[None])[0] and free.sees(_pad_pipes(xy, spot)).all():
            return spot
    return centre


def _pad_pipes(wells: Floats, manifold: Floats) -> Floats:
    """Returns the two ends of each straight pipe to a manifold that has a length."""
    wells = wells[lengths_of(wells - manifold) > _SHORTEST_PAD_PIPE]
    return np.stack([wells, np.broadcast_to(manifold, wells.shape)], axis=1)


def _check_pad_pipes(
    pad: Pad,
    wells: list[Well],
    ground: Ground,
    free: FreeGround,
    roads: shapely.STRtree,
    findings: Findings,
) -> None:
    """Reports a pad that is no single piece of open ground, since its pipes are not routed."""
    ends = _pad_pipes(positions(wells), positions([pad])[0])
    name = f"{pad.id} at {place(pad.x, pad.y)}"
    remedy = "Give its wells different values of `pad`, or lower pads.radius."
    if not free.sees(ends).all():
        barriers = "An obstacle or the boundary" if ground.obstacles else "The boundary"
        findings.problem("pads", f"{barriers} parts the wells of the pad {name}. {remedy}")
    elif (longest := lengths_of(ends[:, 1] - ends[:, 0]).max(initial=0)) > _LONG_PAD_PIPE:
        findings.warn(
            f"The pad {name} has a well {length(longest)} from its manifold, and that pipe is "
            f"not priced. {remedy}"
        )
    elif roads.query(straight_lines(ends), "crosses").size:
        findings.warn(f"A road runs through the pad {name}, and is crossed for free. {remedy}")


def _explain_absence(field: Field, given: PadSettings | None, findings: Findings) -> None:
    """Says why a study with [pads] has none, or that one without that table seems to have some."""
    wells = field.sites.wells
    advice = "To join them at manifolds, add [pads] with"
    if given and given.radius is None:
        findings.setting("pads", "has no radius, and no candidate well has a `pad`. Give either.")
    elif given:
        findings.warn("pads.radius joins no two candidate wells, so there are no pads.")
    elif field.survival:
        return  # A survivable plan cannot have pads.
    elif names := sorted({well.pad for well in wells} - {""}):
        findings.warn(
            f"The wells name their pads ({listed(names, most=3)}), but each gets its own pipe. "
            f"{advice} the price of a manifold."
        )
    else:
        clusters = _clusters(list(wells), _HINT_RADIUS)
        clustered = sum(map(len, clusters))
        if clustered >= max(_HINT_WELLS, _HINT_SHARE * len(wells)):
            findings.warn(
                f"{counted(clustered, 'well')} stand in {counted(len(clusters), 'cluster')}, as on "
                f"pads. {advice} radius = {_HINT_RADIUS:g}."
            )
