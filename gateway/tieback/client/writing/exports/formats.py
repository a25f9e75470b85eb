"""The formats that a plan can be saved in besides its own, and the files of each."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from tieback.client.plan_format import LAYERS
from tieback.client.writing.gis_layers import GisLayer, layers_of
from tieback.model.errors import BadInputError
from tieback.model.job import Result
from tieback.model.wording import suggestion

FILES = {
    "geojson": [f"geojson/{layer}.geojson" for layer in LAYERS],
    "shapefile": [
        f"shapefile/{layer}.{end}"
        for layer in LAYERS
        for end in ("shp", "shx", "dbf", "prj", "cpg")
    ],
    "kml": ["plan.kml"],
    "dxf": ["plan.dxf"],
    "xlsx": ["quantities.xlsx"],
}
_OTHER_NAMES = {"shp": "shapefile", "excel": "xlsx", "json": "geojson"}
_ALWAYS_WRITTEN = ("gpkg", "geopackage", "csv", "html", "png")
_SHORT_COLUMNS = {
    "via_existing": "via_exist",
    "diameter_mm": "diam_mm",
    "friction_bar": "frict_bar",
}


def chosen_formats(names: str | Iterable[str]) -> list[str]:
    """Each name may be a list with commas, or "all"."""
    chosen = []
    for name in (
        ",".join([names] if isinstance(names, str) else names).lower().replace(",", " ").split()
    ):
        if name not in (*FILES, *_OTHER_NAMES, *_ALWAYS_WRITTEN, "all"):
            raise BadInputError(f"There is no format '{name}'. {suggestion(name, FILES)}")
        chosen += list(FILES) if name == "all" else [_OTHER_NAMES.get(name, name)]
    return [name for name in FILES if name in chosen]


def export(folder: Path, name: str, result: Result) -> None:
    """The writers are loaded here, since some take long and most plans need none."""
    layers, file = layers_of(result.plan), folder / FILES[name][0]
    file.parent.mkdir(exist_ok=True)
    if name == "geojson":
        for layer in _in_degrees(layers, result.crs):
            options = {"RFC7946": "YES", "COORDINATE_PRECISION": "9"}  # pipes may be a hand apart
            layer.write(file.with_stem(layer.name), "GeoJSON", "EPSG:4326", layer_options=options)
    elif name == "shapefile":
        for layer in layers:
            columns = {_SHORT_COLUMNS.get(column, column): v for column, v in layer.columns.items()}
            short = replace(layer, columns=columns)
            short.write(file.with_stem(layer.name), "ESRI Shapefile", result.crs, encoding="UTF-8")
    elif name == "kml":
        from tieback.client.writing.exports.kml import write_kml

        write_kml(file, result.name, _in_degrees(layers, result.crs))
    elif name == "dxf":
        from tieback.client.writing.exports.dxf import write_dxf

        write_dxf(file, layers)
    else:
        from tieback.client.writing.exports.workbook import write_workbook

        write_workbook(file, result, layers)


def can_export(name: str, crs: str) -> bool:
    """A site grid has no place on the globe, and two of the formats know nothing else."""
    from pyproj import CRS

    return name not in ("geojson", "kml") or not CRS(crs).is_engineering


def _in_degrees(layers: list[GisLayer], crs: str) -> list[GisLayer]:
    from pyproj import Transformer

    transformer: Any = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    return [layer.transformed(transformer) for layer in layers]
