"""The annealer for a plan under the rules. It extends the plain one, which pays nothing for it.

Every move ends on a plan that keeps the rules. It makes its change, repairs what that broke by cheapest
paths, and is undone if those cost too much.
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
"""A branch's tip gets its second route to the sensor that is this many links up the branch."""
ROUTE_VISITS = 2000
"""The most sensors that the first search for a second route may visit."""
PROHIBITIVE = 1e200
"""A price of coverage so high that pruning never gives up a target."""


def annealer_for(instance: Instance, goal: Goal, rng: np.random.Generator) -> Annealer:
    return (RuleAnnealer if instance.rules else Annealer)(instance, goal, rng)


class RuleAnnealer(Annealer):
    def __init__(self, instance: Instance, goal: Goal, rng: np.random.Generator) -> None:
        super().__init__(instance, goal, rng)
        self.state = self.state._replace(journal=zeros(JOURNAL_ROOM * instance.site_count, np.uint32))
        self.rules, self._rng = new_rule_state(instance), rng

    def sound_piece(self, sites: Indices) -> Indices:
        """The valid part that holds the root, if any. Weak points may stay unless there is a budget."""
        instance, root = self.instance, np.flatnonzero(self.instance.root)
        piece = instance.within_reach(sites)
        pieces = instance.pieces(piece)
        piece = piece[pieces == pieces[piece == root[0]]] if len(root) else super().sound_piece(piece)
        if self.goal.budget is not None and not instance.keeps_rules(piece):
            return root if len(root) else piece[:1]
        return piece

    def build(self, piece: Indices, sites: Indices, targets: Indices, clock: Clock, excess: float) -> Indices:
        """Without a budget, a survivable plan is built as a tree and then given its second routes."""
        rule = survivable_in(self.instance)
        if rule is None or self.goal.budget is not None:
            return super().build(piece, sites, targets, clock, excess)
        self.rules.now.survivable = 0
        plan = super().build(piece, sites, targets, clock, excess)
        self.rules.now.survivable = 1
        roots = plan[self.instance.root[plan]]
        hub = int(self._rng.choice(roots if len(roots) else plan))
        self._add_second_routes(*rule.far_pairs(self.instance, plan, hub, SPAN), ROUTE_VISITS, clock)
        for effort in (ROUTE_VISITS, UNLIMITED):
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
        worth, now.worth = float(now.worth), PROHIBITIVE
        kernels.prune(self.state, self.rules, sensors, effort)
        now.worth = worth

    def _search(self, schedule: Schedule, moves: int) -> None:
        self.rules.now.keeps_gateways = int(schedule.keeps_gateways)
        kernels.anneal(self.state, self.rules, moves)
        self.rules.now.keeps_gateways = 0
