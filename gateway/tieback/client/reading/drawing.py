"""Reads a layer of a DXF drawing, whose shapes say less about themselves than those of a GIS."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from tieback.client.reading.gis import read_gis
from tieback.client.reading.table import Source, Table, choose_layer
from tieback.client.reading.text import check_size
from tieback.model.arrays import Shapes
from tieback.model.study import SITE_ROLES, LayerRole
from tieback.model.wording import counted


def read_drawing(path: Path, source: Source) -> Table:
    is_sites, table = source.role in SITE_ROLES, _entities(path, source)
    layers = np.array(table.columns["Layer"], dtype=object)
    is_chosen = np.ones(len(layers), dtype=bool)
    if len(layers) and (source.layer or not source.where):
        is_chosen = layers == choose_layer(list(dict.fromkeys(layers)), source.layer)
    is_text = np.array(["Text" in kinds for kinds in table.columns["SubClasses"]], dtype=bool)
    texts, rows = np.flatnonzero(is_chosen & is_text), np.flatnonzero(is_chosen & ~is_text)
    rows = texts if is_sites and not len(rows) else rows

    everything = shapely.from_wkb([wkb or None for wkb in table.wkb], on_invalid="fix")
    shapes = everything[rows]
    if is_sites or source.role is LayerRole.OBSTACLES:
        shapes = _filled(shapes, to_centre=source.role is LayerRole.WELLS)
    columns = {name: [values[n] for n in rows] for name, values in table.columns.items()}
    if is_sites and len(texts):
        words = [table.columns["Text"][n] for n in texts]
        columns["id"] = _names(shapes, everything[texts], words)
        named = counted(sum(map(bool, columns["id"])), "site")
        source.warn(f"named {named} after the nearest text.")
    wkb = [b"" if shape is None else shape.wkb for shape in shapes]
    return Table([table.labels[n] for n in rows], wkb, columns)


def _entities(path: Path, source: Source) -> Table:
    import pyogrio

    check_size(path.stat().st_size)
    options = {
        # A site's symbol stands for the point at which it is inserted.
        "DXF_INLINE_BLOCKS": source.role not in SITE_ROLES,
        "DXF_ENCODING": source.encoding or _encoding(path),
    }
    pyogrio.set_gdal_config_options(options)
    try:
        return read_gis(path, replace(source, layer="entities"))
    finally:
        pyogrio.set_gdal_config_options(dict.fromkeys(options))


def _encoding(path: Path) -> str | None:
    """Since 2007 a drawing is UTF-8, though it still names a code page, which GDAL believes."""
    with path.open("rb") as file:
        version = re.search(rb"\$ACADVER\s+1\s+AC(\d+)", file.read(4096))
    return "UTF-8" if version and int(version[1]) >= 1021 else None


def _filled(shapes: Shapes, *, to_centre: bool) -> Shapes:
    """A drawing has outlines where a GIS has polygons, and circles where it has wells."""
    filled = shapes.copy()
    for n in np.flatnonzero(shapely.is_closed(shapes) & (shapely.get_num_points(shapes) > 3)):
        filled[n] = shapely.Polygon(shapes[n].coords)
    return np.where(to_centre & (shapely.area(filled) > 0), shapely.centroid(filled), filled)


def _names(sites: Shapes, labels: Shapes, texts: list[str]) -> list[str]:
    """A text names a site if each is the other's nearest."""
    names = [""] * len(sites)
    nearest_label = dict(shapely.STRtree(labels).query_nearest(sites, all_matches=False).T.tolist())
    for label, site in shapely.STRtree(sites).query_nearest(labels, all_matches=False).T.tolist():
        if nearest_label.get(site) == label:
            names[site] = texts[label]
    return names
