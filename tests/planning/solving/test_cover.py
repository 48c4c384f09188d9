import json
import subprocess
import sys

import numpy as np
import pytest
import shapely

import csc_plugin
from csc_plugin import CancelledError, InputError, Monitor, NoPlanError, budget, cover, wording
from csc_plugin.core.verify import InvalidPlanError
from csc_plugin.geo import limits
from csc_plugin.geo.neighbours.links import Radios
from csc_plugin.schema import FIELDS, NO_SITE_IN_RANGE, SITES_CUT_OFF, SUMMARY
from tests.planning.layouts import QUICK, in_a_row, points, positions

STREET = [0, 50, 100, 150, 200, 250, 300]


def test_relays_join_the_sensors_that_cover():
    result = cover(in_a_row(STREET), in_a_row([-10, 310]), 20, 100, **QUICK)
    assert result.sensors["site_id"].tolist() == [0, 2, 4, 6]
    assert result.sensors["is_relay"].tolist() == [False, True, True, False]
    assert result.links["length_m"].tolist() == result.links.length.tolist() == [100] * 3
    assert result.coverage.area.tolist() == pytest.approx([np.pi * 400] * 4, rel=0.002)
    assert (result.summary["bound"], result.summary["optimal"]) == (4, True)


def test_the_summary_is_plain_json_and_the_layers_follow_the_schema():
    result = budget(in_a_row(STREET), in_a_row([0, 300]), 20, 100, 2, gateways=in_a_row([-50]), **QUICK)
    assert list(json.loads(json.dumps(result.summary, allow_nan=False))) == [each.name for each in SUMMARY]
    assert result.targets["status"].tolist() == ["covered", "not covered"]
    for name, frame in result.layers().items():
        expected = [
            field.name for field in FIELDS[name] if field.name not in ("clearance", "margin_db", "measured")
        ]
        assert list(frame.columns) == [*expected, "geometry"]


def test_each_unreachable_target_has_its_reason_and_the_range_that_would_help_is_given():
    sites, targets = in_a_row([0, 100, 230, 400, 5000]), in_a_row([0, 100, 405, 1000])
    result = cover(sites, targets, 20, 100, **QUICK)
    assert result.targets["reason"].tolist() == [None, None, SITES_CUT_OFF, NO_SITE_IN_RANGE]
    assert result.targets["distance_m"].tolist() == [0, 0, 5, 600]
    assert (result.summary["site_networks"], result.summary["joining_range"]) == (4, 170)
    assert "4 separate networks" in result.warnings[-1]
    assert "170 m" in result.warnings[-1]
    assert cover(sites, targets, 20, 170, **QUICK).summary["targets_covered"] == 3


def test_require_all_names_the_targets_that_are_missed():
    with pytest.raises(NoPlanError, match=r"1 of the 2 targets.*id 1"):
        cover(in_a_row(STREET), in_a_row([0, 999]), 20, 100, require_all=True)
    with pytest.raises(NoPlanError, match="Raise --budget"):
        budget(in_a_row(STREET), in_a_row([0, 300]), 20, 100, 3, require_all=True, **QUICK)


def test_a_run_that_covers_nothing_says_so():
    result = cover(in_a_row(STREET), in_a_row([999]), 20, 100, **QUICK)
    assert len(result.sensors) == len(result.links) == result.summary["targets_covered"] == 0
    assert "the nearest is 699 m" in result.warnings[0]


def test_a_budget_that_buys_nothing_says_so():
    result = budget(in_a_row([0], price=[9]), in_a_row([0]), 20, 100, 5, cost_field="price", **QUICK)
    assert result.warnings == ("A budget of 5 is too small to cover anything.",)


def test_a_site_that_senses_nothing_is_a_relay_with_no_disk():
    sites = in_a_row([0, 90, 180], senses=[20, 0, 20]).to_crs(4326)
    result = cover(sites, in_a_row([0, 180]), comm_range=100, sensing_range_field="senses", **QUICK)
    assert result.sensors["is_relay"].tolist() == [False, True, False]
    assert result.coverage["site_id"].tolist() == [0, 2]


def test_a_share_takes_the_cheapest_plan_or_says_what_is_possible():
    sites, targets = in_a_row(STREET), in_a_row([0, 1, 2, 300, 999])
    assert cover(sites, targets, 20, 100, coverage="60%", **QUICK).summary["sensors"] == 1
    assert cover(sites, targets, 20, 100, coverage=0.61, **QUICK).summary["sensors"] == 4
    with pytest.raises(NoPlanError, match="the most is 80%"):
        cover(sites, targets, 20, 100, coverage="90%")


def test_a_shortfall_of_redundancy_is_reported():
    result = cover(in_a_row([0, 10, 20, 100]), in_a_row([10, 100]), 20, 100, redundancy=2, **QUICK)
    assert result.targets["n_sensors"].tolist() == [2, 1]
    assert (result.summary["targets_covered"], result.summary["targets_short"]) == (2, 1)
    assert "--redundancy 2 cannot be met for 1 target" in result.warnings[0]


def test_ids_name_their_layer_when_there_are_several():
    layers = {"existing": in_a_row([100]), "gateways": in_a_row([200])}
    result = cover(in_a_row([0]), in_a_row([0]), 20, 100, **layers, **QUICK)
    assert result.sensors["site_id"].tolist() == ["0", "existing:0"]
    assert result.sensors["next_hop"].tolist() == ["existing:0", "gateway:0"]
    assert (result.summary["sensors"], result.summary["cost"]) == (2, 1)


