"""Writes QML, the style format of QGIS, without QGIS: symbols, labels and the attribute table's settings."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from pandas import DataFrame, Series

from ... import schema

_SIZES = {"size": "size", "outline_width": "outlineWidth", "line_width": "outlineWidth"}
"""Maps each symbol property that shrinks with the map's scale to its name as a data-defined property."""
_FULL_SIZE_SPACING, _CAPTION_SPACING = 11, 14
"""The millimetres between neighbours on screen that full-size symbols need, and that captions need."""
_MIN_SCALE, _MIN_SCALE_STANDING_OUT = {"marker": 0.22, "line": 0.5, "fill": 0.5}, 0.7
"""The least share of its full size that a symbol shrinks to. Lines keep more, to show the network."""


_DECIMALS = {"(m)": 1, "(dB)": 1, "size": 1, "seconds": 1, "share": 3, "gap": 3, "antenna": None}
"""The decimals to show, by a field's name or unit. Numbers that the user gave are not rounded."""


class Symbol(NamedTuple):
    kind: str
    """One of marker, line and fill."""
    properties: dict[str, object]
    casing: Symbol | None = None
    """A wider symbol that gives this one a border. It is drawn below all the symbols of the layer."""


class Rule(NamedTuple):
    """One legend entry. `condition` is a QGIS expression; an empty one holds for every feature."""

    label: str
    condition: str
    symbol: Symbol
    stands_out: bool = False
    """If true, the symbol shrinks only a little, so that it stays visible when zoomed out."""


def marker(shape: str, size: float, fill: str, outline: str = "#ffffff", width: float = 0.25) -> Symbol:
    """Sizes are in millimetres, and colours are `#rrggbb` or `#rrggbbaa`."""
    stroke = {"outline_color": _rgba(outline), "outline_width": width}
    return Symbol("marker", {"name": shape, "size": size, "color": _rgba(fill), **stroke})


def cross(size: float, colour: str, width: float) -> Symbol:
    casing = marker("cross2", size, "#ffffff", "#ffffff", width + 0.4)
    return marker("cross2", size, colour, colour, width)._replace(casing=casing)


def line(colour: str, width: float, pattern: str = "solid") -> Symbol:
    """Return a line with a white casing of the same opacity, so that it also shows on a dark map."""

    def stroke(colour: str, width: float, pattern: str) -> Symbol:
        look = {"line_color": _rgba(colour), "line_width": width, "line_style": pattern}
        return Symbol("line", {**look, "capstyle": "round", "joinstyle": "round"})

    casing = stroke("#ffffff" + colour[7:], width + min(1.5 * width, 0.7), "solid")
    return stroke(colour, width, pattern)._replace(casing=casing)


def area(fill: str, outline: str, width: float = 0.2, pattern: str = "solid") -> Symbol:
    stroke = {"outline_color": _rgba(outline), "outline_width": width}
    return Symbol("fill", {"color": _rgba(fill), "style": pattern, **stroke})


def document(rules: Sequence[Rule], table: Sequence[str], caption: str = "", spacing: str = "") -> str:
    """A style that draws the first rule on top. Without rules it holds only the `table` settings.

    `caption` is a QGIS expression for a label beside each point, and `spacing` one for the millimetres
    between neighbours on the map. Where the spacing is small, symbols shrink and captions are hidden.
    """
    parts, categories = list(table), ["Fields", "Forms", "AttributeTable", "Notes"]
    if rules:
        parts.append(_renderer(rules, spacing))
        categories += ["Symbology", "Labeling"]
    if caption:
        parts.append(_labeling(caption, spacing))
    listed = "|".join(categories)
    return tag("qgis", *parts, version="3.22.0", styleCategories=listed, labelsEnabled=int(bool(caption)))


def _labeling(caption: str, spacing: str) -> str:
    halo = tag("text-buffer", bufferDraw=1, bufferSize=0.8, bufferColor=_rgba("#ffffff"), bufferOpacity=1)
    font = {"fontSize": 9, "fontWeight": 75, "textColor": _rgba("#000000"), "textOpacity": 1}
    parts = [
        tag("text-style", halo, fieldName=caption, isExpression=1, **font),
        tag("placement", placement=0, dist=3, distUnits="MM"),
        tag("rendering", drawLabels=1),
    ]
    if spacing:
        parts.append(tag("dd_properties", _data_defined({"Show": f"{spacing} >= {_CAPTION_SPACING}"})))
    return tag("labeling", tag("settings", *parts), type="simple")


