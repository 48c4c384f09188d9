"""Where a plan's gateways could stand, judged by hops alone.

A gateway costs many sensors, and its whole tree would have to follow it, so annealing hardly moves one. Here
they are placed as facilities are, by swaps, and the trees are then grown anew.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Matrix, pairs_matrix, row_sizes
from ..instance import Instance

MOST_CLIENTS, MOST_CHOICES = 1280, 800
"""Beyond these, a random sample stands for the rest."""
SWAPS_A_GATEWAY, MOST_SWAPS = 12, 300
LONGEST_ROUTE = 10
GROWTH = 1.0
"""Where all must be served, a client grows so much dearer with each swap that leaves it out."""
NOISE = 5
"""In hops. The estimate is rough, so its second and third choices get their turn too."""


def gateways_for_all(instance: Instance, kept: Indices, count: int, rng: np.random.Generator) -> Indices:
    """About `count` gateway sites, for the targets and the fixed sites that the `kept` sensors leave out."""
    lacking = np.setdiff1d(np.flatnonzero(instance.fixed), kept)
    singles = pairs_matrix(np.arange(len(lacking)), lacking, (len(lacking), instance.site_count))
    groups = sparse.vstack([instance.groups[~instance.covered(kept)], singles], format="csr")
    # Those with the fewest sites are the likeliest to be left out, so a sample favours them.
    clients = groups[np.argsort(row_sizes(groups) * rng.random(groups.shape[0]))[:MOST_CLIENTS]]
    most, per_hop = instance.max_hops or 0, _unit(instance) * rng.uniform(0.05, 0.4)
    # Relays are shared, so a further hop costs a client only a part of one.
    prices = np.r_[per_hop * np.arange(most + 1), _gateway_cost(instance) + per_hop * (most + 1)]
    return _place(instance, kept, clients, prices, count, GROWTH, rng)


def gateways_for_some(instance: Instance, count: int, rng: np.random.Generator) -> Indices:
    """About `count` gateway sites with much weight a few hops from them."""
    chances = instance.weights / instance.weights.sum()
    clients = instance.groups[rng.choice(instance.target_count, MOST_CLIENTS, p=chances)]
    # With no limit, a route is still seldom longer than a gateway is dear.
    most = instance.max_hops or int(np.clip(_gateway_cost(instance) / _unit(instance), 1, LONGEST_ROUTE))
    prices = _unit(instance) * np.r_[np.linspace(0, rng.uniform(0.3, 1), most + 1), 1]
    return _place(instance, np.flatnonzero(instance.fixed), clients, prices, count, 0.0, rng)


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
) -> Indices:
    """`prices` are what a client pays by its hops from the nearest gateway. The last is for having none."""
    most, standing = len(prices) - 2, kept[instance.gateways[kept]]
    hops, prices = _hops_to(instance, clients, most), prices.astype(np.float32)
    choices = np.flatnonzero(instance.gateway_sites & (hops <= most).any(axis=1))
    choices = rng.permutation(np.setdiff1d(choices, standing))[:MOST_CHOICES]
    if not len(choices) or count <= 0:
        return choices[:0]
    costs = instance.costs[choices] + prices[1] * rng.uniform(0, NOISE) * rng.random(len(choices))
    served = prices[hops[standing]].min(axis=0, initial=prices[-1])
    return choices[_swap(costs, prices[hops[choices]], served, prices[-1], count, growth, rng)]


def _hops_to(instance: Instance, groups: Matrix, most: int) -> Indices:
    """Sites by groups: the links to the group's nearest site, or `most` + 1."""
    count = groups.shape[0]
    # One bit for each group, so that a pass over the links serves 64 searches.
    marks = np.zeros((instance.site_count, -(-count // 64) * 64), bool)
    marks[:, :count] = groups.T.toarray()
    reached = np.packbits(marks, axis=1).view(np.uint64)
    links, hops = instance.links, np.zeros(marks.shape, np.int32)
    linked = np.flatnonzero(row_sizes(links))
    for _ in range(most + 1):
        hops += np.unpackbits(~reached.view(np.uint8), axis=1)
        before = reached.copy()
        onward = np.where(instance.gateways[:, None], np.uint64(0), reached)  # a route ends at a gateway
        for word in range(reached.shape[1]):
            reached[linked, word] |= np.bitwise_or.reduceat(
                onward[:, word][links.indices], links.indptr[linked]
            )
        if np.array_equal(reached, before):
            break
    return np.where(np.unpackbits(reached.view(np.uint8), axis=1), hops, most + 1)[:, :count]


def _swap(
    costs: Floats,
    prices: Floats,
    served: Floats,
    unserved: float,
    count: int,
    growth: float,
    rng: np.random.Generator,
) -> Indices:
    """Choices for which the costs, and each client's least price, sum to little."""
    chosen, weights = rng.integers(len(costs), size=count), np.ones(len(served), np.float32)
    best, least = chosen.copy(), np.inf
    for turn in range(max(count, min(SWAPS_A_GATEWAY * count, MOST_SWAPS))):
        others = np.minimum(served, prices[np.delete(chosen, turn % count)].min(axis=0, initial=unserved))
        chosen[turn % count] = np.argmin(costs + np.minimum(prices, others) @ weights)
        paid = np.minimum(others, prices[chosen[turn % count]])
        weights[paid >= unserved] += growth
        if (total := costs[chosen].sum() + paid.sum()) < least:
            best, least = chosen.copy(), total
    return np.unique(best)
