"""The uncovered parts of lines and areas, checked against known cases and a dense sample."""

import numpy as np
import pytest
import shapely

from csc_plugin.geo.areas.pieces import pieces_of
from csc_plugin.geo.areas.region import Cover
from csc_plugin.geo.areas.samples import corners
from tests.geo.areas.shapes import (
    dense_sample,
    depths,
    disks_of,
    random_line,
    random_polygon,
    region_of,
    uncovered,
)

THIRDS = np.column_stack([np.cos(np.arange(3) * 2 * np.pi / 3), np.sin(np.arange(3) * 2 * np.pi / 3)])


def random_case(seed):
    rng = np.random.default_rng(seed)
    shape = random_line(rng) if seed % 3 == 0 else random_polygon(rng)
    count = rng.choice([3, 15, 80])
    radii = rng.uniform(5, 30, count) if seed % 2 else np.full(count, rng.uniform(8, 25))
    centres = rng.uniform(0, 100, (count, 2))
    if seed % 4 == 0:
        centres = np.round(centres, -1)
    return shape, centres, radii, int(rng.integers(1, 4))


@pytest.mark.parametrize("seed", range(60))
def test_the_uncovered_share_agrees_with_a_dense_sample(seed):
    shape, centres, radii, depth = random_case(seed)
    whole, cover = region_of(shape), Cover(disks_of(centres, radii), depth)
    outside, inside = whole.outside(cover).sizes.sum(), whole.inside(cover).sizes.sum()
    size = shape.area or shape.length
    assert outside / size == pytest.approx(
        np.mean(depths(dense_sample(shape), centres, radii) < depth), abs=0.006
    )
    assert outside + inside == pytest.approx(size, rel=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_the_drawn_pieces_are_valid_and_add_up_to_what_is_uncovered(seed):
    shape, centres, radii, depth = random_case(seed)
    left = uncovered(shape, centres, radii, depth)
    pieces = pieces_of(left)
    drawn = shapely.area(pieces.shapes) if shape.area else shapely.length(pieces.shapes)
    assert shapely.is_valid(pieces.shapes).all()
    assert pieces.sizes.sum() == pytest.approx(left.sizes.sum(), rel=1e-9, abs=1e-9)
    assert drawn == pytest.approx(pieces.sizes, rel=0.01, abs=0.5)


@pytest.mark.parametrize("seed", range(20))
def test_every_witness_is_on_the_feature_and_lacks_sensors(seed):
    shape, centres, radii, depth = random_case(seed)
    witnesses = corners(uncovered(shape, centres, radii, depth)).origins
    assert (depths(witnesses, centres, radii) < depth).all()
    assert (shapely.distance(shapely.points(witnesses), shape) < 1e-9).all()


@pytest.mark.parametrize("width", [1.0, 1e-3, 1e-6])
def test_three_disks_leave_a_tiny_hole_between_them(width):
    pieces = pieces_of(uncovered(shapely.box(-20, -20, 20, 20), THIRDS * (100 + width), 100))
    assert len(pieces.sizes) == 1
    assert pieces.sizes[0] == pytest.approx(3 * np.sqrt(3) * width**2, rel=0.4)
    assert pieces.shapes[0].contains(shapely.Point(0, 0))


def test_three_circles_through_one_point_leave_no_hole():
    assert not uncovered(shapely.box(-20, -20, 20, 20), THIRDS * 100, 100).parts.any()


def test_tangent_disks_cover_the_line_through_their_centres_but_not_a_strip_along_it():
    centres, line = [(0, 0), (20, 0)], shapely.LineString([(-10, 0), (30, 0)])
    assert not uncovered(line, centres, 10).parts.any()
    assert len(pieces_of(uncovered(shapely.box(5, -1, 15, 1), centres, 10)).sizes) == 2


def test_disks_a_hair_short_of_tangent_leave_a_gap_in_the_line():
    left = uncovered(shapely.LineString([(0, 0), (20, 0)]), [(0, 0), (20.00001, 0)], 10)
    assert left.sizes[0] == pytest.approx(1e-5, rel=0.05)


def test_a_feature_inside_one_disk_is_covered_even_with_its_corners_on_the_rim():
    assert not uncovered(shapely.box(-3, -4, 3, 4), [(0, 0)], 5).parts.any()
    assert len(pieces_of(uncovered(shapely.box(-3, -4, 3, 4), [(0, 0)], 4.9999)).sizes) == 4


def test_a_polygon_that_holds_no_site_is_uncovered_in_its_middle():
    around = [(x, y) for x in range(-5, 106, 10) for y in (-5, 105)]
    pieces = pieces_of(uncovered(shapely.box(0, 0, 100, 100), around + [(y, x) for x, y in around], 30))
    assert len(pieces.shapes) == 1
    assert pieces.shapes[0].contains(shapely.Point(50, 50))


def test_a_disk_inside_a_polygon_makes_a_hole_in_the_gap():
    pieces = pieces_of(uncovered(shapely.box(0, 0, 100, 100), [(50, 50), (50, 50)], 10))
    assert pieces.sizes == pytest.approx([10_000 - 100 * np.pi])
    assert len(pieces.shapes[0].interiors) == 1


def test_a_disk_that_touches_every_side_leaves_four_corners():
    pieces = pieces_of(uncovered(shapely.box(0, 0, 20, 20), [(10, 10)], 10))
    assert pieces.sizes == pytest.approx([100 - 25 * np.pi] * 4)


def test_the_hole_of_a_polygon_needs_no_cover():
    ring = shapely.box(-20, -20, 20, 20).difference(shapely.box(-5, -5, 5, 5))
    assert not uncovered(ring, THIRDS * 102, 100).parts.any()


def test_a_collection_is_judged_part_by_part_and_its_overlaps_count_once():
    parts = [shapely.box(0, 0, 2, 2), shapely.box(1, 0, 3, 2), shapely.LineString([(0, 9), (4, 9)])]
    whole = region_of(shapely.GeometryCollection([*parts, shapely.MultiPoint([(0, 5), (50, 50)])]))
    assert sorted(whole.sizes) == [1, 1, 4, 6]
    assert whole.outside(Cover(disks_of([(0, 0)], 20))).sizes.sum() == 1


@pytest.mark.parametrize("depth", [1, 3])
def test_thousands_of_overlapping_disks_give_the_same_outline_as_a_sample(depth):
    rng = np.random.default_rng(depth)
    centres, shape = rng.uniform(0, 100, (2000, 2)), shapely.box(-400, -400, 500, 500)
    share = uncovered(shape, centres, 300, depth).sizes[0] / shape.area
    assert share == pytest.approx(np.mean(depths(dense_sample(shape, 5000), centres, 300) < depth), abs=0.004)
