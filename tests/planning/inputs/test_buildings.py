"""Buildings in the forms that they are published in: OpenStreetMap, lines of GeoJSON, and 3D models."""

import bz2
import gzip
import json
import shutil
import struct
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from pyogrio import raw

from csc_plugin import InputError, check
from csc_plugin.options import Options
from tests.planning.layouts import ORIGIN, UTM, in_a_row, inputs_of, shapes

SITES = in_a_row([0, 100])
ACROSS, ASIDE = (40, -10, 60, 10), (40, 50, 60, 70)
BY_TAGS = {"obstacle_height_field": "height", "obstacle_storeys_field": "building:levels"}


def checked(obstacles, antenna_height=6, **options):
    return check(SITES, SITES, 10, 150, obstacles=obstacles, antenna_height=antenna_height, **options)


def is_blocked(obstacles, **options):
    return checked(obstacles, **options).summary["links_blocked"] == 1


def footprints(obstacles, **options):
    return inputs_of(SITES, SITES, Options(10, 150, **options), obstacles=obstacles).obstacles


def boxes(*bounds, **fields):
    return shapes(*(shapely.box(*each).wkt for each in bounds), **fields)


def corners(bounds):
    return shapely.get_coordinates(boxes(bounds).to_crs(4326).geometry.values).tolist()


def tags(text):
    return "".join('<tag k="{}" v="{}"/>'.format(*pair.split("=")) for pair in text.split(",") if pair)


def way(id_, bounds, text=""):
    places = list(enumerate(corners(bounds)[:4], 10 * id_))
    nodes = "".join(f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for n, (lon, lat) in places)
    refs = "".join(f'<nd ref="{n}"/>' for n, _ in [*places, places[0]])
    return f'{nodes}<way id="{id_}">{refs}{tags(text)}</way>'


def relation(members, text):
    return f'<relation id="7">{members}{tags(f"type=multipolygon,{text}")}</relation>'


@pytest.fixture
def town(tmp_path):
    def save(*elements):
        street = way(90, (0, 20, 100, 30), "highway=service")
        lamp = f'<node id="1" lat="45.15" lon="15">{tags("highway=street_lamp,height=8")}</node>'
        (tmp_path / "town.osm").write_text(f'<osm version="0.6">{lamp}{street}{"".join(elements)}</osm>')
        return tmp_path / "town.osm"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "amenity=parking",
        "landuse=residential",
        "natural=wood",
        "building=no",
        "building=yes,location=underground",
    ],
)
def test_only_buildings_of_an_osm_file_are_obstacles(town, text):
    result = checked(town(way(1, ACROSS, text), way(2, ASIDE, "building=yes")))
    assert result.summary["links_blocked"] == 0 and "leaves out 1 area" in result.warnings[0]


@pytest.mark.parametrize(
    "text", ["building=yes,amenity=parking", "building:part=yes", "man_made=storage_tank"]
)
def test_parts_and_tanks_are_obstacles_too(town, text):
    assert is_blocked(town(way(1, ACROSS, text), way(2, ASIDE, "building=yes")))


def test_with_no_building_woods_count_and_car_parks_are_refused(town):
    assert is_blocked(town(way(1, ACROSS, "natural=wood")))
    with pytest.raises(InputError, match=r"no building .* \(1 amenity=parking\)"):
        checked(town(way(1, ACROSS, "amenity=parking")))


def test_osm_that_gdal_has_converted_is_read_alike_and_a_joined_layer_stays_whole(town, tmp_path):
    path = town(way(1, ACROSS, "amenity=parking"), way(2, ASIDE, "building=yes,building:levels=2"))
    for layer in ("points", "lines", "multipolygons"):
        read = pyogrio.read_dataframe(path, layer=layer, USE_CUSTOM_INDEXING="NO")
        read.to_file(tmp_path / "town.gpkg", layer=layer)
    assert footprints(tmp_path / "town.gpkg", **BY_TAGS).heights.tolist() == [6]
    assert footprints([path, boxes(ACROSS, height=[2])], **BY_TAGS).heights.tolist() == [6, 2]


def test_an_export_loses_only_what_is_known_to_be_flat():
    fields = {"building": ["yes", None, None, "no"], "landuse": [None, "forest", "grass", None]}
    layer = boxes(*[ACROSS] * 4, **fields)
    assert footprints(layer.assign(osm_id=range(4))).features.ids.tolist() == [0, 1]
    assert len(footprints(layer).features) == 4


def test_tags_serve_as_fields_in_a_packed_file_and_for_sites(town, tmp_path):
    path = town(way(1, ACROSS, "building=garage,height=3 m,min_height=0"), way(2, ASIDE, "building=yes"))
    (tmp_path / "town.osm.bz2").write_bytes(bz2.compress(path.read_bytes()))
    assert footprints(tmp_path / "town.osm.bz2", **BY_TAGS).heights.tolist() == [3, np.inf]
    with pytest.raises(InputError, match="has no field hieght"):
        footprints(path, obstacle_height_field="hieght")
    lamps = check(path, SITES, 10, 150, sites_layer="points", antenna_height_field="height")
    assert lamps.sensors["antenna"].tolist() == [8]


