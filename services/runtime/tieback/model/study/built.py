"""What earlier plans built, in the form in which a later study carries it."""

from dataclasses import dataclass

from tieback.model.study.attributes import LineKind


@dataclass(frozen=True)
class PhaseSite:
    """A well, a manifold or a station of an earlier plan.

    Attributes:
        id: Its id in the study.
        x: Its easting, in the phase's coordinate system.
        y: Its northing.
        flow: A well's rate, or the new flow that a manifold or a station took.
        via_existing: The part of a station's flow that went down its existing transfer line.
        inlets: How many of a station's inlets the plan took.
        manifold: The id of the manifold at which a well joins, if it is on a pad.
    """

    id: str
    x: float
    y: float
    flow: float
    via_existing: float = 0.0
    inlets: int = 0
    manifold: str = ""


@dataclass(frozen=True)
class PhaseCorridor:
    """A corridor of an earlier plan.

    Attributes:
        line: Its centre line, as WKB.
        kind: The kind of line that it carries.
        flow: The flow that the plan put in it.
        standby: The capacity that was built beyond that flow.
    """

    line: bytes
    kind: LineKind
    flow: float
    standby: float = 0.0


@dataclass(frozen=True)
class Phase:
    """An earlier plan that is taken as built.

    Attributes:
        source: What messages call it, such as its folder's name. It is never opened.
        crs: The coordinate system of its sites and lines.
        wells: The wells that it built.
        stations: The stations that it built or sent flow to.
        corridors: Its corridors.
        access_roads: The centre lines of its roads, as WKB.
        manifolds: The manifolds that it built.
    """

    source: str
    crs: str
    wells: tuple[PhaseSite, ...] = ()
    stations: tuple[PhaseSite, ...] = ()
    corridors: tuple[PhaseCorridor, ...] = ()
    access_roads: tuple[bytes, ...] = ()
    manifolds: tuple[PhaseSite, ...] = ()
