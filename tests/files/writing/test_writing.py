import datetime as dt
import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

from csc_plugin.errors import InputError
from csc_plugin.files import atomic
from csc_plugin.files.writing import check_writable, write
from tests.files.helpers import POSITIONS, points, positions, read, result_with, values

FORMATS = (".gpkg", ".shp", ".geojson")
HELSINKI_TIME = dt.timezone(dt.timedelta(hours=2))

ATTRIBUTES = {
    "zip": ["02139", None],
    "text": ["=1+1 <b>Töölö</b> 東京", 'it\'s "so"'],
    "bracketed": ["[1]", "{}"],
    "count": pd.array([None, 7], dtype="Int32"),
    "serial": pd.array([2**53 + 1, None], dtype="Int64"),
    "cost": [0.125, None],
    "lit": pd.array([True, None], dtype="boolean"),
    "since": [dt.date(9999, 12, 31), None],
}


def sensors_of(path):
    return read(path, layer="sensors") if path.suffix == ".gpkg" else read(path.with_stem("plan_sensors"))


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


def test_a_geopackage_has_every_layer_the_summary_styles_and_a_format_version(tmp_path):
    path = tmp_path / "plan.gpkg"
    assert write(result_with(), path) == [path]
    assert list(tmp_path.iterdir()) == [path]
    layers = {"sensors", "links", "targets", "coverage", "gaps", "summary", "settings", "layer_styles"}
    assert set(pyogrio.list_layers(path)[:, 0]) == layers
    assert query(path, "SELECT sensors, gap, optimal, method, bound FROM summary") == [
        (2, 0.25, 0, "auto", None)
    ]
    styles = dict(query(path, "SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
    assert all("<renderer-v2" in styles[layer] for layer in ("sensors", "links", "targets"))
    assert pyogrio.read_info(path, layer="sensors")["dataset_metadata"]["CSC_FORMAT_VERSION"] == "1"


@pytest.mark.parametrize("suffix", [".shp", ".geojson"])
def test_other_formats_get_a_file_for_each_layer(tmp_path, suffix):
    result = result_with(curve=pd.DataFrame({"budget": [1, 2]}))
    files = write(result, tmp_path / f"my.plan{suffix}")
    layers = [f"my.plan_{name}{suffix}" for name in ("sensors", "links", "targets", "coverage", "gaps")]
    assert [file.name for file in files] == [*layers, "my.plan_curve.csv", "my.plan_summary.json"]
    assert [len(read(file).frame) for file in files[:5]] == [2, 1, 2, 0, 0]
    assert json.loads(files[-1].read_text()) == result.summary


@pytest.mark.parametrize("suffix", FORMATS)
def test_attributes_keep_their_values_and_types(tmp_path, suffix):
    path, sensors = tmp_path / f"plan{suffix}", points(**ATTRIBUTES)
    write(result_with(sensors), path)
    frame = sensors_of(path).frame
    assert {name: values(frame[name]) for name in ATTRIBUTES} == {n: values(sensors[n]) for n in ATTRIBUTES}
    assert [frame[name].dtype.kind for name in ("count", "serial", "cost")] == list("iif")
    assert frame["lit"].dtype == "boolean" or (suffix == ".shp" and pyogrio.__gdal_version__ < (3, 9))


@pytest.mark.parametrize("suffix", FORMATS)
def test_moments_keep_their_time_zone(tmp_path, suffix):
    moments = [dt.datetime(2024, 1, 2, 3, 4, 5, tzinfo=HELSINKI_TIME), dt.datetime(2024, 6, 7, 8, 9, 10)]
    write(result_with(points(seen=pd.Series(moments, dtype=object))), tmp_path / f"plan{suffix}")
    seen = sensors_of(tmp_path / f"plan{suffix}").frame["seen"]
    assert [pd.Timestamp(value).isoformat() for value in seen] == [moment.isoformat() for moment in moments]


def test_values_that_no_field_type_holds_become_text(tmp_path):
    sensors = points(
        tags=[["a", "ä"], None], blob=[b"\x00\xff", None], mixed=[1, "a"], kind=pd.Categorical(["a", "b"])
    )
    write(result_with(sensors), tmp_path / "plan.gpkg")
    row = query(tmp_path / "plan.gpkg", "SELECT tags, blob, mixed, kind FROM sensors")[0]
    assert row == ('["a", "ä"]', "00ff", "1", "a")


def test_fields_that_a_geopackage_would_confuse_lose_nothing(tmp_path):
    sensors = points(fid=[5, 5], geom=["a", "b"], Name=["c", "d"], name=["e", "f"])
    write(result_with(sensors), tmp_path / "plan.gpkg")
    rows = query(tmp_path / "plan.gpkg", "SELECT fid, geom, Name, name_2 FROM sensors")
    assert rows == [(5, "a", "c", "e"), (5, "b", "d", "f")]


def test_a_shapefile_gets_short_distinct_names_and_says_what_it_changed(tmp_path, caplog):
    columns = {
        "installed_on": [1, 2],
        "installed_by": [3, 4],
        "n_covered_": [5, 6],
        "äääääää": ["ö" * 200] * 2,
    }
    write(result_with(points(**columns, n_covered=[7, 8])), tmp_path / "plan.shp")
    first = sensors_of(tmp_path / "plan.shp").frame.drop(columns="geometry").iloc[0].to_dict()
    assert first == {"installed_": 1, "installe_2": 3, "n_covered_": 5, "äääää": "ö" * 127, "n_covered": 7}
    assert "installed_by is installe_2" in caplog.text and "2 of the values of äääää" in caplog.text


def test_mixed_geometry_stays_in_one_geopackage_layer_and_takes_a_shapefile_a_kind(tmp_path):
    point, line, square = shapely.Point(0, 0), shapely.LineString([(0, 0), (1, 1)]), shapely.box(0, 0, 1, 1)
    shapes = [point, square, shapely.GeometryCollection([line, square]), None]
    result = result_with(
        targets=gpd.GeoDataFrame({"n": range(4), "status": "covered"}, geometry=shapes, crs=4326)
    )
    write(result, tmp_path / "plan.gpkg")
    assert list(read(tmp_path / "plan.gpkg", role="targets").frame.geometry) == shapes
    write(result, tmp_path / "plan.shp")
    rows = {file.stem: values(read(file).frame["n"]) for file in tmp_path.glob("plan_targets*.shp")}
    assert rows == {"plan_targets_points": [0, 3], "plan_targets_lines": [2], "plan_targets_areas": [1, 2]}


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("crs", ["EPSG:2272", "+proj=tmerc +lon_0=25.5 +x_0=123 +datum=WGS84"])
def test_positions_survive_in_any_crs(tmp_path, suffix, crs):
    sensors = points(crs)
    write(result_with(sensors), tmp_path / f"plan{suffix}")
    found = shapely.get_coordinates(sensors_of(tmp_path / f"plan{suffix}").frame.to_crs(crs).geometry)
    assert found == pytest.approx(shapely.get_coordinates(sensors.geometry), abs=1e-3)


@pytest.mark.parametrize("suffix", FORMATS)
def test_heights_are_kept_and_an_unknown_one_costs_no_position(tmp_path, suffix):
    shapes = [shapely.Point(*xy, z) for xy, z in zip(POSITIONS, (12.5, float("nan")))]
    write(result_with(gpd.GeoDataFrame(geometry=shapes, crs=4326)), tmp_path / f"plan{suffix}")
    layer = sensors_of(tmp_path / f"plan{suffix}")
    assert (positions(layer), layer.frame.geometry.iloc[0].z) == (POSITIONS, 12.5)


def test_a_floor_plan_is_written_with_no_crs(tmp_path):
    write(result_with(points(None)), tmp_path / "plan.gpkg")
    layer = sensors_of(tmp_path / "plan.gpkg")
    assert (positions(layer), layer.frame.crs) == (POSITIONS, None)


@pytest.mark.parametrize("suffix", FORMATS)
def test_nothing_is_replaced_without_overwrite(tmp_path, suffix):
    path = tmp_path / f"plan{suffix}"
    write(result_with(), path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="--overwrite"):
        write(result_with(points()[:1]), path)
    assert contents(tmp_path) == before
    write(result_with(points()[:1]), path, overwrite=True)
    assert len(sensors_of(path).frame) == 1


def test_overwriting_leaves_no_layer_of_the_earlier_plan(tmp_path):
    write(result_with(gateways=points()), tmp_path / "plan.shp")
    write(result_with(), tmp_path / "plan.shp", overwrite=True)
    assert not list(tmp_path.glob("*gateways*"))


@pytest.mark.parametrize(("source", "output"), [("plan.gpkg", "link.gpkg"), ("plan_targets.shp", "plan.shp")])
def test_an_input_is_never_replaced(tmp_path, source, output):
    points().to_file(tmp_path / source)
    if output == "link.gpkg":
        if sys.platform == "win32":
            pytest.skip("Only an administrator may make a symbolic link on Windows.")
        (tmp_path / output).symlink_to(source)
    with pytest.raises(InputError, match="an input is never replaced"):
        write(result_with(input_paths=(tmp_path / source,)), tmp_path / output, overwrite=True)


@pytest.mark.parametrize(
    ("name", "words"),
    [("plan.txt", ".gpkg, .shp or .geojson"), ("no/plan.gpkg", "no folder"), ("folder.gpkg", "is a folder")],
)
def test_an_unusable_output_is_refused(tmp_path, name, words):
    (tmp_path / "folder.gpkg").mkdir()
    with pytest.raises(InputError, match=words):
        check_writable(tmp_path / name, overwrite=True)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("room", [2_000, 70_866, 120_000])
def test_a_full_disk_leaves_the_old_plan_whole(tmp_path, suffix, room):
    resource = pytest.importorskip("resource")
    path = tmp_path / f"plan{suffix}"
    write(result_with(), path)
    before = contents(tmp_path)
    large = result_with(pd.concat([points(text=["x" * 200] * 2)] * 400))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(InputError, match="Cannot write"):
            write(large, path, overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


def test_files_are_staged_with_the_access_that_any_new_folder_gets(tmp_path):
    """On Windows a file keeps the access of the folder that it was made in."""
    (tmp_path / "plain").mkdir()
    with atomic.staging(tmp_path / "plan.gpkg") as folder:
        assert folder.stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.parametrize("use", ["PRAGMA journal_mode = WAL", "BEGIN IMMEDIATE"])
def test_a_geopackage_that_is_in_use_is_refused_until_it_is_closed(tmp_path, use):
    path = tmp_path / "plan.gpkg"
    write(result_with(), path)
    other = sqlite3.connect(path)
    other.execute(use)
    other.execute("SELECT * FROM sensors").fetchall()
    with pytest.raises(InputError, match="open in another program"):
        check_writable(path, overwrite=True)
    other.close()
    write(result_with(points()[:1]), path, overwrite=True)
    assert len(sensors_of(path).frame) == 1


def test_a_kill_while_writing_leaves_the_old_file_whole(tmp_path, pytestconfig):
    path = tmp_path / "plan.gpkg"
    path.write_text("old")
    script = f"""
import os, sys
from {atomic.__name__} import replacing
with replacing(sys.argv[1]) as temporary:
    temporary.write_text("half of the new")
    os._exit(9)
"""
    run = subprocess.run([sys.executable, "-c", script, path], cwd=pytestconfig.rootpath, check=False)
    assert (run.returncode, path.read_text()) == (9, "old")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("folder", ["dossier à moi", "new! #2; 50%" + "?" * (sys.platform != "win32")])
def test_any_folder_name_will_do(tmp_path, folder, suffix):
    path = tmp_path / folder / f"plan{suffix}"
    path.parent.mkdir()
    write(result_with(), path)
    assert positions(sensors_of(path)) == POSITIONS
    assert list(tmp_path.iterdir()) == [path.parent]
