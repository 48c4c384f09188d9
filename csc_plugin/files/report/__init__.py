"""Renders a result as one HTML page that needs no network and no script, and prints well."""

from __future__ import annotations

from pathlib import Path

from ...calibration import Calibration
from ...result import Result
from ..atomic import check_replaceable, replacing
from . import walk_test
from .charts import curve_section
from .findings import failure_section, networks_section, shortfall_section, warnings_section, weakest_sensors
from .headline import TITLES, header, quality_section
from .maps import map_sections, shared_definitions
from .markup import Markup, tag
from .settings import settings_section
from .site_lists import changes_section, sensor_list
from .weak_links import weak_links_section

_HEAD = Markup(
    '<meta charset="utf-8">'
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)


def write_report(result: Result | Calibration, path: str | Path, overwrite: bool = False) -> Path:
    """Write the page atomically. An existing file is replaced only with `overwrite`, and never an input."""
    path = Path(path).expanduser()
    check_replaceable(path, overwrite, result.input_paths)
    page = render(result)
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8")
    return path


def render(result: Result | Calibration) -> str:
    if isinstance(result, Calibration):
        return _page(walk_test.TITLE, *walk_test.calibration_sections(result))
    return _page(
        TITLES[result.kind],
        header(result),
        curve_section(result),
        map_sections(result, weakest_sensors(result)),
        changes_section(result),
        quality_section(result),
        networks_section(result),
        shortfall_section(result),
        failure_section(result),
        weak_links_section(result),
        warnings_section(result),
        settings_section(result),
        sensor_list(result),
    )


def _page(title: str, *sections: Markup | None) -> str:
    style = Markup(Path(__file__).with_name("report.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", title), tag("style", style))
    page = tag("html", head, tag("body", shared_definitions(), tag("main", *sections)), lang="en")
    # An undecodable file name holds lone surrogates, which UTF-8 cannot encode, so they become "?".
    return f"<!DOCTYPE html>\n{page}\n".encode(errors="replace").decode()
