"""Writes a plan for CAD, in the working coordinate system."""

import re
from pathlib import Path
from typing import Any

from ezdxf import units, zoom
from ezdxf.document import Drawing
from ezdxf.filemanagement import new

from tieback.client.maps import palette
from tieback.client.writing.exports.text import printable
from tieback.client.writing.gis_layers import GisLayer

_COLOURS = {
    "wells": palette.BUILT,
    "crossings": palette.CROSSING,
    "pipeline_crossings": palette.PIPELINE_CROSSING,
    "pipe_crossings": palette.PLANT,
    "manifolds": palette.MANIFOLD,
    "tie_ins": palette.TIE_IN,
}
_LINE_WEIGHTS = (25, 35, 50, 70, 100)  # hundredths of a millimetre, from the smallest size up
_LONGEST_SIZE_NAME = 40
_TEXT_HEIGHT = 10.0  # metres
_CIRCLED_CROSS = 34  # a value of $PDMODE, the symbol with which points are drawn


def write_dxf(file: Path, layers: list[GisLayer]) -> None:
    """Writes a drawing with a CAD layer for each kind of feature, such as CORRIDORS_FLOW_NEW.

    Each size of line has its own, such as CORRIDORS_FLOW_NEW_6_IN.
    """
    drawing = new("R2010", units=units.M)
    drawing.header["$PDMODE"] = _CIRCLED_CROSS
    drawing.header["$PDSIZE"] = _TEXT_HEIGHT / 2
    for layer in layers:
        for shape, row in zip(layer.shapes, layer.rows(), strict=True):
            _add_feature(drawing, layer, shape, row)
    space = drawing.modelspace()
    if len(space):
        zoom.extents(space, factor=1.1)
    drawing.saveas(file)


def _add_feature(drawing: Drawing, layer: GisLayer, shape: Any, row: dict[str, Any]) -> None:
    space = drawing.modelspace()
    # A layer's name cannot hold every character that a size's name may have.
    size = re.sub(r"[^A-Za-z0-9.]+", "_", row.get("size") or "").strip("_")[:_LONGEST_SIZE_NAME]
    name_parts = (layer.name, row.get("kind"), row.get("work"), size)
    name = "_".join(filter(None, name_parts)).upper()
    if layer.is_line:
        colour = palette.LINES[row["kind"]] if "kind" in row else palette.ACCESS
        line = space.add_lwpolyline(shape.coords, "xy", dxfattribs=_on_layer(drawing, name, colour))
        if (share := layer.size_share(row)) is not None:
            line.dxf.lineweight = _LINE_WEIGHTS[round(share * (len(_LINE_WEIGHTS) - 1))]
    else:
        colour = _COLOURS.get(layer.name, palette.GREY)
        space.add_point(shape.coords[0], _on_layer(drawing, name, colour))
    if "id" in row:
        attributes = _on_layer(drawing, f"{name}_NAMES", palette.GREY)
        label = space.add_text(_escaped(row["id"]), height=_TEXT_HEIGHT, dxfattribs=attributes)
        label.set_placement((shape.x + _TEXT_HEIGHT / 2, shape.y + _TEXT_HEIGHT / 2))


def _on_layer(drawing: Drawing, name: str, colour: str) -> dict[str, str]:
    """Returns the attributes that put an entity on a CAD layer, which is added if it is new."""
    if name not in drawing.layers:
        drawing.layers.add(name, true_color=int(colour[1:], 16))
    return {"layer": name}


def _escaped(text: str) -> str:
    """Returns a text that CAD shows as it is. A line break would end it, and ^ and %% are codes."""
    text = printable(" ".join(text.splitlines())).replace("^", "^ ")
    return text.replace("%", "%%%") if "%%" in text else text
