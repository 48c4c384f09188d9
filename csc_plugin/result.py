"""What a run returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import Options

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from numpy import ndarray
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Profile:
    """A link seen from the side. Altitudes are in the terrain's datum or, with none, above level ground."""

    from_id: Any
    to_id: Any
    margin_db: float
    start_altitude_m: float
    """The altitude of the antenna at `from_id`."""
    end_altitude_m: float
    distances_m: ndarray
    """Distances from `from_id`, ascending from 0 to the link's length."""
    ground_m: ndarray
    """The altitude at each of those distances."""
    obstacles_m: ndarray
    """The altitude of the top of an obstacle there; NaN in the open."""
    frequency_mhz: float
    earth_radius_m: float
    """The effective radius for radio, infinite without terrain. The altitudes leave out the earth's bulge."""


@dataclass(frozen=True, eq=False)
class Result:
    """A plan as map layers, in the sites' own CRS. `schema.py` lists the fields."""

    kind: str
    """The job that made it: cover, budget, check or curve."""
    sensors: GeoDataFrame
    links: GeoDataFrame
    targets: GeoDataFrame
    coverage: GeoDataFrame
    gaps: GeoDataFrame
    summary: dict[str, Any]
    """Plain Python values, ready for JSON."""
    options: Options
    inputs: dict[str, str]
    """The name or path of each input, by role: sites, targets, existing, gateways and so on."""
    input_paths: tuple[Path, ...] = ()
    reading_flags: tuple[str, ...] = ()
    """The words of a command that read the inputs in the same way, such as `--sites-layer lamps`."""
    warnings: tuple[str, ...] = ()
    gateways: GeoDataFrame | None = None
    curve: DataFrame | None = None
    """One row a budget. The other layers then show the plan for the largest budget."""
    curve_sensors: GeoDataFrame | None = None
    """The sensors of every plan on the curve, each with its `budget`."""
    obstacles: GeoDataFrame | None = None
    """The obstacles around the plan, for the report's map. They are not written as a layer."""
    settings: dict[str, Any] = field(default_factory=dict)
    """When and from what it was made, as plain values. A GeoPackage keeps them: see docs/formats.md."""
    profiles: tuple[Profile, ...] = ()
    """With a link budget over terrain or obstacles: the weakest links that the plan relies on, in order."""
    removed: GeoDataFrame | None = None
    """With a previous plan: its sensors and chosen gateways that are not in this one."""

    def layers(self) -> dict[str, DataFrame]:
        """Every layer and table that this result has, by name, but for the summary."""
        names = (
            "sensors",
            "links",
            "targets",
            "coverage",
            "gaps",
            "gateways",
            "removed",
            "curve",
            "curve_sensors",
        )
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}
