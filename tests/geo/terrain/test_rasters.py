"""Elevation rasters as people have them, read with each of the two libraries."""

import sys
import tracemalloc

import numpy as np
import pytest
import rasterio
from pyproj import CRS, Transformer
from rasterio.transform import Affine

from csc_plugin.errors import InputError
from csc_plugin.geo.terrain import check_dem, link_clearances
from tests.geo.terrain.made import LOCAL, Recorder, bulge, clearance, ridge, write_dem

pytestmark = pytest.mark.usefixtures("either_reader")

WEST, EAST = (0, -100), (1000, -100)
BLOCKED = -20 - bulge(500, 500)


@pytest.mark.parametrize(
    ("crs", "cell"),
    [(4326, 2e-4), (3857, 20), (2056, 15), (4807, 2e-4), ("+proj=utm +zone=32 +datum=WGS84 +units=ft", 50)],
)
def test_the_raster_may_be_in_any_crs(tmp_path, crs, cell):
    to_raster = Transformer.from_crs(LOCAL, crs, always_xy=True)
    left, top = to_raster.transform(-300, 300)
    columns, rows = np.meshgrid(np.arange(150), np.arange(80))
    x, _ = to_raster.transform(left + cell * columns, top - cell * rows, direction="INVERSE")
    hill = 130 - 30 * ((x - 500) / 500) ** 2
    dem = write_dem(tmp_path / "dem.tif", hill, cell, crs, (left, top))
    assert clearance(dem, WEST, EAST) == pytest.approx(BLOCKED, abs=0.1)


