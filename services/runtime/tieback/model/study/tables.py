"""Declares `Study` and most tables of study.toml. See `keys` for how to read a declaration.

The values are as the author gave them: nothing has been checked, and a key that was left out is
None wherever the message can tell that from 0.
"""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Annotated, Any

from tieback.model.study.built import Phase
from tieback.model.study.keys import NOT_NEGATIVE, POSITIVE, Form, Key, Range, SameAs, Unit
from tieback.model.study.layers import Layer, Raster
from tieback.model.study.lines import LineSettings, PadSettings

_SLOPE = Range(0, 90, excludes_least=True)
_SURCHARGE = Range(0, 1e6, excludes_most=True)
_PRESSURE = Range(0, 10_000)


class Tiling(StrEnum):
    """The shape of the mesh's cells."""

    HEXAGON = auto()
    SQUARE = auto()
    TRIANGLE = auto()


@dataclass(frozen=True)
class MeshSettings:
    """The table [mesh]."""

    tiling: Annotated[Tiling, Key("The shape of a cell.")] = Tiling.HEXAGON
    cell_size: Annotated[
        float | None,
        Key(
            "The distance between the centres of neighbouring cells.",
            Unit.METRES,
            Range(0.1, 1e6),
            if_absent="for about 3,000 cells",
        ),
    ] = None


@dataclass(frozen=True)
class RoutingSettings:
    """The table [routing]."""

    straighten: Annotated[
        bool | None,
        Key(
            "With `false`, corridors stay on the mesh, which rules out `corridor_spacing`, "
            "`min_crossing_angle` and `well_clearance`.",
            default=True,
        ),
    ] = None
    corridor_spacing: Annotated[
        float | None,
        Key(
            "The least distance between the centre lines of separate corridors.",
            Unit.METRES,
            Range(0, 10_000),
            if_absent="no rule",
        ),
    ] = None
    pipe_spacing: Annotated[
        float | None,
        Key("The distance between neighbouring pipes.", Unit.METRES, Range(0.01, 100), default=1.0),
    ] = None
    min_crossing_angle: Annotated[
        float,
        Key(
            "The least angle between a new corridor and a road that it crosses.",
            Unit.DEGREES,
            Range(0, 90),
        ),
    ] = 0.0
    well_clearance: Annotated[
        float | None,
        Key(
            "The least distance from a new pipe to any wellhead other than its own.",
            Unit.METRES,
            Range(0, 500),
            if_absent="no rule, but about 3 m where there is room",
        ),
    ] = None


@dataclass(frozen=True)
class Surcharge:
    """One point of the curve that gives the surcharge for each slope."""

    slope: Annotated[
        float, Key("The slope along the corridor.", Unit.DEGREES, _SLOPE, required=True)
    ]
    uphill: Annotated[
        float,
        Key(
            "The surcharge where the flow runs uphill: 0.3 is 30%.",
            Unit.FRACTION,
            _SURCHARGE,
            required=True,
        ),
    ] = 0.0
    downhill: Annotated[
        float | None,
        Key(
            "The surcharge where the flow runs downhill.",
            Unit.FRACTION,
            _SURCHARGE,
            default=SameAs("uphill"),
        ),
    ] = None


@dataclass(frozen=True)
class TerrainSettings:
    """The table [terrain]."""

    max_slope: Annotated[
        float | None,
        Key(
            "The steepest slope along a new corridor, uphill or downhill.",
            Unit.DEGREES,
            _SLOPE,
            if_absent="no limit",
        ),
    ] = None
    surcharge: Annotated[
        tuple[Surcharge, ...],
        Key(
            "What a slope adds to the three prices per km, listed by rising slope. It is 0 on "
            "level ground, is linear between the points, and goes on at its last rate. It must not "
            "fall as the slope rises.",
            if_absent="none",
        ),
    ] = ()


@dataclass(frozen=True)
class Fluid:
    """The table `hydraulics.fluid`."""

    density: Annotated[
        float,
        Key(
            "The density of the fluid.",
            Unit.DENSITY,
            Range(0.01, 30_000),
            required=True,
            advice="kg/m3, such as 850 for a light oil",
        ),
    ] = 0.0
    viscosity: Annotated[
        float,
        Key(
            "Its dynamic viscosity.",
            Unit.VISCOSITY,
            Range(1e-4, 1e8),
            required=True,
            advice="mPa s (cP), such as 1 for water",
        ),
    ] = 0.0


