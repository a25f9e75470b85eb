"""Gives each pipe the cheapest diameter that its pressures allow, for one incompressible fluid.

Each pipe runs alone from site to site, so it is sized alone. Friction follows the Darcy-Weisbach
equation, with the friction factor of the `fluids` library. Pressures are in bar above the
atmosphere.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from tieback.geometry.primitives.shapes import lengths_of
from tieback.model.arrays import Floats
from tieback.model.field import Field, Hydraulics
from tieback.model.plan import Pipe, Sizing
from tieback.model.study import LineKind, PipeSize
from tieback.model.terrain import Grid

_GRAVITY = 9.80665  # m/s2
_BAR = 1e5  # pascals


@dataclass(frozen=True)
class Profile:
    """The longitudinal section of a pipe, as a series of points.

    Attributes:
        along: The metres of pipe from its start to each point, slopes included.
        height: The metres by which each point lies above the start.
    """

    along: Floats
    height: Floats


def size_pipes(field: Field, pipes: tuple[Pipe, ...]) -> tuple[Pipe, ...]:
    """Returns the pipes with their sizing, or with none if the study has no hydraulics."""
    if field.hydraulics is None:
        return tuple(replace(pipe, sizing=None) for pipe in pipes)
    elevation = field.ground.terrain.elevation if field.ground.terrain else None
    return tuple(
        replace(pipe, sizing=choose_size(field.hydraulics, pipe, profile_of(pipe.line, elevation)))
        for pipe in pipes
    )


def choose_size(hydraulics: Hydraulics, pipe: Pipe, profile: Profile) -> Sizing:
    """Returns the cheapest size that keeps to the velocity limit and needs no pump.

    Failing that it is the cheapest that will do with a pump, and failing that the widest. The
    catalogue is sorted by price.
    """
    sizings = [flow_through(size, hydraulics, pipe, profile) for size in hydraulics.catalogue]
    slow = [sizing for sizing in sizings if sizing.velocity <= hydraulics.max_velocity]
    inlet, outlet = pressures_at_ends(hydraulics, pipe.kind)
    unaided = [sizing for sizing in slow if not sizing.needs_pump]
    # No width makes up for a climb, so with a pump it is enough to keep friction in bounds.
    pumped = [sizing for sizing in slow if sizing.friction_bar <= inlet - outlet]
    if unaided:
        return unaided[0]
    if pumped:
        return pumped[0]
    return max(sizings, key=lambda sizing: sizing.diameter_mm)


def flow_through(
    size: PipeSize,
    hydraulics: Hydraulics,
    pipe: Pipe,
    profile: Profile,
    pressures: tuple[float, float] | None = None,
) -> Sizing:
    """Returns the velocity, the losses and the price of a pipe if it had this size.

    `pressures` are those at its two ends, if they are not the study's.
    """
    velocity = velocity_in(size.diameter_mm, pipe.flow * hydraulics.unit_flow)
    friction = friction_gradient(hydraulics, size.diameter_mm, velocity) * profile.along / _BAR
    head = static_head(hydraulics, profile)
    inlet, outlet = pressures or pressures_at_ends(hydraulics, pipe.kind)
    # The fluid must also get over every crest on the way without falling below the atmosphere.
    needed = max(outlet + friction[-1] + head[-1], (friction + head).max())
    return Sizing(
        diameter_mm=size.diameter_mm,
        velocity=velocity,
        friction_bar=float(friction[-1]),
        head_bar=float(head[-1]),
        needs_pump=bool(needed > inlet),
        boost_bar=float(max(needed - inlet, 0)),
        sized_cost=float(size.price_per_km * profile.along[-1] / 1000),
    )


def static_head(hydraulics: Hydraulics, profile: Profile) -> Floats:
    """Returns the bar that it takes to lift the fluid from a pipe's start to each of its points."""
    return hydraulics.density * _GRAVITY * profile.height / _BAR


def velocity_in(diameter_mm: float, flow: float) -> float:
    """Returns the mean velocity in m/s of a flow in m3/s."""
    return flow / (math.pi / 4 * (diameter_mm / 1000) ** 2)


def friction_gradient(hydraulics: Hydraulics, diameter_mm: float, velocity: float) -> float:
    """Returns the pascals that are lost in each metre, at a velocity in m/s."""
    import fluids  # slow to load

    if velocity <= 0:
        return 0.0
    diameter = diameter_mm / 1000
    density = hydraulics.density
    viscosity = hydraulics.viscosity / 1000  # from centipoise to pascal seconds
    reynolds = fluids.Reynolds(V=velocity, D=diameter, rho=density, mu=viscosity)
    factor = fluids.friction_factor(Re=reynolds, eD=hydraulics.roughness_mm / diameter_mm)
    return float(fluids.dP_from_K(fluids.K_from_f(factor, L=1, D=diameter), density, velocity))


def profile_of(line: shapely.LineString, elevation: Grid | None) -> Profile:
    """Returns the heights along a line, at least every half pixel. Without any, it is level."""
    if elevation is None or not line.length:
        return Profile(np.array([0, line.length]), np.zeros(2))
    from scipy.ndimage import map_coordinates  # It is slow to load, and `check` does without.

    steps = np.array([elevation.step_x, elevation.step_y])
    xy = shapely.get_coordinates(line.segmentize(steps.min() / 2))
    # A pixel's height is that of its centre.
    column, row = ((xy - (elevation.west, elevation.south)) / steps - 0.5).T
    height = map_coordinates(elevation.pixels, [row, column], np.float64, order=1, mode="nearest")
    lengths = np.hypot(lengths_of(np.diff(xy, axis=0)), np.diff(height))
    return Profile(np.concatenate([[0], np.cumsum(lengths)]), height - height[0])


def pressures_at_ends(hydraulics: Hydraulics, kind: LineKind) -> tuple[float, float]:
    """Returns the pressure at hand at a pipe's inlet, and that needed at its outlet."""
    if kind is LineKind.FLOW:
        return hydraulics.well_pressure, hydraulics.station_pressure
    return hydraulics.discharge_pressure, hydraulics.plant_pressure
