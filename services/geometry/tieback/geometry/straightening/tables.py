"""Defines the records and arrays on which the compiled code works.

Compiled code cannot allocate, so every array is made beforehand, by `preparation`. Coordinates
and lengths are in metres, in the field's working coordinate system. Prices and costs are in the
study's currency, and flows in its unit of rate.

The ground is a planar subdivision. A *face* stands for all the ground that is alike in three
ways: in its zones, in being free or blocked, and in the tariff of the road that paves it. A face
need not be connected. An *edge* is a straight piece of the border between two faces, or of a road
that has no width.

A *price class* is a kind of line together with a kind of work (new, reused or widened).
"""

from typing import NamedTuple

import numpy as np

from tieback.geometry.ground.relief import Relief
from tieback.model.arrays import Floats, Ints
from tieback.runtime.compiled import Table, record

Point = tuple[float, float]  # x and y, in metres

NONE = -1  # an index that refers to nothing
OUTSIDE = 0  # the face of all blocked ground: obstacles, and whatever lies beyond the boundary
ROAD_MARGIN = 0.05  # metres that a corridor keeps from a road which it does not cross

# An edge of the subdivision. An edge has one row for each cell of the grid index that it touches.
EDGE = record(
    ax=float,  # (ax, ay) is its start, in metres.
    ay=float,
    bx=float,  # (bx, by) is its end, in metres.
    by=float,
    cell_west=float,  # The western side of this row's cell, in metres.
    number=np.int32,  # The same in all rows of one edge.
    tariff=np.int32,  # The index of a road's tariff, or NONE for a border between faces.
    left=np.int32,  # The face to the left when looking from a to b, or NONE for a road.
    right=np.int32,  # The face to the right, or NONE for a road.
)

# The prices in one face, for one price class.
FACE_PRICE = record(
    corridor=float,  # The price of a metre of corridor, whatever its flow. It is above 0.
    pipe=float,  # The price of a metre for each unit of flow.
    size=float,  # The price of a metre for each unit of the price per km of a size of line.
    bore=float,  # The further price of a metre beneath the road that paves the face.
    crossing_scale=float,  # The factor by which the face's zones multiply a crossing price.
    crossing_shift=float,  # The amount that they then add to it.
    tariff=np.int32,  # The index of the tariff of the road that paves the face, or NONE.
    is_blocked=bool,  # Whether corridors are forbidden here.
)

# The price of one road crossing, for one price class, tier of flow and tariff.
CROSSING_PRICE = record(
    price=float,  # Infinite if no tier admits the flow.
    is_zoned=bool,  # Whether zones alter it. They do not alter a price that is the road's own.
)

# A point just outside a convex corner. Shortest paths bend at such points, so they are the nodes
# of a visibility graph.
CORNER = record(
    x=float,  # (x, y) is its position, in metres.
    y=float,
    category=np.int32,  # One of the three values below.
)
# The categories go from the corners that must be gone round to those that only may be. The
# corners of existing pipelines count as those of roads, since both can be crossed at a price.
OBSTACLE_CORNER, ROAD_CORNER, ZONE_CORNER = range(3)

# A segment, with everything about its corridor that its cost depends on. An argument that is named
# `corridor` is such a row in which the segment's own fields, the first four and the last two, are
# not used. `Layout.corridor_record` and `end_segments` build rows by the order of these fields.
SEGMENT = record(
    ax=float,  # (ax, ay) is the segment's upstream end, in metres.
    ay=float,
    bx=float,  # (bx, by) is its downstream end, in metres.
    by=float,
    tail_x=float,  # (tail_x, tail_y) is the corridor's upstream end, in metres.
    tail_y=float,
    tail_radius=float,  # The metres round the tail within which the spacing does not apply.
    head_x=float,  # (head_x, head_y) is the corridor's downstream end, in metres.
    head_y=float,
    head_radius=float,  # The metres round the head within which the spacing does not apply.
    flow=float,  # The new flow in the corridor, or in each corridor of a bundle.
    abreast=float,  # The number of corridors that it stands for, which is 1 unless it is a bundle.
    size_price=float,  # The price per km of the size of each of its lines, or 0 without sizes.
    least_price=float,  # A lower bound on the price of a metre of it, anywhere in the field.
    corridor=np.int64,  # The corridor's number.
    kind=np.int32,  # The index of its `LineKind`.
    price_class=np.int32,  # The index of its price class.
    tier=np.int32,  # The index of the tier of crossing prices that holds its flow.
    is_existing=bool,  # Whether it follows an existing pipeline, and so cannot be reshaped.
    tail_on_road=bool,  # Whether the tail is a site on a road, which it leaves for free.
    head_on_road=bool,  # The same for the head.
    tail_on_line=bool,  # Whether the tail is on an existing line that has a price to cross.
    head_on_line=bool,  # The same for the head.
    ignores_angle=bool,  # Whether it may cross roads at any angle.
    a_moves=bool,  # Whether the pattern search shifts the segment's end a.
    b_moves=bool,  # Whether it shifts the end b.
)

# A segment as the spacing penalty sees it. Its *core* is the part outside the radii round its
# corridor's ends. The core is empty if core_start >= core_end.
PLACED_SEGMENT = record(
    west=float,  # West, east, south and north bound the whole segment, in metres.
    east=float,
    south=float,
    north=float,
    corridor=np.int64,  # The number of its corridor.
    ax=float,  # (ax, ay) is its upstream end, in metres.
    ay=float,
    bx=float,  # (bx, by) is its downstream end, in metres.
    by=float,
    core_start=float,  # The fraction of the way from a to b at which the core starts.
    core_end=float,  # The fraction at which it ends.
    kind=np.int32,  # The index of its `LineKind`.
    is_existing=bool,  # Whether it follows an existing pipeline.
)

