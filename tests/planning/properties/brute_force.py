"""Every valid plan of a small problem, by docs/rules.md.

It is given the arguments of the public call, and nothing else.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, product
from statistics import median, median_low

import numpy as np
import shapely

from .physics import Beam, Landscape, Radio, TooCloseToCallError, clearly_positive, filled

ID_PREFIXES = {"sites": "", "existing": "existing:", "gateways": "gateway:", "gateway_sites": "gateway_site:"}
HOP_LIMITS = {"lorawan": 1, "meshtastic": 8, "wi-sun": 24}
TINY = 1e-7


@dataclass(eq=False)
class Site:
    """A feature of any layer of sites."""

    layer: str
    id: str
    xy: tuple
    fields: dict
    sensing: float
    comm: float
    height: float
    cost: float

    def __repr__(self):
        return self.id

    @property
    def is_gateway(self):
        return self.layer in ("gateways", "gateway_sites")

    def is_in(self, layer):
        """A point matches a site that is near it, but a polygon only one that is in or on it."""
        if layer is None:
            return False
        return (layer.distance(shapely.Point(self.xy)) <= np.where(layer.area > 0, 0, 0.5)).any()


@dataclass(frozen=True)
class Piece:
    """A target, or a stretch of a line along which the same sites are in range."""

    target: int
    share: float
    sites: frozenset
    well_within: frozenset
    """Those of its sites that have it inside the edge margin."""


class World:
    """The sites, their links and what they cover."""

    def __init__(self, arguments):
        self.arguments, self.landscape, self.radio = arguments, Landscape(arguments), Radio.of(arguments)
        everyone = [site for layer in ID_PREFIXES if layer in arguments for site in self._sites_of(layer)]
        self.excluded = {site for site in everyone if self._is_excluded(site)}
        self.sites = [site for site in everyone if site not in self.excluded]
        self.sensors = frozenset(site for site in self.sites if not site.is_gateway)
        self.gateways = frozenset(self.sites) - self.sensors
        self.measured = self._measurements(everyone)

        self.margins, self.links = {}, {site: set() for site in self.sites}
        for one, other in combinations(self.sites, 2):
            if not one.is_gateway and self._has_link(one, other):
                self.links[one].add(other)
                self.links[other].add(one)

        radios_limit = [n for name, n in HOP_LIMITS.items() if str(arguments.get("radio")).startswith(name)]
        self.hop_limit = arguments.get("max_hops", min(radios_limit, default=math.inf))

        shapes, whole = arguments["targets"].geometry, arguments.get("rule", "whole") == "whole"
        self.pieces = [piece for n, shape in enumerate(shapes) for piece in self._pieces_of(n, shape, whole)]
        self.in_range = [
            frozenset().union(*(piece.sites for piece in self.pieces if piece.target == target))
            for target in range(len(shapes))
        ]
        """Per target, the sites that sense any of it."""
        self.redundancy, field = arguments.get("redundancy", 1), arguments.get("weight_field")
        self.weights = [filled(row, field, 1) for row in arguments["targets"].to_dict("records")]
        by_length = whole and (shapes.geom_type == "LineString").all()
        self.worths = list(self.weights * shapes.length) if by_length else self.weights

    def of_layer(self, layer):
        return frozenset(site for site in self.sites if site.layer == layer)

    def hops(self, sources, among):
        """Each site that the sources reach through the given ones, and in how many links."""
        hops, ring, count = {}, set(sources), 0
        while ring:
            hops |= dict.fromkeys(ring, count)
            ring, count = set().union(*(self.links[site] for site in ring)) & among - hops.keys(), count + 1
        return hops

    def networks(self, sites):
        """The pieces that the sites fall into. All gateways count as joined."""
        left, found = set(sites), []
        while left:
            found.append(frozenset(self.hops(left & self.gateways or [next(iter(left))], left)))
            left -= found[-1]
        return found

    def served(self, sites):
        """Those within the hop limit of a gateway among them."""
        hops = self.hops(sites & self.gateways, sites)
        return frozenset(site for site in hops if hops[site] <= self.hop_limit)

    def shares(self, sensors, needs):
        """Per target, how much of it has the sensors that it needs."""
        shares = [1.0] * len(self.weights)
        for piece, need in zip(self.pieces, needs):
            shares[piece.target] -= piece.share * (len(piece.sites & sensors) < need)
        return shares

    def coverage(self, sensors, needs):
        return sum(share * worth for share, worth in zip(self.shares(sensors, needs), self.worths))

    def _sites_of(self, layer):
        get = self.arguments.get
        for number, row in enumerate(self.arguments[layer].to_dict("records")):
            costs = {
                "sites": filled(row, get("cost_field"), 1),
                "gateway_sites": filled(row, get("gateway_cost_field"), get("gateway_cost")),
            }
            shape = row["geometry"]
            places = _even_steps(shape, get("site_spacing")) if shape.length else shape.coords
            for step, xy in enumerate(places, 1):
                yield Site(
                    layer,
                    f"{ID_PREFIXES[layer]}{number}" + (f"/{step}" if shape.length else ""),
                    tuple(xy),
                    row,
                    sensing=filled(row, get("sensing_range_field"), get("sensing_range")),
                    comm=filled(row, get("comm_range_field"), get("comm_range", math.inf)),
                    height=filled(row, get("antenna_height_field"), get("antenna_height", 0)),
                    cost=costs.get(layer, 0),
                )

    def _is_excluded(self, site):
        get = self.arguments.get
        is_marked = filled(site.fields, get("exclude_field"), False) or site.is_in(get("exclude"))
        return site.layer in ("sites", "gateway_sites") and is_marked

    def _measurements(self, everyone):
        """Each holds for all that stand in the same place. A pair's own goes first, and then a failure."""
        table, name = self.arguments.get("measured_links"), self.arguments.get("name_field")
        if table is None:
            return {}
        called = {site.fields[name] if "from_name" in table else site.id: site for site in everyone}
        own = {frozenset((called[one], called[other])): works for one, other, works in table.to_numpy()}
        shared = {}
        for pair, works in own.items():
            twins = ([t for t in everyone if (t.xy, t.height) == (end.xy, end.height)] for end in pair)
            for ends in map(frozenset, product(*twins)):
                shared[ends] = works and shared.get(ends, True)
        return shared | own

    def _has_link(self, one, other):
        pair, length = frozenset((one, other)), math.dist(one.xy, other.xy)
        if pair in self.measured:
            return self.measured[pair]
        if length > min(one.comm, other.comm) + TINY:  # A range includes its end, however it was rounded.
            return False
        beam = Beam(self.landscape, np.array([one.xy, other.xy]), (one.height, other.height))
        if self.radio is None:
            return beam.is_clear(self.arguments.get("frequency_mhz"))
        self.margins[pair] = beam.margin(self.radio)
        return clearly_positive(self.margins[pair] - self.radio.fade_margin, doubt=0.1)

    def _senses(self, site, xy):
        if math.dist(site.xy, xy) > site.sensing:
            return False
        heights = site.height, self.arguments.get("target_height", 0)
        by_sight = self.arguments.get("sensing_sight")
        return not by_sight or Beam(self.landscape, np.array([site.xy, xy]), heights).is_clear()

    def _pieces_of(self, target, shape, whole):
        by_sight = self.arguments.get("sensing_sight") and shape.length
        spots = _even_steps(shape, self._sight_spacing()) if by_sight else []
        if not (whole and shape.length):
            nearest = {s: shapely.shortest_line(shape, shapely.Point(s.xy)).coords[0] for s in self.sensors}
            sites = frozenset(s for s in nearest if any(self._senses(s, xy) for xy in (nearest[s], *spots)))
            return [Piece(target, 1, sites, sites)]
        if by_sight:
            inner, shares = 1, np.r_[0.5, np.ones(len(spots) - 2), 0.5] / (len(spots) - 1)
        else:
            inner = 1 - self.arguments.get("edge_margin", 0.05)
            circles = [(site.xy, site.sensing * part) for site in self.sensors for part in (1, inner)]
            spots, shares = _stretches(shape, circles)
        pieces = defaultdict(float)
        for xy, share in zip(spots, shares):
            sites = frozenset(site for site in self.sensors if self._senses(site, xy))
            pieces[sites, frozenset(s for s in sites if math.dist(s.xy, xy) <= inner * s.sensing)] += share
        return [Piece(target, share, *sites) for sites, share in pieces.items()]

    def _sight_spacing(self):
        usual_range = self.arguments.get("sensing_range") or median(site.sensing for site in self.sensors)
        round_lengths = (step * 10.0**power for power in range(-2, 5) for step in (1, 2, 5))
        return self.arguments.get("sight_spacing") or max(s for s in round_lengths if s <= usual_range / 10)


