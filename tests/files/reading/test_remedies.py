"""What an error advises is done here, and then gives the five poles."""

import json
import zipfile

import pytest

from csc_plugin import InputError, check
from tests.files.helpers import POLES, poles_table, positions, read, refusal

CLEAN = poles_table("name,lon,lat", "P{n},{lon},{lat}")
UNNAMED = poles_table("a,b", "{lon},{lat}")
PAIR = {"x": "a", "y": "b"}


@pytest.mark.parametrize(
    ("content", "advice", "settings"),
    [
        (UNNAMED, "with --sites-x and --sites-y", PAIR),
        (poles_table("x,y,a,b", "?,?,{lon},{lat}"), "name other columns", PAIR),
        (poles_table("name,spot", "P{n},SRID=1;POINT ({lon} {lat})"), "with --sites-crs", {"crs": 4326}),
        (
            poles_table("Breite Grad,Breite Min,Breite Sek,Länge Grad,Länge Min", "44,18,{sec},-72,30"),
            "with --sites-x and --sites-y",
            {"x": "Länge Grad", "y": "Breite Grad"},
        ),
    ],
)
def test_the_advised_flags_work(table, content, advice, settings):
    path = table(content)
    assert advice in refusal(path)
    assert positions(read(path, **settings)) == POLES


@pytest.mark.parametrize(
    ("content", "advice", "old", "new"),
    [
        (UNNAMED.replace("a,b\n", "\n"), "Add a first row", "\n", "lon,lat\n"),
        (CLEAN.replace("P1", "P,1"), "Put quotation marks around", "P,1", '"P,1"'),
        (CLEAN.replace("P5", '"P5'), "Close it", '"P5', '"P5"'),
        (CLEAN.replace("name", "lon"), "Rename or remove", "lon", "name"),
        (
            poles_table("wkt", "SRID=4326;POINT ({lon} {lat})").replace("4326", "4269", 1),
            "one coordinate system",
            "4269",
            "4326",
        ),
    ],
)
def test_the_advised_edit_works(table, content, advice, old, new):
    assert advice in refusal(table(content))
    assert positions(read(table(content.replace(old, new, 1)))) == POLES


@pytest.mark.parametrize(
    ("content", "advice", "old", "new"),
    [
        (
            poles_table("lon,lat,a,b,c,d", "-72,44,18,{sec},30,0"),
            "call them lat_min",
            "a,b,c,d",
            "lat_min,lat_sec,lon_min,lon_sec",
        ),
        (poles_table("lat,Longitude", "{lat},72.5 O"), "write E or W", "O", "W"),
    ],
)
def test_the_edit_that_a_warning_advises_works(table, content, advice, old, new):
    assert advice in read(table(content)).warnings[0]
    mended = read(table(content.replace(old, new)))
    assert (positions(mended), mended.warnings) == (POLES, ())


def test_a_column_of_unknown_hemispheres_may_be_removed(table):
    assert "remove it" in refusal(table(poles_table("lat,lon,lon_dir", "{lat},{lon},?")))
    assert positions(read(table(poles_table("lat,lon", "{lat},{lon}")))) == POLES


def test_each_layer_that_is_offered_can_be_named(workbook):
    path = workbook(wood=[["lon", "lat"], *POLES[:2]], steel=[["lon", "lat"], *POLES[2:]])
    offered = refusal(path, layer="iron").rpartition("one of: ")[2].rstrip(".").split(", ")
    assert positions(read(path, layer=offered)) == POLES


def test_a_wrong_encoding_can_be_corrected(table):
    path = table(CLEAN.replace("P", "é").encode("cp1252"))
    assert "give its encoding with --sites-encoding" in refusal(path, encoding="utf-8")
    assert positions(read(path, encoding="cp1252")) == POLES


def test_garbled_column_names_point_to_the_encoding(table):
    content = poles_table("долгота,широта", "{lon},{lat}")
    path = table(content.encode("cp1251"))
    assert "If they look wrong, give its encoding with --sites-encoding" in refusal(path)
    assert positions(read(path, encoding="cp1251")) == POLES
    assert "encoding" not in refusal(table(poles_table("один,два", "{lon},{lat}")))


def test_a_column_may_be_renamed_to_give_its_order(table):
    content = poles_table("pole;location", "P{n};{lon}, {lat}")
    assert "call the column lon_lat" in read(table(content)).warnings[0]
    assert positions(read(table(content.replace("location", "lon_lat")))) == POLES


@pytest.mark.parametrize(
    ("suffix", "advice"), [(".csv", "own ending, such as .xlsx"), (".xls", "Save it as .xlsx")]
)
def test_a_workbook_is_read_once_it_is_an_xlsx(workbook, suffix, advice):
    path = workbook(poles=[["lon", "lat"], *POLES])
    misnamed = path.rename(path.with_suffix(suffix))
    assert advice in refusal(misnamed)
    assert positions(read(misnamed.rename(path))) == POLES


def test_geojson_is_read_once_its_numbers_are_unquoted(table):
    text = json.dumps(
        {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": ["1", "2"]}}
    )
    assert "remove them" in refusal(table(text, "pole.geojson"))
    assert positions(read(table(text.replace('"1", "2"', "1, 2"), "pole.geojson"))) == [(1, 2)]


def test_archives_within_archives_are_read_once_unpacked(table, tmp_path):
    files = [table(CLEAN)]
    for depth in range(3):
        files.append(tmp_path / f"{depth}.zip")
        with zipfile.ZipFile(files[-1], "w") as archive:
            archive.write(files[-2], files[-2].name)
    assert "Unpack it yourself" in refusal(files[-1])
    assert positions(read(files[-2])) == POLES


@pytest.mark.parametrize(
    ("content", "given", "advice", "remedy"),
    [
        ("x,y\n700000,4900000\n700100,4900000\n", {}, "with --sites-crs", {"crs": 32618}),
        ("x,y\n-72.5,44.3\n-72.5,44.3009\n", {"crs": 32618}, "give --sites-crs EPSG:4326", {"crs": 4326}),
        ("lon,lat\n44.3,-122.5\n44.3009,-122.5\n", {}, "name the columns", {"x": "lat", "y": "lon"}),
    ],
)
def test_the_advice_on_a_coordinate_system_works(table, content, given, advice, remedy):
    def checked(settings):
        keywords = {
            f"{role}_{name}": value for role in ("sites", "targets") for name, value in settings.items()
        }
        return check(table(content), table(content), 30, 120, **keywords)

    with pytest.raises(InputError, match=advice):
        checked(given)
    assert checked(remedy).links["length_m"].tolist() == pytest.approx([100], abs=0.2)
