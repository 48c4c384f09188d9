from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from csc_plugin import Monitor, curve
from csc_plugin.planning import solving
from tests.planning.layouts import QUICK, in_a_row

SITES, TARGETS = in_a_row(range(0, 500, 100), must=[1, 0, 0, 1, 0]), in_a_row([0, 1, 2, 100, 400, 401])
BEST = {1: 3, 2: 4, 3: 4, 4: 4, 5: 6}


def coverage_by_budget(result):
    return dict(zip(result.curve["budget"], result.curve["coverage"]))


def test_each_budget_has_its_coverage_bound_and_sensors():
    result = curve(SITES, TARGETS, 20, 100, "5, 1,2,2", **QUICK)
    assert coverage_by_budget(result) == {1: 3, 2: 4, 5: 6}
    assert (result.curve["bound"] >= result.curve["coverage"]).all()
    assert result.curve_sensors.groupby("budget").size().tolist() == result.curve["sensors"].tolist()
    assert (result.summary["budget"], result.summary["sensors"]) == (5, 5)


def test_without_budgets_it_spans_up_to_the_minimum_cover():
    assert coverage_by_budget(curve(SITES, TARGETS, 20, 100, **QUICK)) == BEST


def test_without_budgets_it_starts_where_the_required_sites_can_be_joined():
    assert coverage_by_budget(curve(SITES, TARGETS, 20, 100, required_field="must", **QUICK)) == {4: 4, 5: 6}


def test_it_never_falls_even_when_a_solve_is_unlucky(monkeypatch):
    solve = solving.solve

    def unlucky_at_three(model, start, monitor):
        if model.options.budget != 3:
            return solve(model, start, monitor)
        poor = solve(model.with_budget(1), start, monitor)
        return replace(poor, plan=replace(poor.plan, bound=99.0, optimal=False))

    monkeypatch.setattr(solving, "solve", unlucky_at_three)
    table = curve(SITES, TARGETS, 20, 100, [2, 3, 5], **QUICK).curve
    assert table["coverage"].tolist() == [4, 4, 6]
    assert table["bound"].tolist()[1:] == [6, 6]
    assert not table["optimal"][1]


@pytest.mark.parametrize(("budgets", "done"), [([1, 2, 5], {1: 3}), (None, {5: 6})])
def test_a_cancelled_curve_keeps_the_points_that_were_done(monkeypatch, budgets, done):
    solved, solve = [], solving.solve

    class AfterOne(Monitor):
        def cancelled(self):
            return bool(solved)

    monkeypatch.setattr(solving, "solve", lambda *arguments: solved.append(solve(*arguments)) or solved[-1])
    result = curve(SITES, TARGETS, 20, 100, budgets, monitor=AfterOne(), **QUICK)
    assert (coverage_by_budget(result), result.summary["stopped"]) == (done, "cancelled")


def test_it_runs_on_threads():
    with ThreadPoolExecutor(2) as executor:
        assert coverage_by_budget(curve(SITES, TARGETS, 20, 100, executor=executor, **QUICK)) == BEST


@pytest.fixture
def dask_client():
    """Its worker shares this process, which is quick, but gets its tasks pickled over a local socket."""
    dask = pytest.importorskip("distributed")
    local = {
        "processes": False,
        "protocol": "tcp://",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        dask.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        dask.Client(cluster) as client,
    ):
        yield client


def test_it_runs_on_a_dask_cluster(dask_client):
    result = curve(SITES, TARGETS, 20, 100, list(BEST), executor=dask_client.get_executor(), **QUICK)
    assert coverage_by_budget(result) == BEST
    assert sum(dask_client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == len(BEST)
