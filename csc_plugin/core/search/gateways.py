"""Choose gateway sites as a facility location problem, with hop counts as distances.

Annealing hardly ever moves a gateway, because its whole tree would have to follow. Here gateways are placed
by swaps, and the caller then grows their trees anew. A client is a target or a fixed site to be served.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Matrix, entry_rows, pairs_matrix, row_sizes
from ..instance import Instance
from ..runtime.clock import Clock

MOST_CLIENTS, MOST_CHOICES = 1280, 800
"""Beyond these, a random sample stands for the rest."""
WORD, MOST_LINK_VISITS = 64, 100_000_000
"""Each hop of each 64 clients takes a pass over the links, so with many links there are fewer clients."""
SWAPS_A_GATEWAY, MOST_SWAPS = 12, 300
LONGEST_ROUTE = 10
GROWTH = 1.0
"""Where all clients must be served, a client's weight grows by this with each swap that leaves it out."""
NOISE = 5
"""The most random noise on a gateway's cost, in hops, so that the second and third choices are tried too."""


def gateways_for_all(
    instance: Instance, kept: Indices, count: int, rng: np.random.Generator, clock: Clock
) -> Indices:
    """About `count` gateway sites, for the targets and the fixed sites that the `kept` sensors leave out."""
    lacking = np.setdiff1d(np.flatnonzero(instance.fixed), kept)
    singles = pairs_matrix(np.arange(len(lacking)), lacking, (len(lacking), instance.site_count))
    groups = sparse.vstack([instance.groups[~instance.covered(kept)], singles], format="csr")
    # Those with the fewest sites are the likeliest to be left out, so a sample favours them.
    clients = groups[np.argsort(row_sizes(groups) * rng.random(groups.shape[0]))[:MOST_CLIENTS]]
    most, per_hop = instance.rules.reach or 0, _unit(instance) * rng.uniform(0.05, 0.4)
    # Relays are shared, so a further hop costs a client only a part of one.
    prices = np.r_[per_hop * np.arange(most + 1), _gateway_cost(instance) + per_hop * (most + 1)]
    return _place(instance, kept, clients, prices, count, GROWTH, rng, clock)


def gateways_for_some(instance: Instance, count: int, rng: np.random.Generator, clock: Clock) -> Indices:
    """About `count` gateway sites with much weight a few hops from them."""
    chances = instance.weights / instance.weights.sum()
    clients = instance.groups[rng.choice(instance.target_count, MOST_CLIENTS, p=chances)]
    # With no limit, a route is still seldom longer than a gateway is dear.
    most = instance.rules.reach or int(np.clip(_gateway_cost(instance) / _unit(instance), 1, LONGEST_ROUTE))
    prices = _unit(instance) * np.r_[np.linspace(0, rng.uniform(0.3, 1), most + 1), 1]
    return _place(instance, np.flatnonzero(instance.fixed), clients, prices, count, 0.0, rng, clock)


def _unit(instance: Instance) -> float:
    return instance.typical_cost(np.arange(instance.site_count))


def _gateway_cost(instance: Instance) -> float:
    return float(np.median(instance.costs[instance.gateway_sites]))


def _place(
    instance: Instance,
    kept: Indices,
    clients: Matrix,
    prices: Floats,
    count: int,
    growth: float,
    rng: np.random.Generator,
    clock: Clock,
) -> Indices:
    """`prices` are what a client pays by its hops from the nearest gateway. The last is for having none."""
    most, gateways = len(prices) - 2, np.flatnonzero(instance.gateways)
    clients = clients[: WORD * max(1, MOST_LINK_VISITS // (most * instance.links.nnz + 1))]
    hops, prices = _hops_to(instance, clients, gateways, most, clock), prices.astype(np.float32)
    stands = np.isin(gateways, kept)
    choices = np.flatnonzero(instance.gateway_sites[gateways] & ~stands & (hops <= most).any(axis=1))
    choices = rng.permutation(choices)[:MOST_CHOICES]
    if not len(choices) or count <= 0:
        return choices[:0]
    costs = instance.costs[gateways[choices]] + prices[1] * rng.uniform(0, NOISE) * rng.random(len(choices))
    served, count = prices[hops[stands]].min(axis=0, initial=prices[-1]), min(count, MOST_SWAPS)
    chosen = _swap(costs, prices[hops[choices]], served, prices[-1], count, growth, rng, clock)
    return gateways[choices[chosen]]


def _hops_to(instance: Instance, groups: Matrix, sites: Indices, most: int, clock: Clock) -> Indices:
    """Sites by groups: the hops from each given site to the group's nearest site, or `most` + 1."""
    count = groups.shape[0]
    # One bit for each group, so that a pass over the links serves 64 searches.
    reached = np.zeros((instance.site_count, -(-count // WORD)), np.uint64)
    byte, bit = np.divmod(entry_rows(groups), 8)
    np.bitwise_or.at(reached.view(np.uint8), (groups.indices, byte), (128 >> bit).astype(np.uint8))
    hops = np.zeros((len(sites), WORD * reached.shape[1]), np.min_scalar_type(most + 1))
    links, linked = instance.links, np.flatnonzero(row_sizes(instance.links))
    for _ in range(most):
        hops += np.unpackbits(~reached[sites].view(np.uint8), axis=1)
        before = reached.copy()
        onward = np.where(instance.gateways[:, None], np.uint64(0), reached)  # a route ends at a gateway
        for word in range(reached.shape[1]):
            if not clock.expired:
                reached[linked, word] |= np.bitwise_or.reduceat(
                    onward[:, word][links.indices], links.indptr[linked]
                )
        if np.array_equal(reached, before):
            break
    return np.where(np.unpackbits(reached[sites].view(np.uint8), axis=1), hops, most + 1)[:, :count]


def _swap(
    costs: Floats,
    prices: Floats,
    served: Floats,
    unserved: float,
    count: int,
    growth: float,
    rng: np.random.Generator,
    clock: Clock,
) -> Indices:
    """Choose `count` rows of `prices` with a low total of costs and of each client's least price.

    Each step replaces one choice by the best for its place (vertex substitution; Teitz and Bart, 1968).
    `served` is each client's price at the gateways that stay.
    """
    chosen, weights = rng.integers(len(costs), size=count), np.ones(len(served), np.float32)
    best, least = chosen.copy(), np.inf
    for turn in range(min(SWAPS_A_GATEWAY * count, MOST_SWAPS)):
        if clock.expired:
            break
        place = turn % count
        if place == 0:
            # Each client's least price at the gateways before this place, and at those after each place.
            before, after = served, np.minimum.accumulate(np.vstack([served, prices[chosen[:0:-1]]]))[::-1]
        others = np.minimum(before, after[place])
        # Unlike `@`, einsum does not call BLAS, which is very slow in some builds of QGIS.
        chosen[place] = np.argmin(costs + np.einsum("ij,j->i", np.minimum(prices, others), weights))
        before, paid = (np.minimum(each, prices[chosen[place]]) for each in (before, others))
        weights[paid >= unserved] += growth
        if (total := costs[chosen].sum() + paid.sum()) < least:
            best, least = chosen.copy(), total
    return np.unique(best)
