"""An input layer, as the pipeline takes it from a file, from QGIS or from Python."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, eq=False)
class Layer:
    frame: GeoDataFrame
    """Every feature, unusable ones too. The index holds the source ids. The CRS may be None."""
    name: str
    """What messages call the layer: `lights.csv`, or its name in QGIS."""
    path: Path | None = None
    """The file that it came from, which no output may replace."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or mended, for the log."""
    warnings: tuple[str, ...] = ()
    """What the reader guessed at or left out."""
    decimal: str | None = None
    """The decimal mark of the numbers in its text, point or comma, if that is known."""
    decimal_is_given: bool = False
    """Whether the user gave `decimal`. If not, a field's own values may overrule it."""
    further_paths: tuple[Path, ...] = ()
    """The other files that it was joined from."""
