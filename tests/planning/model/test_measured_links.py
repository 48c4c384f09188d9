import pandas as pd
import pytest

from csc_plugin import InputError, check, cover, write
from csc_plugin.geo import limits
from tests.planning.layouts import QUICK, in_a_row, shapes

SITES, ENDS = in_a_row([0, 50, 100, 400], pole=["P0", "P1", "P2", "P3"]), in_a_row([0, 100])


def survey(*rows):
    return pd.DataFrame(rows, columns=["from_id", "to_id", "works"])


def planned(table, targets=ENDS, **options):
    return cover(SITES, targets, 10, 120, measured_links=table, **options, **QUICK)


@pytest.mark.parametrize("most_links", [limits.MAX_LISTED_LINKS, 3], ids=["listed", "on demand"])
def test_measurements_override_the_model_both_ways_and_beyond_range(most_links, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LISTED_LINKS", most_links)
    sites, table = in_a_row([0, 50, 100, 400, 900, 910]), survey((2, 0, "no"), (3, 0, "yes"), (0, 3, 1))
    result = cover(sites, in_a_row([100, 400]), 10, 120, measured_links=table, **QUICK)
    assert result.summary["links_thinned"] == (most_links == 3)
    links = result.links.set_index(["from_id", "to_id"])["measured"].to_dict()
    assert links == {(0, 1): False, (0, 3): True, (1, 2): False}


def test_a_measured_link_passes_a_wall_and_a_failure_is_named_as_the_cause():
    wall = shapes("POLYGON ((20 -9, 30 -9, 30 9, 20 9, 20 -9))")
    assert planned(survey((0, 2, True)), obstacles=wall).summary["targets_covered"] == 2
    cut = planned(survey((0, 1, False), (0, 2, False)))
    assert "Measurements rule out 2 links between the networks" in cut.warnings[-1]


def test_the_plans_own_links_layer_serves_to_plan_again_and_to_check(tmp_path):
    gateway = in_a_row([-100])
    plan = cover(SITES, ENDS, 10, 120, gateways=gateway, **QUICK)
    links = plan.links.assign(works=[None if "gateway" in id_ else "No" for id_ in plan.links["to_id"]])
    write(plan, tmp_path / "plan.gpkg")
    links.to_file(tmp_path / "plan.gpkg", layer="links")
    again = planned(tmp_path / "plan.gpkg", gateways=gateway)
    assert again.sensors["site_id"].tolist() == ["0", "1", "2"]
    assert tmp_path / "plan.gpkg" in again.input_paths
    assert not check(plan.sensors, ENDS, 10, 120, gateways=plan.gateways, measured_links=links).summary[
        "holds"
    ]
    other = check(plan.sensors, ENDS, 10, 120, measured_links=survey((0, 1, "no")))
    assert other.summary["holds"]
    assert "Left out 1 measured link" in other.warnings[0]
    with pytest.raises(InputError, match='"x" is not the id'):
        check(plan.sensors, ENDS, 10, 120, measured_links=survey(("x", "y", "no")))


def test_a_failure_holds_for_whatever_else_stands_there_at_that_height():
    failed = survey((0, 2, "no"))
    assert planned(failed, existing=ENDS).summary["sensors"] == 3
    raised = ENDS.assign(mast=9)
    options = {
        "antenna_height": 5,
        "antenna_height_field": "mast",
        "obstacles": in_a_row([70]).translate(0, 50).buffer(1).to_frame("geometry"),
    }
    again = cover(
        SITES.assign(mast=5), ENDS, 10, 120, existing=raised, measured_links=failed, **options, **QUICK
    )
    assert again.summary["sensors"] == 2


def test_a_pairs_own_measurement_goes_before_that_of_its_twin():
    twins = in_a_row([0, 100, 100, 100])
    links = check(twins, ENDS, 10, 120, measured_links=survey((0, 1, "no"), (0, 2, "yes"))).links
    assert links["to_id"][links["from_id"] == 0].tolist() == [2]


def test_the_users_own_numbers_are_not_taken_for_ids_in_silence():
    def planned_with(table, **options):
        return cover(
            SITES.assign(pole_id=[3, 2, 1, 7]), ENDS, 10, 120, measured_links=table, **options, **QUICK
        )

    assert "give --name-field pole_id" in planned_with(survey((3, 1, "no"))).warnings[0]
    with pytest.raises(InputError, match="give --name-field pole_id"):
        planned_with(survey((7, 1, "no")))
    named = survey((3, 1, "no")).set_axis(["from_name", "to_name", "works"], axis=1)
    assert planned_with(named, name_field="pole_id").summary["sensors"] == 3
    with pytest.raises(InputError, match="has names"):
        planned_with(named)


@pytest.mark.parametrize("header", ["Site A;Site B;OK", "source;target;status", "tx_id;rx_id;Link works?"])
def test_a_sheet_is_read_as_people_write_it_with_ids_or_names(tmp_path, header):
    for name, row in (("ids.csv", "0;2;failed"), ("names.csv", "P0;P2;n")):
        (tmp_path / name).write_text(f"Survey of May\n\n{header}\n{row}\n")
        assert planned(tmp_path / name, name_field="pole").summary["sensors"] == 3


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (survey((0, 9, "yes")), '"9" is not the id of a site'),
        (survey((0, 1, "yes"), (1, 0, "no")), "works in row 0 .* but not in row 1"),
        (survey((1, 1, "yes")), "both ends"),
        (survey((0, 1, "maybe")), 'works is "maybe"'),
        (survey((0, None, "yes")), "is missing"),
        (survey((0, 1, "yes")).drop(columns="works"), "no columns for .* Its columns are: from_id, to_id"),
    ],
)
def test_a_faulty_table_is_refused_with_its_row(table, message):
    with pytest.raises(InputError, match=message):
        planned(table)


