"""Five poles, in the files that portals, services and mapping programs hand out."""

import bz2
import datetime as dt
import gzip
import json
import re
import shutil
import sqlite3
import sys
import zipfile
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

from tests.files.helpers import POLES, needs_new_pyogrio, poles_table, positions, read, refusal, values

RECORDS = [{"name": f"P{n}", "lat": lat, "lng": lon} for n, (lon, lat) in enumerate(POLES, 1)]
POINTS = [{"type": "Point", "coordinates": pole} for pole in POLES]
FEATURES = [{"type": "Feature", "properties": {"total": 99}, "geometry": point} for point in POINTS]
COLLECTION = {"type": "FeatureCollection", "features": FEATURES}
ARCGIS = {
    "geometryType": "esriGeometryPoint",
    "spatialReference": {"wkid": 4326},
    "fields": [{"name": "n", "type": "esriFieldTypeInteger"}],
    "features": [{"attributes": {"n": 1}, "geometry": {"x": x, "y": y}} for x, y in POLES],
}
JSON_FORMS = {
    "a bare list": RECORDS,
    "numbers as text": [{key: str(value) for key, value in record.items()} for record in RECORDS],
    "under keys": {"result": {"fields": [{"id": "name"}], "records": RECORDS, "total": 5}},
    "beside other lists": {"links": [{"source": "P1", "target": "P2"}] * 9, "nodes": RECORDS},
    "nested positions": {"nodes": [{"location": {"latitude": y, "longitude": x}} for x, y in POLES]},
    "by id": {
        f"!{n}": {"position": {"latitudeI": round(y * 1e7), "longitudeI": round(x * 1e7)}}
        for n, (x, y) in enumerate(POLES)
    },
    "whole numbers": {
        "nodes": {
            n: {"latitude": round(y * 1e7), "longitude": round(x * 1e7)} for n, (x, y) in enumerate(POLES)
        }
    },
    "with geometries": [{"id": 1, "the_geom": point} for point in POINTS],
    "with arrays": [
        {"fields": {"geo_point_2d": [y, x]}, "geometry": point} for (x, y), point in zip(POLES, POINTS)
    ],
    "rows and columns": {"meta": {"view": {"columns": [{"name": "lon"}, {"name": "lat"}]}}, "data": POLES},
    "records called features": {"type": "nodes", "coordinates": "WGS 84", "features": RECORDS},
    "a list in each region": {"regions": [{"id": 1, "nodes": RECORDS[:2]}, {"id": 2, "nodes": RECORDS[2:]}]},
    "after a page number": [{"page": 1}, RECORDS],
    "a first row of names": [["lon", "lat"], *POLES],
    "columns as lists": pd.DataFrame(RECORDS).to_dict("list"),
    "columns by index": pd.DataFrame(RECORDS).to_dict(),
    "a list of features": FEATURES,
    "GeoJSON under a key": {"status": "ok", "data": COLLECTION},
    "Overpass": {"elements": [{"type": "node", "lat": y, "lon": x, "tags": {"a": "b"}} for x, y in POLES]},
    "a last page": {**COLLECTION, "numberMatched": 5, "links": [{"rel": "next"}]},
    "ArcGIS": {**ARCGIS, "exceededTransferLimit": False},
}
CUT_SHORT = [
    {**COLLECTION, "properties": {"exceededTransferLimit": True}},
    {"exceededTransferLimit": True, **ARCGIS},
    {**COLLECTION, "totalFeatures": 900, "numberReturned": 5},
    {**COLLECTION, "links": [{"rel": "next", "href": "page2"}]},
    {"result": {"records": RECORDS, "total": 900}},
    {"total_count": 900, "results": RECORDS},
    {"data": RECORDS, "meta": {"has_more": True}},
    {"elements": RECORDS, "remark": "runtime error: Query timed out"},
]


def poles():
    return gpd.GeoDataFrame({"name": list("abcde")}, geometry=shapely.points(POLES), crs=4326)