def test_a_pbf_file_gives_its_buildings():
    path = Path(pyogrio.__file__).parent / "tests" / "fixtures" / "sample.osm.pbf"
    if not path.exists():
        pytest.skip("This pyogrio has no sample file.")
    areas = pyogrio.read_dataframe(path, layer="multipolygons", USE_CUSTOM_INDEXING="NO")
    assert len(footprints(path, **BY_TAGS).features) == areas["building"].count() < len(areas)


def test_a_relation_has_its_courtyard_however_its_ways_are_given(town):
    rings = {"outer": (-30, -30, 130, 40), "inner": (-10, -10, 110, 10)}
    members = [f'<member type="way" ref="{id_}" role="{role}"' for id_, role in enumerate(rings, 1)]
    apart = relation("".join(f"{member}/>" for member in members), "building=yes,height=20")
    nodes = ("".join(f'<nd lat="{y}" lon="{x}"/>' for x, y in corners(each)) for each in rings.values())
    inline = relation("".join(map("{}>{}</member>".format, members, nodes)), "building=yes,height=20")
    for elements in ([apart, way(1, rings["outer"]), way(2, rings["inner"])], [inline]):
        found = footprints(town(*elements), **BY_TAGS)
        assert found.heights.tolist() == [20] and not is_blocked(town(*elements))
    assert (
        "lacks ways of 1 building relation" in checked(town(apart, way(3, ASIDE, "building=yes"))).warnings[0]
    )


@pytest.mark.parametrize(
    ("outline", "podium", "tower", "blocked"),
    [
        ("", "height=4", "height=40", False),
        ("height=40", "height=4", "height=40", False),
        ("height=40", "height=4", "height=5", True),
        ("height=5", "", "", False),
        ("", "height=4", "", True),
    ],
)
def test_parts_give_a_building_its_heights(town, outline, podium, tower, blocked):
    path = town(
        way(1, (40, -10, 60, 30), f"building=yes,{outline}"),
        way(2, ACROSS, f"building:part=yes,{podium}"),
        way(3, (40, 10, 60, 30), f"building:part=yes,min_height=1,{tower}"),
    )
    assert is_blocked(path, **BY_TAGS) == blocked
    assert "open underneath" not in " ".join(checked(path, **BY_TAGS).warnings)


@pytest.mark.parametrize("text", ["min_height=8 m", "building:min_level=3"])
def test_links_pass_under_what_is_above_every_antenna(town, text):
    path = town(way(1, ACROSS, f"building=bridge,height=14,{text}"))
    assert not is_blocked(path, **BY_TAGS)
    higher = checked(path, antenna_height=10, **BY_TAGS)
    assert higher.summary["links_blocked"] == 1 and "1 obstacle is open underneath" in higher.warnings[0]


def test_roofs_on_posts_among_the_sites_are_counted():
    layer = boxes(ACROSS, ACROSS, (48, -2, 52, 2), ASIDE, building=["roof", "carport", "yes", "roof"])
    assert "2 obstacles are open underneath, like a roof on posts (ids 0, 1)" in checked(layer).warnings[0]


def test_a_surveys_least_roof_height_opens_nothing():
    hall = boxes(ACROSS, Building=["Town hall"], MIN_HEIGHT=[8])
    assert "open underneath" in checked(hall).warnings[0] and is_blocked(hall)
    result = checked(hall.assign(MAX_HEIGHT=12), obstacle_height_field="max_height")
    assert result.summary["links_blocked"] == 1 and "underneath" not in " ".join(result.warnings)


FEATURES = json.loads(boxes(ACROSS, ASIDE, height=[3.0, 9.0]).to_crs(4326).to_json(drop_id=True))["features"]
LINES = "".join(f"{json.dumps(feature)}\n" for feature in FEATURES)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("ending", ["csv", "txt", "json", "geojson", "geojsonl", "geojsonseq", "ndjson"])
def test_lines_of_geojson_are_known_under_any_ending(tmp_path, ending, packed):
    path = tmp_path / f"part-0.{ending}{'.gz' * packed}"
    path.write_bytes(gzip.compress(LINES.encode()) if packed else LINES.encode())
    assert footprints(path, obstacle_height_field="height").heights.tolist() == [3, 9]


@pytest.mark.parametrize(
    "content",
    [
        "".join(f"\x1e{json.dumps(feature, indent=1)}\n" for feature in FEATURES).encode(),
        LINES.replace("\n", ",\r\n\r\n").encode("utf-16"),
        "\n".join(json.dumps(feature["geometry"]) for feature in FEATURES).encode(),
        "\n".join(
            json.dumps({"type": "FeatureCollection", "features": [each]}) for each in FEATURES
        ).encode(),
    ],
    ids=["record separators", "utf-16", "bare geometries", "pages"],
)
def test_other_sequences_of_geojson_are_read_whole(tmp_path, content):
    (tmp_path / "part.csv").write_bytes(content)
    assert len(footprints(tmp_path / "part.csv").features) == 2


