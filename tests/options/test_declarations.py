"""What follows from a declaration."""

from argparse import ArgumentParser
from dataclasses import replace

import pytest

from csc_plugin import InputError
from csc_plugin.cli.flags import add_flag
from csc_plugin.options import Declaration, Group, Options, check_job, offered_by
from csc_plugin.options.catalogue import DECLARATIONS
from csc_plugin.options.declaration import JOBS, Need, check_needs
from csc_plugin.options.kinds import FieldName, Length, Several
from csc_plugin.options.roles import ROLES

RANGES = {"sensing_range": 20, "comm_range": 100}
HEIGHTS = Declaration("mast_height", Several(Length("a height")), "Masts", "Their heights.", Group.TERRAIN)


@pytest.mark.parametrize("declaration", DECLARATIONS.values(), ids=DECLARATIONS)
def test_a_declaration_names_only_what_exists_and_allows_its_own_default(declaration):
    named = [declaration.after, *(declaration.needs.any_of if declaration.needs else ())]
    named += [getattr(declaration, name, None) for name in ("cost_option", "required_option")]
    assert set(named) - {None} <= DECLARATIONS.keys()
    assert {*declaration.jobs, *declaration.python_jobs} <= set(JOBS)
    assert not isinstance(declaration.kind, FieldName) or declaration.kind.of in ROLES
    assert declaration.parse(declaration.default) == declaration.default
    assert declaration.help.endswith(".") and "--" not in declaration.help


def test_options_are_shown_by_group_unless_they_follow_another():
    names = [each.name for each in offered_by("cover")]
    assert names[:6] == ["sites", "targets", "sensing_range", "comm_range", "coverage", "require_all"]
    assert names.index("required_field") < names.index("existing") < names.index("sensing_range_field")
    assert names.index("time_limit") < names.index("method") < names.index("improve") < names.index("seed")


@pytest.mark.parametrize(
    ("job", "given", "message"),
    [
        ("budget", {"coverage": 0.5}, "--coverage is not an option of budget"),
        ("check", {"budget": 3}, "--budget is not an option of check"),
        ("curve", {"require_all": True}, "--require-all is not an option of curve"),
        ("cover", {"method": "approximation", "cost_field": "price"}, "all alike.*cannot take --cost-field"),
    ],
)
def test_a_job_refuses_what_it_does_not_take(job, given, message):
    with pytest.raises(InputError, match=message):
        check_job(job, Options(**RANGES, **given), ["sites", "targets"])


def test_python_may_give_a_check_the_keywords_of_its_plan():
    given = {"time_limit": 1, "seed": 2, "method": "exact", "required_field": "must", "require_all": True}
    check_job("check", Options(**RANGES, **given), ["sites", "targets"])
    assert not given.keys() & {each.name for each in offered_by("check")}


def test_an_option_can_need_a_layer():
    needy = replace(HEIGHTS, needs=Need(("gateways",), "needs gateways."))
    check_needs([needy], {"mast_height"})
    check_needs([needy, *ROLES.values()], {"mast_height", "gateways"})
    with pytest.raises(InputError, match="--mast-height needs gateways"):
        check_needs([needy, *ROLES.values()], {"mast_height", "existing"})


def test_a_flag_can_be_given_several_times():
    parser = ArgumentParser()
    add_flag(parser.add_argument_group("masts"), HEIGHTS)
    given = parser.parse_args(["--mast-height", "5", "--mast-height", "10ft"]).mast_height
    assert HEIGHTS.parse(given) == pytest.approx((5, 3.048))
    assert (HEIGHTS.parse(5), HEIGHTS.parse([])) == ((5,), None)
    with pytest.raises(InputError, match="--mast-height must be a height, or several"):
        HEIGHTS.parse([5, "tall"])
