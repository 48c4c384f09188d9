"""Where the map puts things."""

import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

import csc_plugin
from csc_plugin.files import styles
from csc_plugin.files.report import render
from csc_plugin.files.report.drawing import WIDTH
from tests.files.report.results import HOME, chain, chain_result, chain_targets, parse, points


def first_map(result):
    return parse(render(result)).all("svg", class_="map")[0]


def sensor_places(picture):
    commands = picture.all("path", fill=styles.BLUE)[0].attributes["d"]
    return np.array(re.findall(r"M(-?\d+) (-?\d+)", commands), float)


def metres_per_unit(picture):
    bar = picture.all("g", class_="scale-bar")[0]
    left, right = re.fullmatch(r"M(\d+) .*H(\d+)V\d+", bar.all("path")[0].attributes["d"]).groups()
    length, unit = bar.text.split()
    return float(length) * {"m": 1, "km": 1000}[unit] / (int(right) - int(left))


def pair(start, end, crs):
    return gpd.GeoSeries(shapely.points([start, end]), crs=crs)


@pytest.mark.parametrize(
    ("sensors", "options", "metres"),
    [
        (pair(HOME, np.add(HOME, (400, 0)), 32633), {}, 400),
        (pair(HOME, np.add(HOME, (400, 0)), 32633).to_crs(3857), {}, 400),
        (pair((2.7e6, 2.4e5), (2.701e6, 2.4e5), 2272), {}, 304.8),
        (pair((179.5, 0), (-179.5, 0), 4326), {}, 111_319),
        (pair((0, 89.9), (180, 89.9), 4326), {}, 22_339),
        (pair((1, 2), (4, 6), None), {"planar": True}, 5),
        (pair((1, 2), (4, 6), 4326), {"planar": True}, 5),
    ],
    ids=["UTM", "Web Mercator", "feet", "antimeridian", "pole", "floor plan", "floor plan labelled degrees"],
)
def test_the_scale_bar_measures_ground_distance(sensors, options, metres):
    picture = first_map(csc_plugin.check(sensors, sensors, metres / 10, metres * 1.1, **options))
    first, second = sensor_places(picture)
    assert np.hypot(*(first - second)) * metres_per_unit(picture) == pytest.approx(metres, rel=0.003)
    assert all(0 < x < WIDTH for x, _ in (first, second))


def test_north_is_up_and_east_is_right():
    sensors = points([(0, 0), (300, 100)])
    west, east = sorted(sensor_places(first_map(csc_plugin.check(sensors, sensors, 20, 400))).tolist())
    assert (east[1] - west[1]) / (east[0] - west[0]) == pytest.approx(-1 / 3, abs=0.01)


def test_a_stray_target_is_counted_and_does_not_shrink_the_map():
    targets = chain_targets()
    targets.loc[5, "geometry"] = shapely.Point(HOME + 200_000)
    page = parse(render(csc_plugin.cover(chain(), targets, 20, 100)))
    assert "1 target lies far outside this map." in page.text
    assert metres_per_unit(page.all("svg", class_="map")[0]) * WIDTH < 1000


def test_the_legend_holds_what_is_on_the_map_and_no_more():
    assert parse(render(chain_result("cover"))).legend() == [
        "Sensor",
        "Relay only",
        "Single point of failure",
        "Backbone",
        "Covered",
        "Out of reach",
        "Sensing range",
    ]


def test_an_area_shows_its_hole_and_the_part_that_is_not_covered():
    ring = shapely.box(*HOME, *HOME + 100).difference(shapely.box(*HOME + 40, *HOME + 60))
    page = parse(render(csc_plugin.check(points([(0, 0)]), gpd.GeoSeries([ring], crs=32633), 30, 100)))
    assert {"Partly covered", "Part out of reach"} <= set(page.legend())
    area = page.all("svg", class_="map")[0].all("path", fill=styles.YELLOW + "88")[0]
    assert area.attributes["d"].count("z") == 2


def test_a_crowded_plan_gets_a_closer_look_and_a_small_page():
    rng = np.random.default_rng(0)
    sensors = points(np.indices((110, 15)).reshape(2, -1).T * 100)
    result = csc_plugin.check(sensors, sensors, 50, 350)
    wiggles = HOME + rng.uniform(0, (10_900, 1400), (10_000, 1, 2)) + rng.normal(0, 15, (10_000, 30, 2))
    targets = result.targets.iloc[np.zeros(len(wiggles), int)].set_geometry(
        shapely.linestrings(wiggles), crs=32633
    )
    html = render(replace(result, targets=targets))
    assert len(html.encode()) < 1.5e6
    whole, close = parse(html).all("svg", class_="map")
    assert len(sensor_places(whole)) == len(sensors)
    assert metres_per_unit(close) < metres_per_unit(whole)
    assert "Only the backbone is drawn" in html