@pytest.mark.parametrize("ends", [("from", "to"), ("from_name", "to_name"), ("from_pole", "to_pole")])
def test_a_name_holds_for_a_pole_that_is_both_a_site_and_a_gateway_site(ends):
    poles = in_a_row([0, 80, 160], pole=[2, 0, 1])
    table = pd.DataFrame([(2, 0, "no")], columns=[*ends, "works"])
    options = {"name_field": "pole", "gateway_sites": poles, "gateway_cost": 5, "measured_links": table}
    result = cover(poles, poles, 10, 100, **options, **QUICK)
    assert result.summary["cost"] == 13
    assert ("could also hold the ids" in " ".join(result.warnings)) == ("name" not in ends[0])


def test_a_name_of_two_places_is_not_read_as_an_id():
    table = pd.DataFrame({"from": [0], "to": [1], "works": ["no"]})
    with pytest.raises(InputError, match="Several sites have that pole"):
        cover(SITES.assign(pole=[1, 0, 0, 7]), ENDS, 10, 120, name_field="pole", measured_links=table)


@pytest.mark.parametrize(
    ("header", "level"),
    [("node_id,neighbor_id,snr", "0"), ("from,to,RSSI (dBm)", "-97 dBm"), ("Node,Neighbour,rx_snr", "-6.5")],
)
def test_a_pair_that_was_heard_works(tmp_path, header, level):
    rows = [f"0,3,{level}", f"3,0,{level}", f"0,0,{level}", f"0,77,{level}", "1,3,", "2,3,-999"]
    (tmp_path / "heard.csv").write_text("\n".join([f"id,{header}", *map("{},{}".format, range(6), rows)]))
    result = check(SITES, ENDS, 10, 120, measured_links=tmp_path / "heard.csv")
    assert (result.summary["links_measured"], result.summary["holds"]) == (1, True)
    assert "has no verdict" in result.warnings[0] and "not that of a site: 77" in result.warnings[1]


@pytest.mark.parametrize(
    ("levels", "holds"), [(["-90", "-91", "lost"], True), (["-90", "lost", "lost"], False)]
)
def test_most_of_its_packets_decide_a_link(levels, holds):
    log = pd.DataFrame({"from": 0, "to": 3, "rssi": levels})
    assert check(SITES, ENDS, 10, 120, measured_links=log).summary["holds"] == holds


def test_a_level_overrides_no_verdict_and_proves_nothing_if_it_was_relayed():
    def measured(**columns):
        table = pd.DataFrame({"from": [0, 1], "to": [3, 3], "rssi": [-90, -120], **columns})
        summary = check(SITES, ENDS, 10, 120, measured_links=table).summary
        return summary["links_measured"], summary["links_measured_failed"]

    assert measured(works=["yes", "no"]) == measured(rssi=["-90", "no signal"]) == (2, 1)
    assert measured(hops_away=[0, 2]) == measured(viaMqtt=[False, True]) == (1, 0)
    assert measured(hop_start=[3, 3], hop_limit=[3, 1]) == (1, 0)
    assert measured(hops=[0, 1]) == measured(hops=[1, 2]) == (1, 0)
    with pytest.raises(InputError, match="the column usable looks like one"):
        measured(usable=["yes", "no"])


@pytest.mark.parametrize(("hops", "warned"), [([0, 1], False), ([1, 2], True)])
def test_a_count_of_hops_that_may_start_at_either_number_gets_a_warning(hops, warned):
    log = pd.DataFrame({"from": [0, 1], "to": 3, "rssi": -90, "hops": hops})
    warnings = check(SITES, ENDS, 10, 120, measured_links=log).warnings
    assert any("1 hop is taken to mean a direct link" in each for each in warnings) == warned
