import json
import struct
import warnings
import zipfile

import geopandas as gpd
import numpy as np
import pyogrio.raw
import pytest
import shapely

from csc_plugin.files.reading import ReadSettings
from csc_plugin.layer import Layer
from tests.files.helpers import POSITIONS, points, positions, read, refusal, values

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

NAMES = ["Töölö", "Peña"]


@pytest.fixture
def shapefile(tmp_path):
    path = tmp_path / "dossier à moi" / "réverbères 1.shp"
    path.parent.mkdir()
    points(name=NAMES).to_file(path)
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, file in members.items():
            archive.write(file, name)
    return path


def geojson(path, *geometries):
    features = [{"type": "Feature", "properties": {}, "geometry": geometry} for geometry in geometries]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.parametrize(("suffix", "first_id"), [("gpkg", 1), ("shp", 0), ("geojson", 0)])
def test_features_keep_the_ids_of_their_file(tmp_path, suffix, first_id):
    path = tmp_path / f"lights.{suffix}"
    points(name=NAMES).to_file(path)
    layer = read(path)
    assert (positions(layer), layer.frame.crs, layer.path) == (POSITIONS, "EPSG:4326", path)
    assert layer.frame["name"].to_dict() == dict(enumerate(NAMES, first_id))


def test_reading_a_geopackage_with_metadata_leaves_nothing_beside_it(tmp_path):
    pyogrio.write_dataframe(points(), tmp_path / "plan.gpkg", dataset_metadata={"VERSION": "1"})
    assert positions(read(tmp_path / "plan.gpkg")) == POSITIONS
    assert [file.name for file in tmp_path.iterdir()] == ["plan.gpkg"]


def test_several_layers_are_listed_unless_one_is_named_or_has_the_name_of_its_role(tmp_path):
    path = tmp_path / "city.gpkg"
    for name in ("lamps", "targets"):
        points(source=[name] * 2).to_file(path, layer=name)
    assert "several layers: lamps, targets. Say which holds the sites with --sites-layer" in refusal(path)
    assert "no layer 'poles'. Give --sites-layer one of: lamps, targets" in refusal(path, layer="poles")
    assert read(path, layer="Lamps").frame["source"][1] == "lamps"
    assert read(path, role="targets").frame["source"][1] == "targets"


@pytest.mark.parametrize("lost", [".shx", ".cpg"])
def test_a_shapefile_reads_without_a_side_file_and_its_folder_is_left_alone(shapefile, lost):
    shapefile.with_suffix(lost).unlink()
    before = set(shapefile.parent.iterdir())
    layer = read(shapefile)
    assert (positions(layer), values(layer.frame["name"])) == (POSITIONS, NAMES)
    assert set(shapefile.parent.iterdir()) == before


@pytest.mark.parametrize(
    ("encoding", "given", "name"), [("cp1252", None, "Œuf"), ("cp1251", "cp1251", "Мост")]
)
def test_a_shapefile_in_an_unstated_code_page_is_read_with_a_note_or_as_told(
    shapefile, encoding, given, name
):
    points(name=[name, None]).to_file(shapefile, encoding=encoding)
    shapefile.with_suffix(".cpg").unlink()
    layer = read(shapefile, encoding=given)
    assert values(layer.frame["name"]) == [name, None]
    assert any("--sites-encoding" in note for note in layer.warnings) == (given is None)


def test_a_shapefile_that_states_the_wrong_encoding_asks_for_the_right_one(shapefile):
    points(name=NAMES).to_file(shapefile, encoding="cp1252")
    shapefile.with_suffix(".cpg").write_text("UTF-8")
    assert "--sites-encoding" in refusal(shapefile)
    assert values(read(shapefile, encoding="cp1252").frame["name"]) == NAMES


def test_a_shapefile_with_no_dbf_says_that_it_has_no_attributes(shapefile):
    shapefile.with_suffix(".dbf").unlink()
    layer = read(shapefile)
    assert positions(layer) == POSITIONS and "no .dbf" in layer.warnings[0]


def test_a_zipped_shapefile_is_found_in_its_folder(shapefile, tmp_path):
    parts = [part for part in shapefile.parent.iterdir() if part.suffix != ".shx"]
    members = {f"export/{part.name}": part for part in parts}
    members[f"__MACOSX/export/._{shapefile.name}"] = shapefile.with_suffix(".cpg")
    layer = read(zipped(tmp_path / "lights.zip", members))
    assert (positions(layer), values(layer.frame["name"]), layer.frame.crs) == (POSITIONS, NAMES, "EPSG:4326")


def test_the_shapefiles_of_one_zip_are_its_layers(shapefile, tmp_path):
    members = {stem + part.suffix: part for stem in ("lamps", "poles") for part in shapefile.parent.iterdir()}
    path = zipped(tmp_path / "city.zip", members)
    assert "several layers: lamps, poles" in refusal(path)
    assert positions(read(path, layer="poles")) == POSITIONS


def test_kml_placemarks_are_read(tmp_path):
    marks = "".join(
        f"<Placemark><name>{name}</name><Point><coordinates>{x},{y},0</coordinates></Point></Placemark>"
        for name, (x, y) in zip(NAMES, POSITIONS)
    )
    path = tmp_path / "lights.kml"
    document = f"<Document><Folder><name>Lights</name>{marks}</Folder></Document>"
    path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2">{document}</kml>', encoding="utf-8")
    layer = read(path)
    assert (positions(layer), values(layer.frame["Name"])) == (POSITIONS, NAMES)


