"""Five poles, as portals, regulators and other programs publish them."""

import gzip
import io
import json
import zipfile

import geopandas as gpd
import pytest
import shapely

from tests.files.helpers import POLES, poles_table, positions, read, refusal

EASTERN = [(-lon, lat) for lon, lat in POLES]
PLACEMARKS = "".join(
    f"<Placemark><Point><coordinates>{x},{y}</coordinates></Point></Placemark>" for x, y in POLES
)
KML = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{PLACEMARKS}</Document></kml>'


def collection(**properties):
    points = ({"type": "Point", "coordinates": pole} for pole in POLES)
    features = [{"type": "Feature", "properties": properties, "geometry": point} for point in points]
    return {"type": "FeatureCollection", "features": features}


def records(**fields):
    return [{**fields, "lon": lon, "lat": lat} for lon, lat in POLES]


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


PLAIN = {
    "socrata_rows.json": json.dumps(
        {
            "meta": {"view": {"columns": [{"name": "sid"}, {"name": "Location"}]}},
            "data": [["row", ['{"zip": ""}', str(lat), str(lon), None, False]] for lon, lat in POLES],
        }
    ),
    "opendatasoft.csv": poles_table("id;geo_point_2d", "{n};{lat},{lon}"),
    "python_geometry.csv": poles_table(
        "id,geometry", """{n},"{{'type': 'Point', 'coordinates': ({lon}, {lat},)}}" """.strip()
    ),
    "millionths.json": json.dumps([{"latE6": round(y * 1e6), "lngE6": round(x * 1e6)} for x, y in POLES]),
    "register.dat": poles_table("id|latitude|longitude", "{n}|{lat}|{lon}"),
    "own_type.json": json.dumps({"type": "GatewayCollection", "data": records()}),
    "nested_list.json": json.dumps({"layers": [{"featureSet": {"features": records()}}]}),
    "prefixed.kml": KML.replace("<", "<ns0:").replace("<ns0:/", "</ns0:").replace("xmlns", "xmlns:ns0"),
    "packed_in_transit.csv": gzip.compress(poles_table("lon,lat", "{lon},{lat}").encode()),
    "zipped.geojson": zipped({"poles.geojson": json.dumps(collection())}),
}
BARE_NODE = '<node id="9" lat="44" lon="-72"/>'
NODES = "".join(
    f'<node id="{n}" lat="{y}" lon="{x}"><tag k="power" v="pole"/></node>'
    for n, (x, y) in enumerate(POLES, 1)
)
LINK = "<NetworkLink><Link><href>https://example.org/more.kml</href></Link></NetworkLink></Document>"
DOUBTFUL = {
    "socrata.csv": (poles_table("the_geom,id", "POINT ({lon} {lat}),{n}"), "read as longitude and latitude"),
    "oeste.csv": (poles_table("Latitud;Longitud", "{lat} N;72°30' O"), "read as W"),
    "oeste_apart.csv": (poles_table("lat;lon;E/O", "{lat};72.5;O"), "read as W"),
    "lone_direction.csv": (poles_table("lat,lon,Dir", "{lat},72.5,W"), "rename that column"),
    "bare_node.osm": (f'<osm version="0.6">{NODES}{BARE_NODE}</osm>', "1 node with no tags"),
    "linked.kmz": (zipped({"doc.kml": KML.replace("</Document>", LINK)}), "not followed"),
    "map_and_json.zip": (
        zipped({"north.kml": KML, "south.json": json.dumps(collection())}),
        "not south.json",
    ),
    "two_maps.zip": (zipped({"north.kml": KML, "south.kmz": zipped({"doc.kml": KML})}), "not south.kmz"),
}


@pytest.mark.parametrize("name", PLAIN)
def test_it_is_read_with_no_warning(table, name):
    layer = read(table(PLAIN[name], name))
    assert (positions(layer), layer.warnings) == (POLES, ())


@pytest.mark.parametrize("name", DOUBTFUL)
def test_it_is_read_and_the_doubt_is_named(table, name):
    content, words = DOUBTFUL[name]
    layer = read(table(content, name))
    assert positions(layer) == POLES
    assert words in layer.warnings[0]


def test_whole_numbers_that_fit_two_scales_are_pointed_out(table):
    content = "lon,lat\n-72500000,44300000\n"
    guessed = read(table(content))
    assert positions(guessed) == POLES[:1] and "call the columns lonE7 and latE7" in guessed.warnings[0]
    assert positions(read(table(content.replace("lon,lat", "lonE7,latE7")))) == [(-7.25, 4.43)]


def test_o_is_east_in_german(table):
    assert positions(read(table(poles_table("Breitengrad;Längengrad", "{lat} N;72°30' O")))) == EASTERN


def test_the_way_that_stops_face_is_no_hemisphere(table):
    content = poles_table("lat,lon,Direction", "{lat},72.5,W").replace(",W", ",E", 2)
    layer = read(table(content))
    assert (positions(layer), layer.warnings) == (EASTERN, ())


def test_a_renamed_direction_is_no_hemisphere(table):
    assert positions(read(table(poles_table("lat,lon,Faces", "{lat},72.5,W")))) == EASTERN


def test_a_quarter_of_the_town_moves_no_point():
    lon, lat = zip(*POLES)
    fields = {"LONGITUDE": lon, "LATITUDE": lat, "QUADRANT": ["NW", "SE", "SW", "NE", "SE"]}
    layer = read(gpd.GeoDataFrame(fields, geometry=shapely.points(POLES), crs=4326))
    assert (positions(layer), layer.warnings) == (POLES, ())


def test_points_that_swap_their_own_columns_are_pointed_out():
    lon, lat = zip(*POLES)
    layer = read(gpd.GeoDataFrame({"lon": lon, "lat": lat}, geometry=shapely.points(lat, lon), crs=4326))
    assert "swapped" in layer.warnings[0]


@pytest.mark.parametrize("form", [records, collection])
@pytest.mark.parametrize(("encoding", "name"), [("cp932", "電柱表"), ("big5", "路燈成功"), ("gbk", "路灯錦")])
def test_json_whose_letters_end_like_a_backslash_is_not_damaged(table, form, encoding, name):
    content = json.dumps(form(name=name), ensure_ascii=False).encode(encoding)
    assert b'\\"' in content
    guessed = read(table(content, "poles.json"))
    assert positions(guessed) == POLES and "--sites-encoding" in guessed.warnings[0]
    assert set(read(table(content, "poles.json"), encoding=encoding).frame["name"]) == {name}


def test_garbled_names_of_columns_are_put_down_to_the_encoding(table):
    path = table(poles_table("経度,緯度", "{lon},{lat}").encode("cp932"))
    assert "--sites-encoding" in refusal(path)
    assert positions(read(path, encoding="cp932")) == POLES
