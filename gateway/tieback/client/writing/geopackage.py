"""Writes a GeoPackage, with the styles that QGIS shows it in."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from tieback.client.writing.gis_layers import GisLayer
from tieback.client.writing.qgis_styles import style_of

# QGIS looks for a layer's default style in a table of this name and with these columns.
_CREATE_STYLE_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256),
    f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
"""
_INSERT_STYLE = """
INSERT INTO layer_styles
    (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML,
     styleSLD, useAsDefault, description, owner)
VALUES ('', '', ?1, 'geom', ?1, ?2, '', 1, 'By Tieback', '')
"""


def write_geopackage(file: Path, layers: Sequence[GisLayer], crs: str) -> None:
    """Writes the layers into a new file. `qgis_styles` must have a style for each one's name.

    Raises:
        OSError: If GDAL or SQLite cannot write it.
    """
    for layer in layers:
        # An older desktop GIS warns of any later version of the format.
        layer.write(file, "GPKG", crs, dataset_options={"VERSION": "1.2"})
    styles = [(layer.name, style_of(layer.name, layer.sizes())) for layer in layers]
    try:
        with closing(sqlite3.connect(file)) as database, database:
            database.executescript(_CREATE_STYLE_TABLE)
            database.executemany(_INSERT_STYLE, styles)
    except sqlite3.Error as error:
        raise OSError(str(error)) from None
