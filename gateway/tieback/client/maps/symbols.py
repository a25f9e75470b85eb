"""Draws points, lines and areas.

Each function returns a list with the legend's entry for what it drew. The list is empty if there
was nothing to draw, so that a legend names only what is on its map.
"""

from collections.abc import Sequence
from typing import Any, Protocol

import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from shapely import Geometry

from tieback.client.maps.palette import INK

_MARKER_EDGE = 0.9  # widths in points
_AREA_EDGE = 0.6
_WIDEST_IN_LEGEND = 2.6  # for lines of several widths


class Located(Protocol):
    """Anything with a position, such as a well or a crossing."""

    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...


def draw_markers(
    axes: Axes,
    items: Sequence[Located],
    label: str,
    marker: str,
    size: float,
    fill: str,
    scale: float = 1.0,
) -> list[Artist]:
    """Draws a marker at each item.

    Args:
        axes: The map.
        items: What to mark.
        label: The text in the legend.
        marker: A marker's code in matplotlib.
        size: The marker's size in points.
        fill: Its colour.
        scale: Shrinks the markers on a crowded map, but not the one in the legend.
    """
    x = [item.x for item in items]
    y = [item.y for item in items]
    look: dict[str, Any] = {"marker": marker, "mfc": fill, "mec": INK, "ls": "none"}
    axes.plot(x, y, ms=size * scale, mew=_MARKER_EDGE * scale, zorder=5, **look)
    return [Line2D([], [], ms=size, mew=_MARKER_EDGE, label=label, **look)] if items else []


def draw_areas(axes: Axes, shapes: list[Geometry], label: str, **look: Any) -> list[Artist]:
    """Draws polygons. `look` holds the properties of a matplotlib patch."""
    # matplotlib leaves a hole open only if it runs the other way round than its shell.
    for shape in shapely.orient_polygons(shapes):
        rings = shapely.get_rings(shapely.get_parts(shape))
        path = Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in rings))
        axes.add_artist(PathPatch(path, linewidth=_AREA_EDGE, **look))
    return [Patch(label=label, linewidth=_AREA_EDGE, **look)] if shapes else []


def draw_lines(
    axes: Axes,
    shapes: list[Geometry],
    label: str,
    colour: str,
    widths: list[float],
    dashes: Any = "solid",
) -> list[Artist]:
    """Draws lines. `widths` are in points, and are one for each line or one for all."""
    if not shapes:
        return []
    vertices = [shapely.get_coordinates(part) for part in shapely.get_parts(shapes)]
    lines = LineCollection(
        vertices, colors=colour, linewidths=widths, linestyles=[dashes], joinstyle="round"
    )
    if dashes == "solid":
        lines.set_capstyle("round")
    axes.add_collection(lines, autolim=False)
    width = widths[0] if len(set(widths)) == 1 else min(max(widths), _WIDEST_IN_LEGEND)
    return [Line2D([], [], color=colour, linewidth=width, linestyle=dashes, label=label)]
