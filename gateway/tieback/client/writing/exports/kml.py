"""Writes a plan for Google Earth."""

import html
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

import shapely

from tieback.client.maps import palette
from tieback.client.writing.exports.text import printable, title_of
from tieback.client.writing.gis_layers import GisLayer
from tieback.model.study import LineKind

_ICONS = {
    "wells": palette.BUILT,
    "stations": palette.GREY,
    "crossings": palette.CROSSING,
    "pipeline_crossings": palette.PIPELINE_CROSSING,
    "pipe_crossings": palette.PLANT,
    "manifolds": palette.MANIFOLD,
    "tees": palette.TEE,
    "tie_ins": palette.TIE_IN,
}
_LABELLED_LAYERS = ("wells", "stations", "manifolds")
_LEAST_SIZE_WIDTH = 2  # pixels
_WIDTH_FOR_SIZE = 5  # what the largest size gains
_HIDDEN_LAYERS = ("pipes", "pipe_crossings")  # at first, since they can be made out only close up


def write_kml(file: Path, name: str, layers: list[GisLayer]) -> None:
    """Writes a document with a folder for each layer, which must be in longitude and latitude."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, name=name)
    _add_styles(document)
    for layer in layers:
        folder = SubElement(document, "Folder")
        _add(folder, name=layer.name)
        for shape, row in zip(layer.shapes, layer.rows(), strict=True):
            _add_placemark(folder, layer, shape, row)
    ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)


def _add_placemark(folder: Element, layer: GisLayer, shape: Any, row: dict[str, Any]) -> None:
    title = title_of(layer.name, row)
    texts = {
        name: f"{value:.12g}" if isinstance(value, float) else str(value)
        for name, value in row.items()
        if value is not None
    }
    # A balloon is HTML, so what goes into it is escaped once more than the XML needs.
    cells = "".join(
        f"<tr><td>{name}</td><td>{html.escape(text)}</td></tr>" for name, text in texts.items()
    )
    style = f"{row['kind']}_{layer.name}" if layer.is_line and "kind" in row else layer.name

    placemark = SubElement(folder, "Placemark")
    _add(
        placemark,
        name=title,
        visibility="0" if layer.name in _HIDDEN_LAYERS else "1",
        description=f"<b>{html.escape(title)}</b><table>{cells}</table>",
        styleUrl=f"#{style}",
    )
    if (share := layer.size_share(row)) is not None:
        width = f"{_LEAST_SIZE_WIDTH + _WIDTH_FOR_SIZE * share:g}"
        line_style = SubElement(SubElement(placemark, "Style"), "LineStyle")
        _add(line_style, color=_abgr(palette.LINES[row["kind"]]), width=width)
    data = SubElement(placemark, "ExtendedData")
    for name, text in texts.items():
        _add(SubElement(data, "Data", name=name), value=text)
    geometry = SubElement(placemark, "LineString" if layer.is_line else "Point")
    if layer.is_line:
        _add(geometry, tessellate="1")  # so that it follows the terrain
    points = [f"{x:.9f},{y:.9f}" for x, y in shapely.get_coordinates(shape)]
    _add(geometry, coordinates=" ".join(points))


def _add_styles(document: Element) -> None:
    for layer, colour in _ICONS.items():
        scale = "0.8" if layer in _LABELLED_LAYERS else "0"
        _add_style(document, layer, IconStyle={"color": _abgr(colour)}, LabelStyle={"scale": scale})
    for layer, width in (("corridors", "4"), ("pipes", "1")):
        for kind in LineKind:
            line = {"color": _abgr(palette.LINES[kind]), "width": width}
            _add_style(document, f"{kind}_{layer}", LineStyle=line)
    _add_style(document, "access_roads", LineStyle={"color": _abgr(palette.ACCESS), "width": "3"})


def _add_style(document: Element, name: str, **parts: dict[str, str]) -> None:
    style = SubElement(document, "Style", id=name)
    # The usual balloon would show the bare name as HTML.
    for tag, children in (parts | {"BalloonStyle": {"text": "$[description]"}}).items():
        _add(SubElement(style, tag), **children)


def _add(parent: Element, **children: str) -> None:
    """Adds an element with a text for each keyword, in their order."""
    for tag, text in children.items():
        SubElement(parent, tag).text = printable(text)


def _abgr(colour: str) -> str:
    """Returns a colour "#rrggbb" as KML writes it: opacity, blue, green and red."""
    return "ff" + bytes.fromhex(colour[1:])[::-1].hex()