# A place where a segment meets an edge.
INTERSECTION = record(
    along=float,  # The metres from the segment's start.
    edge=np.int64,  # The edge's row in `CostModel.edges`, or NONE for the segment's end.
    face=np.int64,  # The face that the segment runs through just before.
    is_near_miss=bool,  # Whether the edge is a road that the segment comes close to, and no more.
)

# A node of the visibility graph in which a detour is sought.
SEARCH_NODE = record(
    x=float,  # (x, y) is its position, in metres.
    y=float,
    extra_length=float,  # The metres that a visit to it would add to the corridor.
    cost=float,  # The cost of the cheapest known path to it.
    predecessor=np.int64,  # The node before it on that path, or NONE.
    is_closed=bool,  # Whether A* has expanded it.
)

# The counters and further results of the compiled functions.
STATE = record(
    query=np.int64,  # The number of the latest query of a grid index.
    intersections=np.int64,  # The rows of `CostModel.intersections` before the segment's end.
    placed=np.int64,  # The rows of `Workspace.placed` that are in use.
    nearby=np.int64,  # The rows of `CostModel.nearby` that are in use.
    # The rest describes the segment that `ground_cost` priced last.
    unit_cost=float,  # What one unit of flow pays on it.
    skew=float,  # The radians by which its worst road crossing misses the least angle, or 0.
    skew_along=float,  # The metres from its start to the middle of that crossing.
    skew_half_width=float,  # Half the width of that road, in metres.
    skew_edge=np.int64,  # The row of the edge at which it enters that road.
)


class Penalties(NamedTuple):
    """The routing rules, and what it costs to break them.

    Attributes:
        metre_price: The price of a typical metre of corridor, which is one equivalent metre.
        bend: The cost added for each segment, and so the least that a bend has to save.
        forbidden: The least cost of what no plan may do, such as to enter an obstacle, to climb
            too steep a slope, or to overfill a corridor.
        violation: The scale of the cost of breaking the spacing or the crossing angle. It is far
            above the cost of a plan, and far below `forbidden`.
        min_angle: The least angle of a road crossing, in radians, or 0 for none.
        clearance: The metres that a corridor prefers to keep from others even near its ends.
        spacing: The metres to keep between the cores of corridors of one kind.
        spacing_price: The price of a shortfall. A gap that is d metres too narrow costs this
            times d² / spacing.
        mixed_spacing: The same as `spacing`, between a flow corridor and a transfer corridor.
        mixed_spacing_price: The same as `spacing_price`, for such a pair.
        shortest_segment: A segment is split for the terrain's sake only if it has at least twice
            this many metres.
    """

    metre_price: float
    bend: float
    forbidden: float
    violation: float
    min_angle: float
    clearance: float
    spacing: float
    spacing_price: float
    mixed_spacing: float
    mixed_spacing_price: float
    shortest_segment: float


class GridIndex(NamedTuple):
    """A uniform grid of square cells over a table of edges that is sorted by cell.

    Cell `row * columns + column` owns the edges from `start[cell]` up to `start[cell + 1]`. So
    the edges of neighbouring cells in one row of the grid are one slice of the table.

    Attributes:
        west: The western side of the grid, in metres.
        south: Its southern side, in metres.
        size: The side of a cell, in metres.
        columns: The number of cells from west to east.
        rows: The number of cells from south to north.
        start: The first edge of each cell, of shape (rows * columns + 1,).
    """

    west: float
    south: float
    size: float
    columns: int
    rows: int
    start: Ints


class PipelineIndex(NamedTuple):
    """The segments of the existing lines. It is empty if crossing them is free.

    Attributes:
        grid: The index of `edges`.
        edges: EDGE rows, of which only the ends and the number are filled in.
        prices: The price of one crossing, by price class.
        last_query: For each edge number, the latest query that met the edge.
    """

    grid: GridIndex
    edges: Table
    prices: Floats
    last_query: Ints


class CostModel(NamedTuple):
    """Everything that is needed to price a segment.

    The last four attributes are scratch space that pricing writes to, so a model cannot be shared
    between threads.

    Attributes:
        penalties: The routing rules and their prices.
        grid: The index of `edges`.
        edges: The EDGE rows of the subdivision.
        face_prices: FACE_PRICE rows, of shape (price classes, faces).
        crossing_prices: CROSSING_PRICE rows, of shape (price classes, tiers, tariffs).
        relief: The terrain.
        pipelines: The existing lines that have a price to cross.
        state: One STATE row.
        last_query: For each edge number, the latest query that met the edge. It keeps a query
            from testing an edge again in each of its cells.
        intersections: The INTERSECTION rows of the segment that was priced last, in order along
            it, and then one more row for its end.
        nearby: The PLACED_SEGMENT rows that are close to the work in hand. The rows after those
            in use hold the segments that are being tried.
    """

    penalties: Penalties
    grid: GridIndex
    edges: Table
    face_prices: Table
    crossing_prices: Table
    relief: Relief
    pipelines: PipelineIndex
    state: Table
    last_query: Ints
    intersections: Table
    nearby: Table


class Workspace(NamedTuple):
    """What the moves on a corridor need besides the cost model.

    Attributes:
        corners: The CORNER rows of the field, sorted by x.
        coarse_corners: The same, but with only a few corners for each finely drawn curve.
        placed: The PLACED_SEGMENT rows of all the corridors in the layout, in no order.
        moving: SEGMENT rows for the segments that a pattern search is moving.
        trial: The vertices of the path that a move proposes, in metres, of shape (rows, 2).
        search_nodes: SEARCH_NODE rows for the search for a detour.
    """

    corners: Table
    coarse_corners: Table
    placed: Table
    moving: Table
    trial: Floats
    search_nodes: Table