# These are at 20 °C and the atmosphere's pressure.
FLUIDS = {"water": Fluid(998.2, 1.002), "seawater": Fluid(1024.8, 1.077)}


@dataclass(frozen=True)
class PipeSize:
    """A pipe that can be bought."""

    diameter_mm: Annotated[
        float, Key("The inside diameter.", Unit.MILLIMETRES, Range(1, 10_000), required=True)
    ]
    price_per_km: Annotated[
        float, Key("The price of the pipe.", Unit.MONEY_PER_KM, NOT_NEGATIVE, required=True)
    ]


@dataclass(frozen=True)
class HydraulicsSettings:
    """The table [hydraulics]. The client fills in `density` and `viscosity` from `fluid`."""

    class FileOnly:
        fluid: Annotated[
            Fluid,
            Key(
                "One incompressible phase. The named fluids are at 20 °C.",
                required=True,
                presets=FLUIDS,
            ),
        ]

    density: float = 0.0
    viscosity: float = 0.0
    flow_unit: Annotated[
        str,
        Key(
            "What a flow of 1 stands for: `m3/s`, `m3/h`, `m3/d`, `l/s`, `bbl/d`, `kg/s`, `t/h` or "
            '`t/d`, perhaps after a number, as in `"150 m3/d"`.',
            required=True,
        ),
    ] = ""
    roughness_mm: Annotated[
        float | None,
        Key(
            "The roughness of a pipe's wall.",
            Unit.MILLIMETRES,
            Range(0, 20),
            default=0.045,
            advice="millimetres, such as 0.045 for new steel",
        ),
    ] = None
    well_pressure: Annotated[
        float | None,
        Key("The pressure at the start of a flow line.", Unit.BAR, _PRESSURE, required=True),
    ] = None
    station_pressure: Annotated[
        float | None,
        Key("The least pressure at the end of a flow line.", Unit.BAR, _PRESSURE, required=True),
    ] = None
    discharge_pressure: Annotated[
        float | None,
        Key(
            "The pressure at the start of a transfer line.",
            Unit.BAR,
            _PRESSURE,
            default=SameAs("well_pressure"),
        ),
    ] = None
    plant_pressure: Annotated[
        float | None,
        Key(
            "The least pressure at the end of a transfer line.",
            Unit.BAR,
            _PRESSURE,
            default=SameAs("station_pressure"),
        ),
    ] = None
    max_velocity: Annotated[
        float | None,
        Key(
            "The highest velocity in a pipe.",
            Unit.METRES_PER_SECOND,
            Range(1e-3, 1000),
            default=3.0,
            advice="m/s, such as 3",
        ),
    ] = None
    catalogue: Annotated[
        tuple[PipeSize, ...], Key("The pipes that can be bought.", required=True, not_empty=True)
    ] = ()


@dataclass(frozen=True)
class Quota:
    """The least that a plan takes from one group of sites. If both are given, both hold."""

    count: Annotated[
        int, Key("How many of the group's candidates are built at least.", range=NOT_NEGATIVE)
    ] = 0
    min_flow: Annotated[
        float,
        Key(
            "The least new flow that the group's wells give, or that its stations take.",
            Unit.FLOW,
            NOT_NEGATIVE,
        ),
    ] = 0.0


@dataclass(frozen=True)
class SiteChoice:
    """What a study decides by hand of one well or station."""

    build: Annotated[
        bool | None,
        Key(
            "`true` forces a candidate into the plan, where it counts for its group. `false` keeps "
            "it out, or keeps new flow from an existing station.",
            if_absent="the plan decides",
        ),
    ] = None
    station: Annotated[
        str,
        Key(
            "The id of the station that the well must go to. This also forces the well.",
            if_absent="the plan decides",
            form=Form.ID,
            only_in="wells",
        ),
    ] = ""
    cost: Annotated[
        float | None,
        Key("The price of building the site.", Unit.MONEY, NOT_NEGATIVE, if_absent="the layer's"),
    ] = None
    rate: Annotated[
        float | None,
        Key(
            "The flow that the well gives.",
            Unit.FLOW,
            POSITIVE,
            if_absent="the layer's",
            advice_for_0="more, or set build = false",
            only_in="wells",
        ),
    ] = None
    capacity: Annotated[
        float | None,
        Key(
            "The most flow that the station takes.",
            Unit.FLOW,
            NOT_NEGATIVE,
            if_absent="the layer's",
            only_in="stations",
        ),
    ] = None


