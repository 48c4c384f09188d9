"""The paper's linear programs exactly as written, to check the faster forms against."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from tests.core.approximation.cases import all_subsets


def lp_flow(links, groups, root):
    """One x per arc, and per target one flow per arc and one y per vertex."""
    members = [group for group in groups.toarray() if not group[root]]
    if not members:
        return 0.0
    tails, heads = links.nonzero()
    size, arcs = links.shape[0], len(tails)
    excess = sparse.csr_matrix(np.eye(size)[:, heads] - np.eye(size)[:, tails])
    variables = sparse.identity(arcs + len(members) * (arcs + size), format="csr")
    x, is_root = variables[:arcs], np.arange(size) == root
    constraints, lower, upper = [], [np.zeros(arcs)], [np.ones(arcs)]
    for target, group in enumerate(members):
        start = arcs + target * (arcs + size)
        flow, y = variables[start : start + arcs], variables[start + arcs : start + arcs + size]
        constraints += [
            LinearConstraint(y - excess @ flow, 0, 0),
            LinearConstraint(sparse.csr_matrix(group.astype(float)) @ y, lb=1),
            LinearConstraint(flow - x, ub=0),
        ]
        lower += [np.zeros(arcs), -1.0 * is_root]
        upper += [np.ones(arcs), 1.0 * group - is_root]
    costs = np.arange(variables.shape[0]) < arcs
    return milp(
        costs, constraints=constraints, bounds=Bounds(np.concatenate(lower), np.concatenate(upper))
    ).fun


def lp_steiner(links, terminals):
    """One x per link, and one constraint per set that parts the first terminal from another."""
    if len(terminals) == 1:
        return 0.0
    tails, heads = sparse.triu(links).nonzero()
    sides = all_subsets(links.shape[0])
    sides = sides[sides[:, terminals[0]] & ~sides[:, terminals].all(axis=1)]
    crossing = (sides[:, tails] != sides[:, heads]).astype(float)
    return linprog(np.ones(len(tails)), A_ub=-crossing, b_ub=-np.ones(len(sides)), bounds=(0, 1)).fun
