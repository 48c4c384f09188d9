"""A result, held to the brute force."""

import math

from csc_plugin import CscError, InputError, NoPlanError

from .brute_force import TINY, Question, cost_of
from .layers import close_to, judge_layers, weak_points, working_part


def judge(case, result):
    {"check": _judge_check, "curve": _judge_curve}.get(case.job, _judge_plan)(case, result)


def _judge_plan(case, result):
    question = case.question
    if _was_rightly_refused(case, result, [question]):
        return
    plan, summary = _plan_of(case.world, result), result.summary
    judge_layers(case.world, result, plan, case.plans.home_of(plan), case.plans.needs)
    assert plan in question.scores, "The plan breaks a rule, or misses the goal."
    assert summary["holds"]
    assert summary["cost"] == close_to(cost_of(plan))
    _judge_bound(question, summary)
    if "previous" in case.arguments:
        _judge_revision(case, summary, plan)
    elif case.is_thorough:
        assert question.scores[plan] == close_to(question.best)
        if case.arguments.get("method") == "exact" and not (case.limits or summary["sight_spacing"]):
            assert summary["optimal"], "The exact method did not prove so small a plan."
    if case.job == "cover" and summary["guarantee"]:
        assert summary["cost"] <= summary["guarantee"] * question.best


def _judge_revision(case, summary, plan):
    plans, question = case.plans, case.question
    if "existing" not in case.arguments:
        sensors = plan & case.world.sensors
        assert (summary["kept"], summary["added"]) == (
            len(sensors & plans.previous),
            len(sensors - plans.previous),
        )
    if not plans.previous:
        return
    if case.job == "budget":
        assert question.scores[plan] <= question.revision_score() + 1e-5 or not case.is_thorough
    elif case.is_thorough or summary["revision_optimal"]:
        assert plans.charged_cost(plan) == close_to(question.revision_score())


def _judge_curve(case, result):
    asked = [Question(case.plans, budget) for budget in case.arguments.get("budgets", [None])]
    if _was_rightly_refused(case, result, asked):
        return
    for row in result.curve.to_dict("records"):
        question = Question(case.plans, row["budget"])
        _judge_bound(question, row)
        assert row["cost"] <= row["budget"] + TINY
        assert -row["coverage"] == close_to(question.best) or not case.is_thorough
    assert result.curve["coverage"].is_monotonic_increasing
    assert result.curve["bound"].is_monotonic_increasing
    plan = _plan_of(case.world, result)
    assert plan in question.scores
    judge_layers(case.world, result, plan, case.plans.home_of(plan), case.plans.needs)


def _judge_check(case, result):
    assert not isinstance(result, CscError), result
    world, get = case.world, case.arguments.get
    plan = frozenset(world.sites)
    working, networks = working_part(world, plan), world.networks(plan)
    judge_layers(world, result, plan, working, [world.redundancy] * len(world.pieces))
    is_weak = get("survivable") and weak_points(world, plan)
    assert result.summary["connected"] == (len(networks) == 1)
    assert result.summary["holds"] == (len(networks) == 1 and working == plan and not is_weak)


def _was_rightly_refused(case, result, questions):
    if not all(question.scores for question in questions):
        assert isinstance(result, (InputError, NoPlanError)), "No plan can do this."
        return True
    gave_up = isinstance(result, NoPlanError) and "cheapest way found" in str(result) and not case.is_thorough
    assert gave_up or not isinstance(result, CscError), result
    return gave_up


def _judge_bound(question, figures):
    score, bound = figures["cost"], figures["bound"]
    if question.budget is not None:
        score, bound = -figures["coverage"], -bound
    assert bound <= question.best or bound == close_to(question.best), "The bound is false."
    assert score == close_to(question.best) or not figures["optimal"], "A better plan exists."


def _plan_of(world, result):
    """Its sites, found by their ids and confirmed by their positions."""
    called, plan = {site.id: site for site in world.sites}, set()
    for layer, field in ((result.sensors, "site_id"), (result.gateways, "gateway_id")):
        if layer is None:
            continue
        points = layer.geometry.to_crs(world.arguments["sites"].crs) if layer.crs else layer.geometry
        for id_, point in zip(layer[field], points):
            assert math.dist(called[str(id_)].xy, point.coords[0]) < 0.01
            plan.add(called[str(id_)])
    return frozenset(plan)
