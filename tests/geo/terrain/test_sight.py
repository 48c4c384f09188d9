"""Line of sight on synthetic terrain with known answers."""

import numpy as np
import pytest
from pyproj import CRS, Geod
from scipy.ndimage import map_coordinates

from csc_plugin.errors import CancelledError
from csc_plugin.geo.terrain import link_clearances
from tests.geo.terrain.made import LOCAL, RADIO_EARTH_RADIUS, Recorder, bulge, clearance, ridge, write_dem

WEST, EAST = (0, -100), (1000, -100)


@pytest.fixture
def rough(tmp_path):
    """Noisy ground over four tiles, with every pair of 25 sites."""
    rng = np.random.default_rng(0)
    heights = rng.uniform(100, 140, (600, 700))
    xy = rng.uniform(0, (6990, 5990), (25, 2)) * (1, -1)
    dem = write_dem(tmp_path / "rough.tif", heights)
    return dem, heights, xy, rng.uniform(5, 60, 25), *np.triu_indices(25, 1)


@pytest.mark.parametrize(("antenna", "spare"), [(10, -20), (45, 15)])
def test_a_ridge_blocks_low_antennas_and_not_high_ones(tmp_path, antenna, spare):
    dem = write_dem(tmp_path / "dem.tif", ridge())
    assert clearance(dem, WEST, EAST, antenna) == pytest.approx(spare - bulge(500, 500), abs=1e-4)


def test_each_antenna_has_its_own_height(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", ridge())
    spare = clearance(dem, (300, -100), EAST, [10, 115])
    assert spare == pytest.approx(10 + 105 * 2 / 7 - 30 - bulge(200, 500), abs=1e-4)


def test_a_diagonal_wall_of_single_cells_is_not_slipped_through(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", 100 + 40 * np.eye(12))
    assert clearance(dem, (0, -110), (110, 0)) == pytest.approx(10 - 20, abs=1e-3)


@pytest.mark.parametrize(("share", "visible"), [(0.99, True), (1.01, False)])
def test_the_sea_ends_a_link_at_the_radio_horizon(tmp_path, share, visible):
    dem = write_dem(tmp_path / "sea.tif", np.zeros((3, 40)), cell=1000)
    horizon = 2 * np.sqrt(2 * RADIO_EARTH_RADIUS * 10)
    assert (clearance(dem, (0, 0), (share * horizon, 0)) >= 0) == visible


def test_a_frequency_asks_for_sixty_percent_of_the_first_fresnel_zone(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", ridge())
    radius = 17.314 * np.sqrt(1 / (4 * 0.868))  # the handbook form, in kilometres and gigahertz
    lost = clearance(dem, WEST, EAST, 33) - clearance(dem, WEST, EAST, 33, frequency_mhz=868)
    assert lost == pytest.approx(0.6 * radius, abs=1e-3)


def test_antennas_on_the_ground_see_across_a_valley(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", np.tile((np.arange(101) - 50.0) ** 2 / 7, (21, 1)))
    assert clearance(dem, (13, -77), (971, -120), 0) == 0


def test_two_antennas_on_one_pole_clear_the_ground_by_the_lower_one(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", ridge())
    assert clearance(dem, WEST, WEST, [7, 3], frequency_mhz=868) == 3


@pytest.mark.parametrize("frequency", [None, 868])
def test_clearance_is_the_least_of_a_very_dense_profile(rough, frequency):
    dem, heights, xy, antennas, first, second = rough
    found = link_clearances(dem, xy, LOCAL, antennas, first, second, frequency)
    share = np.linspace(0, 1, 200_001)
    for link in range(0, len(first), 15):
        ends = [first[link], second[link]]
        x, y = (xy[ends[0]] + share[:, None] * (xy[ends[1]] - xy[ends[0]])).T
        ground = map_coordinates(heights, [-y / 10, x / 10], order=1)
        length = np.hypot(*np.subtract(*xy[ends]))
        beam = np.interp(share, [0, 1], ground[[0, -1]] + antennas[ends])
        beam -= bulge(share * length, (1 - share) * length)
        if frequency:
            beam -= 0.6 * np.sqrt(299.792458 / frequency * length * share * (1 - share))
        assert found[link] == pytest.approx((beam - ground).min(), abs=0.05)


def test_the_answer_is_the_very_same_from_either_end_and_in_any_order_of_sites(rough):
    dem, _, xy, antennas, first, second = rough
    forward = link_clearances(dem, xy, LOCAL, antennas, first, second, 433)
    backward = link_clearances(dem, xy, LOCAL, antennas, second, first, 433)
    reordered = link_clearances(dem, xy[::-1], LOCAL, antennas[::-1], 24 - first, 24 - second, 433)
    assert forward.tolist() == backward.tolist() == reordered.tolist()


def test_a_long_link_follows_the_geodesic_and_not_the_parallel(tmp_path):
    start, end = (0.0, 70.0), (3.0, 70.0)
    lon, lat = Geod(ellps="WGS84").npts(*start, *end, 1)[0]
    heights = np.zeros((21, 3001))
    heights[round((70.01 - lat) / 0.001), round(lon / 0.001)] = 5000
    dem = write_dem(tmp_path / "dem.tif", heights, cell=0.001, crs=4326, origin=(0, 70.01))
    assert lat > 70.005
    assert clearance(dem, start, end, 500, CRS(4326)) < -1000


def test_progress_only_rises_and_a_cancel_stops_the_work(rough):
    dem, _, xy, antennas, first, second = rough
    monitor = Recorder()
    link_clearances(dem, xy, LOCAL, antennas, first, second, monitor=monitor)
    assert len(monitor.fractions) > 2
    assert monitor.fractions == sorted(monitor.fractions)

    impatient = Recorder()
    impatient.cancelled = lambda: bool(impatient.fractions)
    with pytest.raises(CancelledError):
        link_clearances(dem, xy, LOCAL, antennas, first, second, monitor=impatient)
    assert len(impatient.fractions) == 1


def test_no_links_give_no_clearances(rough):
    dem, _, xy, antennas, first, second = rough
    assert link_clearances(dem, xy, LOCAL, antennas, first[:0], second[:0]).shape == (0,)