def test_a_line_of_geojson_that_is_cut_off_is_refused(tmp_path):
    (tmp_path / "part.geojsonl").write_text(LINES[:-30])
    with pytest.raises(InputError, match="not valid JSON at line 2"):
        footprints(tmp_path / "part.geojsonl")


def faces(bounds, height):
    ring = shapely.get_coordinates(shapely.box(*bounds)) + ORIGIN
    walls = [
        [(*a, 100), (*b, 100), (*b, 100 + height), (*a, 100 + height), (*a, 100)]
        for a, b in zip(ring, ring[1:])
    ]
    return [*([(*xy, z) for xy in ring] for z in (100, 100 + height)), *walls]


def surfaces(bounds, height):
    rings = (" ".join(str(value) for point in face for value in point) for face in faces(bounds, height))
    return f'<b:measuredHeight uom="m">{height}</b:measuredHeight>' + "".join(
        "<b:boundedBy><b:WallSurface><b:lod2MultiSurface><g:MultiSurface><g:surfaceMember><g:Polygon>"
        f"<g:exterior><g:LinearRing><g:posList>{ring}</g:posList></g:LinearRing></g:exterior></g:Polygon>"
        "</g:surfaceMember></g:MultiSurface></b:lod2MultiSurface></b:WallSurface></b:boundedBy>"
        for ring in rings
    )


def test_a_citygml_solid_in_latitude_and_longitude_is_read_and_nothing_is_left_beside_it(tmp_path):
    path = Path(shutil.copy(Path(__file__).with_name("city.gml"), tmp_path))
    found = footprints(path, obstacle_height_field="measuredHeight")
    assert found.heights.tolist() == [4] and list(tmp_path.iterdir()) == [path]
    assert found.features.shapes[0].equals(shapely.box(10.2004211, 50.2998202, 10.2007018, 50.3001798))


@pytest.mark.parametrize(
    "crs",
    ["urn:adv:crs:ETRS89_UTM33*DE_DHHN2016_NH", "urn:ogc:def:crs,crs:EPSG:6.12:25833,crs:EPSG:6.12:5783"],
)
def test_each_part_of_a_citygml_building_has_its_own_height(tmp_path, crs):
    parts = "".join(
        f"<b:consistsOfBuildingPart><b:BuildingPart>{surfaces(*each)}</b:BuildingPart></b:consistsOfBuildingPart>"
        for each in ((ACROSS, 4), (ASIDE, 30))
    )
    (tmp_path / "city.xml").write_text(
        '<CityModel xmlns:b="http://www.opengis.net/citygml/building/2.0" xmlns:g="http://www.opengis.net/gml">'
        f'<g:boundedBy><g:Envelope srsName="{crs}"/></g:boundedBy>'
        "<cityObjectMember><Road/></cityObjectMember>"
        f"<cityObjectMember><b:Building>{parts}</b:Building></cityObjectMember></CityModel>",
        encoding="utf-16",
    )
    for field in ("measuredHeight", "solid_height"):
        found = footprints(tmp_path / "city.xml", obstacle_height_field=field)
        assert found.heights.tolist() == [4, 30] and shapely.area(found.features.shapes).tolist() == [
            400,
            400,
        ]
    assert found.features.crs.to_epsg() == 25833 and "1 Road" in found.features.layer.warnings[0]


def test_plain_gml_leaves_nothing_beside_it(tmp_path):
    boxes(ACROSS).to_file(tmp_path / "houses.gml", driver="GML", XSISCHEMA="OFF")
    assert is_blocked(tmp_path / "houses.gml") and [file.name for file in tmp_path.iterdir()] == [
        "houses.gml"
    ]


def test_the_roof_of_a_3d_multipolygon_does_not_cancel_its_floor():
    solid = shapely.MultiPolygon(map(shapely.Polygon, faces(ACROSS, 9)))
    result = checked(boxes(ACROSS, h=[9]).set_geometry([solid], crs=UTM), obstacle_height_field="h")
    assert result.summary["links_blocked"] == 1 and "repaired" not in " ".join(result.warnings)


@pytest.mark.filterwarnings("ignore:Registering non-standard")
def test_a_polyhedral_surface_is_read_as_its_footprint(tmp_path):
    solid = shapely.to_wkb(
        shapely.MultiPolygon(map(shapely.Polygon, faces(ACROSS, 9))), byte_order=1, flavor="iso"
    )
    wkb = np.array([solid[:1] + struct.pack("<I", 1015) + solid[5:]], object)
    raw.write(str(tmp_path / "solids.gpkg"), wkb, [], [], geometry_type="Unknown", crs=UTM)
    assert shapely.area(footprints(tmp_path / "solids.gpkg").features.shapes).tolist() == [400]
