"""What the report's map shows, as plain data for report.js."""

import base64
import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from tieback.client import palette
from tieback.client.report.details import Details, Facts
from tieback.client.writing.map_image import plan_extent
from tieback.model.field import Field
from tieback.model.plan import Plan, Work
from tieback.model.study import LineKind, SiteStatus

Json = dict[str, Any]

_DASHES = {Work.NEW: None, Work.REUSE: "1 7", Work.WIDEN: "10 7"}
_DETAIL = 0.2  # metres, to which the ground is simplified; more, if it would make the page heavy
_MOST_VERTICES = 100_000  # in one layer of the ground


def map_data(plans: Sequence[Plan], field: Field) -> Json:
    """The layers of a plan carry its number. Only the first has its pipes, which weigh most."""
    low, high = plan_extent(plans[0], field)
    drawer = _Drawer(np.round(low))
    layers = _ground(drawer, field)
    for number, plan in enumerate(plans, 1):
        own = [*_lines(drawer, plan), *_sites(drawer, plan, field)]
        layers += [x | {"plan": number} for x in own if number == 1 or x.get("role") != "pipes"]
    return {
        "origin": drawer.origin.tolist(),
        "view": drawer.points([low, high]),
        "closeUp": 3 / field.routing.pipe_spacing,  # pixels in a metre, from which pipes show apart
        "layers": [layer for layer in layers if layer["features"]],
    }


class _Drawer:
    """Coordinates go north first, as Leaflet has them, and from a near origin, to be short."""

    def __init__(self, origin: Any) -> None:
        self.origin = origin

    def points(self, xy: Any) -> list[Any]:
        rounded: list[Any] = np.round(np.asarray(xy) - self.origin, 2)[..., ::-1].tolist()
        return rounded

    def backdrop(self, label: str, shapes: Sequence[Geometry], **style: Any) -> Json:
        parts = shapely.get_parts(np.array(shapes, dtype=object))
        for detail in _DETAIL * 4.0 ** np.arange(8):
            simple = shapely.simplify(parts, detail)
            if shapely.get_num_coordinates(simple).sum() <= _MOST_VERTICES:
                break
        is_area = "fillColor" in style
        lines = [shapely.get_rings(part) if is_area else [part] for part in simple]
        features = [{"at": [self.points(line.coords) for line in rings]} for rings in lines]
        return {
            "label": label,
            "shape": "area" if is_area else "line",
            "style": style,
            "features": features,
        }

    def marks(
        self, label: str, shape: str, size: float, colour: str, spots: Iterable[tuple[Any, Facts]]
    ) -> Json:
        features = [{"at": self.points((spot.x, spot.y)), **facts} for spot, facts in spots]
        style = {
            "radius": size,
            "fillColor": colour,
            "fillOpacity": 1,
            "color": palette.INK,
            "weight": 1,
        }
        return {"label": label, "shape": shape, "style": style, "features": features}


def _ground(drawer: _Drawer, field: Field) -> list[Json]:
    ground = field.ground

    def areas(label: str, shapes: list[Geometry], colour: str, opacity: float) -> Json:
        return drawer.backdrop(
            label, shapes, fillColor=colour, fillOpacity=opacity, color=colour, weight=1
        )

    roads = [road.shape for road in ground.roads]
    dearer, cheaper, sensitive = palette.zones_by_look(field)
    pipelines = {kind: [p.shape for p in ground.pipelines if p.kind is kind] for kind in LineKind}
    shadings = [_image(drawer, *shading) for shading in palette.shadings(ground.terrain)]
    return [
        drawer.backdrop(
            "Boundary",
            [ground.boundary],
            fillColor=palette.PAPER,
            fillOpacity=1,
            color="#aaa",
            weight=1,
        ),
        {
            "label": "Terrain",
            "shape": "image",
            "style": {"fillColor": "#b9b2a6"},
            "features": shadings,
        },
        areas("Dearer ground", dearer, palette.DEARER, 0.27),
        areas("Cheaper ground", cheaper, palette.BUILT, 0.15),
        areas("Sensitive ground", sensitive, palette.SENSITIVE, 0.19),
        areas("Obstacles", [obstacle.shape for obstacle in ground.obstacles], "#8d8982", 0.5),
        areas("Road surfaces", [road for road in roads if road.area], "#77736d", 0.7),
        drawer.backdrop(
            "Roads", [road for road in roads if not road.area], color="#77736d", weight=1.3
        ),
        *(
            drawer.backdrop(
                f"Existing {kind} lines", lines, color=palette.LINES[kind], weight=1.2, opacity=0.4
            )
            for kind, lines in pipelines.items()
        ),
    ]


