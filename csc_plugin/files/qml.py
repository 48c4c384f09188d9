"""Writes QML, the style format of QGIS, without QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple


class Symbol(NamedTuple):
    kind: str
    """marker, line or fill."""
    properties: dict[str, object]


class Rule(NamedTuple):
    """One legend entry. `condition` is a QGIS expression; an empty one holds for every feature."""

    label: str
    condition: str
    symbol: Symbol


def marker(shape: str, size: float, fill: str, outline: str = "#ffffff", width: float = 0.25) -> Symbol:
    """Sizes are in millimetres, and colours are `#rrggbb` or `#rrggbbaa`."""
    stroke = {"outline_color": _rgba(outline), "outline_width": width}
    return Symbol("marker", {"name": shape, "size": size, "color": _rgba(fill), **stroke})


def line(colour: str, width: float, pattern: str = "solid") -> Symbol:
    stroke = {"line_color": _rgba(colour), "line_width": width, "line_style": pattern}
    return Symbol("line", {**stroke, "capstyle": "round", "joinstyle": "round"})


def area(fill: str, outline: str, width: float = 0.2, pattern: str = "solid") -> Symbol:
    stroke = {"outline_color": _rgba(outline), "outline_width": width}
    return Symbol("fill", {"color": _rgba(fill), "style": pattern, **stroke})


def document(rules: Sequence[Rule], aliases: Mapping[str, str], caption: str = "") -> str:
    """A style that draws the first rule on top. Without rules it holds only the field aliases.

    `caption` is a QGIS expression for a label beside each point.
    """
    names = [_tag("alias", field=field, name=alias) for field, alias in aliases.items()]
    parts = [_tag("aliases", *names)]
    if rules:
        parts.append(_renderer(rules))
    categories = "Symbology|Fields" if rules else "Fields"
    if not caption:
        return _tag("qgis", *parts, version="3.22.0", styleCategories=categories)
    parts.append(_labeling(caption))
    return _tag("qgis", *parts, version="3.22.0", styleCategories=f"{categories}|Labeling", labelsEnabled=1)


def _labeling(caption: str) -> str:
    halo = _tag("text-buffer", bufferDraw=1, bufferSize=0.8, bufferColor=_rgba("#ffffff"), bufferOpacity=1)
    font = {"fontSize": 9, "fontWeight": 75, "textColor": _rgba("#000000"), "textOpacity": 1}
    text = _tag("text-style", halo, fieldName=caption, isExpression=1, **font)
    around = _tag("placement", placement=0, dist=3, distUnits="MM")
    return _tag("labeling", _tag("settings", text, around, _tag("rendering", drawLabels=1)), type="simple")


def _renderer(rules: Sequence[Rule]) -> str:
    entries, symbols = [], []
    for index, (label, condition, symbol) in enumerate(rules):
        entries.append(_tag("rule", key=f"rule{index}", label=label, filter=condition, symbol=index))
        symbols.append(_symbol(symbol, name=index, level=len(rules) - index))
    parts = _tag("rules", *entries, key="root"), _tag("symbols", *symbols)
    return _tag("renderer-v2", *parts, type="RuleRenderer")


def _symbol(symbol: Symbol, name: int, level: int) -> str:
    options = [
        _tag("Option", name=key, value=value, type="QString") for key, value in symbol.properties.items()
    ]
    attributes = {"class": f"Simple{symbol.kind.title()}", "pass": level, "enabled": 1}
    layer = _tag("layer", _tag("Option", *options, type="Map"), **attributes)
    return _tag("symbol", layer, name=name, type=symbol.kind, alpha=1)


def _tag(tag: str, /, *children: str, **attributes: object) -> str:
    opening = tag + "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items())
    return "\n".join([f"<{opening}>", *children, f"</{tag}>"]) if children else f"<{opening}/>"


def _rgba(colour: str) -> str:
    return ",".join(map(str, bytes.fromhex(colour[1:].ljust(8, "f"))))