@pytest.mark.parametrize("form", JSON_FORMS)
def test_json_gives_the_five_poles(table, form):
    layer = read(table(json.dumps(JSON_FORMS[form]), "poles.json"))
    assert (positions(layer), layer.frame.crs, layer.warnings) == (POLES, "EPSG:4326", ())


@pytest.mark.parametrize("records", [RECORDS, FEATURES])
@pytest.mark.parametrize("name", ["poles.ndjson", "poles.txt"])
def test_json_may_have_a_record_a_line(table, records, name):
    assert positions(read(table("\n".join(map(json.dumps, records)), name))) == POLES


def test_each_list_with_positions_is_a_layer(table):
    path = table(json.dumps({"masts": RECORDS[:2], "roofs": RECORDS[2:]}), "poles.json")
    assert "several lists: masts, roofs" in refusal(path)
    assert positions(read(path, layer=["masts", "roofs"])) == POLES


def test_valid_json_is_never_called_damaged(table):
    path = table(json.dumps([{"a": 44.3, "b": -72.5}]), "poles.json")
    assert "Its columns are: a, b" in refusal(path)
    assert positions(read(path, x="b", y="a", crs=4326)) == POLES[:1]
    assert "no list of records" in refusal(table('{"error": "Not found"}', "poles.json"))
    assert "not valid JSON at line 1" in refusal(table(json.dumps(RECORDS)[:-9], "poles.json"))


@pytest.mark.parametrize("content", CUT_SHORT)
def test_an_export_that_says_it_is_cut_short_is_pointed_out(table, content):
    layer = read(table(json.dumps(content), "poles.json"))
    assert positions(layer) == POLES and "says that it is cut short" in layer.warnings[0]


def test_so_is_a_page_of_gml(tmp_path):
    path = tmp_path / "poles.gml"
    poles().to_file(path)
    path.write_text(
        path.read_text().replace("<ogr:FeatureCollection", '<ogr:FeatureCollection numberMatched="70"')
    )
    assert "5 of 70 features" in read(path).warnings[0]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    "suffix",
    ["tab", "mif", "gdb", "gml", "sqlite", "fgb", "geojsonl", pytest.param("kmz", marks=needs_new_pyogrio)],
)
def test_what_gdal_reads_is_read_zipped_or_not(tmp_path, suffix, packed):
    path = tmp_path / "export" / f"poles.v2.{suffix}"
    path.parent.mkdir()
    poles().to_file(path, driver={"gdb": "OpenFileGDB", "kmz": "LIBKML"}.get(suffix))
    (path.parent / "readme.txt").write_text("Our poles")
    source = shutil.make_archive(tmp_path / "download", "zip", path.parent) if packed else path
    found = sorted(positions(read(source)), key=lambda xy: xy[1])
    assert found == [pytest.approx(pole, abs=2e-6) for pole in POLES]


@pytest.mark.parametrize(
    ("name", "pack"), [("poles.csv.gz", gzip.compress), ("poles.json.bz2", bz2.compress)]
)
def test_a_compressed_file_is_read_and_a_cut_off_one_named(table, name, pack):
    data = pack((json.dumps(RECORDS) if "json" in name else poles_table("lon,lat", "{lon},{lat}")).encode())
    assert positions(read(table(data, name))) == POLES
    assert "cut off" in refusal(table(data[:-12], name))


def test_a_text_table_in_a_zip_is_a_layer_and_a_tab_file_may_be_text(table, tmp_path):
    text = poles_table("stop_lon\tstop_lat", "{lon}\t{lat}")
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        archive.writestr("stops.txt", text)
        archive.writestr("agency.txt", "name\nBuses")
    assert "stops, agency" in refusal(tmp_path / "feed.zip")
    assert positions(read(tmp_path / "feed.zip", layer="stops")) == POLES
    assert positions(read(table(text, "poles.tab"))) == POLES


