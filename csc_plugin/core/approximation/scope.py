"""What the paper assumes of a problem: the checks that refuse any other, and the grid over its sites."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ..arrays import Floats, Indices, Matrix, entry_rows, pairs_matrix, row_sizes
from ..problem import Problem
from ..rules import rules_of

MAX_SITES = 10_000
MAX_LINKS = 1_000_000
MAX_COVERS = 20_000_000
"""The most pairs of a site and a target in its range."""
MAX_FLOW_VARIABLES = 500_000_000
"""The most variables (targets times arcs) that Lp-flow may have after the reductions."""
MAX_TERMINALS = 2_000
"""The most sites with a profit in one shift. The quota tree stores the distance between every two."""

SIDE_SCALES = (1.0, 0.99, 0.9)
"""Multiples of the paper's cell side, tried in turn. A projection may understate distances on the ground."""


def refuse_unsupported(problem: Problem, quota: float | None = None) -> None:
    """Raise InputError for a problem that the approximation method does not take."""
    beyond_the_paper = {
        "site costs": (problem.costs[~(problem.gateways | problem.required)] != 1).any(),
        "gateways": problem.any_gateway.any(),
        **{rule.name: True for rule in rules_of(problem)},
        "required sites or existing sensors": problem.required.any(),
        "barred networks": problem.barred.any(),
        "redundancy": problem.redundancy > 1,
        "covering only a share of the targets": quota is not None,
    }
    if asked := [option for option, is_asked in beyond_the_paper.items() if is_asked]:
        raise _refusal(f"does not handle {' or '.join(asked)}")
    if problem.link_finder is not None:
        raise _refusal(f"takes at most {MAX_LINKS:,} links, and this communication range gives more")
    _refuse_past(MAX_SITES, problem.site_count, "sites")
    _refuse_past(MAX_LINKS, problem.links.nnz // 2, "links")
    _refuse_past(MAX_COVERS, problem.covers.nnz, "pairs of a site and a target in its range")
    if problem.site_count:
        grid_for(problem)


def refuse_large_flow_lp(variables: int) -> None:
    _refuse_past(MAX_FLOW_VARIABLES, variables, "variables in its flow LP")


def refuse_large_shift(profits: Floats) -> None:
    _refuse_past(MAX_TERMINALS, len(np.flatnonzero(profits)), "sites with a profit in one shift of its grid")


def grid_for(problem: Problem) -> Grid:
    sensing, comm = problem.sensing_range, problem.comm_range
    if problem.coordinates is None or sensing is None or comm is None:
        raise _refusal(
            "needs the sites' coordinates on a flat plane, with one sensing range and one communication "
            "range for all, so it does not handle terrain or ranges per site"
        )
    if not (0 <= sensing < math.inf and 0 < comm < math.inf):
        raise _refusal(f"needs finite ranges above zero, not {sensing:g} and {comm:g}")
    return Grid.over(problem.coordinates, problem.links, sensing, comm)


def _refuse_past(limit: int, size: int, things: str) -> None:
    if size > limit:
        raise _refusal(f"takes at most {limit:,} {things}, and there are {size:,}")


def _refusal(reason: str) -> InputError:
    return InputError(f"The approximation method {reason}. Use --method auto.")


@dataclass(frozen=True, eq=False)
class Grid:
    """A square grid whose cells have a diagonal of at most the communication range, so each is a clique."""

    places: Indices
    """The column and row of each site's cell."""
    cells: Indices
    """The number of each site's cell."""
    disk_span: int
    """The most cells that a sensing disk meets along one axis: ceil(2 sqrt(2) C) + 1 at the paper's side."""

    @classmethod
    def over(cls, coordinates: Floats, links: Matrix, sensing_range: float, comm_range: float) -> Grid:
        offsets = coordinates - coordinates.min(axis=0)
        for scale in SIDE_SCALES:
            side = scale * comm_range / math.sqrt(2)
            places = np.floor(offsets / side).astype(np.int64)
            cells = np.unique(places, axis=0, return_inverse=True)[1].ravel()
            if _cells_are_cliques(cells, links):
                return cls(places, cells, math.ceil(2 * sensing_range / side) + 1)
        raise InputError(
            "The approximation method needs a link between any two sites within the communication range, "
            "as on a flat plane, but some have none. Use --method auto."
        )

    def period(self, groups: Matrix) -> int:
        """Return the paper's k, the most cells along one axis that a sensing disk or any group spans.

        The group of a line or polygon can be wider than a disk.
        """
        starts = groups.indptr[:-1][row_sizes(groups) > 0]
        members = self.places[groups.indices]
        widths = np.maximum.reduceat(members, starts) - np.minimum.reduceat(members, starts) + 1
        return max(self.disk_span, int(widths.max(initial=0)))

    def cells_per_group(self, groups: Matrix) -> int:
        """Return the most cells that a group can meet: `disk_span` squared, or more for a wide target."""
        met = pairs_matrix(entry_rows(groups), self.cells[groups.indices], groups.shape)
        return max(self.disk_span**2, int(row_sizes(met).max(initial=0)))

    def shifts(self, period: int) -> list[Indices]:
        """Split the sites into shifts (a, b), by their cell's column and row modulo `period`."""
        shift = np.unique(self.places % period, axis=0, return_inverse=True)[1].ravel()
        return [np.flatnonzero(shift == number) for number in range(shift.max() + 1)]


def _cells_are_cliques(cells: Indices, links: Matrix) -> bool:
    sizes = np.bincount(cells)
    return np.count_nonzero(cells[entry_rows(links)] == cells[links.indices]) == (sizes * (sizes - 1)).sum()