def _renderer(rules: Sequence[Rule], spacing: str) -> str:
    entries, symbols = [], []
    for index, (label, condition, symbol, stands_out) in enumerate(rules):
        entries.append(tag("rule", key=f"rule{index}", label=label, filter=condition, symbol=index))
        least = _MIN_SCALE_STANDING_OUT if stands_out else _MIN_SCALE[symbol.kind]
        # The legend has no map scale, so there `coalesce` gives the full size.
        factor = spacing and f"coalesce(clamp({least}, {spacing} / {_FULL_SIZE_SPACING}, 1), 1)"
        layers = [_layer(symbol.casing, 0, factor)] if symbol.casing else []
        layers.append(_layer(symbol, len(rules) - index, factor))
        symbols.append(tag("symbol", *layers, name=index, type=symbol.kind, alpha=1))
    parts = tag("rules", *entries, key="root"), tag("symbols", *symbols)
    return tag("renderer-v2", *parts, type="RuleRenderer")


def _layer(symbol: Symbol, level: int, factor: str) -> str:
    sizes = {
        _SIZES[key]: f"{value:g} * {factor}" for key, value in symbol.properties.items() if key in _SIZES
    }
    scaling = [tag("data_defined_properties", _data_defined(sizes))] if factor else []
    attributes = {"class": f"Simple{symbol.kind.title()}", "pass": level, "enabled": 1}
    return tag("layer", _option_map(**symbol.properties), *scaling, **attributes)


def _data_defined(expressions: dict[str, str]) -> str:
    """Return the QML that binds each property to a QGIS expression, which is type 3."""
    each = [_option_map(name, active="true", type=3, expression=text) for name, text in expressions.items()]
    return tag("Option", tag("Option", *each, name="properties", type="Map"), type="Map")


def _rgba(colour: str) -> str:
    return ",".join(map(str, bytes.fromhex(colour[1:].ljust(8, "f"))))


def table_settings(layer: str, frame: DataFrame) -> list[str]:
    """Return the QML for the attribute table: aliases, column widths, rounding for display, and notes."""
    ours = schema.our_columns(layer, frame.columns)
    rounded = {name: decimals for name, field in ours.items() if (decimals := _decimals(field))}
    columns = [
        tag(
            "column",
            name=name,
            type="field",
            hidden=0,
            width=_width(ours[name], frame[name]) if name in ours else -1,
        )
        for name in frame.columns[frame.dtypes != "geometry"]
    ]
    # A style cannot hold the comments of fields, but the Layers panel shows a layer's notes as a tooltip.
    notes = "<br>".join(f"<b>{escape(field.alias)}</b>: {escape(field.meaning)}" for field in ours.values())
    return [
        tag("aliases", *(tag("alias", field=name, name=field.alias) for name, field in ours.items())),
        tag("fieldConfiguration", *(_rounding(*each) for each in rounded.items())),
        # Rounded fields are read-only, or a form could save the rounded value with any other edit.
        tag("editable", *(tag("field", name=name, editable=0) for name in rounded)),
        tag("attributetableconfig", tag("columns", *columns)),
        tag("userNotes", value=notes),
    ]


def _decimals(field: schema.Field) -> int | None:
    return _DECIMALS.get(field.name, _DECIMALS.get(field.alias.split()[-1]))


def _width(field: schema.Field, values: Series) -> int:
    """Return the column's width in pixels, or -1 for QGIS's default."""
    texts = [each for each in values.unique() if isinstance(each, str)]
    letters = min(max(map(len, [field.alias, *texts])), 40)
    return 8 * letters + 12 if letters > 11 else -1


def _rounding(name: str, decimals: int) -> str:
    config = _option_map(Precision=decimals, AllowNull="true", Min=-1e15, Max=1e15, Style="SpinBox")
    return tag("field", tag("editWidget", tag("config", config), type="Range"), name=name)


def _option_map(title: str = "", /, **values: object) -> str:
    options = [tag("Option", name=key, value=value, type="QString") for key, value in values.items()]
    return tag("Option", *options, type="Map", **({"name": title} if title else {}))


def tag(element: str, /, *children: str, **attributes: object) -> str:
    opening = element + "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items())
    return "\n".join([f"<{opening}>", *children, f"</{element}>"]) if children else f"<{opening}/>"