def test_tables_with_no_geometry_are_placed_by_their_columns(tmp_path):
    pyogrio.write_dataframe(pd.DataFrame(RECORDS), tmp_path / "poles.ods")
    with closing(sqlite3.connect(tmp_path / "poles.db")) as database:
        pd.DataFrame(RECORDS).to_sql("poles", database)
    assert positions(read(tmp_path / "poles.ods")) == positions(read(tmp_path / "poles.db")) == POLES


def test_parquet_names_the_package_that_it_needs(table, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert re.search('pip install "?pyarrow', refusal(table(b"PAR1", "poles.parquet")))


def test_with_that_package_parquet_is_read(tmp_path):
    pytest.importorskip("pyarrow")
    poles().to_parquet(tmp_path / "map.parquet")
    pd.DataFrame(RECORDS).to_parquet(tmp_path / "table.parquet")
    assert positions(read(tmp_path / "map.parquet")) == positions(read(tmp_path / "table.parquet")) == POLES


def osm(*elements):
    return f"<?xml version='1.0'?>\n<osm version='0.6'>{''.join(elements)}</osm>"


def nodes(ids, tag="<tag k='highway' v='street_lamp'/>"):
    return "".join(f"<node id='{id_}' lat='{y}' lon='{x}'>{tag}</node>" for id_, (x, y) in zip(ids, POLES))


def test_osm_may_have_any_ids_in_any_order(table):
    deleted = nodes([7]).replace("<node", "<node action='delete'")
    layer = read(table(osm(nodes([50, -1, 40, -7, 30]), deleted), "lamps.osm"))
    assert sorted(positions(layer)) == POLES


def test_an_osm_way_may_come_before_its_nodes_or_hold_them(table):
    way = "<way id='1'>{}<tag k='highway' v='path'/></way>"
    plain = way.format("".join(f"<nd ref='{n}'/>" for n in range(1, 6)))
    inline = way.format("".join(f"<nd ref='{n}' lat='{y}' lon='{x}'/>" for n, (x, y) in enumerate(POLES, 1)))
    for content in (osm(plain, nodes(range(1, 6), "")), osm(inline)):
        (line,) = read(table(content, "paths.osm")).frame.geometry
        assert shapely.get_coordinates(line).round(6).tolist() == list(map(list, POLES))
    assert "lacks nodes of 1 way" in read(table(osm(plain, nodes([1, 2], "")), "paths.osm")).warnings[0]


def marks(*numbers):
    return "".join(
        f'<Placemark><ExtendedData><Data name="cost"><value>{n}</value></Data></ExtendedData>'
        f"<Point><coordinates>{POLES[n][0]},{POLES[n][1]}</coordinates></Point></Placemark>"
        for n in numbers
    )


def folder(name, *contents):
    return f"<Folder><name>{name}</name>{''.join(contents)}</Folder>"


def kml(*contents):
    document = f"<Document><name>Plan</name>{''.join(contents)}</Document>"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2">{document}</kml>'


NESTED = folder("Poles", marks(0, 1), folder("Later", marks(2), folder("<![CDATA[Last]]>", marks(3, 4))))
WOOD, STEEL = folder("Wood &amp; tin", marks(0, 1, 2)), folder("Steel", marks(3, 4))


@pytest.mark.parametrize(
    ("content", "layer"),
    [
        (kml(NESTED), None),
        (kml(NESTED, folder("Trees", marks(0))), "Poles"),
        (kml(NESTED), ["Poles", "Last"]),
        (kml(folder("Sites", WOOD, STEEL), folder("Trees", marks(0))), None),
        (kml(WOOD, STEEL), ["Wood & tin", "steel"]),
        (kml(WOOD, STEEL), "Plan"),
        (
            kml(
                folder("North", folder("Poles", marks(0, 1))),
                folder("South", folder("Poles", marks(2, 3, 4))),
            ),
            "Poles",
        ),
    ],
)
@needs_new_pyogrio
@pytest.mark.parametrize("suffix", [".kml", ".kmz"])
def test_a_kml_folder_comes_with_its_subfolders(table, content, layer, suffix):
    path = table(content, f"poles{suffix}")
    if suffix == ".kmz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", content)
    found = read(path, layer=layer)
    assert (positions(found), values(found.frame["cost"])) == (POLES, list("01234"))


