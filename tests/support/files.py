"""Small studies on disk, in UTM zone 40 north unless they say otherwise."""

import sqlite3
from contextlib import closing

import numpy as np
import pyogrio.raw
import shapely
from pyproj import Transformer

from tests.support.fields import feature
from tieback.client.reading.study.study_file import read_study
from tieback.geometry.intake.field import prepare_field
from tieback.model.errors import faulty_study

UTM = "EPSG:32640"
STATIONS = "id,x,y\nS,404500,2502000\n"
MARKUP, FORMULA = "</script><img src=x onerror=document.title=1><script>&amp;", "=1+1"


def in_crs(shape, crs):
    transform = Transformer.from_crs(UTM, crs, always_xy=True).transform
    return shapely.transform(shape, lambda xy: np.column_stack(transform(*xy.T.tolist())))


def write_layer(file, shapes, crs=UTM, layer=None, options=None, **columns):
    types = {shape.geom_type + " Z" * shape.has_z for shape in shapes if shape is not None}
    pyogrio.raw.write(
        file,
        shapely.to_wkb(shapes),
        [
            np.array(values, object if isinstance(values[0], str) else float)
            for values in columns.values()
        ],
        list(columns),
        layer=layer,
        crs=crs,
        driver={".gdb": "OpenFileGDB", ".kml": "LIBKML"}.get(file.suffix),
        geometry_type=types.pop() if len(types) == 1 else "Unknown",
        **options or {},
    )


def field_in(folder, layers, files=None, top=f'crs = "{UTM}"'):
    """Reads and checks a study whose station is given unless `layers` names one."""
    for name, data in {"stations.csv": STATIONS, **(files or {})}.items():
        (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    stations = (
        "" if "stations" in layers else f'stations = {{ path = "stations.csv", crs = "{UTM}" }}'
    )
    text = f"{top}\nflow_lines.corridor_per_km = 100\n[layers]\n{layers}\n{stations}\n"
    (folder / "study.toml").write_text(text)
    study, problems = read_study(folder, {})
    if problems:
        raise faulty_study(problems)
    return prepare_field(study)


def wells_of(field, digits=1):
    return [
        (w.id, round(w.x, digits), round(w.y, digits), w.rate, w.cost) for w in field.sites.wells
    ]


def write_study(folder, text="", prices="corridor_per_km = 100", **layers):
    """Of features from `fields`, by default in its field of 5 by 4 km. `text` ends the file."""
    folder.mkdir(exist_ok=True)
    layers = {"boundary": [feature(shapely.box(0, 0, 5000, 4000))]} | layers
    for role, features in layers.items():
        names = sorted({name for found in features for name in found.attributes})
        columns = {name: [found.attributes.get(name, "") for found in features] for name in names}
        write_layer(folder / f"{role}.gpkg", [shapely.from_wkb(f.wkb) for f in features], **columns)
    entries = "\n".join(f'{role} = "{role}.gpkg"' for role in layers)
    (folder / "study.toml").write_text(
        f"mesh.cell_size = 400\n[layers]\n{entries}\n[flow_lines]\n{prices}\n{text}\n"
    )
    return folder / "study.toml"


def change(file, statement):
    """Edits a GeoPackage as a user might, with one SQL statement."""
    with closing(sqlite3.connect(file)) as database, database:
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        database.execute(statement)
