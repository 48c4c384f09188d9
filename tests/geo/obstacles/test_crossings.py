import pickle

import numpy as np
import pytest
import shapely

from csc_plugin.errors import CancelledError
from csc_plugin.geo.obstacles import Obstacles, walls
from csc_plugin.geo.space import Globe, Plane
from csc_plugin.monitor import Monitor

HOUSE = shapely.box(0, 0, 10, 10)


def obstacles_of(*shapes, top=np.inf, space=None):
    return Obstacles.of(space or Plane(), np.array(shapes), np.full(len(shapes), top))


def is_blocked(obstacles, start, end, altitudes=(0, 0), **keywords):
    xy, heights = np.array([start, end], float), np.array(altitudes, float)
    there, back = obstacles.blocked(xy, heights, np.array([0, 1]), np.array([1, 0]), **keywords)
    assert there == back
    return there


def town(rng):
    """Overlapping blots, some with courtyards, and points in and around them."""
    blots = shapely.buffer(shapely.points(rng.uniform(0, 900, (40, 2))), rng.uniform(10, 50, 40), quad_segs=3)
    blots[::3] = shapely.difference(blots[::3], shapely.buffer(blots[::3], -6))
    return blots, rng.uniform(0, 900, (50, 2))


@pytest.mark.parametrize("seed", range(3))
def test_crossings_and_blocked_beams_are_those_that_shapely_finds(seed, monkeypatch):
    for size in ("SEGMENTS_AT_ONCE", "WALLS_AT_ONCE", "TRIALS_AT_ONCE"):
        monkeypatch.setattr(walls, size, 300)
    rng = np.random.default_rng(seed)
    blots, xy = town(rng)
    tops, altitudes = rng.uniform(0, 20, len(blots)), rng.uniform(0, 25, len(xy))
    first, second = rng.permuted(np.triu_indices(len(xy), 1), axis=0)
    lines = shapely.linestrings(np.stack([xy[first], xy[second]], axis=1))
    line, blot = shapely.STRtree(blots).query(lines, "intersects")
    ends, pair = shapely.get_coordinates(shapely.intersection(lines[line], blots[blot]), return_index=True)
    line, top = line[pair], tops[blot[pair]]
    share = shapely.line_locate_point(lines[line], shapely.points(ends), normalized=True)
    below = altitudes[first[line]] * (1 - share) + altitudes[second[line]] * share < top

    obstacles = pickle.loads(pickle.dumps(Obstacles.of(Plane(), blots, tops)))
    chunks = list(obstacles.crossings(xy, first, second))
    found = np.hstack([np.array(chunk) for chunk in chunks])
    expected = np.array([line, share, top])
    in_order = [each[:, np.lexsort(each[[1, 2, 0]])] for each in (found, expected)]
    np.testing.assert_allclose(*in_order, atol=1e-5)
    assert sum(len(set(chunk.segment)) for chunk in chunks) == len(set(line))
    assert set(np.flatnonzero(obstacles.blocked(xy, altitudes, first, second))) == set(line[below])


def test_on_a_lattice_only_lines_through_the_inside_are_blocked():
    shape = shapely.Polygon([(1, 1), (3, 1), (5, 1), (5, 3), (3, 3), (3, 5), (1, 4)])
    shape = shapely.transform(shape, lambda xy: xy + 6e6)
    xy = np.mgrid[:7, :7].reshape(2, -1).T + 6e6
    first, second = np.triu_indices(len(xy), 1)
    lines = shapely.linestrings(np.stack([xy[first], xy[second]], axis=1))
    blocked = obstacles_of(shape).blocked(xy, np.zeros(len(xy)), first, second)
    assert (blocked == shapely.relate_pattern(lines, shape, "T********")).all()


@pytest.mark.parametrize("neighbour", [shapely.box(10, 0, 20, 10), shapely.box(10, 1, 20, 4)])
def test_no_line_slips_along_a_shared_wall(neighbour):
    assert is_blocked(obstacles_of(HOUSE, neighbour), (10, -5), (10, 15))
    assert not is_blocked(obstacles_of(HOUSE, neighbour), (-5, 0), (25, 0))


def test_a_point_on_a_wall_looks_outward_only():
    house = obstacles_of(HOUSE)
    assert not is_blocked(house, (9.995, 5), (30, 5))
    assert is_blocked(house, (9.995, 5), (-30, 5))
    assert is_blocked(house, (9.9, 5), (30, 5))
    assert is_blocked(house, (4, 5), (6, 5))


def test_a_beam_may_skim_a_roof_but_not_dip_below_its_edge():
    house = obstacles_of(HOUSE, top=10.0)
    assert not is_blocked(house, (5, 5), (30, 5), (10, 10))
    assert not is_blocked(house, (5, 5), (30, 5), (12, 2))
    assert is_blocked(house, (5, 5), (30, 5), (12, 1.9))


def test_the_bulge_of_the_earth_lifts_an_obstacle():
    ends = obstacles_of(HOUSE, top=9.0), (-5000, 5), (5000, 5), (10, 10)
    assert not is_blocked(*ends)
    assert is_blocked(*ends, earth_radius=6.371e6)


def test_on_the_globe_an_obstacle_may_lie_across_the_antimeridian():
    wall = obstacles_of(shapely.box(179.999, 10, 180.001, 10.001), space=Globe((170, 0)))
    assert is_blocked(wall, (179.99, 10.0005), (-179.99, 10.0005))
    assert not is_blocked(wall, (179.99, 10.002), (-179.99, 10.002))
    assert wall.walled_in(np.array([[-179.9995, 10.0005]]), np.zeros(1)).all()


def test_shapes_without_area_block_nothing():
    assert not is_blocked(obstacles_of(shapely.LineString([(5, -5), (5, 5)])), (0, 0), (10, 0))


def test_the_search_can_be_cancelled():
    class Cancelled(Monitor):
        def cancelled(self):
            return True

    with pytest.raises(CancelledError):
        is_blocked(obstacles_of(HOUSE), (-5, 5), (15, 5), monitor=Cancelled())
