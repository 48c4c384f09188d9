"""Builds HTML and SVG. All text is escaped, unless it is `Markup` already."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape


class Markup(str):
    """Text that is already safe to put in a page."""


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """Build an element. Write `class_` for `class` and `stroke_width` for `stroke-width`. None is omitted."""
    pairs = (
        f' {key.rstrip("_").replace("_", "-")}="{escape(_text(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{''.join(pairs)}>{join(children)}</{name}>")


def join(children: Iterable[object]) -> Markup:
    parts = (c if isinstance(c, Markup) else escape(_text(c)) for c in children if c is not None)
    return Markup("".join(parts))


def section(title: str, *children: object, **attributes: object) -> Markup:
    return Markup(tag("section", tag("h2", title), *children, **attributes) + "\n")


def paragraph(*sentences: str, **attributes: object) -> Markup | None:
    text = " ".join(filter(None, sentences))
    return tag("p", text, **attributes) if text else None


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], words: Collection[str] = ()) -> Markup:
    """Build a table. The first column and those named in `words` are left-aligned; the rest hold numbers."""
    kinds = ["words" if not place or head in words else None for place, head in enumerate(heads)]

    def row(cell: str, values: Sequence[object]) -> Markup:
        return tag("tr", *(tag(cell, value, class_=kind) for value, kind in zip(values, kinds)))

    return tag("table", tag("thead", row("th", heads)), tag("tbody", *(row("td", cells) for cells in rows)))


def definitions(facts: Mapping[str, str | None]) -> Markup:
    """A list of names and their values, without those that are empty."""
    return tag("dl", *(join([tag("dt", name), tag("dd", value)]) for name, value in facts.items() if value))


def _text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