@dataclass(frozen=True)
class AccessRoads:
    """The table [access_roads]."""

    per_km: Annotated[
        float,
        Key(
            "The price of a new road.",
            Unit.MONEY_PER_KM,
            POSITIVE,
            required=True,
            advice_for_0="the price of a new road",
        ),
    ] = 0.0
    crossing: Annotated[
        float,
        Key(
            "The price of each place where a new road and a pipe's corridor cross.",
            Unit.MONEY,
            NOT_NEGATIVE,
        ),
    ] = 0.0
    bridge: Annotated[
        float | None,
        Key(
            "The price of each crossing of a road that is not drivable.",
            Unit.MONEY,
            NOT_NEGATIVE,
            default=SameAs("crossing"),
        ),
    ] = None


class Hazard(StrEnum):
    """What may fail."""

    CORRIDOR = auto()
    STATION = auto()


@dataclass(frozen=True)
class Survival:
    """The table [survival]."""

    failures: Annotated[
        tuple[Hazard, ...],
        Key(
            "What may fail, one at a time. A station's existing transfer line is a corridor too.",
            default=(Hazard.CORRIDOR,),
            not_empty=True,
        ),
    ] = ()
    fraction: Annotated[
        float | None,
        Key(
            "The share of the new production that must still arrive.",
            Unit.FRACTION,
            Range(0, 1, excludes_least=True),
            default=1.0,
            advice="more than 0, and at most 1",
        ),
    ] = None
    separation: Annotated[
        float | None,
        Key(
            "Corridors that come closer than this are not independent, and fail together.",
            Unit.METRES,
            Range(0, 10_000),
            default=50.0,
        ),
    ] = None
    site_radius: Annotated[
        float | None,
        Key(
            "Within this distance of a site of the plan, corridors may come as close as they like. "
            "It is at least `separation`.",
            Unit.METRES,
            Range(1, 100_000),
            advice="metres: at least 1 and the separation, and at most 100,000",
            # With four separations, corridors may leave a site 15 degrees apart.
            default=SameAs("separation", times=4, at_least=4),
        ),
    ] = None


@dataclass(frozen=True)
class GridSettings:
    """The table [grid]."""

    line_capacity: Annotated[
        float, Key("The capacity of one circuit.", Unit.POWER, POSITIVE, required=True)
    ] = 0.0
    line_per_km: Annotated[
        float,
        Key("The price of a line with one circuit.", Unit.MONEY_PER_KM, POSITIVE, required=True),
    ] = 0.0
    double_per_km: Annotated[
        float | None,
        Key(
            "The price of two circuits on one line, which fail one at a time. It is at least "
            "`line_per_km`.",
            Unit.MONEY_PER_KM,
            NOT_NEGATIVE,
            default=SameAs("line_per_km", times=2),
        ),
    ] = None
    buried_capacity: Annotated[
        float | None,
        Key(
            "The capacity of one circuit in a protected zone.",
            Unit.POWER,
            POSITIVE,
            default=SameAs("line_capacity"),
        ),
    ] = None
    buried_per_km: Annotated[
        float | None,
        Key(
            "The price of one circuit in a protected zone.",
            Unit.MONEY_PER_KM,
            NOT_NEGATIVE,
            if_absent="every zone is skirted",
        ),
    ] = None
    transformer: Annotated[
        float,
        Key(
            "The price of one transformer. A load has two, and a circuit has one at each border of "
            "a protected zone.",
            Unit.MONEY,
            NOT_NEGATIVE,
        ),
    ] = 0.0
    transformer_capacity: Annotated[
        float | None,
        Key("The capacity of one transformer.", Unit.POWER, POSITIVE, if_absent="no limit"),
    ] = None
    junction: Annotated[float, Key("The price of one junction.", Unit.MONEY, NOT_NEGATIVE)] = 0.0
    junctions: Annotated[
        int | None,
        Key(
            "How many Fermat points are candidates for a junction.", range=Range(0, 500), default=10
        ),
    ] = None


