"""Makes the styles, in QML, in which QGIS shows the layers of a result."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from tieback.client.maps import palette
from tieback.client.writing.exports.text import printable
from tieback.model.plan import Work
from tieback.model.study import LineKind

Look = dict[str, str]  # the properties of a simple line or marker
Rule = tuple[str, str, Look]  # a label, an expression that selects features, and their look

_DASHES = {Work.NEW: "solid", Work.REUSE: "dot", Work.WIDEN: "dash"}
_LABELLED_LAYERS = ("wells", "stations", "manifolds", "generators", "loads")


def style_of(layer: str, sizes: Sequence[tuple[str, str, float]] = ()) -> str:
    """Returns the QML document for the layer of this name, which may have `GisLayer.sizes`."""
    is_labelled = layer in _LABELLED_LAYERS
    root = Element(
        "qgis",
        version="3.22.0",
        styleCategories="Symbology|Labeling",
        labelsEnabled="1" if is_labelled else "0",
    )
    _add_renderer(root, [*_rules()[layer], *_size_rules(sizes)])
    if is_labelled:
        _add_labelling(root)
    return tostring(root, encoding="unicode")


def _add_renderer(root: Element, rules: list[Rule]) -> None:
    """Adds a rule-based renderer, in which each rule names its symbol by number."""
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="0")
    rule_list = SubElement(renderer, "rules", key="{rules}")
    symbol_list = SubElement(renderer, "symbols")
    for index, (label, condition, look) in enumerate(rules):
        key = f"{{rule{index}}}"
        SubElement(rule_list, "rule", key=key, symbol=str(index), label=label, filter=condition)
        kind = "line" if "line_color" in look else "marker"
        symbol = SubElement(symbol_list, "symbol", name=str(index), type=kind, alpha="1")
        layer = SubElement(symbol, "layer", {"class": f"Simple{kind.title()}", "enabled": "1"})
        options = SubElement(layer, "Option", type="Map")
        for name, value in look.items():
            SubElement(options, "Option", name=name, type="QString", value=value)


def _add_labelling(root: Element) -> None:
    """Labels each feature with its id, in a white halo."""
    labelling = SubElement(root, "labeling", type="simple")
    settings = SubElement(labelling, "settings")
    text = SubElement(
        settings,
        "text-style",
        fieldName="id",
        fontSize="9",
        textColor=_rgba(palette.INK),
        textOpacity="1",
    )
    SubElement(
        text,
        "text-buffer",
        bufferDraw="1",
        bufferSize="0.8",
        bufferColor="255,255,255,255",
        bufferOpacity="1",
    )
    SubElement(settings, "placement", placement="0", dist="2")


def _rules() -> dict[str, list[Rule]]:
    """Returns the rules of every layer that any kind of result has, by the layer's name."""
    return {
        "wells": [("Well to build", "", _marker("circle", palette.BUILT, 2.6))],
        "stations": [
            ("Station to build", "status = 'candidate'", _marker("square", palette.BUILT, 3.8)),
            ("Existing station", "status = 'existing'", _marker("square", palette.GREY, 3.8)),
        ],
        "corridors": [
            (
                f"{name} {kind} corridor",
                f"kind = '{kind}' AND work = '{work}'",
                _line(palette.LINES[kind], 0.9, _DASHES[work]),
            )
            for kind in LineKind
            for work, name in palette.WORK_NAMES.items()
        ],
        "crossings": [("Road crossing", "", _marker("diamond", palette.CROSSING, 3.2))],
        "pipeline_crossings": [
            ("Existing line crossed", "", _marker("cross_fill", palette.PIPELINE_CROSSING, 3.2))
        ],
        "pipes": [
            (f"{kind.title()} pipe", f"kind = '{kind}'", _line(palette.LINES[kind], 0.2, "solid"))
            for kind in LineKind
        ],
        "pipe_crossings": [("Pipes cross", "", _marker("diamond", palette.PLANT, 1.8))],
        "manifolds": [("Manifold", "", _marker("hexagon", palette.MANIFOLD, 3.4))],
        "tees": [("Tee", "", _marker("circle", palette.TEE, 1.6))],
        "tie_ins": [("Tie-in", "", _marker("triangle", palette.TIE_IN, 3.2))],
        "weak_corridors": [
            ("Loses production", "lost > 0", _line(palette.ALARM, 1.0, "solid")),
            ("Loses none", "lost = 0", _line(palette.GREY, 0.4, "solid")),
        ],
        "weak_stations": [("Station", "", _marker("square", palette.ALARM, 3.8))],
        "lines": [
            (f"{name} line", f"circuits = {n}", _line(palette.CIRCUITS[n], 0.5 * n, "solid"))
            for n, name in palette.CIRCUIT_NAMES.items()
        ],
        "junctions": [("Junction", "", _marker("circle", palette.PAPER, 1.6))],
        "generators": [("Generator", "", _marker("square", palette.PLANT, 3.8))],
        "loads": [("Load", "", _marker("circle", palette.BUILT, 2.6))],
        "transformers": [("At a border", "load = ''", _marker("diamond", palette.CROSSING, 2.2))],
        "access_roads": [("Access road", "", _line(palette.ACCESS, 1.6, "solid"))],
    }


def _size_rules(sizes: Sequence[tuple[str, str, float]]) -> list[Rule]:
    """Returns a rule for the new lines of each size, which draws over that of all new corridors."""
    rules = []
    for kind, name, up_to in sizes:
        share = palette.size_share(up_to, [flow for other, _, flow in sizes if other == kind])
        look = _line(palette.LINES[LineKind(kind)], round(0.9 + 1.4 * share, 2), "solid")
        condition = f"kind = '{kind}' AND work = '{Work.NEW}' AND size_up_to = {up_to!r}"
        rules.append(
            (f"New {kind} line, {printable(palette.size_label(name, up_to))}", condition, look)
        )
    return rules


def _marker(shape: str, colour: str, millimetres: float) -> Look:
    return {
        "name": shape,
        "color": _rgba(colour),
        "outline_color": _rgba(palette.INK),
        "size": str(millimetres),
    }


def _line(colour: str, millimetres: float, dashes: str) -> Look:
    return {
        "line_color": _rgba(colour),
        "line_width": str(millimetres),
        "line_style": dashes,
        "joinstyle": "round",
    }


def _rgba(colour: str) -> str:
    """Returns a colour "#rrggbb" as QGIS writes it."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"{red},{green},{blue},255"
