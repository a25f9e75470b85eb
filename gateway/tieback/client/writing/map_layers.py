"""What the map shows. Each function draws, and returns legend entries for what it drew."""

from collections.abc import Sequence
from itertools import product
from typing import Any, Protocol

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox
from shapely import Geometry

from tieback.model.field import Field, Zone, positions
from tieback.model.plan import Plan, Work
from tieback.model.study import LineKind, SiteStatus
from tieback.model.terrain import Terrain

INK, PAPER = "#22262b", "#fdfbf6"
# From the Okabe-Ito palette, which readers with any colour vision can tell apart.
_COLOURS = {LineKind.FLOW: "#0072b2", LineKind.TRANSFER: "#d55e00"}
_WORK: dict[Work, tuple[str, Any]] = {
    Work.NEW: ("New", "solid"),
    Work.REUSE: ("Reused", (0, (1, 1))),
    Work.WIDEN: ("Widened", (0, (3, 1))),
}
_MOST_LABELS = 80
_MOST_PIXELS = 1500  # along one side of a raster
_LABEL_GAP = 13  # pixels
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


class _Spot(Protocol):
    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...


def draw_ground(axes: Axes, field: Field) -> list[Artist]:
    ground, prices = field.ground, field.rules.flow_lines.prices

    def is_cheaper(zone: Zone) -> bool:
        return bool((prices * zone.scale + zone.shift).sum() < prices.sum())

    axes.set_facecolor("#ebebeb")
    _areas(axes, [ground.boundary], "", facecolor=PAPER, edgecolor="#aaaaaa")
    if ground.terrain:
        _shade(axes, ground.terrain)
    cheaper = [zone.shape for zone in ground.zones if is_cheaper(zone)]
    dearer = [zone.shape for zone in ground.zones if not is_cheaper(zone)]
    obstacles = [obstacle.shape for obstacle in ground.obstacles]
    roads = [road.shape for road in ground.roads]
    legend = [
        *_areas(axes, dearer, "Dearer ground", facecolor="#e6b45a44", edgecolor="#c99b4588"),
        *_areas(axes, cheaper, "Cheaper ground", facecolor="#009e7326", edgecolor="#009e7366"),
        *_areas(
            axes, obstacles, "Obstacle", facecolor="#c9c5bf", edgecolor="#7d7973", hatch="////"
        ),
        *_areas(
            axes,
            [r for r in roads if r.area],
            "Road surface",
            facecolor="#999999",
            edgecolor="none",
        ),
        *_lines(axes, [r for r in roads if not r.area], "Road or other crossing", "#77736d", [1.1]),
    ]
    for kind in LineKind:
        lines = [pipeline.shape for pipeline in ground.pipelines if pipeline.kind is kind]
        legend += _lines(axes, lines, f"Existing {kind} line", _COLOURS[kind] + "66", [0.9])
    return legend[::-1]


def draw_plan(axes: Axes, plan: Plan, field: Field) -> list[Artist]:
    sites = field.sites
    size = float(np.clip((40 / max(len(sites.wells), 1)) ** 0.3, 0.4, 1))
    lines: list[Artist] = []
    for kind, work in product((LineKind.TRANSFER, LineKind.FLOW), Work):
        corridors = [c for c in plan.corridors if (c.kind, c.work) == (kind, work)]
        most = max((c.flow for c in plan.corridors if c.kind is kind), default=1)
        # Transfer corridors are wider, and so still show where a flow corridor shares their path.
        base = 1.3 if kind is LineKind.FLOW else 2.0
        widths = [size * (base + 2 * corridor.flow / most) for corridor in corridors]
        label, dashes = f"{_WORK[work][0]} {kind} corridor", _WORK[work][1]
        lines += _lines(axes, [c.line for c in corridors], label, _COLOURS[kind], widths, dashes)

    def marks(
        spots: Sequence[_Spot], label: str, marker: str, points: float, fill: str
    ) -> list[Artist]:
        x, y = [spot.x for spot in spots], [spot.y for spot in spots]
        look: dict[str, Any] = {"marker": marker, "mfc": fill, "mec": INK, "ls": "none"}
        axes.plot(x, y, ms=points * size, mew=0.9 * size, zorder=5, **look)
        return [Line2D([], [], ms=points, mew=0.9, label=label, **look)] if spots else []

    wells, stations = {w.id for w in plan.wells}, {s.id for s in plan.stations}
    candidates = [s for s in sites.stations if s.status is SiteStatus.CANDIDATE]
    existing = [s for s in sites.stations if s.status is SiteStatus.EXISTING]
    spots = [
        marks(plan.pipe_crossings, "Pipes cross", "D", 4, "#d55e00"),
        marks(plan.crossings, "Paid crossing", "X", 8, "#f0e442"),
        marks(sites.existing_wells, "Existing well", "o", 4, "#8b8b8b"),
        marks([w for w in sites.wells if w.id not in wells], "Well not built", "o", 6, "white"),
        marks(plan.wells, "Well to build", "o", 7.5, "#009e73"),
        marks(
            [s for s in candidates if s.id not in stations], "Station not built", "s", 9, "white"
        ),
        marks(existing, "Existing station", "s", 10, "#8b8b8b"),
        marks([s for s in candidates if s.id in stations], "Station to build", "s", 11, "#009e73"),
        marks(sites.plants, "Plant", "*", 19, "#cc79a7"),
    ]
    return [entry for group in reversed(spots) for entry in group] + lines[::-1]