def test_a_plan_can_be_the_existing_sensors_of_the_next():
    first = cover(in_a_row(STREET), in_a_row([0, 100]), 20, 100, **QUICK)
    second = cover(in_a_row(STREET), in_a_row([0, 100, 200]), 20, 100, existing=first.sensors, **QUICK)
    assert (second.summary["sensors"], second.summary["cost"]) == (3, 1)


@pytest.mark.parametrize("levels", [[300], [120, 300]])
def test_finding_links_on_demand_gives_the_same_answer(monkeypatch, levels):
    rng = np.random.default_rng(0)
    sites = points(rng.uniform(0, 600, (70, 2)), radio=rng.choice(levels, 70))
    targets = points(rng.uniform(0, 600, (12, 2)))
    listed = cover(sites, targets, 90, comm_range_field="radio", **QUICK)
    monkeypatch.setattr(limits, "MAX_LISTED_LINKS", 100)
    on_demand = cover(sites, targets, 90, comm_range_field="radio", **QUICK)
    assert on_demand.summary["targets_covered"] == listed.summary["targets_covered"]
    assert on_demand.summary["bound"] <= listed.summary["sensors"]
    again = csc_plugin.check(on_demand.sensors, targets, 90, comm_range_field="radio")
    assert (again.summary["links"], again.summary["connected"]) == (on_demand.summary["links"], True)


def test_a_very_long_sensing_range_gives_the_same_answer(monkeypatch):
    sites, targets = in_a_row(STREET), in_a_row([-40, 0, 90, 340, 999])
    listed = cover(sites, targets, 100, 100, **QUICK)
    monkeypatch.setattr(limits, "MAX_LISTED_COVERS", 1)
    sampled = cover(sites, targets, 100, 100, **QUICK)
    assert sampled.targets["status"].tolist() == listed.targets["status"].tolist()
    assert sampled.summary["sensors"] == listed.summary["sensors"]


def test_limits_are_refused_with_a_way_out(monkeypatch):
    sites = in_a_row(range(30), radio=np.arange(30) + 100)
    monkeypatch.setattr(limits, "MAX_LISTED_LINKS", 100)
    with pytest.raises(InputError, match=r"radio.*16 different ranges"):
        cover(sites, sites, 20, comm_range_field="radio")
    monkeypatch.setattr(limits, "MAX_VERTICES", 10)
    with pytest.raises(InputError, match="30 vertices, and the limit is 10"):
        cover(sites, sites, 20, 100)


def test_the_approximation_runs_and_states_its_factor():
    result = cover(in_a_row(STREET), in_a_row([0, 300]), 20, 100, method="approximation")
    assert (result.summary["method"], result.summary["targets_covered"]) == ("approximation", 2)
    assert result.summary["guarantee"] >= 1


def test_the_factor_depends_on_the_shapes_and_so_is_claimed_for_the_one_plan():
    sites = in_a_row(range(0, 900, 90))
    street = sites.iloc[:1].set_geometry([shapely.LineString(sites.geometry.tolist())], crs=sites.crs)
    for targets, factor in ((sites.iloc[:1], "70"), (street, "174")):
        result = cover(sites, targets, 20, 100, method="approximation", rule="any")
        assert wording.guarantee(result).endswith(f"this plan within a factor of {factor} of the best.")


def test_the_approximation_refuses_what_the_paper_does_not_cover():
    continent = positions([(-120, 40), (-100, 30), (-75, 45)])
    for sites, options in ((in_a_row([0], r=[5]), {"comm_range_field": "r"}), (continent, {})):
        with pytest.raises(InputError, match="--method auto"):
            cover(sites, sites, 20, 100, method="approximation", **options)


def test_a_plan_built_on_wrong_links_is_never_returned(monkeypatch):
    monkeypatch.setattr(Radios, "pairs", lambda *_: (np.array([0]), np.array([1])))
    with pytest.raises(InvalidPlanError, match="link out of range"):
        cover(in_a_row([0, 300]), in_a_row([0, 300]), 20, 100, **QUICK)


class CancelsAt(Monitor):
    def __init__(self, fraction):
        self.fraction, self.seen = fraction, [0.0]

    def progress(self, fraction, activity):
        self.seen.append(fraction)

    def cancelled(self):
        return max(self.seen) >= self.fraction


def test_cancelling_gives_an_error_before_there_is_a_plan_and_the_plan_after():
    sites, targets = in_a_row([*STREET, 900]), in_a_row([0, 300, 900])
    with pytest.raises(CancelledError):
        cover(sites, targets, 20, 100, monitor=CancelsAt(0.01))
    late = CancelsAt(0.95)
    assert cover(sites, targets, 20, 100, monitor=late, **QUICK).summary["targets_covered"] == 2
    assert late.seen[-1] == 1


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, csc_plugin; print({'numpy', 'pandas', 'qgis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
    assert all(getattr(csc_plugin, name) for name in csc_plugin.__all__)


def test_require_all_with_a_full_share_covers_targets_of_no_weight(targets_at):
    targets, demand = targets_at([0, 80], worth=[1, 0]), {"coverage": 1, "require_all": True}
    result = cover(in_a_row([0, 80]), targets, 30, 100, weight_field="worth", **demand, **QUICK)
    assert result.summary["targets_covered"] == 2