@pytest.mark.parametrize(
    ("template", "element", "kind"),
    [("{}", "wpt", "Point"), ("<trk><trkseg>{}</trkseg></trk>", "trkpt", "MultiLineString")],
)
def test_a_gpx_file_gives_its_waypoints_or_its_tracks(tmp_path, template, element, kind):
    body = template.format("".join(f'<{element} lon="{x}" lat="{y}"/>' for x, y in POSITIONS))
    path = tmp_path / "walk.gpx"
    path.write_text(f'<?xml version="1.0"?><gpx version="1.1" creator="test">{body}</gpx>')
    frame = read(path).frame
    assert set(frame.geom_type) == {kind}
    assert list(map(tuple, shapely.get_coordinates(frame.geometry))) == POSITIONS
    path.write_text(path.read_text()[:-30])
    assert refusal(path).startswith("walk.gpx is damaged")


def test_a_feature_with_no_geometry_keeps_its_row(tmp_path):
    path = geojson(tmp_path / "a.geojson", None, {"type": "Point", "coordinates": [1, 2]})
    assert positions(read(path)) == [None, (1, 2)]


def test_arcs_become_segments_and_measures_are_dropped(tmp_path):
    arc = struct.pack("<BII6d", 1, 8, 3, 0, 0, 1, 1, 2, 0)
    measured_point = struct.pack("<BI4d", 1, 3001, 1, 2, 3, 4)
    path, wkb = tmp_path / "mixed.gpkg", np.array([arc, measured_point], dtype=object)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.raw.write(str(path), wkb, [], [], driver="GPKG", geometry_type="Unknown", crs="EPSG:3067")
    line, point = read(path).frame.geometry
    assert (line.length, point) == (pytest.approx(3.1416, abs=0.01), shapely.Point(1, 2, 3))


def test_geojson_in_utf_16_is_read(tmp_path):
    path = tmp_path / "lights.geojson"
    path.write_text(points(name=NAMES).to_json(ensure_ascii=False), encoding="utf-16")
    assert values(read(path).frame["name"]) == NAMES


def test_geojson_in_metres_is_not_taken_for_degrees(tmp_path):
    path = geojson(tmp_path / "a.geojson", {"type": "Point", "coordinates": [385000, 6672000]})
    assert read(path).frame.crs is None


def test_a_geojson_feature_is_never_dropped_in_silence(tmp_path):
    path = geojson(tmp_path / "a.geojson", *[{"type": "Point", "coordinates": [1, 2]}] * 2)
    path.write_text(path.read_text().replace('"Feature"', '"feature"', 1))
    assert 'feature 1 lacks "type": "Feature"' in refusal(path)


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".kml", ".shp", ".shx", ".dbf", ".zip"])
def test_a_cut_off_file_is_named(tmp_path, suffix):
    path = tmp_path / ("lights" + (".shp" if suffix in (".shx", ".dbf", ".zip") else suffix))
    points(name=NAMES).to_file(path, driver="KML" if suffix == ".kml" else None, engine="pyogrio")
    if suffix == ".zip":
        path = zipped(path.with_suffix(".zip"), {path.name: path})
    part = path.with_suffix(suffix)
    part.write_bytes(part.read_bytes()[: part.stat().st_size * 3 // 4])
    assert refusal(path).startswith(f"{path.name} is damaged")


def test_a_missing_file_is_named(tmp_path):
    assert f"no file {tmp_path / 'lights.gpkg'}" in refusal(tmp_path / "lights.gpkg")


def test_a_given_crs_replaces_the_stated_one_and_leaves_the_users_frame_alone():
    frame = points()
    layer = read(frame, crs="EPSG:3067")
    assert (positions(layer), layer.frame.crs, frame.crs) == (POSITIONS, "EPSG:3067", "EPSG:4326")
    assert "says that it is in WGS 84" in layer.warnings[0]


def test_an_unknown_crs_is_refused():
    assert "--sites-crs EPSG:0" in refusal(points(), crs="EPSG:0")


def test_a_geopackage_with_no_crs_gets_none(tmp_path):
    points(None).to_file(tmp_path / "floor.gpkg")
    assert read(tmp_path / "floor.gpkg").frame.crs is None


def test_lon_lat_fields_give_the_crs_only_if_the_points_stand_there():
    lon, lat = zip(*POSITIONS)
    assert read(Layer(points(None, lon=lon, lat=lat), "lights")).frame.crs == "EPSG:4326"
    assert read(Layer(points(None, lon=[1, 2], lat=lat), "lights")).frame.crs is None


def test_frames_and_series_keep_their_index_whatever_their_geometry_is_called():
    frame = points(name=NAMES).rename_geometry("shape").set_axis([7, 7])
    for source in (frame, frame.geometry):
        layer = read(source)
        assert (list(layer.frame.index), layer.frame.geometry.name) == ([7, 7], "geometry")
        assert (positions(layer), layer.frame.crs) == (POSITIONS, "EPSG:4326")


def test_an_empty_frame_is_an_empty_layer():
    assert read(gpd.GeoDataFrame(geometry=[])).frame.empty


def test_reading_keywords_are_split_from_the_rest_and_give_back_their_flags():
    settings, rest = ReadSettings.split({"sensors_layer": "a", "targets_crs": 4326, "seed": 1})
    assert rest == {"seed": 1}
    assert settings["sites"] == ReadSettings(layer="a")
    assert settings["targets"].flags("targets") == ["--targets-crs", "4326"]
