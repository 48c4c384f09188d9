"""The network rules, one folder each. The solvers see them only through `Rule`, as `instance.rules`."""

from __future__ import annotations

from ..instance import Rule, Rules
from ..problem import Problem
from .hop_limit import HopLimit
from .survivable import Survivable


def rules_of(problem: Problem) -> Rules:
    """The rules that the problem asks for. `Rules.among` then fits them to an instance's sites."""
    rules: list[Rule] = []
    if problem.max_hops:
        rules.append(HopLimit(problem.max_hops))
    if problem.survivable:
        rules.append(Survivable())
    return Rules(rules)
