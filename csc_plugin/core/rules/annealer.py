"""The search for a plan that must be survivable, or keep to a hop limit.

Every move ends on a plan that keeps the rules: it cuts, mends what that broke by the cheapest paths, and is
taken back if they cost too much. The plain search shares its state and prices, and pays nothing for this.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Indices
from ..graphs import least_hops
from ..instance import Goal, Instance
from ..runtime.clock import Clock
from ..runtime.compiling import Buffer, buffer, zeros
from ..search.annealing import Annealer, Schedule
from ..search.kernels import UNLIMITED
from . import kernels
from .state import JOURNAL_ROOM, new_rule_state, survivable_in

SPAN = 30
"""The links of a branch that are given a second route at once."""
SIGHT = 2000
"""The sensors that a search for such a route passes, at first."""
FORBIDDING = 1e200
"""A worth of coverage at which no cost makes up for a target."""


def annealer_for(instance: Instance, goal: Goal, rng: np.random.Generator) -> Annealer:
    return (RuleAnnealer if instance.rules else Annealer)(instance, goal, rng)


class RuleAnnealer(Annealer):
    def __init__(self, instance: Instance, goal: Goal, rng: np.random.Generator) -> None:
        super().__init__(instance, goal, rng)
        self.state = self.state._replace(journal=zeros(JOURNAL_ROOM * instance.site_count, np.uint32))
        self.rules, self._rng = new_rule_state(instance), rng

    def sound_piece(self, sites: Indices) -> Indices:
        """It holds the root, if there is one. Weak points are mended later, unless a budget has to pay."""
        instance, root = self.instance, np.flatnonzero(self.instance.root)
        piece = instance.within_reach(sites)
        pieces = instance.pieces(piece)
        piece = piece[pieces == pieces[piece == root[0]]] if len(root) else super().sound_piece(piece)
        if self.goal.budget is not None and not instance.keeps_rules(piece):
            return root if len(root) else piece[:1]
        return piece

    def build(self, piece: Indices, sites: Indices, targets: Indices, clock: Clock, excess: float) -> Indices:
        rule = survivable_in(self.instance)
        if rule is None or self.goal.budget is not None:
            return super().build(piece, sites, targets, clock, excess)
        self.rules.now.survivable = 0
        plan = super().build(piece, sites, targets, clock, excess)
        self.rules.now.survivable = 1
        roots = plan[self.instance.root[plan]]
        hub = int(self._rng.choice(roots if len(roots) else plan))
        self._add_second_routes(*rule.far_pairs(self.instance, plan, hub, SPAN), SIGHT, clock)
        for effort in (SIGHT, UNLIMITED):
            self._add_second_routes(*rule.near_pairs(self.instance, self.sensors), effort, clock)
        return self.sensors

    def _add_second_routes(self, starts: Indices, ends: Indices, effort: int, clock: Clock) -> None:
        def add(pairs: Buffer) -> None:
            first, second = (buffer(each[pairs], np.int64) for each in (starts, ends))
            kernels.add_second_routes(self.state, self.rules, first, second, effort)

        self._in_batches(add, np.arange(len(starts)), clock)

    def _load(self, sites: Indices) -> None:
        instance = self.instance
        super()._load(sites[np.argsort(~instance.fixed[sites], kind="stable")])
        self.rules.now.held = int(instance.fixed[sites].sum())
        if reach := instance.rules.reach:
            hops = np.zeros(instance.site_count, int)
            hops[sites] = least_hops(instance.links[sites][:, sites], instance.gateways[sites], reach)
            self.rules.hops[:] = buffer(hops, np.int32)

    def _build(self, sites: Buffer, targets: Buffer) -> None:
        kernels.build(self.state, self.rules, sites, targets)

    def _prune(self, sensors: Buffer, effort: int) -> None:
        now = self.state.now
        worth, now.worth = float(now.worth), FORBIDDING
        kernels.prune(self.state, self.rules, sensors, effort)
        now.worth = worth

    def _search(self, schedule: Schedule, moves: int) -> None:
        self.rules.now.keeps_gateways = int(schedule.keeps_gateways)
        kernels.anneal(self.state, self.rules, moves)
        self.rules.now.keeps_gateways = 0
