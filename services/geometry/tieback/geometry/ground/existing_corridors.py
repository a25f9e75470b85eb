"""Groups the existing pipelines into the corridors that they run in."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from tieback.geometry.primitives.shapes import GRID, shape_array, simple_parts, weld
from tieback.model.arrays import Shapes
from tieback.model.field import Pipeline
from tieback.model.study import LineKind

JOIN_TOLERANCE = 2.5  # metres by which a pipeline may miss a site, or its own next piece
SAME_CORRIDOR = 0.25  # metres within which two pipelines are drawn on top of each other


@dataclass(frozen=True)
class ExistingCorridor:
    """A run of existing pipelines of one kind, from one junction or end to the next.

    Attributes:
        flow: What its pipelines carry today.
        size: What it was built for. The difference is the room that new flow may use.
    """

    line: LineString
    kind: LineKind
    flow: float
    size: float


class ExistingRoom:
    """Says which existing corridors of one kind lie beneath a line that follows them."""

    def __init__(self, pipelines: Sequence[Pipeline], kind: LineKind) -> None:
        self._corridors = existing_corridors([line for line in pipelines if line.kind is kind])
        self._tree = shapely.STRtree([corridor.line for corridor in self._corridors])

    def beneath(self, line: LineString) -> list[ExistingCorridor]:
        """Returns the corridor under each stretch of a line, however short the stretch is.

        Where several lie equally near, the line may be on any of them, so the roomiest counts.
        """
        near = self._tree.geometries[self._tree.query(line, "dwithin", 2 * JOIN_TOLERANCE)]
        if not len(near):
            return []
        ends = shapely.points(shapely.get_coordinates(shapely.boundary(near)))
        cuts = np.unique([0, line.length, *line.project(ends)])
        # A line may overshoot a corridor's end by as much as that end may miss the next.
        is_long = np.diff(cuts) > min(JOIN_TOLERANCE, np.diff(cuts).max(initial=0) / 2)
        found = []
        for middle in line.interpolate(((cuts[:-1] + cuts[1:]) / 2)[is_long]):
            reach = shapely.distance(near, middle).min() + SAME_CORRIDOR
            under = [self._corridors[n] for n in self._tree.query(middle, "dwithin", reach)]
            found.append(max(under, key=lambda corridor: corridor.size - corridor.flow))
        return found


def existing_corridors(pipelines: Sequence[Pipeline]) -> list[ExistingCorridor]:
    """Returns the corridors. Pipelines of one kind that lie on top of each other share one."""
    pieces = []
    for kind in LineKind:
        of_kind = [pipeline for pipeline in pipelines if pipeline.kind is kind]
        for stretch, members in zip(*shared_stretches(of_kind), strict=True):
            flow, size = flow_and_size([of_kind[n] for n in members])
            pieces.append(ExistingCorridor(stretch, kind, flow, size))
    return _merge_between_junctions(pieces)


def shared_stretches(pipelines: Sequence[Pipeline]) -> tuple[Shapes, list[set[int]]]:
    """Splits pipelines wherever they meet. Returns the stretches, and the pipelines in each."""
    lines, line_pipeline = simple_parts(shape_array(pipeline.shape for pipeline in pipelines), 1)
    lines = weld(lines, SAME_CORRIDOR)
    stretches, _ = simple_parts(shapely.union_all(lines, grid_size=GRID), 1)
    middles = shapely.line_interpolate_point(stretches, 0.5, normalized=True)
    stretch, line = shapely.STRtree(lines).query(middles, "dwithin", 2 * GRID)
    members: dict[int, set[int]] = defaultdict(set)
    for n, pipeline in zip(stretch.tolist(), line_pipeline[line].tolist(), strict=True):
        members[n].add(pipeline)
    rows = sorted(members)
    return stretches[rows], [members[n] for n in rows]


def flow_and_size(together: Sequence[Pipeline]) -> tuple[float, float]:
    """Returns the flow and the size of a corridor that holds these pipelines."""
    flow = sum(pipeline.flow for pipeline in together)
    size = sum(pipeline.size for pipeline in together)
    standby = sum(pipeline.standby for pipeline in together)
    return flow, max(size, flow + standby)


def _merge_between_junctions(pieces: list[ExistingCorridor]) -> list[ExistingCorridor]:
    """Joins like pieces again, since noding splits a shared corridor at every vertex."""
    degree: dict[tuple[LineKind, tuple[float, ...]], int] = defaultdict(int)
    alike: dict[tuple[LineKind, float, float], list[LineString]] = defaultdict(list)
    for piece in pieces:
        alike[piece.kind, piece.flow, piece.size].append(piece.line)
        for end in (0, -1):
            degree[piece.kind, piece.line.coords[end]] += 1

    corridors = []
    for (kind, flow, size), lines in alike.items():
        for merged in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))):
            xy = list(merged.coords)
            last = len(xy) - 1
            # The merge runs through a junction whose third arm has another flow or size.
            junctions = [n for n in range(1, last) if degree.get((kind, xy[n]), 0) > 2]
            for start, end in pairwise([0, *junctions, last]):
                line = LineString(xy[start : end + 1])
                corridors.append(ExistingCorridor(line, kind, flow, size))
    return corridors
