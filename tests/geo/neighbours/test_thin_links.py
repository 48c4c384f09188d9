import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from csc_plugin.geo.neighbours.links import Radios, link_matrix
from csc_plugin.geo.neighbours.spanning import joining_ranges
from csc_plugin.geo.space import Globe, Plane
from csc_plugin.monitor import Monitor

RNG = np.random.default_rng(0)
SCATTER = RNG.uniform(0, 1000, (300, 2))
ALONG = np.sort(RNG.uniform(0, 6000, 300))
LAYOUTS = {
    "scattered": SCATTER,
    "far from the origin": SCATTER + 6e6,
    "repeated positions": SCATTER[RNG.integers(0, 200, 300)],
    "nearly repeated positions": np.vstack([SCATTER, SCATTER + 1e-10]),
    "a lattice": 50.0 * np.argwhere(RNG.random((25, 25)) < 0.55),
    "a slanting line": np.column_stack([ALONG * 0.6 + 5e5, ALONG * 0.8 + 5e6]),
    "one spot": np.ones((80, 2)),
    "a stray": np.vstack([SCATTER, [9e6, 9e6]]),
}


def labels_of(pairs, size):
    return connected_components(link_matrix(pairs, size))[1]


def assert_thin_links_are_true_and_join_the_same_sites(radios):
    thin, size = radios.thin_pairs(), len(radios.xy)
    assert radios.in_range(*thin).all()
    assert (labels_of(thin, size) == labels_of(radios.pairs(), size)).all()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("levels", [[50.0], [70.0], [30.0, 70.0, 200.0]])
def test_thin_links_join_the_same_sites_as_all_links(layout, levels):
    xy = LAYOUTS[layout]
    ranges = np.random.default_rng(1).choice(levels, len(xy))
    assert_thin_links_are_true_and_join_the_same_sites(Radios(Plane(), xy, ranges))


@pytest.mark.parametrize("metres", [8e5, 1.2e6, 1.6e6])
def test_thin_links_hold_on_the_globe(metres):
    rng = np.random.default_rng(2)
    xy = np.column_stack([rng.uniform(-180, 180, 400), np.degrees(np.arcsin(rng.uniform(-1, 1, 400)))])
    assert_thin_links_are_true_and_join_the_same_sites(Radios(Globe(), xy, np.full(400, metres)))


def test_the_joining_range_is_the_least_that_joins():
    everyone = len(SCATTER)

    def labels_at(metres):
        return labels_of(Radios(Plane(), SCATTER, np.full(everyone, metres)).pairs(), everyone)

    labels = labels_at(55)
    home = labels == np.bincount(labels).argmax()
    ranges = joining_ranges(Plane(), SCATTER, labels, home, Monitor())
    for site in np.flatnonzero(~home)[::10]:
        joined, apart = labels_at(ranges[site]), labels_at(ranges[site] - 1e-4)
        assert joined[site] == joined[home][0]
        assert apart[site] != apart[home][0]


def test_spread_sites_are_even_however_crowded_one_corner_is():
    xy = np.vstack([SCATTER, SCATTER / 100, SCATTER / 200])
    spread = Radios(Plane(), xy, np.ones(len(xy))).spread(np.arange(len(xy)), 100)
    assert 70 <= len(spread) <= 100
    assert (xy[spread].max(axis=1) <= 10).sum() <= 1
