"""Maximum flows, capped at one unit, to each group. These are the commodities of Lp-flow."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ...arrays import Floats, Indices, Mask, Matrix, mask_of, summed_matrix

UNIT = 1 << 28
"""Capacities are multiplied by this, because scipy's maximum flow takes only 32-bit integers."""
TOLERANCE = 1e-6
"""Two flows or LP values that differ by less than this are equal."""
BATCH_ARCS = 300_000
"""The most arcs in one call to scipy, which cannot be interrupted."""


def batches(group_count: int, arc_count: int) -> Iterator[slice]:
    step = max(1, BATCH_ARCS // arc_count)
    return (slice(start, start + step) for start in range(0, group_count, step))


class GroupFlows:
    """The flows to many groups. Each has its own copy of the graph, so one call to scipy finds them all."""

    def __init__(
        self, tails: Indices, heads: Indices, capacities: Floats, sources: Mask, groups: Mask
    ) -> None:
        """`sources` and `groups` have a row of vertices for each group. `capacities` may have one too."""
        count, size = self._shape = groups.shape
        vertices = np.arange(count * size).reshape(count, size)
        # Each copy is fed through an inlet of capacity 1, which caps its flow.
        inlets = count * size + np.arange(count)
        self._source, self._sink = inlets[-1] + 1, inlets[-1] + 2
        useful = (capacities > 0) & ~sources[:, heads] & ~groups[:, tails]
        copies, arcs = np.nonzero(useful)
        self._useful, self._ends = useful, (vertices[copies, tails[arcs]], vertices[copies, heads[arcs]])
        parts: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
            (self._source, inlets, 1),
            (inlets[np.nonzero(sources)[0]], vertices[sources], 2),
            (*self._ends, (useful * capacities)[useful]),
            (vertices[groups], self._sink, 2),
        ]
        starts, ends, amounts = map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts)))
        whole = np.rint(amounts * UNIT).astype(np.int32)
        self._network = summed_matrix(whole, starts, ends, (self._sink + 1, self._sink + 1))
        self._flow = Matrix(maximum_flow(self._network, self._source, self._sink).flow)

    def deliveries(self) -> Floats:
        """Return the flow that ends at each vertex, with a row for each group. This is the paper's y."""
        return self._by_group(-self._flow[self._sink].toarray()[0] / UNIT)

    def carried(self) -> Floats:
        """Return the flow on each arc, with a row for each group."""
        amounts = np.zeros(self._useful.shape)
        if self._useful.any():
            amounts[self._useful] = np.asarray(self._flow[self._ends]).ravel()
        return np.maximum(amounts, 0) / UNIT

    def unsatisfied(self) -> Mask:
        """Mark the groups that receive less than one unit."""
        return self.deliveries().sum(axis=1) < 1 - TOLERANCE

    def sink_side_cuts(self) -> Mask:
        """For each unsatisfied group, mark the vertices inside the minimum cut that is nearest the group."""
        return self._reached(self._residual.T, self._sink)

    def source_side_cuts(self) -> Mask:
        """For each unsatisfied group, mark the vertices inside the minimum cut that is nearest the root."""
        return ~self._reached(self._residual, self._source)

    @cached_property
    def _residual(self) -> Matrix:
        return (self._network - self._flow) > 0

    def _reached(self, graph: Matrix, start: int) -> Mask:
        vertices = breadth_first_order(graph, start, return_predecessors=False)
        return self._by_group(mask_of(vertices, self._sink + 1))

    def _by_group(self, values: np.ndarray) -> np.ndarray:
        return values[: self._shape[0] * self._shape[1]].reshape(self._shape)
