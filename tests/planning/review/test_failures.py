"""What a failure strands, against a brute force, and what the answer says of it."""

import shutil

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from csc_plugin import check, cover, curve, write
from csc_plugin.files.report import render
from csc_plugin.files.styles import style_xml
from csc_plugin.schema import our_columns
from csc_plugin.wording import summary_lines
from tests.compatibility.interface import RELEASES
from tests.files.report.results import parse
from tests.planning.layouts import QUICK, in_a_row, points, shapes

RING = points([(20, 35), (60, 35), (80, 0), (60, -35), (20, -35)])
"""With a gateway at the origin, a ring of six. A failure next to the gateway leaves a route of four hops."""
GATEWAY = points([(0, 0)])


def assert_agrees_with_brute_force(result, targets, sensing, comm, limit):
    xy = np.vstack([layer.get_coordinates() for layer in (result.sensors, result.gateways)])
    sensors, gateways = set(range(len(result.sensors))), set(range(len(result.sensors), len(xy)))
    graph = nx.from_numpy_array(cdist(xy, xy) <= comm)
    covers = cdist(xy, targets.get_coordinates()) <= sensing

    def working(failed, limit):
        rest, sources = nx.restricted_view(graph, failed, []), gateways - failed
        return sensors & set(nx.multi_source_dijkstra_path_length(rest, sources, limit) if sources else ())

    before, expected = working(set(), limit), []
    for member in range(len(xy)):
        after = working({member}, limit)
        stranded = before - after - {member}
        lost = covers[list(before)].any(axis=0) & ~covers[list(after)].any(axis=0)
        expected.append([len(stranded), lost.sum(), len(stranded & working({member}, None))])
    of_sensors, of_gateways = np.split(np.array(expected), [len(sensors)])
    assert result.sensors[["stranded", "n_lost", "too_far"]].fillna(0).values.tolist() == of_sensors.tolist()
    assert result.gateways[["stranded", "n_lost"]].values.tolist() == of_gateways[:, :2].tolist()
    figures = {
        "hop_critical": np.count_nonzero(of_sensors[:, 2]) if limit else None,
        "most_stranded_by_sensor": of_sensors[:, 0].max(),
        "critical_gateways": np.count_nonzero(of_gateways[:, 0]),
        "most_stranded_by_gateway": of_gateways[:, 0].max(),
    }
    assert {key: result.summary[key] for key in figures} == figures


@pytest.mark.parametrize("limit", [None, 1, 2, 3, 5, 9, 100])
@pytest.mark.parametrize("seed", range(6))
def test_a_check_agrees_with_failing_each_sensor_and_gateway_in_turn(seed, limit):
    rng = np.random.default_rng(seed)
    sensors, gateways, targets = (points(rng.uniform(0, 100, (n, 2))) for n in (50, 1 + seed, 60))
    result = check(sensors, targets, 12, 18 + seed, gateways=gateways, max_hops=limit)
    assert_agrees_with_brute_force(result, targets, 12, 18 + seed, limit)


@pytest.mark.parametrize("job", [cover, curve])
@pytest.mark.parametrize("rules", [{"max_hops": 1}, {"max_hops": 3, "survivable": True}])
def test_so_does_a_plan_that_chooses_its_gateways(job, rules):
    sites, targets = (points(np.random.default_rng(n).uniform(0, 100, (n, 2))) for n in (50, 30))
    more = {"budgets": [25]} if job is curve else {}
    result = job(sites, targets, 15, 25, gateway_sites=sites[:15], gateway_cost=3, **rules, **more, **QUICK)
    assert_agrees_with_brute_force(result, targets, 15, 25, rules["max_hops"])


def test_a_line_is_lost_with_any_part_of_it():
    result = check(RING, shapes("LINESTRING (58 35, 62 35)"), 5, 45, gateways=GATEWAY, max_hops=3)
    assert result.sensors["n_lost"].tolist() == [1, 1, 0, 0, 0]


@pytest.mark.parametrize("job", [cover, check])
def test_a_survivable_plan_is_not_called_safe_if_a_failure_breaks_the_hop_limit(job):
    tight, loose = (job(RING, RING, 5, 45, gateways=GATEWAY, survivable=True, max_hops=h) for h in (3, 4))
    said = "the failure of any one of 2 sensors would put 1 other beyond the limit of 3 hops"
    for text in (" ".join(summary_lines(tight)), render(tight)):
        assert said in text and "would cut off another" not in text
        assert "The failure of the only gateway would strand 5 sensors." in text
    assert "Its failure breaks the hop limit" in style_xml("sensors", tight.sensors)
    assert tight.summary["holds"] and not tight.summary["critical"]
    assert "No sensor's failure would cut off another." in summary_lines(loose)


def test_the_answer_names_the_gateway_whose_failure_strands_the_most():
    row, ends = in_a_row([40, 80, 120, 160, 200]), in_a_row([0, 240, 241])
    limited, free = (summary_lines(check(row, row, 5, 45, gateways=ends, max_hops=h)) for h in (3, None))
    said = (
        "The failure of one gateway (gateway:0) would strand 2 sensors, with no other gateway within 3 hops."
    )
    assert said in limited and "No gateway's failure would strand a sensor." in free


def test_the_report_lists_the_gateways_whose_failure_strands_sensors():
    row = in_a_row([40, 80, 120, 160, 200])
    page = parse(render(check(row, row, 5, 45, gateways=in_a_row([0, 240, 241]), max_hops=3)))
    assert page.section("Single points of failure").rows()[-1] == ["gateway:0", "2", "2"]


def test_a_plan_from_before_these_fields_is_still_known_as_a_plan(tmp_path):
    plan = shutil.copy(RELEASES[1] / "plan.gpkg", tmp_path)
    result = check(plan, plan, 30, 110, gateways=plan)
    assert not {"forced_2", "label_2", "chosen_2"} & {*result.sensors, *result.gateways}


def test_the_users_fields_of_the_same_names_stay_theirs(tmp_path):
    theirs = {"stranded": "mine", "too_far": "mine", "n_lost": "mine"}
    result = check(RING.assign(**theirs), RING, 5, 45, gateways=GATEWAY.assign(**theirs), max_hops=3)
    assert result.sensors["too_far_2"].tolist() == [1, 0, 0, 0, 1] and set(result.sensors["too_far"]) == {
        "mine"
    }
    assert result.gateways[["stranded", "stranded_2", "n_lost_2"]].values.tolist() == [["mine", 5, 5]]
    assert "would strand 5 sensors" in render(result) and write(result, tmp_path / "plan.shp")
    of_an_earlier_release = result.sensors.drop(columns=["stranded_2", "too_far_2"])
    assert not {"stranded", "too_far"} & our_columns("sensors", of_an_earlier_release.columns).keys()
