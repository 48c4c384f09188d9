"""Parquet and Feather, which the GDAL in pyogrio is built without."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from .request import Request

SUFFIXES = (".parquet", ".geoparquet", ".feather", ".arrow")


def read_parquet(path: Path, request: Request) -> pd.DataFrame:
    """A GeoDataFrame if the file describes a geometry, and otherwise a plain table."""
    try:
        import pyarrow
    except ImportError as error:
        # From 26 on, pyarrow installs beside numpy 1 but does not load.
        package = '"pyarrow<26"' if np.__version__.startswith("1.") else "pyarrow"
        raise request.error(
            f"needs the Python package pyarrow ({error}). Install it with: python -m pip install {package}"
        ) from error

    feather = path.suffix.lower() in (".feather", ".arrow")
    try:
        try:
            return gpd.read_feather(path) if feather else gpd.read_parquet(path)
        except ValueError as error:
            if "Missing geo metadata" not in str(error):
                raise
        return pd.read_feather(path) if feather else pd.read_parquet(path)
    except (pyarrow.ArrowException, ValueError) as error:
        raise request.broken(error) from error