def test_the_raster_may_be_rotated(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", ridge().T, transform=Affine(0, 10, -5, -10, 0, 5))
    assert clearance(dem, WEST, EAST) == pytest.approx(BLOCKED, abs=1e-3)


@pytest.mark.parametrize(("west", "columns", "wall"), [(179.005, 200, 102), (-179.995, 36_000, 2)])
def test_a_link_crosses_the_antimeridian_the_short_way(tmp_path, west, columns, wall):
    heights = np.zeros((3, columns), np.int16)
    heights[:, wall] = 100
    dem = write_dem(tmp_path / "dem.tif", heights, 0.01, 4326, (west, 0.01))
    assert clearance(dem, (179.99, 0), (-179.99, 0), crs=CRS(4326)) == pytest.approx(9.93, abs=0.01)
    assert clearance(dem, (179.99, 0), (-179.95, 0), crs=CRS(4326)) == pytest.approx(-90.6, abs=0.1)


def test_planar_sites_share_the_coordinates_of_the_raster(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", ridge(), crs=None)
    assert clearance(dem, WEST, EAST, crs=None) == pytest.approx(BLOCKED, abs=1e-4)


@pytest.mark.parametrize(
    ("stored", "band"),
    [
        (((ridge() - 90) * 10).astype(np.int16), {"scales": 0.1, "offsets": 90}),
        (ridge() / 0.3048, {"units": "ft"}),
        (ridge() * 100, {"units": "cm"}),
    ],
)
def test_scale_offset_and_unit_of_height_are_applied(tmp_path, stored, band):
    dem = write_dem(tmp_path / "dem.tif", stored, band=band)
    assert clearance(dem, WEST, EAST) == pytest.approx(BLOCKED, abs=1e-3)


def test_a_compound_crs_gives_the_unit_of_height(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", ridge() / 0.3048, crs="EPSG:26918+6360", origin=(500_000, 4e6))
    spare = clearance(dem, (500_000, 4e6), (501_000, 4e6), crs=CRS(26918))
    assert spare == pytest.approx(BLOCKED, abs=0.02)


def test_a_crs_in_feet_with_no_unit_of_height_is_pointed_out(tmp_path):
    dem, monitor = write_dem(tmp_path / "dem.tif", ridge(), crs=2272, origin=(2.7e6, 2.4e5)), Recorder()
    spare = clearance(dem, (2.7e6, 2.4e5), (2.701e6, 2.4e5), crs=CRS(2272), monitor=monitor)
    assert spare == pytest.approx(-20, abs=0.02)
    assert "read as metres" in monitor.warnings[0]


@pytest.mark.parametrize(
    ("hole", "nodata"), [(-1, -1), (0, 0), (np.nan, None), (-9999, None), (32767, None), (-3.4e38, None)]
)
def test_missing_elevation_is_reported_and_never_read_as_a_height(tmp_path, hole, nodata):
    dem, monitor = write_dem(tmp_path / "dem.tif", ridge(hole), nodata=nodata), Recorder()
    xy = np.array([WEST, EAST, (493, -100), (500, -100)], float)
    found = link_clearances(dem, xy, LOCAL, 10, np.array([0, 0, 0]), np.array([1, 2, 3]), monitor=monitor)
    assert np.isnan(found).tolist() == [True, False, True]
    assert found[1] == pytest.approx(10, abs=0.01)
    assert len(monitor.warnings) == 1
    assert "no elevation at 1 site and along 2 possible links" in monitor.warnings[0]


def test_the_raster_reaches_to_the_outer_edge_of_its_cells_and_no_further(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", ridge())
    assert clearance(dem, (-5, 5), (1005, -205)) == pytest.approx(-20, abs=0.02)
    assert np.isnan(clearance(dem, WEST, (1006, -100)))


def test_an_unmarked_border_of_zeros_is_pointed_out_when_a_link_meets_it(tmp_path):
    heights = ridge(0)
    heights[:3] = 0
    dem, monitor = write_dem(tmp_path / "dem.tif", heights), Recorder()
    clearance(dem, WEST, (400, -100), monitor=monitor)
    assert not monitor.warnings
    clearance(dem, WEST, EAST, monitor=monitor)
    assert "-a_nodata 0" in monitor.warnings[0]


def test_a_raster_far_larger_than_memory_is_read_in_windows(tmp_path):
    write_dem(tmp_path / "patch.tif", ridge())
    dem = tmp_path / "huge.vrt"
    dem.write_text(
        """<VRTDataset rasterXSize="1000000" rasterYSize="1000000">
        <GeoTransform>-5000005, 10, 0, 5000005, 0, -10</GeoTransform>
        <VRTRasterBand dataType="Float64" band="1"><NoDataValue>-1</NoDataValue><SimpleSource>
        <SourceFilename relativeToVRT="1">patch.tif</SourceFilename>
        <SrcRect xOff="0" yOff="0" xSize="101" ySize="21"/>
        <DstRect xOff="500000" yOff="500000" xSize="101" ySize="21"/>
        </SimpleSource></VRTRasterBand></VRTDataset>"""
    )
    tracemalloc.start()
    try:
        spare = clearance(dem, WEST, EAST, crs=None)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert spare == pytest.approx(BLOCKED, abs=1e-4)
    assert peak < 100e6


def test_a_raster_with_no_crs_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"dem\.tif has no coordinate system"):
        clearance(write_dem(tmp_path / "dem.tif", ridge(), crs=None), WEST, EAST)


def test_a_raster_of_another_place_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"dem\.tif does not reach any of the sites"):
        clearance(write_dem(tmp_path / "dem.tif", ridge(), origin=(9000, 0)), WEST, EAST)


@pytest.mark.parametrize("content", [None, b"not a raster"])
def test_a_missing_or_foreign_file_is_named(tmp_path, content):
    if content:
        (tmp_path / "dem.tif").write_bytes(content)
    with pytest.raises(InputError, match=r"dem\.tif cannot be read as a raster"):
        check_dem(tmp_path / "dem.tif")


def test_a_cut_off_file_is_named(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", ridge())
    dem.write_bytes(dem.read_bytes()[:9000])
    with pytest.raises(InputError, match=r"dem\.tif cannot be read as a raster"):
        clearance(dem, WEST, EAST)


def test_a_colour_picture_is_refused(tmp_path):
    with rasterio.open(tmp_path / "map.tif", "w", "GTiff", 2, 2, 3, None, Affine.scale(2), "uint8") as image:
        image.write(np.ones((3, 2, 2), np.uint8))
    with pytest.raises(InputError, match="colour picture"):
        check_dem(tmp_path / "map.tif")


def test_with_neither_library_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "osgeo", None)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match="pip install rasterio"):
        check_dem("dem.tif")
