"""Says what a mesh depends on, so that a stored one can serve every field that agrees in that.

The server hashes the fields that these functions return, and the gateway stores meshes under those
keys. Whatever is not cleared here is part of the key. So a new setting that is forgotten here can
cause a needless meshing, but never a wrong mesh.
"""

import hashlib
from dataclasses import replace
from functools import cache
from pathlib import Path

import shapely

from tieback.model.field import Field, LineRules, Road, Routing, Sites, Well, Zone
from tieback.model.tariff import Tariff

_GEOMETRY_PACKAGE = Path(__file__).parent.parent


def for_survey(field: Field) -> Field:
    """Returns the field without its names, or the prices that are applied after meshing."""
    sites, rules = field.sites, field.rules
    if rules.has_site_links:
        # Each link is routed at the study's prices, and past the other sites.
        return replace(field, name="", layers=(), rasters=(), warnings=())
    return replace(
        field,
        name="",
        layers=(),
        rasters=(),
        data_edges=(),
        chords=None,
        warnings=(),
        routing=Routing(
            corridor_spacing=field.routing.corridor_spacing,
            pipe_spacing=field.routing.pipe_spacing,
        ),
        hydraulics=None,
        access_roads=None,
        survival=None,
        sites=Sites(
            tuple(Well("", well.x, well.y, well.rate) for well in sites.at_manifolds(sites.wells)),
            tuple(
                replace(station, id="", cost=0, group="", is_forced=False)
                for station in sites.stations
            ),
            sites.plant,
        ),
        rules=replace(
            rules,
            flow_lines=LineRules(0, 0, 0, Tariff(), rules.flow_lines.max_flow),
            transfer_lines=LineRules(0, 0, 0, Tariff(), rules.transfer_lines.max_flow),
        ),
    )


def for_mesh(field: Field) -> Field:
    """Returns `for_survey(field)` without what only the survey reads.

    That is the prices of the zones and the roads, and a terrain that does not refine the mesh.
    Fields that differ only in those have the same nodes and edges.
    """
    if field.rules.has_site_links:
        return for_survey(field)
    terrain = field.ground.terrain
    ground = replace(
        field.ground,
        roads=tuple(Road(road.shape) for road in field.ground.roads),
        zones=tuple(Zone(zone.shape, (), ()) for zone in field.ground.zones),
        terrain=terrain if terrain and terrain.steers_within(field.cell_size) else None,
    )
    return replace(for_survey(field), ground=ground)


@cache
def mesher_version() -> bytes:
    """Returns a digest of GEOS's version and of all the geometry service's sources.

    Other code may mesh the same field otherwise. The whole package counts, because meshing also
    uses code from outside its own folder.
    """
    sources = map(Path.read_bytes, sorted(_GEOMETRY_PACKAGE.rglob("*.py")))
    return hashlib.sha256(b"".join([shapely.geos_version_string.encode(), *sources])).digest()
