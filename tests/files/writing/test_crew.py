"""The crew's files, read back by GDAL, openpyxl and the standard library."""

import csv
import json
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl
import pyogrio
import pytest
import rasterio

import csc_plugin
from csc_plugin import InputError, cover, export, read_settings, write
from csc_plugin.files.report import render
from csc_plugin.files.writing.crew.maps import layer_marks
from tests.compatibility.interface import RELEASES
from tests.files.helpers import needs_new_pyogrio
from tests.files.report.results import chain, chain_result, chain_targets, parse, points

NAMES = ["007", "1E5", '=HYPERLINK("x")', "<b>Töölö</b> & ]]> $[name]", "bell\a"]
WRITTEN = [*NAMES[:4], "bell\ufffd", "Town hall"]
KML = "{http://www.opengis.net/kml/2.2}"


@pytest.fixture(scope="module")
def result():
    own = {"name": [*"abcdef"], "next_hop": range(6), "serial": [2**60 + 1] * 6}
    sites, hall = chain(pole=[*NAMES, "far"], **own), points([(0, 50)], pole=["Town hall"])
    return cover(sites, chain_targets(), 20, 100, gateways=hall, name_field="pole")


def table_in(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_a_workbook_keeps_every_name_as_text_and_the_users_fields_keep_theirs(result, tmp_path):
    heads, *cells = openpyxl.load_workbook(*write(result, tmp_path / "crew.xlsx")).active.rows
    columns = {head.value: [row[place].value for row in cells] for place, head in enumerate(heads)}
    assert columns["name_2"] == WRITTEN and {row[0].data_type for row in cells} == {"s"}
    assert columns["next_hop_2"] == ["Town hall", *NAMES[:4], None]
    assert columns["role"] == ["sensor", "relay", "relay", "relay", "sensor", "gateway"]
    assert columns["name"] == [*"abcde", None] and columns["next_hop"] == [0, 1, 2, 3, 4, None]
    assert columns["serial"][0] == str(2**60 + 1)
    assert (columns["latitude"][0], columns["longitude"][0]) == pytest.approx((45.1534772, 15), abs=1e-7)


def test_a_csv_file_opens_in_excel_and_runs_no_formula(result, tmp_path, caplog):
    (path,) = write(result, tmp_path / "crew.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf") and "apostrophe" in caplog.text
    assert [row["name_2"] for row in table_in(path)] == [*NAMES[:2], f"'{NAMES[2]}", *WRITTEN[3:]]


def test_numbers_get_no_apostrophe_even_as_text(tmp_path):
    texts = ["-1,5", "-2.5e3", "+35840", "-", "-1+2", "far"]
    result = cover(chain(depth=-3, note=texts), chain_targets(), 20, 100)
    rows = table_in(*write(result, tmp_path / "crew.csv"))
    assert [row["note"] for row in rows] == [*texts[:4], "'-1+2"] and rows[0]["depth"] == "-3"


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_cell_is_a_formula_whatever_separator_the_spreadsheet_uses(tmp_path, separator):
    texts = ["a;=2+2", 'b;"=2+2";', "c\t@SUM(1)", "d\n+A1", "e; -1;;=A1", "far"]
    sites = chain(**{"note;=1": texts, "tags": [["f;=2+2"]] * 6, "plain": "a; b-c"})
    (path,) = write(cover(sites, chain_targets(), 20, 100), tmp_path / "crew.csv")
    with path.open(encoding="utf-8-sig", newline="") as stream:
        cells = [cell.strip() for row in csv.reader(stream, delimiter=separator) for cell in row]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@"))] == []
    first = table_in(path)[0]
    assert (first["note;'=1"], first["plain"]) == ("a;'=2+2", "a; b-c")


def first_site_in(path):
    """Its fields, as the crew sees them."""
    if path.suffix == ".csv":
        return table_in(path)[0]
    if path.suffix == ".xlsx":
        return dict(zip(*list(openpyxl.load_workbook(path).active.values)[:2]))
    if path.suffix == ".gpx":
        facts = pyogrio.read_dataframe(path, layer="waypoints")["desc"][0].split(", ")
        return dict(fact.split(": ") for fact in facts if ": " in fact)
    return pyogrio.read_dataframe(path, layer="Sensors").iloc[0].to_dict()


@pytest.mark.parametrize(
    "suffix",
    ["csv", "xlsx", *(pytest.param(each, marks=needs_new_pyogrio) for each in ("kml", "kmz")), "gpx"],
)
def test_the_users_fields_keep_names_that_a_plan_also_uses(tmp_path, suffix):
    names = ["network", "network_2", "gateway_id", "n_sensors", "n_links", "Hops", "site_id", "role", "label"]
    own = {name: f"my {name}" for name in names}
    result = cover(chain().assign(**own), chain_targets(), 20, 100, gateways=points([(0, 50)]))
    (now,), (plan,) = write(result, tmp_path / f"now.{suffix}"), write(result, tmp_path / "plan.gpkg")
    for path in (now, export(plan, tmp_path / f"later.{suffix}")):
        site = first_site_in(path)
        assert {name: site.get(name) for name in own} == own


def test_a_gateways_own_id_keeps_its_name_and_an_earlier_plans_does_not(tmp_path):
    hall = points([(0, 50)], gateway_id=["eui-1"], n_sensors=[40])
    first = cover(chain(), chain_targets(), 20, 100, gateways=hall)
    gateway = table_in(*write(first, tmp_path / "first.csv"))[-1]
    assert (gateway["gateway_id"], gateway["n_sensors"]) == ("eui-1", "40")
    second = cover(first.sensors, chain_targets(), 20, 100, gateways=first.gateways)
    assert not {"gateway_id", "hops"} & table_in(*write(second, tmp_path / "second.csv"))[0].keys()


def test_only_what_was_given_is_installed(tmp_path):
    sites, targets = points([(50, 0), (1050, 0)]), points([(0, 0), (50, 0), (1050, 0)])
    given = {"existing": points([(0, 0)]), "gateways": points([(0, 50)])}
    result = cover(sites, targets, 20, 100, gateway_sites=points([(1000, 0)]), gateway_cost=5, **given)
    assert {row["site_id"]: row["installed"] for row in table_in(*write(result, tmp_path / "crew.csv"))} == {
        "0": "false",
        "1": "false",
        "existing:0": "true",
        "gateway:0": "true",
        "gateway_site:0": "false",
    }


def test_a_wide_workbook_has_each_column_in_its_place(tmp_path):
    own = {f"field{number}": number for number in range(60)}
    (path,) = write(cover(chain().assign(**own), chain_targets(), 20, 100), tmp_path / "crew.xlsx")
    assert list(first_site_in(path).items())[9:] == list(own.items())


def test_without_a_name_field_or_gateways_it_has_ids_and_neighbours(tmp_path):
    second = table_in(*write(chain_result("cover"), tmp_path / "crew.csv"))[1]
    assert (second["name"], second["next_hop"], second["links_to"]) == ("1", "", "0; 2")
    assert second["antenna_height_m"] == ""


@pytest.mark.parametrize(
    ("given", "heights"),
    [({"antenna_height_field": "mast"}, [4, 5, 6, 7, 8]), ({"antenna_height": 6}, [6] * 5)],
)
def test_antenna_heights_need_no_terrain_and_are_said_to_change_no_link(tmp_path, caplog, given, heights):
    caplog.set_level("INFO")
    result = cover(chain(mast=range(4, 10)), chain_targets(), 20, 100, **given)
    assert [float(row["antenna_height_m"]) for row in table_in(*write(result, tmp_path / "a.csv"))] == heights
    assert "changes no link" in caplog.text


@needs_new_pyogrio
@pytest.mark.parametrize(("suffix", "layer"), [("kml", "Sensors"), ("kmz", "Sensors"), ("gpx", "waypoints")])
def test_a_map_has_each_site_by_name_and_in_place(result, tmp_path, suffix, layer):
    read = pyogrio.read_dataframe(*write(result, tmp_path / f"crew.{suffix}"), layer=layer)
    assert read.rename(columns=str.lower)["name"].tolist() == WRITTEN[: 6 if suffix == "gpx" else 5]
    assert read.to_crs(result.sensors.crs)[:5].distance(result.sensors).max() < 0.02
    assert suffix == "gpx" or read["pole"].tolist() == WRITTEN[:5]


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_kmz_file_holds_its_icons_and_no_name_is_markup(result, tmp_path):
    (path,) = write(result, tmp_path / "crew.kmz")
    with zipfile.ZipFile(path) as archive:
        document = ElementTree.fromstring(archive.read("doc.kml"))
    for icon in document.iter(f"{KML}href"):
        with rasterio.open(f"/vsizip/{path}/{icon.text}") as picture:
            assert picture.read(2)[24, 24] == 255
    assert {each.text for each in document.iter(f"{KML}styleUrl")} == {
        "#sensor",
        "#relay",
        "#gateway",
        "#link",
    }
    assert len(list(document.iter(f"{KML}LineString"))) == len(result.links) == 5
    balloon, tags, texts = HTMLParser(), set(), []
    balloon.handle_starttag, balloon.handle_data = lambda tag, _: tags.add(tag), texts.append
    for description in document.iter(f"{KML}description"):
        assert "$[" not in description.text
        balloon.feed(f"{description.text}<br/>")
    assert tags == {"br"} and f"pole: {NAMES[3]}" in texts


def test_a_kept_plan_exports_as_the_run_did(result, tmp_path):
    kept = export(*write(result, tmp_path / "plan.gpkg"), tmp_path / "later.csv")
    assert table_in(kept) == table_in(*write(result, tmp_path / "now.csv"))
    with pytest.raises(InputError, match="--overwrite"):
        export(tmp_path / "plan.gpkg", kept)
    assert {file.name for file in tmp_path.iterdir()} == {"plan.gpkg", "later.csv", "now.csv"}


def test_a_plan_of_the_first_release_exports(tmp_path):
    (tmp_path / "old.gpkg").write_bytes((RELEASES[0] / "plan.gpkg").read_bytes())
    rows = table_in(export(tmp_path / "old.gpkg", tmp_path / "crew.csv"))
    assert len(rows) == 6 and rows[-1]["role"] == "gateway" and read_settings(tmp_path / "old.gpkg") == {}


def test_the_settings_in_a_plan_make_it_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chain().to_file("in.gpkg", layer="poles")
    chain_targets().to_file("in.gpkg", layer="wells")
    first = csc_plugin.budget(
        "in.gpkg", "in.gpkg", 20, "0.1km", 5, sites_layer="poles", targets_layer="wells"
    )
    settings = read_settings(*write(first, "plan.gpkg"))
    monkeypatch.chdir(tmp_path.parent)
    again = getattr(csc_plugin, settings["job"])(**settings["arguments"])
    assert again.options == first.options and again.sensors.equals(first.sensors)
    assert settings == json.loads(json.dumps(first.settings))


def test_the_report_has_its_date_and_lists_every_site(result):
    page = parse(render(result))
    rows = page.section("List of sensors and gateways").rows()
    assert rows[0][:3] == ["Town hall", "gateway, installed", "45.153927"]
    assert sorted(row[0] for row in rows) == sorted(WRITTEN) and not page.all("td")[0].all("b")
    assert f"Planned on {result.settings['made'][:10]}" in page.text


def test_a_name_that_is_a_decimal_number_is_not_rounded():
    checked = csc_plugin.check(chain(name=[12.1, 12.2, 13.5, 14, None, 16]), chain_targets(), 20, 100)
    names = [mark.name for mark in layer_marks("sensors", checked.sensors, {})]
    assert names == ["12.1", "12.2", "13.5", "14", "4", "16"]
