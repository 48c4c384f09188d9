import sys

import numpy as np
import pytest
import shapely

from csc_plugin.errors import CancelledError
from csc_plugin.geo.neighbours import trees
from csc_plugin.geo.neighbours.coverage import cover_matrix, estimate_covers, nearest_covering, nearest_sites
from csc_plugin.geo.neighbours.links import Radios
from csc_plugin.geo.space import ELLIPSOID, Globe, Plane
from csc_plugin.monitor import Monitor


@pytest.fixture(params=["rtree", "shapely"], autouse=True)
def backend(request, monkeypatch):
    monkeypatch.setattr(trees, "CHUNK_PAIRS", 300)
    monkeypatch.setattr(trees, "CHUNK_QUERIES", 40)
    monkeypatch.delitem(sys.modules, "qgis.core", raising=False)
    if request.param == "shapely":
        monkeypatch.setattr(trees, "rtree", None)
    elif not trees._has_bulk_rtree():
        pytest.skip("needs an rtree with bulk queries")


def all_distances(space, first, second):
    rows, columns = np.indices((len(first), len(second))).reshape(2, -1)
    return space.distances(first[rows], second[columns]).reshape(len(first), len(second))


def all_over_the_earth(rng, count):
    return np.column_stack([rng.uniform(-180, 180, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))])


def test_a_link_needs_both_ends_in_range():
    rng = np.random.default_rng(0)
    xy, ranges = rng.integers(0, 30, (200, 2)).astype(float), rng.choice([3.0, 5.0, 13.0], 200)
    expected = (all_distances(Plane(), xy, xy) <= np.minimum.outer(ranges, ranges)) & ~np.eye(200, dtype=bool)
    assert (Radios(Plane(), xy, ranges).among(np.arange(200)).toarray() == expected).all()


def test_links_on_the_globe_are_geodesic_on_every_side_of_it():
    xy = all_over_the_earth(np.random.default_rng(1), 200)
    expected = (all_distances(Globe(), xy, xy) <= 2.5e6) & ~np.eye(200, dtype=bool)
    links = Radios(Globe((40, 10)), xy, np.full(200, 2.5e6)).among(np.arange(200))
    assert (links.toarray() == expected).all()


@pytest.mark.parametrize("site_count", [10, 150])
def test_any_part_of_a_shape_in_range_is_cover(site_count):
    rng = np.random.default_rng(2)
    xy, ranges = rng.uniform(0, 100, (site_count, 2)), rng.uniform(5, 20, site_count)
    ranges[0] = np.nan
    ring = shapely.Point(50, 50).buffer(45).difference(shapely.Point(50, 50).buffer(35))
    mixed = shapely.GeometryCollection([shapely.MultiPoint([(5, 5), (95, 95)]), shapely.box(0, 90, 9, 99)])
    lines, dots = (
        shapely.linestrings(rng.uniform(0, 100, (9, 3, 2))),
        shapely.points(rng.uniform(0, 100, (9, 2))),
    )
    shapes = np.array([ring, mixed, *lines, *dots])
    distances = shapely.distance(shapely.points(xy)[:, None], shapes)
    in_range = distances <= ranges[:, None]

    assert (cover_matrix(Plane(), xy, ranges, shapes).toarray() == in_range).all()
    assert nearest_sites(Plane(), xy, shapes)[1] == pytest.approx(distances.min(axis=0))
    covering = np.where(in_range.any(axis=0), np.where(in_range, distances, np.inf).min(axis=0), np.nan)
    assert nearest_covering(Plane(), xy, ranges, shapes)[1] == pytest.approx(covering, nan_ok=True)


def test_lines_and_areas_on_the_globe_are_measured_to_their_nearest_point():
    sites = np.array([[10.0, 1.0], [-179.5, 45.0], [0.0, -45.0], [30.0, -3.0]])
    equator, across_the_antimeridian = shapely.LineString([(0, 0), (20, 0)]), shapely.box(175, 40, 185, 50)
    shapes = np.array([equator, across_the_antimeridian])
    one_degree = ELLIPSOID.inv(10, 1, 10, 0)[2]

    for metres, reaches in ((one_degree + 1, True), (one_degree - 1, False)):
        covers = cover_matrix(Globe(), sites, np.full(4, metres), shapes).toarray()
        assert covers.tolist() == [[reaches, False], [False, True], [False, False], [False, False]]
    nearest, distances = nearest_sites(Globe(), sites, shapes)
    assert nearest.tolist() == [0, 1]
    assert distances == pytest.approx([one_degree, 0], abs=0.5)


def test_estimates_are_near_the_true_counts():
    rng = np.random.default_rng(3)
    xy, ranges = rng.uniform(0, 1000, (800, 2)), np.full(800, 80.0)
    radios, everyone = Radios(Plane(), xy, ranges), np.arange(800)
    shapes = np.concatenate([shapely.points(xy[:300] + 7), shapely.buffer(shapely.points(xy[:20]), 99)])
    assert radios.estimate(everyone) == pytest.approx(radios.among(everyone).nnz / 2, rel=0.1)
    true_count = cover_matrix(Plane(), xy, ranges, shapes).nnz
    assert estimate_covers(Plane(), xy, ranges, shapes) == pytest.approx(true_count, rel=0.1)


def test_a_search_stops_at_the_chunk_where_it_is_cancelled():
    class Impatient(Monitor):
        chunks = 0

        def progress(self, fraction, activity):
            self.chunks += 1

        def cancelled(self):
            return self.chunks > 0

    monitor = Impatient()
    with pytest.raises(CancelledError):
        Radios(Plane(), np.random.default_rng(4).random((300, 2)), np.ones(300)).pairs(monitor)
    assert monitor.chunks == 1
