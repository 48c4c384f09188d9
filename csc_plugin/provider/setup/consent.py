"""Says what the Install button would do, without using the network: what, from where, how large, where to."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from .. import branding
from .dependencies import name_of
from .folders import Folders
from .pip_settings import PipSettings

# To download, with what each brings along, for Linux. Other systems' wheels are smaller.
_MEGABYTES = {
    "geopandas": 33,
    "networkx": 2,
    "numba": 60,
    "numpy": 17,
    "pandas": 13,
    "pyproj": 10,
    "scipy": 36,
    "shapely": 3,
}
_UNPACKED_PER_PACKED = 3.7


def describe(needed: Sequence[str], numba: Sequence[str], folders: Folders) -> str:
    """As HTML."""
    if not (needed or numba):
        ours = f"<p>Those that it installed are in {escape(str(folders.home))}.</p>"
        return (
            f"<p>{branding.TITLE} has all its packages, and numba.</p>{ours if folders.installed() else ''}"
        )
    names = [name_of(requirement) for requirement in [*needed, *numba]]
    download = sum(_MEGABYTES.get(name, 1) for name in names)
    unpacked = round(download * _UNPACKED_PER_PACKED, -1)
    facts = {
        "What": f"{', '.join(names)}, and the packages that these need.",
        "From": PipSettings.read().sources,
        "Size": f"About {download} MB to download, and {unpacked:.0f} MB on disk",
        "Into": str(folders.home),
    }
    rows = "".join(f"<tr><td><b>{name}</b></td><td>{escape(fact)}</td></tr>" for name, fact in facts.items())
    why = f"{branding.TITLE} needs Python packages that this QGIS lacks. " if needed else ""
    if numba:
        why += "With numba, the search finds better plans in the same time."
    return (
        f"<p>{why}</p><table cellspacing='6'>{rows}</table>"
        "<p>They are tried before they are used, and the files of QGIS are not changed. "
        "You can remove them again here.</p>"
    )
