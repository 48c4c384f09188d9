"""The many ways in which a table says where five poles stand."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from tests.files.helpers import POLES, advised, poles_table, positions, read, refusal

SPLIT = {
    "minutes, seconds and direction": (
        "Latitude Degrees,Latitude Minutes,Latitude Seconds,Latitude Direction,"
        "Longitude Degrees,Longitude Minutes,Longitude Seconds,Longitude Direction",
        "44,18,{sec},N,72,30,0.0,W",
    ),
    "short names": ("LAT_D,LAT_M,LAT_S,LON_D,LON_M,LON_S", "44,18,{sec},-72,30,0"),
    "names with no gaps": (
        "latdeg,latmin,latsec,lathem,longdeg,longmin,longsec,longhem",
        "44,18,{sec},N,072,30,,W",
    ),
    "parts in brackets": (
        "Lat (Deg),Lat (Min),Lat (Sec),Lat (N/S),Long (Deg),Long (Min),Long (Sec),Long (E/W)",
        "44,18,{sec},N,72,30,0,W",
    ),
    "parts that only follow": ("Lat Deg,Min,Sec,NS,Lon Deg,Min,Sec,EW", "44,18,{sec},N,72,30,0,W"),
    "a French register": (
        "COR_NB_DG_LAT,COR_NB_MN_LAT,COR_NB_SC_LAT,COR_CD_NS_LAT,COR_NB_DG_LON,COR_NB_MN_LON,COR_NB_SC_LON,COR_CD_EW_LON",
        "44,18,{sec},N,72,30,0,W",
    ),
    "hemispheres first, and total seconds": (
        "lat_direction,lat_degrees,lat_minutes,lat_seconds,lat_total_seconds,"
        "long_direction,long_degrees,long_minutes,long_seconds,long_total_seconds",
        "N,44,18,{sec},159480,W,72,30,0,261000",
    ),
    "decimals beside the parts": (
        "LAT_DEG,LAT_MIN,LAT_SEC,LAT_HEMIS,LAT_DECIMAL,LONG_DEG,LONG_MIN,LONG_SEC,LONG_HEMIS,LONG_DECIMAL",
        "44,18,{sec},N,{lat},72,30,0,W,{lon}",
    ),
    "parts under a hemisphere": (
        "Lat N deg,Lat N min,Lat N sec,Lon W deg,Lon W min,Lon W sec",
        "44,18,{sec},72,30,0",
    ),
    "a photo's tags": ("GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef", "{lat},North,72.5,West"),
    "letters with no header": ("lat,,lon,,name", "{lat},N,72.5,W,P{n}"),
    "a sign and a letter": ("lat,N/S,lon,E/W", "{lat},N,{lon},W"),
    "west in brackets": ("Latitude (N),Longitude (W)", "{lat},72.5"),
    "west as a suffix": ("LAT_N,LONG_W", "{lat},72.5"),
    "west as a word": ("North Latitude,West Longitude", "{lat},72.5"),
    "west in Spanish": ("Latitud Norte,Longitud Oeste", "{lat},72.5"),
    "west on one axis": ("Latitude,Longitude °W", "{lat},72.5"),
    "west said twice": ("Latitude (N),Longitude (W)", "{lat},{lon}"),
    "west in the cells too": ("Latitude (N),Longitude (W)", "{lat} N,72.5 W"),
    "a header that explains signs": ("Lat (+N/-S),Lon (+E/-W)", "{lat},{lon}"),
    "a direction of something else": ("lon,lat,name,direction", "{lon},{lat},P{n},S"),
    "a bearing right after the latitude": ("lon,lat,Direction", "{lon},{lat},South"),
    "a quarter of the town": ("LONGITUDE,LATITUDE,QUADRANT", "{lon},{lat},SE"),
    "a direction for each axis": ("lat,dir,lon,dir", "{lat},N,72.5,W"),
    "west as O": ("Latitud (N),Longitud (O)", "{lat},72.5"),
    "west as the positive side": ("Latitude,Longitude (west positive; east negative)", "{lat},72.5"),
    "west as the negative side": ("Latitude,Longitude (east positive west negative)", "{lat},{lon}"),
    "names glued to their owner": ("Sitelat,Sitelng", "{lat},{lon}"),
    "names glued to initials": ("ARPLatitude,ARPLongitude", "{lat},{lon}"),
    "names in Japanese": ("緯度,経度", "{lat},{lon}"),
    "bounds that are no minutes": ("lat,lon,lat_min,lon_min", "{lat},{lon},44.1,-72.9"),
    "a minus that comes last": ("Latitude,Longitude", "{lat},72.5-"),
    "units in words": ("lat,lon_deg,lon_min", "44 deg 18 min {sec} sec N,-72 deg,30 min"),
    "signs for names": ("Lat °,Lat ',Lat '',Lon °,Lon ',Lon ''", "44,18,{sec},-72,30,0"),
    "headings that span cells": ("Latitude,,,,Longitude,,,", "44,18,{sec},N,72,30,0,W"),
    "two rows of headings": ("Latitude,,,Longitude,,\nDeg,Min,Sec,Deg,Min,Sec", "44,18,{sec},-72,30,0"),
    "west in a row of units": ("name,Latitude,Longitude\n,(°N),(°W)", "P{n},{lat},72.5"),
    "west after a dash": ("Latitude - N,Longitude - W", "{lat},72.5"),
    "west first": ("NLAT,WLON", "{lat},72.5"),
    "a quadrant": ("Lat,Lon,Hemisphere", "{lat},72.5,NW"),
    "columns of signs": ("Lat,Lon,LatSign,LonSign", "{lat},72.5,+,-"),
    "both hemispheres in a name": ("Lat,Lon,NorthSouth,EastWest", "{lat},72.5,N,W"),
    "s for start": ("lat_s,lon_s", "{lat},{lon}"),
    "dots and words": ("lat,lon", "44.18.{sec} North,72_30_00 West"),
    "hyphens": ("Latitude,Longitude", "44-18-{sec}N,072-30-00.0W"),
    "hyphens and a sign": ("Latitude,Longitude", "44-18-{sec},-72-30-00"),
    "hyphens before the letter": ("Latitude,Longitude", "44-18-{sec}-N,W72-30"),
    "letters for signs": ("Latitude,Longitude", "44d18m{sec}s,72d30m00s W"),
    "the hemisphere inside": ("Latitude,Longitude", "44N18'{sec:05.2f}'',72W30'00''"),
    "packed digits": ("Latitude,Longitude", "4418{sec:05.2f}N,07230.000W"),
    "ten-millionths": ("latitudeI,longitudeI", "{lat:.7f}e7,-725000000"),
}
TOGETHER = {
    "brackets": ("pole,Location", 'P{n},"({lat}, {lon})"'),
    "an address first": ("pole,Location 1", 'P{n},"{n} Main St\nMontpelier, VT\n({lat}, {lon})"'),
    "semicolons between columns": ("pole;geo_point_2d", "P{n};{lat}, {lon}"),
    "no space": ("pole,coords", 'P{n},"{lat},{lon}"'),
    "a space": ("pole,GPS", "P{n},{lat} {lon}"),
    "a semicolon": ("pole,position", "P{n},{lat};{lon}"),
    "a slash": ("pole,Lat/Long", "P{n},{lat} / {lon}"),
    "longitude first by name": ("pole,lnglat", "P{n},{lon}|{lat}"),
    "an array": ("pole,coordinates", 'P{n},"[{lon}, {lat}]"'),
    "letters": ("pole,where", "P{n},72.5°W {lat}°N"),
    "letters first": ("pole,where", 'P{n},"N{lat}, W72.5"'),
    "as a web map shows it": ("pole\tplace", "P{n}\t44°18'{sec}\"N 72°30'00.0\"W"),
    "labels": ("pole,place", "P{n},\"{{'longitude': '{lon}', 'latitude': '{lat}'}}\""),
    "a geo link": ("pole,link", 'P{n},"geo:{lat},{lon}?z=17"'),
    "a survey app": ("pole,geopoint", "P{n},{lat} {lon} 212.0 4.5"),
    "the only column": ("Location", '"({lat}, {lon})"'),
    "under a title": ("Poles of 2024\n\npole,spot", 'P{n},"{lat}, {lon}"'),
    "a portal's point": ("pole,Location", "P{n},POINT ({lon} {lat})"),
    "the order in brackets": ("pole,Location (lon lat)", 'P{n},"{lon}, {lat}"'),
    "hemispheres in the name": ("pole,Lat Long (N W)", 'P{n},"{lat}, 72.5"'),
    "ISO 6709": ("pole,loc", "P{n},+{lat}-072.5000/"),
    "GeoJSON": ("pole;geo_shape", 'P{n};{{"coordinates": [{lon}, {lat}], "type": "Point"}}'),
}
SEVERAL = {
    "a district's centre": ("XCOORD,YCOORD,centrLat,centrLon", "{lon},{lat},44.3018,-72.5"),
    "a gateway's position": ("gateway_lat,gateway_lon,lat,lon", "44.4,-72.6,{lat},{lon}"),
    "a ward's centre beside WKT": ("the_geom,ward_lat,ward_lon", "POINT ({lon} {lat}),44.3018,-72.5"),
    "a ward's outline": ("ward,lat,lon", '"POLYGON ((-73 44, -72 44, -72 45, -73 45, -73 44))",{lat},{lon}'),
    "three copies": ("X,Y,Latitude,Longitude,Location", '{lon},{lat},{lat},{lon},"({lat}, {lon})"'),
    "a rounded copy": ("X,Y,lat,lon", "{lon},{lat},{lat:.2f},{lon}"),
    "an empty pair": ("lat,lon,location", ',,"{lat} N, 72.5 W"'),
    "a copy with longitude first": ("coords,lat,lon", '"{lon}, {lat}",{lat},{lon}'),
}


@pytest.mark.parametrize("form", [*SPLIT, *TOGETHER, *SEVERAL])
def test_each_form_gives_the_five_poles(table, form):
    layer = read(table(poles_table(*{**SPLIT, **TOGETHER, **SEVERAL}[form])))
    assert (positions(layer), layer.frame.crs) == (POLES, "EPSG:4326")


def test_the_columns_that_gave_the_position_are_named(table):
    layer = read(table(poles_table(*SPLIT["short names"])))
    assert layer.notes == ("lights.csv has its positions in LON_D / LAT_D, with LON_M, LON_S, LAT_M, LAT_S.",)


def test_named_columns_keep_their_minutes(table):
    assert positions(read(table(poles_table(*SPLIT["short names"])), x="LON_D", y="LAT_D")) == POLES


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("lat_deg,lat_min,lon_deg,lon_min\n51,30,-0,7.5\n", [(-0.125, 51.5)]),
        ("Lat (S),Lon (E)\n33.9,18.4\n", [(18.4, -33.9)]),
        ("lat,lat_dir,lon,lon_dir\n1,S,2,E\n1,N,2,W\n1,,2,W\n", [(2, -1), (-2, 1), None]),
        ("lat_deg,lat_min,lon_deg,lon_min\n44,30,7,30\n44,,7,\n44,75,7,30\n", [(7.5, 44.5), None, None]),
        ("name;Koordinaten\na;48,137 11,575\nb;48,14, 11,58\n", [(11.575, 48.137), (11.58, 48.14)]),
        ('name,location\na,"151.21, -33.87"\n', [(151.21, -33.87)]),
        ("name,geom\na,0101000020E6100000000000000000F03F0000000000000040\n", [(1, 2)]),
        ('name,location\na,"44.3, -72.5"\nTotal,"44.4, -72.5"\n', [(-72.5, 44.3), (-72.5, 44.4)]),
        ("name,wkt\na,POINT (1 2)\nTotal,POINT (3 4)\n", [(1, 2), (3, 4)]),
        ("name,lat,lon\na,1 N,2 E\nTotal,3 N,4 E\n", [(2, 1), (4, 3)]),
    ],
)
def test_signs_gaps_and_last_rows(table, content, expected):
    assert positions(read(table(content))) == expected


def test_minutes_under_unknown_names_are_missed_with_advice_that_works(table):
    row = "44,18,{sec},-72,30,0"
    assert "call them lat_min" in read(table(poles_table("lat,b,c,lon,f,g", row))).warnings[0]
    assert positions(read(table(poles_table("lat,lat_min,lat_sec,lon,lon_min,lon_sec", row)))) == POLES


def test_a_hemisphere_that_is_not_understood_is_refused(table):
    assert "'O' in column lon_dir" in refusal(table("lat,lon,lon_dir\n44.3,72.5,O\n"))
    assert positions(read(table("lat,lon,lon_dir\n44.3,72.5,W\n"))) == POLES[:1]


def test_a_guessed_order_is_told_and_can_be_turned(table):
    path = table(poles_table("pole,location", 'P{n},"{lon}, {lat}"'))
    (warning,) = read(path).warnings
    layer = read(path, **advised(warning))
    assert (positions(layer), layer.warnings) == (POLES, ())


def test_a_pair_that_is_passed_over_is_told_and_can_be_chosen(table):
    path = table(poles_table(*SEVERAL["a district's centre"]))
    (warning,) = read(path).warnings
    assert positions(read(path, **advised(warning))) == [(-72.5, 44.3018)] * 5


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lat,lon,X,Y", "44.3018,-72.5,{lon},{lat}"),
        ("lat,lon,Pole Lat,Pole Lon", "44.3018,-72.5,{lat},{lon}"),
        ("lat,lon,wkt", "{lat},-72.51,POINT ({lon} {lat})"),
        ("bill_lat,bill_lon,site_lat,site_lon", "{lat},-72.4,{lat},{lon}"),
        ("lat,lon,site_lat,site_lon", ",,{lat},{lon}"),
    ],
)
def test_positions_that_disagree_are_asked_about_and_the_advice_works(table, header, row):
    path = table(poles_table(header, row))
    message = refusal(path)
    layer = read(path, **advised(message))
    assert "Say which pair" in message
    assert (positions(layer), layer.frame.crs) == (POLES, "EPSG:4326")


def on_grid(crs, **columns):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*zip(*POLES))
    return pd.DataFrame({"X": x, "Y": y, **columns})


@pytest.mark.parametrize("crs", [4326, 3857, 32618])
@pytest.mark.parametrize("gap", [None, 0])
def test_a_mostly_empty_pair_is_filled_from_its_copy(crs, gap):
    layer = read(on_grid(crs, LATITUDE=[44.3, 44.3009, *[gap] * 3], LONGITUDE=[-72.5, -72.5, *[gap] * 3]))
    assert (positions(layer), layer.frame.crs) == (POLES, "EPSG:4326")
    assert "X / Y is used there" in layer.warnings[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"centrLat": [44.3, 44.3, 44.3, 44.31, 44.31], "centrLon": -72.5},
        {"lat": 44.3018, "lon": -72.5},
        {"lat": [44.3, 44.3009, None, None, None], "lon": -72.5},
    ],
)
def test_a_grid_of_unknown_crs_is_not_passed_over_for_a_poorer_pair(columns):
    frame = on_grid(5646, **columns)
    assert "--sites-x X --sites-y Y with its --sites-crs" in refusal(frame)
    found = read(frame, x="X", y="Y", crs=5646).frame.to_crs(4326)
    assert shapely.get_coordinates(found.geometry).round(6).tolist() == list(map(list, POLES))


def test_a_grid_that_agrees_gives_way_without_a_warning():
    layer = read(on_grid(5646, **dict(zip(("pole_lon", "pole_lat"), zip(*POLES)))))
    assert (positions(layer), layer.warnings) == (POLES, ())


def test_a_line_is_preferred_to_its_label_point(table):
    layer = read(table('lat,lon,the_geom\n44.3,-72.5,"LINESTRING (-72.6 44.3, -72.4 44.3)"\n'))
    assert (list(layer.frame.geom_type), layer.frame.crs) == (["LineString"], "EPSG:4326")


def test_several_utm_zones_are_pointed_out(table):
    layer = read(table("utm_zone,x,y\n18T,700000,4900000\n19T,300000,4900000\n"), crs=32618)
    assert "zones 18, 19" in layer.warnings[0]


@pytest.mark.parametrize("form", ["west in brackets", "minutes, seconds and direction"])
def test_points_that_another_program_misplaced_are_moved(table, form):
    columns = pd.read_csv(table(poles_table(*SPLIT[form])))
    lat, lon = (columns.filter(like=axis).iloc[:, 0] for axis in ("Latitude", "Longitude"))
    layer = read(gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(lon, lat), crs=4326))
    assert positions(layer) == POLES and "were moved" in layer.warnings[0]
    assert read(layer.frame).warnings == ()
