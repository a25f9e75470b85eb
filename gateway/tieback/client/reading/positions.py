"""Finds the position of each row of a table: WKT, coordinates, or degrees, minutes and seconds."""

import math
import re
from collections.abc import Collection

import shapely

from tieback.client.reading.numbers import AmbiguousError, angle, plain_number, readings
from tieback.client.reading.table import find_name, plain_name, require_column

_WKT_NAMES = ("wkt", "geometry", "geom", "wkt_geom", "the_geom")
_LONGITUDES, _LATITUDES = ("lon", "longitude", "long", "lng"), ("lat", "latitude")
_PAIRS = ((("x",), ("y",)), (("easting", "east"), ("northing", "north")), (_LONGITUDES, _LATITUDES))
# Only the study can say which system such a column is in.
_OTHER_UNIT = re.compile(r"[(\[]\s*(km|(us.?)?f(ee|oo)?t\.?(.?us)?)\s*[)\]]", re.IGNORECASE)


def position_columns(header: Collection[str], chosen: dict[str, str]) -> list[str]:
    """That of the WKT, or those of x and y, or none. Raises UnreadableError for a chosen one."""
    if "wkt" in chosen:
        return [require_column(header, chosen["wkt"])]
    if "x" in chosen or "y" in chosen:
        return [require_column(header, chosen.get(axis, axis)) for axis in "xy"]
    if wkt := find_name(header, *_WKT_NAMES):
        return [wkt]
    for x_names, y_names in _PAIRS:
        x, y = find_name(header, *x_names), find_name(header, *y_names)
        if x and y and not _OTHER_UNIT.search(x + y):
            return [x, y]
    return []


def names_degrees(columns: list[str]) -> bool:
    """Whether the names of two columns say that they hold longitude and latitude, in any order."""
    words = [set(re.split(r"[\W_]+", plain_name(name))) for name in columns]
    return len(words) == 2 and all(found & {*_LONGITUDES, *_LATITUDES} for found in words)


def is_angle(text: str) -> bool:
    return not readings(text) and angle(text) is not None


def shape_of(texts: list[str], mark: str | None, *, in_degrees: bool) -> bytes:
    """Its WKB, which is empty if they are. Raises ValueError with the rest of a sentence."""
    if not any(texts):
        return b""
    shown = " and ".join(f"'{text[:40]}'" for text in texts)
    if len(texts) == 1:
        shape = shapely.from_wkt(texts[0].rpartition(";")[2], on_invalid="fix")
        if shape is None:
            raise ValueError(f"{shown}. Write WKT.")
        return bytes(shape.wkb)
    try:
        (x, x_axis), (y, y_axis) = (_coordinate(text, mark, in_degrees) for text in texts)
    except AmbiguousError:
        raise
    except ValueError:
        raise ValueError(f"{shown}. Write numbers such as 501200.5, or 56°07'24\"E.") from None
    if x_axis == "y" or y_axis == "x":
        raise ValueError(f"{shown}, so latitude and longitude are swapped. Swap the columns.")
    return bytes(shapely.Point(x, y).wkb)


def _coordinate(text: str, mark: str | None, in_degrees: bool) -> tuple[float, str]:
    if not readings(text) and (degrees := angle(text)):
        return degrees
    if in_degrees:  # which have no thousands
        mark = "," if "," in text else "."
    value = float(plain_number(text, mark)) if readings(text) else math.nan
    if not math.isfinite(value):
        raise ValueError(text)
    return value, ""