def _even_steps(line, most):
    shares = np.linspace(0, 1, math.ceil(line.length / most) + 1)
    return shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))


def _stretches(line, circles):
    """The middle and the share of each stretch into which the circles cut a straight line."""
    start, end = np.array(line.coords)
    way, cuts = end - start, {0.0, 1.0}
    for centre, radius in circles:
        foot = (centre - start) @ way / line.length**2
        aside = math.dist(start + foot * way, centre)
        if aside < radius:
            half = math.sqrt(radius**2 - aside**2) / line.length
            cuts |= {cut for cut in (foot - half, foot + half) if 0 < cut < 1}
    cuts = np.array(sorted(cuts))
    return start + (cuts[:-1] + cuts[1:])[:, None] / 2 * way, np.diff(cuts)


class Plans:
    """A plan is a frozenset of sensors and gateways, given ones too."""

    def __init__(self, world):
        self.world, self.arguments = world, world.arguments
        self.redundancy = world.redundancy
        self.required = frozenset(site for site in (*world.sites, *world.excluded) if self._is_required(site))
        self.homes = self._homes()
        """The networks of sites that could hold the plan."""
        self.needs = self._needs(self.homes)
        self.valid = {
            plan: world.coverage(plan, self.needs) for home in self.homes for plan in self._plans_in(home)
        }
        """Each plan that keeps the rules, and its coverage."""

    def home_of(self, plan):
        """None where an empty plan could lie in any of several networks."""
        homes = [home for home in self.homes if plan <= home]
        return homes[0] if len(homes) == 1 else None

    def covering_all(self):
        """The plans of which a minimum cover is the cheapest."""
        best, existing = self._covering_most(self.homes, self.world.weights), self.world.of_layer("existing")
        most_existing = max((len(home & existing) for home in best), default=0)
        return [
            plan
            for home in best
            if len(home & existing) == most_existing
            for demand in [self._demand(home)]
            for plan in self.valid
            if plan <= home and all(len(plan & sites) >= need for sites, need in demand)
        ]

    def covering(self, share):
        least = share * sum(self.world.worths) * (1 - TINY)
        return [plan for plan, coverage in self.valid.items() if coverage >= least]

    def within(self, budget):
        return [plan for plan in self.valid if cost_of(plan) <= budget + TINY]

    def covers_every_target(self, plan):
        return min(self.world.shares(plan, self.needs)) > 1 - TINY

    @cached_property
    def previous(self):
        """The sites of the previous plan that can still be used."""
        sensors, gateways = self.arguments.get("previous"), self.arguments.get("previous_gateways")
        choices = (site for site in self.world.sites if site.layer != "gateways")
        return frozenset(site for site in choices if site.is_in(gateways if site.is_gateway else sensors))

    @cached_property
    def charges(self):
        """For each site that a revision would add."""
        choices = self.world.of_layer("sites") | self.world.of_layer("gateway_sites")
        typical = median_low([site.cost for site in choices if site.cost] or [1])
        price = self.arguments.get("change_price", 2)
        return {site: price * (site.cost or typical) for site in choices - self.previous - self.required}

    def charged_cost(self, plan):
        return sum(site.cost + self.charges.get(site, 0) for site in plan)

    def _is_required(self, site):
        get = self.arguments.get
        if site.layer == "gateway_sites":
            return site.is_in(get("keep")) and site.is_in(get("previous_gateways"))
        # A point keeps what the previous plan had there. If that was only a gateway, it keeps no sensor.
        is_kept = site.is_in(get("keep")) and (
            site.is_in(get("previous")) or not site.is_in(get("previous_gateways"))
        )
        return site.layer == "sites" and (filled(site.fields, get("required_field"), False) or is_kept)

    def _homes(self):
        world = self.world
        if {"gateways", "gateway_sites"} & self.arguments.keys():
            networks = [world.served(frozenset(world.sites))] if world.gateways else []
        else:
            networks = world.networks(world.sites)
        networks = [network for network in networks if self.required <= network]
        equipped = [network for network in networks if network & world.of_layer("existing")]
        if equipped or self.arguments.get("sensing_sight"):
            # Whole lines may be ranked by their shares or by their lengths.
            by_share, by_length = (self._covering_most(networks, by) for by in (world.weights, world.worths))
            if by_share != by_length:
                raise TooCloseToCallError
            if set(by_share) & set(equipped):
                return equipped
        return networks

    def _needs(self, networks):
        most = ([len(piece.sites & network) for network in networks] for piece in self.world.pieces)
        return [min(max([1, *counts]), self.redundancy) for counts in most]

    def _covering_most(self, networks, values):
        """Of networks that can cover the same weight, those with more targets go first."""
        needs = self._needs(networks)
        shares = {network: np.round(self.world.shares(network, needs), 9) for network in networks}
        merits = {n: (round(own @ values, 6), round(own.sum(), 6)) for n, own in shares.items()}
        best = [network for network in networks if merits[network] == max(merits.values())]
        if len(best) > 1 and (self.redundancy > 1 or len(self.world.pieces) > len(values)):
            raise TooCloseToCallError
        return best

    def _demand(self, home):
        """Groups of sites, and how many of each a minimum cover has."""
        pieces = self.world.pieces
        partial = {piece.target for piece in pieces if not piece.sites & home}
        wanted = (piece for piece in pieces if piece.target not in partial or piece.well_within & home)
        return {(piece.sites, min(len(piece.sites & home), self.redundancy)) for piece in wanted}

    def _plans_in(self, home):
        world = self.world
        given = self.required | home & (world.of_layer("existing") | world.of_layer("gateways"))
        free = list(home - given)
        pieces_without = {sensor: world.networks(home - {sensor}) for sensor in home & world.sensors}
        for chosen in chain.from_iterable(combinations(free, size) for size in range(len(free) + 1)):
            plan = given.union(chosen)
            is_joined = world.served(plan) == plan if world.gateways else len(world.networks(plan)) <= 1
            if is_joined and not (self.arguments.get("survivable") and self._is_weak(plan, pieces_without)):
                yield plan

    def _is_weak(self, plan, pieces_without):
        """Whether some failure leaves the plan in more pieces than all the sites would be."""
        return any(
            len(self.world.networks(plan - {sensor}))
            > sum(bool(plan & piece) for piece in pieces_without[sensor])
            for sensor in plan & self.world.sensors
        )


def cost_of(plan):
    return sum(site.cost for site in plan)


class Question:
    """What a cover or a budget is asked. A score is lower for a better plan."""

    def __init__(self, plans, budget=None):
        self.plans, self.budget, get = plans, budget, plans.arguments.get
        if budget is not None:
            self.scores = {plan: -plans.valid[plan] for plan in plans.within(budget)}
        else:
            answers = plans.covering(get("coverage")) if get("coverage") else plans.covering_all()
            self.scores = {
                p: cost_of(p) for p in answers if not get("require_all") or plans.covers_every_target(p)
            }
        self.best = min(self.scores.values(), default=None)

    def revision_score(self):
        """For a cover, the least cost with the charges. For a budget, the score before it is topped up."""
        plans = self.plans
        if self.budget is None:
            return min(map(plans.charged_cost, self.scores))
        unspent = max(self.budget - cost_of(plans.previous | plans.required), 0)
        raised = self.budget + plans.arguments.get("change_price", 2) * unspent + TINY
        affordable = (score for plan, score in self.scores.items() if plans.charged_cost(plan) <= raised)
        return min(affordable, default=self.best)
