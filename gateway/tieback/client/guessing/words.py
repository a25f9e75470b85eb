"""What the names of files, columns and values usually mean."""

import re
import unicodedata
from collections.abc import Collection

from tieback.model.study import LayerRole, SiteStatus


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_WELL = _set("well wellhead wellbore template pad puit pozo poco bronn bohrung")
_STATION = _set(
    "station manifold gosp battery batterie platform facility satellite separator rms "
    "header estacion"
)
_AREA = _set("area region target zone polygon")
# For points, lines and polygons: the roles that a name may show. The first that fits counts.
_ROLES: tuple[list[tuple[LayerRole, frozenset[str]]], ...] = (
    [
        (LayerRole.PLANT, _set("plant cpf cpu terminal refinery usine planta")),
        (LayerRole.WELLS, _WELL),
        (LayerRole.STATIONS, _STATION),
        (LayerRole.OBSTACLES, _set("obstacle building house wreck tower hazard")),
    ],
    [
        (
            LayerRole.PIPELINES,
            _set("pipeline pipe pipline flowline trunkline gathering transfer conduite ducto"),
        ),
        (
            LayerRole.ROADS,
            _set(
                "road highway street track rail railway railroad river stream canal wadi "
                "crossing route piste camino vei cable powerline"
            ),
        ),
        (LayerRole.OBSTACLES, _set("obstacle fence wall cliff fault barrier")),
        (LayerRole.BOUNDARY, _set("boundary")),
        (LayerRole.ZONES, _set("zone")),
    ],
    [
        (
            LayerRole.OBSTACLES,
            _set(
                "obstacle exclusion nogo forbidden restricted protected reserve building "
                "lake village town keepout hazard"
            ),
        ),
        (
            LayerRole.BOUNDARY,
            _set(
                "boundary aoi extent lease licence license concession block permit "
                "perimeter outline"
            ),
        ),
        (LayerRole.PLANT, _set("plant cpf cpu terminal refinery")),
        (LayerRole.ROADS, _set("road highway street rail railway river canal crossing")),
        (LayerRole.STATIONS, _STATION),
        (
            LayerRole.ZONES,
            _set(
                "zone soil landuse landcover dune sand rock marsh swamp sabkha forest "
                "farmland wetland cost terrain"
            ),
        ),
    ],
)
# Columns that give a layer away where its name does not.
_TELLING = (
    [(LayerRole.STATIONS, _set("capacity")), (LayerRole.WELLS, _set("rate api uwi well spud"))],
    [
        (LayerRole.PIPELINES, _set("flow diameter")),
        (LayerRole.ROADS, _set("highway crossing rttyp")),
    ],
    [(LayerRole.ZONES, _set("factor mode")), (LayerRole.OBSTACLES, _set("clearance"))],
)
SYNONYMS = {
    "id": ("id", "well id", "station id", "well name", "station name", "name",
           "uwi", "api number", "api", "well", "station", "code", "label", "nom"),
    "status": ("status", "well status", "station status", "state"),
    "rate": ("rate", "oil rate", "flow rate", "production", "flow", "bopd"),
    "cost": ("cost", "capex", "drilling cost", "well cost", "price"),
    "capacity": ("capacity", "max flow", "cap"),
    "load": ("load", "current load", "throughput"),
    "group": ("group", "cluster"),
    "factor": ("factor", "cost factor", "multiplier"),
    "clearance": ("clearance", "buffer", "setback"),
}  # fmt: skip
STATUSES = {
    SiteStatus.CANDIDATE: _set("candidate planned proposed new future option optional"),
    SiteStatus.EXISTING: _set("existing producing producer active drilled operating built online"),
}
_AXES = {
    "x": _set("x e east easting lon long lng longitude utme utmx xcoord"),
    "y": _set("y n north northing lat latitude utmn utmy ycoord"),
}


def words_of(name: str) -> set[str]:
    """In small letters and without accents, and each also as if it were a plural."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("ø", "o")
    words = re.findall(
        r"[a-z]+", unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()
    )
    singulars = {re.sub(r"ies$", "y", word).removesuffix("s") for word in words}
    return {*words, *singulars, "".join(words)}


def guess_role(name: str, dimension: int, columns: Collection[str]) -> tuple[LayerRole, str] | None:
    """Also says why."""
    words = words_of(name)
    if dimension == 2 and words & _AREA and words & (_WELL | _STATION):
        return LayerRole.WELL_AREAS if words & _WELL else LayerRole.STATION_AREAS, "by its name"
    for role, signs in _ROLES[dimension]:
        if words & signs:
            return role, "by its name"
    for role, signs in _TELLING[dimension]:
        if telling := [column for column in columns if words_of(column) & signs]:
            return role, f"by its column '{telling[0]}'"
    return None


def guess_raster(name: str) -> str | None:
    words = words_of(name)
    if words & _set("cost friction factor"):
        return "cost_surface"
    is_height = words & _set("dem dtm dsm elevation height srtm bathymetry topo terrain relief")
    return "elevation" if is_height else None


def guess_position(header: list[str]) -> dict[str, str]:
    """Of several pairs, as for a well's head and bottom, the first."""
    found = {
        axis: [name for name in header if words_of(name) & signs] for axis, signs in _AXES.items()
    }
    if found["x"] and found["y"] and found["x"][0] != found["y"][0]:
        return {axis: names[0] for axis, names in found.items()}
    return next(({"wkt": name} for name in header if words_of(name) & _set("wkt shape")), {})