def _image(drawer: _Drawer, pixels: Any, box: tuple[float, float, float, float]) -> Json:
    from matplotlib.image import imsave

    imsave(file := io.BytesIO(), pixels, format="png")
    corners = drawer.points([box[::2], box[1::2]])
    return {
        "at": corners,
        "image": "data:image/png;base64," + base64.b64encode(file.getvalue()).decode(),
    }


def _lines(drawer: _Drawer, plan: Plan) -> list[Json]:
    details = Details(plan)
    pipes = [
        {
            "at": drawer.points(pipe.line.coords),
            "style": {"color": palette.LINES[pipe.kind]},
            **details.pipe(pipe),
        }
        for pipe in plan.pipes
    ]
    roads = [
        {"at": drawer.points(r.line.coords), **details.access_road(r)} for r in plan.access_roads
    ]
    layers: list[Json] = [
        {
            "label": "Access roads",
            "shape": "line",
            "style": {"color": palette.ACCESS, "weight": 7},
            "features": roads,
        },
        {
            "label": "Pipes",
            "shape": "line",
            "role": "pipes",
            "style": {"color": palette.INK, "weight": 1.3},
            "features": pipes,
        },
    ]
    for kind in (LineKind.TRANSFER, LineKind.FLOW):
        most = max((c.flow for c in plan.corridors if c.kind is kind), default=1)
        for work in reversed(Work):
            features = [
                {
                    "at": drawer.points(c.line.coords),
                    "style": {"weight": 2.2 + 3 * c.flow / most},
                    **details.corridor(c),
                }
                for c in plan.corridors
                if (c.kind, c.work) == (kind, work)
            ]
            style = {"color": palette.LINES[kind], "weight": 3, "dashArray": _DASHES[work]}
            label = f"{palette.WORK_NAMES[work]} {kind} corridors"
            layers.append(
                {
                    "label": label,
                    "shape": "line",
                    "role": "corridors",
                    "style": style,
                    "features": features,
                }
            )
    return layers


def _sites(drawer: _Drawer, plan: Plan, field: Field) -> list[Json]:
    sites, details = field.sites, Details(plan)
    wells, stations = {well.id for well in plan.wells}, {station.id for station in plan.stations}
    candidates = [
        (s, details.station(s)) for s in sites.stations if s.status is SiteStatus.CANDIDATE
    ]
    existing = [(s, details.station(s)) for s in sites.stations if s.status is SiteStatus.EXISTING]
    unbuilt = [
        (w, details.idle_well(w, "Well not built")) for w in sites.wells if w.id not in wells
    ]
    return [
        drawer.marks(
            "Pipe crossings",
            "diamond",
            3,
            palette.PLANT,
            ((c, details.pipe_crossing(c)) for c in plan.pipe_crossings),
        ),
        drawer.marks(
            "Existing wells",
            "circle",
            3,
            palette.GREY,
            ((w, details.idle_well(w, "Existing well")) for w in sites.existing_wells),
        ),
        drawer.marks("Wells not built", "circle", 4, "#fff", unbuilt),
        drawer.marks(
            "Stations not built",
            "square",
            6,
            "#fff",
            (pair for pair in candidates if pair[0].id not in stations),
        ),
        drawer.marks(
            "Road crossings",
            "diamond",
            5,
            palette.CROSSING,
            ((c, details.crossing(c)) for c in plan.crossings),
        ),
        drawer.marks(
            "Wells to build", "circle", 5, palette.BUILT, ((w, details.well(w)) for w in plan.wells)
        ),
        drawer.marks("Existing stations", "square", 7, palette.GREY, existing),
        drawer.marks(
            "Stations to build",
            "square",
            7,
            palette.BUILT,
            (pair for pair in candidates if pair[0].id in stations),
        ),
        drawer.marks(
            "Plant", "diamond", 9, palette.PLANT, ((p, details.plant(p)) for p in sites.plants)
        ),
    ]
