import datetime as dt

import openpyxl
import pandas as pd
import pytest
import shapely

from csc_plugin.files.reading import request
from tests.files.helpers import POSITIONS, positions, read, refusal, values

CLEAN = "name,lon,lat\nTöölö,24.94,60.17\nPeña,-24.941,60.1715\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


TWINS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "one pasted byte": CLEAN.encode().replace("ñ".encode(), b"\xf1"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons and decimal commas": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "quoted decimal commas": 'name,lon,lat\nTöölö,"24,94","60,17"\nPeña,"-24,941","60,1715"\n',
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "title rows": "Lights, with lon and lat\nExported 2024,,\n\n" + CLEAN,
    "a note that names the columns": "# Columns: name, lon, lat\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "repeated header": CLEAN.replace("Peña", "name,lon,lat\nPeña"),
    "units row": CLEAN.replace("Töölö", ",(deg),(deg)\nTöölö"),
    "totals row": CLEAN + "Total,-0.001,120.3415\n",
    "footnote": CLEAN + "\nSource: the city\n",
    "typeset minus": CLEAN.replace("-", "\u2212"),
    "hemispheres": "name,lon,lat\nTöölö,24.94°E,N 60.17\nPeña,24.941 W,60.1715°\n",
    "minutes and seconds": "name,lon,lat\nTöölö,24°56'24\"E,60°10.2'\nPeña,-24 56 27.6,60:10:17.4\n",
}


@pytest.mark.parametrize("form", TWINS)
def test_a_csv_reads_like_its_clean_twin(table, form):
    layer = read(table(TWINS[form]))
    assert positions(layer) == POSITIONS
    assert list(layer.frame.columns) == ["name", "lon", "lat", "geometry"]
    assert layer.frame["name"].to_dict() == {1: "Töölö", 2: "Peña"}
    assert layer.frame.crs == "EPSG:4326"


@pytest.mark.parametrize(
    ("names", "crs"),
    [
        ("LONGITUDE,LATITUDE", "EPSG:4326"),
        (" Lng , Lat ", "EPSG:4326"),
        ("stop_lon,stop_lat", "EPSG:4326"),
        ("decimalLongitude,decimalLatitude", "EPSG:4326"),
        ("Long (°E),Lat (°N)", "EPSG:4326"),
        ("Längengrad,Breitengrad", "EPSG:4326"),
        ("X,Y", None),
        ("POINT_X,POINT_Y", None),
        ("XCOORD,YCOORD", None),
        ("Easting [m],Northing [m]", None),
    ],
)
def test_the_usual_column_names_are_known_and_only_lon_lat_imply_a_crs(table, names, crs):
    layer = read(table(CLEAN.replace("lon,lat", names)))
    assert (positions(layer), layer.frame.crs) == (POSITIONS, crs)


def test_latitude_may_come_first(table):
    assert positions(read(table("lat,lon\n60.17,24.94\n"))) == POSITIONS[:1]


def test_metres_under_lon_lat_names_get_no_crs(table):
    assert read(table("lon,lat\n331204,4690011\n")).frame.crs is None


def test_the_crs_picks_between_degree_and_grid_columns(table):
    path = table("x,y,lon,lat\n385000,6672000,24.94,60.17\n")
    assert positions(read(path)) == POSITIONS[:1]
    assert positions(read(path, crs=3067)) == [(385000, 6672000)]


def test_two_pairs_of_columns_need_a_choice(table):
    path = table("from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n")
    assert "from_lon / from_lat, to_lon / to_lat" in refusal(path)
    layer = read(path, x="TO_LON", y="to_lat")
    assert (positions(layer), layer.frame.crs) == ([(3, 4)], "EPSG:4326")


def test_a_mark_that_could_mean_thousands_needs_a_choice(table):
    path = table("x;y\n331.204;690.011\n")
    assert "'331.204'" in refusal(path) and "--sites-decimal" in refusal(path)
    assert positions(read(path, decimal="comma")) == [(331204, 690011)]
    assert positions(read(path, decimal="point")) == [(331.204, 690.011)]


def test_other_cells_settle_the_decimal_mark(table):
    layer = read(table("x;y;cost\n331.204;4.690.011,5;1.250\n"))
    assert (positions(layer), values(layer.frame["cost"])) == ([(331204, 4690011.5)], [1250])


def test_columns_get_a_type_only_where_it_loses_nothing(table):
    rows = [
        "zip,phone,code,serial,count,cost,lit,country,watts,x,y",
        "02139,+35840,12E3,123456789012345678901,9007199254740993,1.5,TRUE,NA,NN,0,0",
        "10001,+35841,7,1,,2,false,FI,70,0,0",
    ]
    frame = read(table("\n".join(rows))).frame
    assert {name: values(frame[name]) for name in frame.columns[:-3]} == {
        "zip": ["02139", "10001"],
        "phone": ["+35840", "+35841"],
        "code": ["12E3", "7"],
        "serial": ["123456789012345678901", "1"],
        "count": [9007199254740993, None],
        "cost": [1.5, 2.0],
        "lit": [True, False],
        "country": ["NA", "FI"],
        "watts": ["NN", "70"],
    }


