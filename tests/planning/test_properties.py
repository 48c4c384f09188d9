"""Random mixes of options against trying every set of sites, worked out from the coordinates alone."""

from itertools import chain, combinations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from csc_plugin import InputError, NoPlanError, budget, cover
from tests.planning.layouts import QUICK, points

SITES, TARGETS = 8, 7


class Case:
    """The members are the sites, then any existing sensor, then any gateways."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        costs, weights, required, existing, gateways, sensing, comm, twice = rng.random(8) < 0.35
        fixed = SITES + int(existing)
        size = fixed + 2 * int(gateways)
        xy, spots = rng.uniform(0, 100, (size, 2)), rng.uniform(0, 100, (TARGETS, 2))
        self.costs = np.append(
            rng.integers(0, 9, SITES) / 2 if costs else np.ones(SITES), np.zeros(size - SITES)
        )
        self.weights = rng.integers(1, 6, TARGETS) if weights else np.ones(TARGETS)
        self.required = {*([0] if required else []), *range(SITES, fixed)}
        self.gateways, self.redundancy = set(range(fixed, size)), 1 + int(twice)
        senses = rng.uniform(15, 45, size) if sensing else np.full(size, 30.0)
        talks = rng.uniform(30, 70, size) if comm else np.full(size, 42.0)
        self.covers = (cdist(xy, spots) <= senses[:, None]) & (np.arange(size) < fixed)[:, None]
        self.graph = nx.from_numpy_array(cdist(xy, xy) <= np.minimum.outer(talks, talks))
        self.graph.add_edges_from(combinations(self.gateways, 2))

        members = points(xy, cost=self.costs, must=np.arange(size) == 0, senses=senses, talks=talks)
        self.layers = members[:SITES], points(spots, weight=self.weights)
        offered = {
            "cost_field": (costs, "cost"),
            "weight_field": (weights, "weight"),
            "required_field": (required, "must"),
            "existing": (existing, members[SITES:fixed]),
            "gateways": (gateways, members[fixed:]),
            "sensing_range_field": (sensing, "senses"),
            "comm_range_field": (comm, "talks"),
        }
        self.options = {name: value for name, (wanted, value) in offered.items() if wanted}
        self.options.update(sensing_range=30, comm_range=42, redundancy=self.redundancy)
        self._leave_out_a_stray()

    def _leave_out_a_stray(self):
        if SITES not in self.required:
            return
        self.required.remove(SITES)
        networks, _, _, merits = self._networks()
        if any(SITES in each for each, merit in zip(networks, merits) if merit == max(merits)):
            self.required.add(SITES)
        else:
            self.graph.remove_node(SITES)

    def _networks(self):
        """The usable networks, each one's sites on each target, the targets' needs, and the merits."""
        networks = [
            each for each in nx.connected_components(self.graph) if self.required | self.gateways <= each
        ]
        counts = [np.minimum(self.covers[list(each)].sum(axis=0), self.redundancy) for each in networks]
        needs = np.max([np.ones(TARGETS), *counts], axis=0)
        merits = [(self.weights[own >= needs].sum(), (own >= needs).sum(), own.sum()) for own in counts]
        return networks, counts, needs, merits

    def plans(self):
        """Each valid plan, with its cost, its coverage, and whether that is all of the best network's."""
        networks, counts, needs, merits = self._networks()
        plans = {}
        for network, possible, merit in zip(networks, counts, merits):
            free = sorted(network - self.required - self.gateways)
            for chosen in chain.from_iterable(combinations(free, size) for size in range(len(free) + 1)):
                sensors = sorted({*chosen, *self.required})
                members = [*sensors, *self.gateways]
                if not members or nx.is_connected(self.graph.subgraph(members)):
                    have = self.covers[sensors].sum(axis=0)
                    met, complete = have >= needs, merit == max(merits) and (have >= possible).all()
                    plans[frozenset(sensors)] = self.costs[sensors].sum(), self.weights[met].sum(), complete
        return plans


def members_of(result):
    return frozenset(int(str(id_).removeprefix("existing:")) for id_ in result.sensors["site_id"])


@pytest.mark.parametrize("seed", range(45))
def test_any_mix_of_options_gives_a_valid_plan_and_a_true_bound(seed):
    case, goal, method = Case(seed), ("cover", "budget", "share")[seed % 3], ("auto", "exact")[seed % 2]
    plans, half = case.plans(), case.weights.sum() / 2
    job, extra, values = {
        "cover": (cover, {}, {plan: cost for plan, (cost, _, complete) in plans.items() if complete}),
        "share": (
            cover,
            {"coverage": "50%"},
            {plan: cost for plan, (cost, got, _) in plans.items() if got >= half},
        ),
        "budget": (
            budget,
            {"budget": 3},
            {plan: -got for plan, (cost, got, _) in plans.items() if cost <= 3},
        ),
    }[goal]
    if not values:
        with pytest.raises((InputError, NoPlanError)):
            job(*case.layers, method=method, **case.options, **extra, **QUICK)
        return
    result = job(*case.layers, method=method, **case.options, **extra, **QUICK)
    summary, plan, best = result.summary, members_of(result), min(values.values())
    assert (summary["cost"], summary["coverage"]) == pytest.approx(plans[plan][:2])
    assert (-summary["bound"] if goal == "budget" else summary["bound"]) <= best + 1e-6
    assert summary["optimal"] or method == "auto"
    assert values[plan] == pytest.approx(best) or not summary["optimal"]


@pytest.mark.parametrize("seed", range(2))
def test_row_order_format_and_crs_leave_the_proved_optimum_the_same(seed, tmp_path):
    rng = np.random.default_rng(seed)
    xy, spots = rng.uniform(0, 400, (30, 2)), rng.uniform(0, 400, (15, 2))
    # Projections may differ by 0.2%, so each range is put in the widest gap between distances near it.
    ranges = [widest_gap(cdist(xy, spots), 70, 110), widest_gap(cdist(xy, xy), 90, 140)]
    sites, targets = points(xy), points(spots)

    def optimum(sites, targets):
        summary = cover(sites, targets, *ranges, method="exact").summary
        assert summary["optimal"]
        return summary["sensors"], summary["targets_covered"]

    def saved(layer, name):
        if name.endswith(".csv"):
            layer.get_coordinates().set_axis(["lon", "lat"], axis=1).to_csv(tmp_path / name, index=False)
        else:
            layer.to_file(tmp_path / name)
        return tmp_path / name

    variants = [
        (sites.sample(frac=1, random_state=seed), targets[::-1]),
        (sites.to_crs(3857), targets.to_crs(4326)),
        (saved(sites.to_crs(4326), "sites.csv"), saved(targets.to_crs(3035), "targets.shp")),
        (saved(sites.to_crs(32630), "sites.gpkg"), saved(targets.to_crs(4326), "targets.geojson")),
    ]
    assert {optimum(*layers) for layers in variants} == {optimum(sites, targets)}


def widest_gap(distances, low, high):
    near = np.unique(distances[(low < distances) & (distances < high)])
    gap = np.diff(near).argmax()
    return near[gap : gap + 2].mean()
