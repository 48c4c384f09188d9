"""Whole lines and areas where no projection holds, judged by geodesic distances."""

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame
from pyproj import Geod

from csc_plugin import budget, check, cover
from tests.geo.areas.shapes import dense_sample
from tests.planning.layouts import positions
from tests.planning.solving.rounds.plans import BRIEF

EARTH = Geod(ellps="WGS84")


def targets(*shapes):
    return GeoDataFrame(geometry=list(shapes), crs=4326)


def in_range(sample, sensors, metres):
    lonlat = shapely.get_coordinates(sensors.geometry.values)
    return np.any([EARTH.inv(*sample.T, *np.full_like(sample, at).T)[2] <= metres for at in lonlat], axis=0)


def test_a_continent_is_covered_wholly_and_measured_on_the_ground():
    land = shapely.segmentize(shapely.box(0, 20, 40, 60), 0.25)
    sites = positions([(lon, lat) for lon in range(0, 41, 5) for lat in range(20, 61, 5)])
    result = cover(sites, targets(land), 600_000, 900_000, **BRIEF)
    assert "geodesic" in result.summary["crs"]
    assert in_range(dense_sample(land, 3000), result.sensors, 600_000).all()
    assert result.summary["targets_covered"] == 1
    assert result.summary["coverage"] == pytest.approx(EARTH.geometry_area_perimeter(land)[0], rel=1e-4)


def test_a_disk_far_from_the_middle_of_the_map_has_its_true_area():
    land = shapely.segmentize(shapely.box(-60, -10, 60, 70), 1)
    result = budget(positions([(-50, 0), (50, 60)]), targets(land), 200_000, 1000, 1, **BRIEF)
    assert result.summary["coverage"] == pytest.approx(np.pi * 200_000**2, rel=2e-4)
    assert result.gaps["size"].sum() + result.summary["coverage"] == pytest.approx(
        result.summary["coverage_total"]
    )


def test_a_gap_across_the_antimeridian_is_drawn_the_short_way():
    cable = shapely.segmentize(shapely.LineString([(150, 0), (210, 0)]), 1)
    sensors = positions([(160, 0), (-160, 0), (170, 40)])
    result = check(sensors, targets(cable), 1_200_000, 5_000_000)
    assert result.summary["coverage_total"] == pytest.approx(EARTH.geometry_length(cable), rel=1e-5)
    assert list(result.gaps["size"]) == pytest.approx([EARTH.inv(160, 0, 200, 0)[2] - 2_400_000], rel=1e-3)
    assert shapely.length(result.gaps.geometry.values[0]) < 20