def test_rows_with_no_position_are_kept_and_unreadable_ones_named(table):
    layer = read(table(CLEAN + "empty,,\nodd,unknown,60\nTotal,25,60\n"))
    assert positions(layer) == [*POSITIONS, None, None, (25, 60)]
    assert "'unknown' in row 4" in layer.warnings[0]


def test_a_guessed_encoding_is_shown_and_can_be_corrected(table):
    path = table(CLEAN.replace("Töölö", "Москва").replace("ñ", "n").encode("cp1251"))
    assert "'Ìîñêâà'" in read(path).warnings[0] and "--sites-encoding" in read(path).warnings[0]
    layer = read(path, encoding="cp1251")
    assert (layer.frame["name"][1], layer.warnings) == ("Москва", ())


def test_wkt_gives_any_geometry_and_its_srid_the_crs(table):
    ring = shapely.Point(0, 0).buffer(1, quad_segs=2000)
    texts = [ring.wkt, "POINT Z (1 2 3)", "CIRCULARSTRING (0 0, 1 1, 2 0)"]
    rows = "".join(f'round,"SRID=3067;{text}"\n' for text in texts)
    frame = read(table(f"shape,geometry\n{rows}square,\n")).frame
    assert frame.crs == "EPSG:3067"
    assert frame.geometry[1].area == pytest.approx(ring.area)
    assert frame.geometry[2] == shapely.Point(1, 2, 3)
    assert frame.geometry[3].length == pytest.approx(3.1416, abs=0.01)
    assert frame.geometry[4] is None


def test_a_wkt_column_can_be_named(table):
    layer = read(table("id;where\n1;POINT (24.94 60.17)\n"), wkt="where")
    assert (positions(layer), layer.frame.crs) == (POSITIONS[:1], None)


@pytest.mark.parametrize(
    ("content", "settings", "words"),
    [
        ("", {}, "is an empty file"),
        ("a,b\n1,2\n", {}, "Its columns are: a, b. Name the right ones with --sites-x"),
        ("1 21.5 23\n2 24.5 20\n", {}, "has no header row"),
        (CLEAN, {"x": "east", "y": "lat"}, "no column 'east' for --sites-x"),
        (CLEAN, {"x": "name", "y": "lat"}, "'Töölö' in row 1"),
        ("lon,lat\n24,94,60,17\n", {}, "4 values in row 1"),
        ("lon,lat,lon\n1,2,3\n", {}, "more than one column called lon"),
        (CLEAN.replace("Peña", '"Peña'), {}, "never closed"),
        (CLEAN.replace("Töölö", '"Töölö').replace("Peña", '"Peña"'), {}, "never closed"),
        (CLEAN[:-10], {}, "cut off"),
        (CLEAN.encode("utf-16")[:-3], {}, "cut off"),
        (b"PK\x03\x04", {}, ".xlsx"),
    ],
)
def test_an_unusable_csv_is_refused_with_its_name_and_the_cause(table, content, settings, words):
    message = refusal(table(content), **settings)
    assert message.startswith("lights.csv ") and words in message


def test_too_many_rows_are_refused(table, monkeypatch):
    monkeypatch.setattr(request, "MAX_FEATURES", 1)
    assert "has 2 features, and the limit is 1" in refusal(table(CLEAN))


def test_a_workbook_keeps_the_types_of_its_cells(workbook):
    rows = [
        ["Street lights"],
        [],
        ["zip", "watts", "since", "lit", "Lon", "Lat"],
        ["10001", 70, dt.date(2021, 3, 4), True, 24.94, "60,17"],
        [],
        ["02139", "150", None, None, "-24.941", 60.1715],
    ]
    layer = read(workbook(about=[["Made in 2024"]], lights=rows))
    assert positions(layer) == POSITIONS
    assert values(layer.frame["zip"]) == ["10001", "02139"]
    assert values(layer.frame["watts"]) == [70, 150]
    assert values(layer.frame["since"]) == [dt.date(2021, 3, 4), None]
    assert values(layer.frame["lit"]) == [True, None]


def test_zeros_that_a_cell_format_adds_are_kept(workbook):
    path = workbook(lights=[["zip", "x", "y"], [2139, 0, 0]])
    book = openpyxl.load_workbook(path)
    book["lights"]["A2"].number_format = "00000"
    book.save(path)
    assert values(read(path).frame["zip"]) == ["02139"]


def test_several_sheets_with_positions_need_a_choice(workbook):
    path = workbook(north=[["x", "y"], [1, 2]], south=[["x", "y"], [3, 4]])
    assert "several sheets: north, south" in refusal(path)
    assert positions(read(path, layer="South")) == [(3, 4)]


def test_a_cut_off_workbook_is_named(workbook):
    path = workbook(lights=[["x", "y"], [1, 2]])
    path.write_bytes(path.read_bytes()[:2000])
    assert refusal(path).startswith("lights.xlsx is damaged, cut off")


def test_a_data_frame_with_coordinate_columns_is_a_layer():
    layer = read(pd.DataFrame(POSITIONS, columns=["lon", "lat"], index=["a", "b"]))
    assert (positions(layer), list(layer.frame.index)) == (POSITIONS, ["a", "b"])
