"""Small layers and models for tests."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from csc_plugin.files.reading import ReadSettings
from csc_plugin.monitor import Monitor
from csc_plugin.planning.inputs import read_inputs
from csc_plugin.planning.model.building import build_model

UTM = "EPSG:32633"
ORIGIN = np.array([500_000.0, 5_000_000.0])
QUICK = {"max_iterations": 200}


def points(offsets, **fields):
    """A layer of points, in metres from a spot in the middle of a UTM zone."""
    xy = np.reshape(np.asarray(offsets, float), (-1, 2)) + ORIGIN
    return GeoDataFrame(fields, geometry=shapely.points(xy), crs=UTM)


def in_a_row(eastings, **fields):
    return points([(x, 0) for x in eastings], **fields)


def shapes(*texts, **fields):
    """A layer from WKT, in metres from the same spot."""
    moved = shapely.transform(shapely.from_wkt(list(texts)), lambda xy: xy + ORIGIN)
    return GeoDataFrame(fields, geometry=moved, crs=UTM)


def positions(xy, crs="EPSG:4326", **fields):
    return GeoDataFrame(fields, geometry=shapely.points(np.asarray(xy, float)), crs=crs)


def inputs_of(sites, targets, options, **layers):
    sources = {"sites": sites, "targets": targets, **layers}
    return read_inputs(sources, ReadSettings.split({})[0], options, Monitor())


def model_of(sites, targets, options, **layers):
    return build_model(inputs_of(sites, targets, options, **layers), options, Monitor())
