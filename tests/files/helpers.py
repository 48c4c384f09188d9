"""Small layers and results for the tests of reading and writing."""

import re

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from csc_plugin.errors import InputError
from csc_plugin.files.reading import ReadSettings, read_layer
from csc_plugin.files.reading.kml import reads_kml_fields
from csc_plugin.options import Options
from csc_plugin.result import Result

POSITIONS = [(24.94, 60.17), (-24.941, 60.1715)]
needs_new_pyogrio = pytest.mark.skipif(not reads_kml_fields(), reason="needs pyogrio 0.12")


def read(source, role="sites", **settings):
    return read_layer(source, role, ReadSettings(**settings))


def refusal(source, **settings):
    with pytest.raises(InputError) as caught:
        read(source, **settings)
    return str(caught.value)


def positions(layer):
    return [point and (round(point.x, 6), round(point.y, 6)) for point in layer.frame.geometry]


def values(column):
    return [None if pd.isna(value) else value for value in column]


def points(crs=4326, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapely.points(POSITIONS)), crs=crs)


def result_with(sensors=None, **changes):
    """A result whose sensors, and any other field, are as given."""
    sensors = points() if sensors is None else sensors
    nothing = gpd.GeoDataFrame(geometry=[], crs=sensors.crs)
    parts = {
        "kind": "cover",
        "sensors": sensors,
        "links": gpd.GeoDataFrame(geometry=[shapely.LineString(POSITIONS)], crs=sensors.crs),
        "targets": points(sensors.crs, status=["covered", "unreachable"]),
        "coverage": nothing,
        "gaps": nothing,
        "summary": {"sensors": len(sensors), "gap": 0.25, "optimal": False, "method": "auto", "bound": None},
        "options": Options(sensing_range=75, comm_range=150),
        "inputs": {},
    }
    return Result(**{**parts, **changes})


POLES = [(-72.5, round(44.3 + 0.0009 * number, 6)) for number in range(5)]
"""Five poles, 100 m apart."""


def poles_table(header, row):
    """The text of a table. `row` is formatted with each pole's lon, lat, its seconds of latitude and n."""
    rows = (
        row.format(lon=lon, lat=lat, sec=round((lat - 44.3) * 3600, 2), n=number)
        for number, (lon, lat) in enumerate(POLES, 1)
    )
    return "\n".join([header, *rows, ""])


def advised(message, role="sites"):
    """The reading settings in the last piece of advice of a message."""
    flags = re.findall(rf'--{role}-(\w+) ("[^"]+"|[\w:-]+(?:\.\w+)*)', re.split(", or (?=--)", message)[-1])
    return {name: value.strip('"') for name, value in flags}
