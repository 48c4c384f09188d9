"""One small job that fills every result layer and field."""

import numpy as np
import rasterio
import shapely
from geopandas import GeoDataFrame

from csc_plugin import curve

EAST, NORTH, CRS = 500_000, 6_670_000, "EPSG:32635"
RANGES = {"sensing_range": 30, "comm_range": 110}


def layer(*texts, **fields):
    moved = shapely.transform(shapely.from_wkt(list(texts)), lambda xy: xy + np.array([EAST, NORTH]))
    return GeoDataFrame(fields, geometry=moved, crs=CRS)


def plan_the_street(folder):
    """Four poles, a sensor and a gateway stand 100 m apart on flat ground. One path is partly in reach."""
    dem = folder / "flat.tif"
    corner = rasterio.Affine(100, 0, EAST - 500, 0, -100, NORTH + 500)
    with rasterio.open(dem, "w", "GTiff", 15, 10, 1, CRS, corner, "float32") as raster:
        raster.write(np.zeros((1, 10, 15), "float32"))
    # Names that a later release might want for fields of its own.
    own = {name: [1.5, 2.5, 3.5, 4.5] for name in ("x", "y", "lon", "lat", "cost", "change")}
    return curve(
        layer(*(f"POINT ({x} 0)" for x in (100, 200, 300, 400)), name=list("abcd"), **own),
        layer("LINESTRING (90 5, 110 5)", "LINESTRING (400 5, 400 90)", name=["short", "long"]),
        budgets=[4, 5],
        existing=layer("POINT (0 0)"),
        gateways=layer("POINT (500 0)"),
        dem=dem,
        antenna_height=5,
        max_iterations=200,
        **RANGES,
    )
