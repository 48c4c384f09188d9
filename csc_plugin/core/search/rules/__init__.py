"""The search for a plan that must be survivable, or keep to a hop limit.

Every move ends on a plan that keeps the rules: it cuts, mends what that broke by the cheapest paths, and is
taken back if they cost too much. The plain search shares its state and prices, and pays nothing for this.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Indices
from ...instance import Goal, Instance
from ...runtime.compiling import Buffer, buffer, zeros
from ..annealing import Annealer, Schedule
from . import kernels
from .state import JOURNAL_ROOM, new_rules

FORBIDDING = 1e200
"""A worth of coverage at which no cost makes up for a target."""


def annealer_for(instance: Instance, goal: Goal, rng: np.random.Generator) -> Annealer:
    return (RuleAnnealer if instance.has_rules else Annealer)(instance, goal, rng)


class RuleAnnealer(Annealer):
    def __init__(self, instance: Instance, goal: Goal, rng: np.random.Generator) -> None:
        super().__init__(instance, goal, rng)
        self.state = self.state._replace(journal=zeros(JOURNAL_ROOM * instance.site_count, np.uint32))
        self.rules = new_rules(instance)

    def _load(self, sites: Indices) -> None:
        instance = self.instance
        super()._load(sites[np.argsort(~instance.fixed[sites], kind="stable")])
        self.rules.now.held = int(instance.fixed[sites].sum())
        if instance.max_hops:
            hops = np.zeros(instance.site_count, int)
            hops[sites] = instance.hops(sites)
            self.rules.hops[:] = buffer(hops, np.int32)

    def _join(self, sites: Buffer) -> None:
        kernels.build(self.state, self.rules, sites, sites[:0])

    def _cover(self, targets: Buffer) -> None:
        kernels.build(self.state, self.rules, targets[:0], targets)

    def _prune(self, sensors: Buffer, effort: int) -> None:
        now = self.state.now
        worth, now.worth = float(now.worth), FORBIDDING
        kernels.prune(self.state, self.rules, sensors, effort)
        now.worth = worth

    def _search(self, schedule: Schedule, moves: int) -> None:
        kernels.anneal(self.state, self.rules, moves)
