"""Terrain that is tiled, compressed or incomplete, and the remedies that its messages advise."""

import gzip
import re
import shutil
import subprocess
import zipfile

import numpy as np
import pytest
from pyproj import CRS, Transformer

from csc_plugin.errors import InputError
from tests.geo.terrain.made import LOCAL, Recorder, bulge, clearance, ridge, write_dem

pytestmark = pytest.mark.usefixtures("either_reader")

WEST, EAST = (0, -100), (1000, -100)
BLOCKED = pytest.approx(-20 - bulge(500, 500), abs=0.02)


@pytest.fixture
def tiles(tmp_path):
    """The ridge in three strips, of which the second has it."""
    (tmp_path / "tiles").mkdir()
    return [
        write_dem(
            tmp_path / "tiles" / f"{left}.tif", ridge()[:, left:right].astype("uint16"), origin=(10 * left, 0)
        )
        for left, right in ((0, 40), (40, 60), (60, 101))
    ]


def gdal(*words, folder=None):
    if not shutil.which(words[0]):
        pytest.skip("GDAL's commands come with QGIS, and not with pip's packages.")
    subprocess.run(list(map(str, words)), check=True, capture_output=True, cwd=folder)


def with_warnings(dem, *ends, **keywords):
    monitor = Recorder()
    return clearance(dem, *(ends or (WEST, EAST)), monitor=monitor, **keywords), " ".join(monitor.warnings)


def test_tiles_are_joined_from_a_list_a_folder_or_a_zip(tiles, tmp_path):
    write_dem(tmp_path / "tiles" / "0_preview.tif", ridge().astype("uint8"))
    packed = shutil.make_archive(tmp_path / "download", "zip", tmp_path / "tiles")
    assert with_warnings(tiles[::-1]) == (BLOCKED, "")
    for dem in (tmp_path / "tiles", packed):
        spare, warnings = with_warnings(dem)
        assert spare == BLOCKED and "left out what looks like a picture: 0_preview.tif" in warnings


def test_tiles_may_differ_in_cell_unit_and_crs(tiles, tmp_path):
    corner = Transformer.from_crs(LOCAL, 4326, always_xy=True).transform(-300, 300)
    coarse = write_dem(
        tmp_path / "all.tif", np.full((20, 40), 100 / 0.3048), 5e-4, 4326, corner, band={"units": "ft"}
    )
    assert clearance([coarse, tiles[1]], WEST, EAST) == BLOCKED


def test_tiles_meet_across_the_antimeridian(tmp_path):
    west = write_dem(tmp_path / "west.tif", np.full((3, 10), 5.0), 0.01, 4326, (179.905, 0.01))
    east = write_dem(tmp_path / "east.tif", np.full((3, 10), 5.0), 0.01, 4326, (-179.995, 0.01))
    assert clearance([west, east], (179.99, 0), (-179.99, 0), crs=CRS(4326)) == pytest.approx(9.93, abs=0.01)


def test_two_rasters_of_the_same_ground_are_pointed_out(tmp_path):
    spare, warnings = with_warnings([write_dem(tmp_path / f"{top}.tif", ridge(top)) for top in (130, 150)])
    assert spare == BLOCKED and "cover the same ground" in warnings


@pytest.mark.parametrize("form", ["list", "mosaic", "nested mosaic", "deleted"])
def test_a_missing_tile_is_not_sea_level(tiles, tmp_path, form):
    dem = [tiles[0], tiles[2]]
    if form != "list":
        gdal("gdalbuildvrt", "a.vrt", *(tiles if form == "deleted" else dem), folder=tmp_path)
        gdal("gdalbuildvrt", "b.vrt", "a.vrt", folder=tmp_path)
        dem = tmp_path / ("b.vrt" if form == "nested mosaic" else "a.vrt")
        tiles[1].unlink()
    spare, warnings = with_warnings(dem)
    assert np.isnan(spare) and "no elevation along 1 possible link" in warnings
    assert ("such as 40.tif" in warnings) == (form == "deleted")
    assert clearance(dem, WEST, (300, -100)) == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("name", ["N44W073.hgt.gz", "N44W073.SRTMGL3.hgt.zip"])