def label_sites(axes: Axes, plan: Plan, field: Field) -> None:
    """Names the sites that matter most first, each on the side where it covers least."""
    sites = field.sites
    stations = sites.stations if len(sites.stations) <= _MOST_LABELS else plan.stations
    major = [*sites.plants, *stations][:_MOST_LABELS]
    minor = plan.wells if len(major) + len(plan.wells) <= _MOST_LABELS / 2 else ()
    step = np.ptp(axes.get_xlim()) / 300
    lines = shapely.segmentize([corridor.line for corridor in plan.corridors], step)
    spots = positions(sites.wells, sites.stations)
    # One marker weighs as much as a good length of line.
    ink = axes.transData.transform(np.vstack([shapely.get_coordinates(lines), *[spots] * 20]))

    taken: list[Bbox] = []
    for site, weight in [*product(major, ["bold"]), *product(minor, ["normal"])]:
        label = axes.annotate(
            site.id[:24], (site.x, site.y), (0, 0), textcoords="offset pixels", va="bottom",
            fontsize=8, weight=weight, color=INK, zorder=10,
            path_effects=[withStroke(linewidth=2.5, foreground=PAPER)],
        )  # fmt: skip
        home = label.get_window_extent()
        across = {1: _LABEL_GAP, 0: -home.width / 2, -1: -home.width - _LABEL_GAP}
        upward = {1: _LABEL_GAP, 0: -home.height / 2, -1: -home.height - _LABEL_GAP}
        boxes = {(across[x], upward[y]): home.translated(across[x], upward[y]) for x, y in _SIDES}
        cover = {
            offset: box.padded(_LABEL_GAP / 2).count_contains(ink)
            for offset, box in boxes.items()
            if not box.count_overlaps(taken) and axes.bbox.x0 < box.x0 < box.x1 < axes.bbox.x1
        }
        if cover:
            label.xyann = min(cover, key=cover.__getitem__)
            taken.append(boxes[label.xyann])
        else:
            label.remove()


def _shade(axes: Axes, terrain: Terrain) -> None:
    """Hills by their shadows, and the cost surface in the colours of dearer and cheaper zones."""
    for grid in filter(None, (terrain.elevation, terrain.cost_surface)):
        stride = max(grid.pixels.shape) // _MOST_PIXELS + 1
        pixels, (rows, columns) = grid.pixels[::-stride, ::stride], grid.pixels.shape
        if grid is terrain.elevation:
            light = (
                LightSource().hillshade(pixels, dx=grid.step_x * stride, dy=grid.step_y * stride)
                if min(pixels.shape) > 1
                else np.ones_like(pixels)
            )
            colour, alpha = (
                np.broadcast_to(to_rgb("#5b5346"), (*pixels.shape, 3)),
                0.4 * (1 - light),
            )
        else:
            weight = np.log(pixels.clip(0.01, None))
            colour = np.where(weight[..., None] > 0, to_rgb("#e6b45a"), to_rgb("#009e73"))
            alpha = 0.45 * abs(weight) / max(abs(weight).max(), 1e-9)
        box = (
            grid.west,
            grid.west + columns * grid.step_x,
            grid.south,
            grid.south + rows * grid.step_y,
        )
        axes.imshow(np.dstack([colour, alpha]), extent=box, aspect="auto", zorder=1)


def _areas(axes: Axes, shapes: list[Geometry], label: str, **look: Any) -> list[Artist]:
    for shape in shapely.orient_polygons(shapes):
        rings = shapely.get_rings(shapely.get_parts(shape))
        path = Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in rings))
        axes.add_artist(PathPatch(path, linewidth=0.6, **look))
    return [Patch(label=label, linewidth=0.6, **look)] if shapes else []


def _lines(
    axes: Axes,
    shapes: list[Geometry],
    label: str,
    colour: str,
    widths: list[float],
    dashes: Any = "solid",
) -> list[Artist]:
    if not shapes:
        return []
    vertices = [shapely.get_coordinates(part) for part in shapely.get_parts(shapes)]
    lines = LineCollection(
        vertices, colors=colour, linewidths=widths, linestyles=[dashes], joinstyle="round"
    )
    if dashes == "solid":
        lines.set_capstyle("round")
    axes.add_collection(lines, autolim=False)
    return [
        Line2D([], [], color=colour, linewidth=min(max(widths), 2.6), linestyle=dashes, label=label)
    ]
