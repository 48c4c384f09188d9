import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS, Geod

from csc_plugin import InputError, check, cover
from tests.planning.layouts import QUICK, in_a_row, points, positions

GEOD = Geod(ellps="WGS84")


def walk(lon, lat, azimuth, step, count):
    """Sites on one geodesic, exactly `step` metres apart."""
    ones = np.ones(count)
    lons, lats, _ = GEOD.fwd(lon * ones, lat * ones, azimuth * ones, step * np.arange(count))
    return positions(np.column_stack([lons, lats]))


def test_a_true_projection_is_kept_so_that_a_grid_links_at_its_spacing():
    grid = points(100 * np.argwhere(np.ones((3, 3))))
    summary = check(grid, grid, 10, 100).summary
    assert (summary["crs"], summary["links"]) == ("EPSG:32633", 12)


@pytest.mark.parametrize("crs", ["EPSG:2272", "EPSG:2272+6360", CRS(2272).to_wkt("WKT1_ESRI")])
def test_feet_are_converted(crs):
    sites = positions([(2_690_000 + 500 * step, 240_000) for step in range(3)], crs)
    result = check(sites, sites, "100ft", "500ft")
    assert result.links["length_m"].tolist() == pytest.approx([152.4003] * 2)
    assert result.coverage.bounds.diff(axis=1, periods=2)["maxx"].tolist() == pytest.approx(
        [200] * 3, rel=1e-5
    )
    assert all(frame.crs == sites.crs for frame in result.layers().values())


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [
        (25, 60, 4326),
        (25, 60, 4979),
        (25, 60, 3857),
        (25, 0, 3857),
        (30, 10, 32633),
        (2, 48, 4807),
        (179.999, -17, 4326),
        (179.999, -17, 3857),
        (179.999, 0, 3395),
        (40, 89.9995, 4326),
        (40, -89.9995, 3031),
    ],
)
def test_ranges_are_metres_on_the_ground_in_any_crs(lon, lat, crs):
    sites = walk(lon, lat, 50, 100, 4).to_crs(crs)
    result = check(sites, sites.to_crs(4326), 60, 100.01)
    assert result.links["length_m"].tolist() == pytest.approx([100] * 3, abs=0.002)
    assert result.targets["distance_m"].max() < 0.01
    assert result.sensors.geometry.equals(sites.geometry)
    assert result.coverage.is_valid.all()
    assert result.coverage.intersects(result.targets).all()


def test_sites_in_degrees_link_at_exactly_the_range():
    ends = [GEOD.fwd(25.2, 60, azimuth, 100)[:2] for azimuth in (0, 180)]
    sites = positions([(25, 60), (25.2, 60), *ends])
    assert check(sites, sites, 10, 100).summary["links"] == 2


@pytest.mark.parametrize("step", [1e3, 6e5])
@pytest.mark.parametrize("crs", [4326, 3857])
def test_links_and_disks_cross_the_antimeridian_the_short_way(step, crs):
    sites = walk(179.995, -17, 90, step, 5).to_crs(crs)
    result = check(sites, sites, step, step * 1.001)
    assert result.links.geom_type.tolist() == ["MultiLineString", *["LineString"] * 3]
    for layer in (result.links, result.coverage):
        pieces = layer.explode().to_crs(4326).bounds
        assert (pieces["maxx"] - pieces["minx"]).max() < 15
        assert pieces[["minx", "maxx"]].abs().max().max() <= 180


def test_longitudes_may_run_past_180_in_the_pacific():
    sites = positions([(179.9995, -17), (180.0003, -17)])
    result = check(sites, positions([(-179.9997, -17)]), 10, 100)
    assert (result.summary["links"], result.summary["targets_covered"]) == (1, 1)
    assert result.links.geometry[0].length == pytest.approx(0.0008)


@pytest.mark.parametrize("far_site", [(179.9, 0.1), (120, 30)])
def test_an_area_drawn_across_the_antimeridian_is_the_small_one(far_site):
    area = GeoDataFrame(geometry=[shapely.box(-179.99, -0.01, 179.99, 0.01)], crs=4326)
    result = cover(positions([(180, 0), far_site]), area, 2000, 100, **QUICK)
    assert result.targets["status"].tolist() == ["covered"]


def test_a_continent_is_measured_on_the_ellipsoid():
    sites = walk(-120, 35, 70, 8e5, 6)
    result = cover(sites, sites.iloc[[0, 5]], "1km", "800km", **QUICK)
    assert result.summary["crs"].startswith("geodesic")
    assert result.links["length_m"].tolist() == pytest.approx([8e5] * 5)


def test_a_disk_over_the_pole_holds_the_pole():
    sites = walk(0, 88, 180, 1.5e6, 4)
    disk = check(sites, sites, "500km", "1500km").coverage.geometry[0]
    assert shapely.intersects_xy(disk, [0, 179, -90, 179], [85, 89, 89.9, 86]).tolist() == [
        True,
        True,
        True,
        False,
    ]


def test_a_layer_with_no_crs_is_asked_about_or_taken_as_a_floor_plan():
    floor = positions([(0, 0), (8, 0), (331_204, 0)], None)
    with pytest.raises(InputError, match=r"run to 331,204, so they are not degrees.*--sites-crs.*--planar"):
        cover(floor, floor, 5, 8)
    with pytest.raises(InputError, match="--targets-crs"):
        cover(floor, floor, 5, 8, sites_crs=26986)
    result = cover(floor, floor, 5, 8, planar=True, **QUICK)
    assert (result.summary["sensors"], result.summary["crs"], result.sensors.crs) == (2, "planar", None)


def test_planar_overrules_a_claim_of_degrees_only_when_that_is_plausible():
    floor, town = positions([(0, 0), (8, 0)]), walk(25, 60, 90, 100, 3)
    assert check(floor, floor, 5, 8, planar=True).summary["links"] == 1
    with pytest.raises(InputError, match="Leave out --planar"):
        check(town, town, 5, 8, planar=True)


def test_degrees_that_claim_to_be_metres_are_refused():
    town = walk(25, 60, 90, 100, 3).set_crs(3857, allow_override=True)
    with pytest.raises(InputError, match=r"look like degrees.*--sites-crs EPSG:4326"):
        check(town, town, 5, 8)


def test_a_crs_of_another_planet_is_refused():
    with pytest.raises(InputError, match="cannot be related to the earth"):
        check(positions([(1, 1)], "ESRI:104905"), in_a_row([0]), 5, 8)


def test_layers_far_apart_are_told_the_likely_cause():
    sites = in_a_row([0, 100])
    swapped = positions(shapely.get_coordinates(sites.to_crs(4326).geometry)[:, ::-1])
    with pytest.raises(InputError, match=r"km from.*axes of the targets layer look swapped"):
        cover(sites, swapped, 20, 100)
    with pytest.raises(InputError, match=r"wrong CRS.*EPSG:32634.*--gateways-crs"):
        cover(sites, sites, 20, 100, gateways=sites.set_crs(32634, allow_override=True))


@pytest.mark.parametrize(("xy", "cause"), [((34, -118), "axes look swapped"), ((5e5, 5e6), "--sites-crs")])
def test_a_layer_that_cannot_be_degrees_is_refused(xy, cause):
    with pytest.raises(InputError, match=cause):
        cover(positions([xy]), positions([xy]), 20, 100)