def test_fields_of_a_kml_file_that_an_old_pyogrio_drops_are_pointed_out(table):
    layer = read(table(kml(NESTED), "poles.kml"))
    assert ("cost" in layer.frame) != any("pyogrio 0.12" in warning for warning in layer.warnings)


def test_kml_and_osm_are_known_under_other_endings(table):
    assert positions(read(table(kml(NESTED), "export.xml"))) == POLES
    late = read(table(osm(nodes(range(1, 6)), "<remark> runtime error: timed out</remark>"), "interpreter"))
    assert positions(late) == POLES and "cut short" in late.warnings[0]


def test_kml_folders_side_by_side_need_a_choice_and_links_are_pointed_out(table):
    path = table(kml(WOOD, STEEL, "<NetworkLink><name>More</name></NetworkLink>"), "poles.kml")
    assert "several folders: Plan, Wood & tin, Steel" in refusal(path)
    assert "links to other files" in read(path, layer="Plan").warnings[0]


def test_files_are_joined_across_formats_and_coordinate_systems(table, tmp_path):
    poles()[:3].assign(Cost=7).to_file(tmp_path / "old.gpkg")
    poles()[3:].assign(name=[4, 5], cost=2.5, lit=True).to_crs(32618).to_file(tmp_path / "new.geojson")
    layer = read([tmp_path / "old.gpkg", tmp_path / "new.geojson", tmp_path / "old.gpkg"])
    assert positions(layer) == POLES
    assert list(layer.frame.index) == ["old:1", "old:2", "old:3", "new:0", "new:1"]
    assert {name: values(layer.frame[name]) for name in layer.frame.columns[:-1]} == {
        "name": ["a", "b", "c", "4", "5"],
        "Cost": [7, 7, 7, 2.5, 2.5],
        "lit": [None, None, None, True, True],
    }


def test_days_joined_to_moments_lose_no_time():
    parts = [poles()[:1].assign(seen=each) for each in (dt.date(2020, 1, 1), dt.datetime(2020, 1, 1, 2))]
    assert values(read(parts).frame["seen"]) == ["2020-01-01", "2020-01-01 02:00:00"]


def test_a_point_with_no_fix_is_not_projected_into_a_place(table):
    assert positions(read([poles()[:1].to_crs(3395), table("lon,lat\n0,0\n")]))[1] is None


def test_what_cannot_be_joined_is_refused_with_advice_that_works(table, workbook):
    files = [poles()[:4], table("x,y\n-72.5,44.3036\n")]
    assert "lights.csv has no coordinate system, so it cannot be joined" in refusal(files)
    assert positions(read(files, crs=4326)) == POLES
    book = workbook(a=[["x", "y"], [1, 2]], b=[["x", "y"], [3, 4]])
    assert "or once for each" in refusal([book, book], layer=["a", "b", "a"])
    assert positions(read([book, book], layer=["a", "b"])) == [(1, 2), (3, 4)]


def test_a_kmz_with_a_password_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "poles.kmz", "w") as archive:
        archive.writestr("doc.kml", "<kml></kml>")
        archive.infolist()[0].flag_bits |= 1  # The bit for "encrypted".
    assert "poles.kmz cannot be unpacked" in refusal(tmp_path / "poles.kmz")


def test_an_osm_id_that_is_not_a_number_is_refused(table):
    path = table('<osm version="0.6"><node id="node/1" lat="44.3" lon="-72.5"/></osm>', "lamps.osm")
    assert "an id that is not a whole number" in refusal(path)