@dataclass(frozen=True)
class Study:
    """A planning question: unchecked, and in any mix of coordinate systems.

    Most fields are the keys at the top of study.toml. The client fills in these from files:

    Attributes:
        layers: The features of the files that [layers] names.
        elevation: The part of the raster of heights that lies over the field.
        cost_surface: The part of the raster of factors that lies over the field.
        warnings: What the client noticed as it read. They are passed on with the result's own.
        built: The earlier plans that are taken as built, in order.
    """

    class FileOnly:
        layers: Annotated[
            dict[str, Any], Key("The files of the study, by what they hold.", required=True)
        ]
        built: Annotated[
            tuple[str, ...],
            Key(
                "The folders of earlier plans of this study that are taken as built, in order.",
                if_absent="none",
            ),
        ]
        scenarios: Annotated[
            dict[str, dict[str, Any]],
            Key(
                "Each `[scenarios.NAME]` gives any keys of the study other values. Tables are "
                "merged key by key; a list, or a layer with another `path`, is replaced."
            ),
        ]
        scenario: Annotated[str, Key("The name of the scenario to plan.", if_absent="none")]

    name: Annotated[
        str, Key("The title of the map and the report.", if_absent="the folder's name")
    ] = ""
    crs: Annotated[
        str,
        Key(
            'The working coordinate system, such as `"EPSG:32640"`, and that of layers which name '
            "none. One that is not true to scale in metres at the field gives way to the default.",
            if_absent="the wells' own if true to scale, else the local UTM zone",
            form=Form.CRS,
        ),
    ] = ""
    layers: tuple[Layer, ...] = ()
    mesh: Annotated[MeshSettings, Key("How the ground is divided into cells.")] = field(
        default_factory=MeshSettings
    )
    flow_lines: Annotated[
        LineSettings, Key("The prices and the limit of the lines from wells to stations.")
    ] = field(default_factory=LineSettings)
    transfer_lines: Annotated[
        LineSettings, Key("The prices and the limit of the lines from stations to the plant.")
    ] = field(default_factory=LineSettings)
    well_groups: Annotated[
        dict[str, Quota],
        Key(
            "The least that a plan takes from each group of wells, by their `group` attribute.",
            not_empty=True,
        ),
    ] = field(default_factory=dict)
    station_groups: Annotated[
        dict[str, Quota],
        Key(
            "The least that a plan takes from each group of stations, by their `group` attribute.",
            not_empty=True,
        ),
    ] = field(default_factory=dict)
    share_corridors: Annotated[
        bool | None,
        Key(
            "Whether flow and transfer corridors may share a path. `false` keeps them off each "
            "other's path, and `corridor_spacing` apart. They may still cross.",
            default=True,
        ),
    ] = None
    routing: Annotated[RoutingSettings, Key("How corridors and pipes are laid on the ground.")] = (
        field(default_factory=RoutingSettings)
    )
    elevation: Raster | None = None
    cost_surface: Raster | None = None
    terrain: Annotated[TerrainSettings, Key("What slopes cost. It needs `layers.elevation`.")] = (
        field(default_factory=TerrainSettings)
    )
    hydraulics: Annotated[
        HydraulicsSettings | None, Key("With this table, every pipe is given a diameter.")
    ] = None
    warnings: tuple[str, ...] = ()
    wells: Annotated[
        dict[str, SiteChoice], Key("What is decided by hand of single candidate wells, by id.")
    ] = field(default_factory=dict)
    stations: Annotated[
        dict[str, SiteChoice], Key("What is decided by hand of single stations, by id.")
    ] = field(default_factory=dict)
    built: tuple[Phase, ...] = ()
    access_roads: Annotated[
        AccessRoads | None,
        Key("With this table, every well and station that is built is joined to a drivable road."),
    ] = None
    survival: Annotated[
        Survival | None, Key("With this table, the plan survives any one failure.")
    ] = None
    grid: Annotated[
        GridSettings | None,
        Key("The sizes and prices of a power network. A plan of pipes ignores them."),
    ] = None
    pads: Annotated[
        PadSettings | None,
        Key("With this table, the wells of a pad join at a manifold, and flow lines are shared."),
    ] = None
