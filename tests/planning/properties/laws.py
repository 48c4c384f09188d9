"""What must hold between the results of related runs. These need no brute force, so they suit any size.

Each law takes a case and its result, and returns at once if it has nothing to say about them.
"""

import pandas as pd

from csc_plugin import CscError
from csc_plugin.options.catalogue import DECLARATIONS

from .cases import Case
from .layers import close_to


def _result_of(case):
    result = case.run()
    assert not isinstance(result, CscError), result
    return result


def _gave_up(result):
    return "cheapest way found" in str(result) if isinstance(result, CscError) else False


def _is_no_worse(case, summary, other, figure=None):
    """Whether the first plan, or else that figure of it, is as good as the other plan."""
    name, sign = ("cost", 1) if case.job == "cover" else ("coverage", -1)
    own = summary[figure or name]
    return sign * own <= sign * other[name] or own == close_to(other[name])


def _surveys_for_a_check(case, result):
    """A check knows only the plan's own sites, and refuses a survey that has none of them."""
    survey, surveys = case.arguments.get("measured_links"), []
    if survey is None:
        return None
    members = pd.concat([result.sensors, result.gateways])
    labels = members.filter(["site_id", "gateway_id", "called"]).astype(str).to_numpy().ravel()
    if survey.iloc[:, :2].isin(labels).any(axis=None):
        surveys.append(survey)
    # A link may have been measured to another site on the same pole, which the plan does not have.
    if "gateway_sites" in case.arguments and result.links["measured"].any():
        surveys.append(result.links[result.links["measured"]].assign(works=True))
    return surveys or None


def a_plan_passes_its_own_check(case, result):
    if result.sensors.empty:
        return
    arguments = {name: value for name, value in case.arguments.items() if "check" in DECLARATIONS[name].jobs}
    checked = _result_of(
        Case("check", arguments, {}, True, case.crs).changed(
            sites=result.sensors,
            gateways=result.gateways,
            existing=None,
            site_spacing=None,
            measured_links=_surveys_for_a_check(case, result),
            sight_spacing=result.summary["sight_spacing"],
        )
    ).summary
    assert checked["holds"]
    # A check wants the full redundancy even where the sites could not give it.
    assert checked["coverage"] == close_to(result.summary["coverage"]) or "redundancy" in arguments


def asking_for_less_never_costs_more(case, result):
    """A search may miss the better plan, but then its bound must leave room for it."""
    summary, get = result.summary, case.arguments.get
    if get("survivable"):
        less = case.changed(survivable=None)
    elif case.job == "budget":
        less = case.changed(budget=get("budget") + 1)
    elif case.job == "cover" and summary["coverage"] and get("method") != "approximation":
        less = case.changed(coverage=0.95 * summary["coverage"] / summary["coverage_total"], require_all=None)
    else:
        return
    if case.job != "curve" and not _gave_up(eased := less.run()):
        assert not isinstance(eased, CscError), eased
        assert _is_no_worse(case, eased.summary, summary, "bound")
        assert (
            _is_no_worse(case, eased.summary, summary) or not case.is_thorough or "previous" in case.arguments
        )


def more_time_never_gives_a_worse_plan_than_none(case, result):
    if case.job == "curve" or "previous" in case.arguments or case.arguments.get("method") == "approximation":
        return
    if not case.is_thorough:  # What a time limit achieves depends on the machine, so this counts moves.
        result = _result_of(case.changed(time_limit=None, max_iterations=1000))
    if not _gave_up(hasty := case.changed(time_limit=0).run()):
        assert not isinstance(hasty, CscError), hasty
        assert _is_no_worse(case, result.summary, hasty.summary)


def a_revision_with_nothing_changed_changes_nothing(case, result):
    """Unless it finds a better plan, as it may where the first was not the best."""
    if case.job == "curve" or case.arguments.get("method") == "approximation":
        return
    revised = _result_of(case.changed(previous=result, previous_gateways=None, change_price=None)).summary
    assert _is_no_worse(case, revised, result.summary)
    if _is_no_worse(case, result.summary, revised):
        assert not any(revised[key] for key in ("added", "removed", "gateways_added", "gateways_removed"))


LAWS = (
    a_plan_passes_its_own_check,
    asking_for_less_never_costs_more,
    more_time_never_gives_a_worse_plan_than_none,
    a_revision_with_nothing_changed_changes_nothing,
)
