"""Minimum cover in rounds, each of which starts from the last plan and ends with one that misses nothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ....core.arrays import Indices, Matrix
from ....core.plan import Plan
from ....geo.arrays import point_tree, ranks
from .networks import Contenders
from .run import USED_UP, Run, evenly_weighed
from .side_proof import SideProof
from .targets import Coverable, merged

FIRST_SHARE = 0.3
"""The share of the time for the rounds on all sites, when rounds on shortlists may follow."""
MOST_POINTS_PER_SITE = 600
"""With more points a site, the search is so slow that shortlists do better, even if all points are known."""
SHORTLISTS, LAST_CHANCES = 8, 3
RIVALS_PER_SENSOR = 7
COMPLETED = ", completed"


def cheapest_cover(best: Contenders, start: Indices | None, run: Run) -> tuple[Plan, Coverable]:
    """The cheapest plan in any of the networks that can cover the most."""
    coverables, bound = best
    found: list[tuple[Plan, Coverable]] = []
    for place, coverable in enumerate(coverables):
        at_home = None if start is None else start[coverable.network[start]]
        part = run if len(coverables) == 1 else run.part(1 / (len(coverables) - place))
        plan = _cover_network(coverable, at_home, part)
        if plan is None:
            bound = 0.0
            break
        if at_home is not None and run.cost(at_home) <= plan.cost and _is_cover(coverable, at_home, run):
            plan = replace(plan, selected=at_home, cost=run.cost(at_home))
        found.append((plan, coverable))
        bound = min(bound, plan.bound)
    plan, coverable = min(found, key=lambda pair: pair[0].cost)
    # The best plan may lie in any of the networks, so only the weakest of their factors holds.
    factors = [each.guarantee for each, _ in found if each.guarantee]
    plan = replace(plan, guarantee=max(factors) if len(factors) == len(coverables) else None)
    return run.conclude_cost(plan, plan.selected, coverable.network, bound), coverable


def _is_cover(coverable: Coverable, sites: Indices, run: Run) -> bool:
    return run.network_holding(sites) is not None and not coverable.unmet_demand(sites).nnz


def _cover_network(coverable: Coverable, start: Indices | None, run: Run) -> Plan | None:
    """A plan that misses nothing. None if the run was stopped first, with a plan in another network."""
    demand = coverable.demand(coverable.sites)
    handy = demand.exact and demand.covers.nnz <= MOST_POINTS_PER_SITE * len(coverable.sites)
    if handy or run.options.method == "approximation":
        return _with_all_sites(coverable, demand.covers, start, run, 1.0)[0]
    plan, covers = _with_all_sites(coverable, demand.covers, start, run, FIRST_SHARE)
    if plan is None or run.clock.expired or _proved(plan, plan.bound, run):
        return plan
    with SideProof(coverable, covers, plan, run) as proof:
        plan = _with_shortlists(coverable, plan, run)
    return replace(plan, bound=max(plan.bound, proof.bound))


def _with_all_sites(
    coverable: Coverable, covers: Matrix, start: Indices | None, run: Run, share: float
) -> tuple[Plan | None, Matrix]:
    """Row generation: add the points that each plan misses, until one misses none or a round is not solved.

    Returns the best plan, and the sites by all points demanded so far.
    """
    best, bound = None, 0.0
    while plan := run.solve(evenly_weighed(covers), share, start):
        # Each point is truly demanded, so what bounds a round's plan bounds every plan.
        bound = max(bound, plan.bound)
        start, missed = _mend(coverable, plan.selected, run)
        covers = sparse.hstack([covers, *missed], format="csr")
        if best is None or run.paper_only or run.cost(start) <= best.cost:
            best = _mended(plan, start, run)
        if not missed or run.clock.expired or (_proved(best, bound, run) and not run.paper_only):
            break
        if plan.stopped in USED_UP or (share < 1 and not plan.optimal):
            break
    if best and best.method.endswith(COMPLETED):
        run.monitor.warn(
            "The approximation was stopped while its plan had holes, so sensors were added to it."
        )
    return best and replace(best, bound=bound), covers


def _with_shortlists(coverable: Coverable, best: Plan, run: Run) -> Plan:
    """Improve the plan in rounds in which only its sensors, and a few sites near each, may cover anything.

    So few disks make so few cells that every one can be demanded. These rounds therefore leave no holes,
    which would cost many sensors to patch. They give no bound.
    """
    random, turns = np.random.default_rng(run.options.seed), SHORTLISTS
    while turns and not (run.clock.expired or _proved(best, best.bound, run)):
        demand = coverable.demand(_shortlist(coverable, best.selected, run, random))
        plan = run.solve(demand, 1 / turns, best.selected, prove=False)
        if plan is None:
            break
        plan, turns = _mended(plan, _mend(coverable, plan.selected, run)[0], run), turns - 1
        if plan.cost < best.cost and plan.stopped not in USED_UP:
            turns = max(turns, LAST_CHANCES)
        if plan.cost <= best.cost:
            best = replace(plan, bound=best.bound)
    return best


def _shortlist(coverable: Coverable, selected: Indices, run: Run, random: np.random.Generator) -> Indices:
    """The sensors, and a random few sites near each, favouring those that cover much ground for their
    cost."""
    model, sites = run.model, coverable.sites
    positions = model.space.cartesian(model.xy)
    nearest = point_tree(positions[selected]).query(positions[sites])[1]
    prices = model.problem.costs[sites] / model.space.with_tolerance(model.sensing[sites]) ** 2
    waits = random.exponential(size=len(sites)) * prices
    return sites[(ranks(nearest, waits) < RIVALS_PER_SENSOR) | np.isin(sites, selected)]


def _proved(plan: Plan, bound: float, run: Run) -> bool:
    return plan.cost - bound <= run.cost_precision.tolerance(plan.cost)


def _mend(coverable: Coverable, selected: Indices, run: Run) -> tuple[Indices, list[Matrix]]:
    """The sensors with enough more to miss nothing, and the points at which they had failed."""
    missed: list[Matrix] = []
    while True:
        unmet = merged(evenly_weighed(coverable.unmet_demand(selected)))
        if not unmet.covers.nnz:
            return selected, missed
        missed.append(unmet.covers)
        more = run.extend(selected, unmet)
        if len(more) == len(selected):
            raise RuntimeError("A hole in the coverage could not be closed. This is a bug: please report it.")
        selected = more


def _mended(plan: Plan, selected: Indices, run: Run) -> Plan:
    if len(selected) == len(plan.selected):
        return plan
    method = plan.method + COMPLETED if run.paper_only else plan.method
    return replace(plan, selected=selected, cost=run.cost(selected), method=method, guarantee=None)