def test_a_compressed_srtm_tile_is_read_and_its_folder_left_alone(tmp_path, name):
    heights = np.full((1201, 1201), 100, ">i2")
    heights[:, 600] = 130
    if name.endswith(".gz"):
        (tmp_path / name).write_bytes(gzip.compress(heights.tobytes(), 1))
    else:
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("N44W073.hgt", heights.tobytes())
    for dem in (tmp_path / name, tmp_path):
        assert clearance(dem, (-72.505, 44.3), (-72.495, 44.3), crs=CRS(4326)) == pytest.approx(-20, abs=0.02)
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_a_folder_with_no_tiles_is_named(tmp_path):
    with pytest.raises(InputError, match="holds no elevation raster"):
        clearance(tmp_path, WEST, EAST)


@pytest.mark.parametrize(("name", "kind"), [("relief.tif", "uint8"), ("town_hillshade.tif", "float32")])
def test_a_picture_of_the_terrain_is_pointed_out(tmp_path, name, kind):
    assert "looks like a picture" in with_warnings(write_dem(tmp_path / name, ridge().astype(kind)))[1]


def ascii_grid(path, heights, x, y):
    header = f"ncols 101\nnrows 21\nxllcenter {x}\nyllcenter {y - 200}\ncellsize 10"
    np.savetxt(path, heights, "%.3f", header=header, comments="")
    return path


def test_the_advised_crs_places_a_grid_that_has_none(tmp_path):
    dem, ends = ascii_grid(tmp_path / "ridge.asc", ridge(), 5e5, 49e5), ((5e5, 49e5), (501e3, 49e5))
    with pytest.raises(InputError) as caught:
        clearance(dem, *ends, crs=CRS(32618))
    (code,) = re.findall(r"--dem-crs (EPSG:\d+)", str(caught.value))
    assert with_warnings(dem, *ends, crs=CRS(32618), dem_crs=code) == (BLOCKED, "")


def test_the_given_crs_places_the_tiles_that_lack_one(tiles):
    write_dem(tiles[1], ridge()[:, 40:60], origin=(400, 0), crs=None)
    with pytest.raises(InputError, match=r"40\.tif has no coordinate system.*--dem-crs"):
        clearance(tiles, WEST, EAST)
    assert clearance(tiles, WEST, EAST, dem_crs=LOCAL.to_wkt()) == BLOCKED


def follow_advice(warning, dem):
    """Runs the commands at the end of a warning, and gives the file that they make."""
    for command in warning[warning.index("gdal_translate") :].split(", then "):
        gdal(*command.replace("FILE", dem.name).split(), folder=dem.parent)
    return dem.parent / command.split()[-1]


def test_the_advice_on_a_hole_of_zeros_works(tmp_path):
    dem = ascii_grid(tmp_path / "merged.asc", ridge(0), 0, 0)
    marked = follow_advice(with_warnings(dem, crs=None)[1], dem)
    assert np.isnan(clearance(marked, WEST, EAST, crs=None))


def test_the_advice_on_feet_works(tmp_path):
    dem = ascii_grid(tmp_path / "feet.asc", ridge() / 0.3048, 2.7e6, 2.4e5)
    ends, place = ((2.7e6, 2.4e5), (2.701e6, 2.4e5)), {"crs": CRS(2272), "dem_crs": "EPSG:2272"}
    in_feet = follow_advice(with_warnings(dem, *ends, **place)[1], dem)
    assert with_warnings(in_feet, *ends, **place) == (pytest.approx(-20, abs=0.02), "")


def test_one_of_several_rasters_in_a_file_is_read_once_saved_alone(tmp_path):
    dem, both = write_dem(tmp_path / "dem.tif", ridge().astype("float32")), tmp_path / "both.gpkg"
    for name in ("ground", "roofs"):
        gdal("gdal_translate", dem, both, "-co", f"RASTER_TABLE={name}", "-co", "APPEND_SUBDATASET=YES")
    with pytest.raises(InputError, match="as a GeoTIFF"):
        clearance(both, WEST, EAST)
    gdal("gdal_translate", f"GPKG:{both}:ground", tmp_path / "ground.tif")
    assert clearance(tmp_path / "ground.tif", WEST, EAST) == BLOCKED


def test_a_missing_tile_is_used_once_it_is_given(tiles):
    clear, warnings = with_warnings([tiles[0], tiles[2]])
    assert np.isnan(clear) and "fill its holes" in warnings
    assert with_warnings(tiles) == (BLOCKED, "")
