"""The problem that every solver takes: two sparse matrices and a few vectors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import InitVar, dataclass, replace
from numbers import Integral
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ..errors import InputError
from ..monitor import Monitor
from .arrays import Floats, Indices, Mask, Matrix, mask_of, row_sizes


class LinkFinder(Protocol):
    """Lists links on demand, for a problem that has too many to list at once."""

    def among(self, sites: Indices) -> Matrix:
        """Every link between the given sites, as a symmetric matrix in their order."""

    def estimate(self, sites: Indices) -> float:
        """About how many links `among` would return, each counted once."""

    def spread(self, sites: Indices, count: int) -> Indices:
        """About `count` of the given sites, spread evenly over the ground that they stand on."""


@runtime_checkable
class SlowLinkFinder(LinkFinder, Protocol):
    """A finder for which each new pair is slow to test, as with terrain. It is asked for fewer links."""

    def test_among(self, sites: Indices, monitor: Monitor) -> None:
        """Do the work of `among` ahead, where it can be cancelled."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Candidate sites, which of them can talk, and which targets each covers.

    Only `links` and `covers` are needed. After construction every vector is a full numpy array.
    """

    links: Matrix
    """Sites by sites. An entry on either side of the diagonal is a link; the diagonal is ignored."""
    covers: Matrix
    """Sites by targets."""
    costs: Floats = None  # type: ignore[assignment]
    """Per site; 1 by default."""
    weights: Floats = None  # type: ignore[assignment]
    """Per target; 1 by default."""
    required: Mask = None  # type: ignore[assignment]
    """Sites that every plan holds, as a mask or as indices."""
    gateways: Mask = None  # type: ignore[assignment]
    """Sites that are free, sense nothing and are never in `Plan.selected`. Each sensor must reach one."""
    redundancy: int = 1
    """Sensors wanted on each target, or the most that any usable network of sites has in range."""
    coordinates: Floats | None = None
    """Planar positions of the sites. These and the two ranges serve the approximation method alone."""
    sensing_range: float | None = None
    comm_range: float | None = None
    link_finder: LinkFinder | None = None
    """Given when `links` holds only some links. They must still join the sites that all links join and,
    under the rules below, force the same weak points and give each site the same hops."""
    survivable: bool = False
    """No sensor's failure may part two others, or one from the gateways, that the sites can keep joined."""
    max_hops: int | None = None
    """The most links from a sensor to a gateway. Sites that are further away count as another network."""
    gateway_sites: Mask = None  # type: ignore[assignment]
    """Sites that sense nothing, and are gateways if they are chosen and paid for."""
    _links_are_tidy: InitVar[bool] = False
    # Callers may give the fields by position, so a new one goes last.
    barred: Mask = None  # type: ignore[assignment]
    """The sites of whole networks that cannot hold the plan. Required sites and gateways override this."""
    rivals: Mask = None  # type: ignore[assignment]
    """The sites of whole networks that count for `redundancy` even if they cannot hold the plan."""
    link_lengths: Callable[[Indices, Indices], Floats] | None = None
    """Measures the links between two arrays of sites. It only breaks ties between routes of equal hops."""

    def __post_init__(self, links_are_tidy: bool) -> None:
        links = self.links if links_are_tidy else _boolean(self.links, "links")
        covers = _boolean(self.covers, "covers")
        sites, targets = covers.shape
        if links.shape != (sites, sites):
            raise InputError(
                f"covers has {sites} sites, so links must be {sites} by {sites}, not {links.shape}."
            )
        if int(self.redundancy) != self.redundancy or self.redundancy < 1:
            raise InputError(f"redundancy must be a whole number from 1 up, not {self.redundancy}.")
        gateways = site_mask(self.gateways, sites, "gateways")
        gateway_sites = site_mask(self.gateway_sites, sites, "gateway_sites") & ~gateways
        senseless = gateways | gateway_sites
        if row_sizes(covers)[senseless].any():
            covers = _boolean(covers.multiply(~senseless[:, None]), "covers")
        tidy = {
            "links": links if links_are_tidy else _symmetric(links),
            "covers": covers,
            "costs": np.where(gateways, 0.0, _amounts(self.costs, sites, "costs")),
            "weights": _amounts(self.weights, targets, "weights"),
            "required": site_mask(self.required, sites, "required") & ~gateways,
            "gateways": gateways,
            "gateway_sites": gateway_sites,
            "barred": site_mask(self.barred, sites, "barred"),
            "rivals": site_mask(self.rivals, sites, "rivals"),
            "coordinates": _positions(self.coordinates, sites),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        self._check_rules()

    def _check_rules(self) -> None:
        if self.site_count and self.barred.all():
            raise InputError("barred holds every site, so no network is left for a plan.")
        if self.max_hops is not None:
            if not isinstance(self.max_hops, Integral) or self.max_hops < 1:
                raise InputError(f"max_hops must be a whole number from 1 up, not {self.max_hops!r}.")
            if not self.any_gateway.any():
                raise InputError("max_hops counts the links to a gateway: give gateways or gateway_sites.")

    @property
    def any_gateway(self) -> Mask:
        """The gateways, and the sites that could be one."""
        return self.gateways | self.gateway_sites

    @property
    def site_count(self) -> int:
        return self.covers.shape[0]

    @property
    def target_count(self) -> int:
        return self.covers.shape[1]

    def links_among(self, sites: Indices) -> Matrix:
        """Every link between the given sites, listed in `links` or not."""
        return self.link_finder.among(sites) if self.link_finder else self.links[sites][:, sites]

    def changed(self, **changes: Any) -> Problem:
        """A copy with other values, which is spared the work of checking the same links again."""
        return replace(self, _links_are_tidy="links" not in changes, **changes)

    def with_targets(self, covers: Matrix, weights: Floats | None = None) -> Problem:
        return self.changed(covers=covers, weights=weights)


def _boolean(matrix: Any, name: str) -> Matrix:
    try:
        tidy = Matrix(matrix).astype(bool, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a sparse matrix or a two-dimensional array.") from error
    if not (tidy.data.all() and tidy.has_canonical_format):
        tidy = tidy.copy()
        tidy.sum_duplicates()
        tidy.eliminate_zeros()
    return tidy


def _symmetric(links: Matrix) -> Matrix:
    mirror = links.T.tocsr()
    if not (np.array_equal(links.indptr, mirror.indptr) and np.array_equal(links.indices, mirror.indices)):
        mirror = links + mirror
    loops = np.flatnonzero(mirror.diagonal())
    if len(loops):
        mirror[loops, loops] = False
        mirror.eliminate_zeros()
    return mirror


def _amounts(values: Any, size: int, name: str) -> Floats:
    if values is None:
        return np.ones(size)
    amounts = np.array(values, dtype=float)
    if amounts.shape != (size,):
        raise InputError(f"{name} must hold {size} numbers, not an array of shape {amounts.shape}.")
    bad = np.flatnonzero(~(np.isfinite(amounts) & (amounts >= 0)))
    if len(bad):
        raise InputError(f"{name} must be finite and not negative, but entry {bad[0]} is {amounts[bad[0]]}.")
    return amounts


def site_mask(values: Any, size: int, name: str) -> Mask:
    given = np.asarray([] if values is None else values)
    if given.dtype == bool and given.shape == (size,):
        return given
    are_indices = given.ndim == 1 and given.dtype.kind in "iu" and ((given >= 0) & (given < size)).all()
    if given.size and not are_indices:
        raise InputError(f"{name} must be {size} booleans, or site indices below {size}.")
    return mask_of(given, size)


def _positions(values: Any, size: int) -> Floats | None:
    if values is None:
        return None
    positions = np.asarray(values, dtype=float)
    if positions.shape != (size, 2) or not np.isfinite(positions).all():
        raise InputError(f"coordinates must hold a finite x and y for each of the {size} sites.")
    return positions
