"""How each trait of a case is drawn, and which traits go together.

A trait is a declared option or layer, or a variant such as links on demand. Its draw is the function of the
same name, and what that returns becomes the argument. The draws run in the order of this file.
"""

import json

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from csc_plugin.options.catalogue import DECLARATIONS
from csc_plugin.options.declaration import JOBS, PLANNING_JOBS
from tests.geo.terrain.made import write_dem
from tests.planning.layouts import ORIGIN, UTM

from . import physics
from .brute_force import ID_PREFIXES

NOT_DRAWN = {"sensors": "It is what a check calls its sites."}
"""The declarations that cannot affect a plan, and why."""
SAME_ANSWER = {"method", "improve", "seed", "max_iterations", "time_limit", "planar", "dem_crs", "name_field"}
"""These only change how the answer is found or the layers are read. Every other option must change one."""

ON_THE_GROUND, IN_FEET = CRS(UTM), CRS("+proj=utm +zone=33 +datum=WGS84 +units=us-ft")

DRAWS = {}
NEEDS = {}
"""Per trait, groups of other traits. It needs one of each group."""
JOBS_OF = {}

BEYOND_THE_PAPER = (
    *("cost_field", "sensing_range_field", "comm_range_field", "dem", "obstacles", "measured_links"),
    *("gateways", "gateway_sites", "survivable", "required_field", "keep", "existing", "previous"),
    *("redundancy", "coverage", "links_on_demand", "covers_on_demand"),
)
REFUSED = {
    *(frozenset(("approximation", trait)) for trait in BEYOND_THE_PAPER),
    frozenset(("calibrated_model", "environment")),
}
"""The pairs that docs/algorithms.md and docs/guide/radio.md say are refused."""
NOT_JUDGED = {frozenset(("areas", "sensing_sight"))}
"""The docs do not say where the grid inside an area lies, so the brute force cannot follow."""


def draw(*needs, jobs=None):
    """`needs` come on top of the declared one. Each is a trait, or several with | between them."""

    def register(function):
        name, declared = function.__name__, DECLARATIONS.get(function.__name__)
        DRAWS[name], JOBS_OF[name] = function, jobs or (declared.jobs if declared else JOBS)
        NEEDS[name] = [need.split("|") for need in needs]
        if declared and declared.needs:
            NEEDS[name].append(list(declared.needs.any_of))
        return function

    return register


class Sketch:
    """A case while it is drawn. Lengths on the map follow `reach`, the usual length of a link."""

    def __init__(self, traits, rng, folder, site_count):
        self.traits, self.rng, self.folder, self.site_count = traits, rng, folder, site_count
        self.arguments, self.limits = {}, {}
        self.reach = self.side = self.crs = None
        self.is_thorough = True
        for name, function in DRAWS.items():
            if name in traits and (value := function(self)) is not None:
                self.arguments[name] = value

    def __getitem__(self, name):
        return self.arguments[name]

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def between(self, low, high):
        return round(self.rng.uniform(low, high), 2)

    def anywhere(self, count):
        return ORIGIN + self.rng.uniform(0, self.side, (count, 2))

    def near_sites(self, count, reaches):
        """Places up to so many reaches east or west of a site, and as far north or south."""
        centres = self.rng.choice(self["sites"].get_coordinates().to_numpy(), count)
        return centres + self.rng.uniform(-reaches, reaches, (count, 2)) * self.reach

    def layer(self, shapes):
        return GeoDataFrame(geometry=list(shapes), crs=None if "planar" in self.traits else ON_THE_GROUND)

    def points(self, xy):
        return self.layer(shapely.points(xy))

    def some_of(self, layer, count):
        """Points on features of that layer."""
        return self.points(self[layer].get_coordinates().sample(count, random_state=self.rng).to_numpy())

    def field(self, name, values, layers, fallback=None):
        """Add a field to the layers that the case has. It has gaps if the option `fallback` fills them."""
        for layer in (self[each] for each in layers if each in self.arguments):
            layer[name] = values(len(layer))
            if fallback in self.traits:
                layer[name] = layer[name].mask(self.rng.random(len(layer)) < 0.3)
        return name

    def one_in(self, count):
        return self.rng.permutation(count) == 0


# The radio comes first, because its range sets the scale of the map.


@draw()
def radio(case):
    return case.pick(*physics.PRESETS)


@draw("radio")
def calibrated_model(case):
    model = {"format": "csc-radio-model", "version": 1, "exponent": case.between(2.5, 4), "sigma_db": 5}
    model |= {"rssi_at_1m_dbm": case.between(-35, -15), "sensitivity_dbm": -105, "frequency_mhz": 868}
    model |= {"tx_power_dbm": 14, "antenna_gain_dbi": case.pick(2, 3, 5)}
    (case.folder / "radio.json").write_text(json.dumps(model))
    case.arguments["radio"] = str(case.folder / "radio.json")


@draw("radio|sensitivity_dbm", "radio|frequency_mhz")
def tx_power_dbm(case):
    return case.pick(2, 10, 17)


@draw("radio|tx_power_dbm")
def sensitivity_dbm(case):
    return case.between(-110, -85)


@draw("radio|tx_power_dbm")
def antenna_gain_dbi(case):
    return case.pick(-3, 1, 6)


@draw()
def frequency_mhz(case):
    return case.pick(169, 433, 2400)


@draw()
def environment(case):
    return case.pick("free-space", "open", "urban", "urban", "forest")


@draw()
def link_reliability(case):
    return case.pick(0.5, 0.75, 0.99)


# The layers of sites.


@draw("sensing_range|sensing_range_field", "comm_range|comm_range_field|radio|tx_power_dbm", jobs=JOBS)
def sites(case):
    budget = physics.Radio.of(case.arguments)
    case.reach = float(np.clip(budget.range(), 30, 3000)) if budget else 50.0
    case.side = case.reach * case.between(0.55, 0.95) * case.site_count**0.5
    return case.points(case.anywhere(case.site_count - 2 * ("site_spacing" in case.traits)))


@draw()
def site_spacing(case):
    """The last feature becomes a line with three sites."""
    start, angle = case.anywhere(1)[0], case.between(0, 6.3)
    way = 1.2 * case.reach * np.array([np.cos(angle), np.sin(angle)])
    case["sites"].loc[len(case["sites"]) - 1, "geometry"] = shapely.LineString([start, start + way])
    return 0.7 * case.reach


@draw()
def existing(case):
    return case.points(case.near_sites(case.pick(1, 2, 3), 0.9))


@draw()
def gateways(case):
    return case.points(case.near_sites(case.pick(1, 2), 0.6))


@draw()
def gateway_sites(case):
    return case.pick(case.some_of("sites", 3), case.points(case.near_sites(3, 0.6)))


@draw()
def planar(case):
    return True


@draw()
def in_feet(case):
    """The product gets the layers in feet. The brute force and the raster stay in metres."""
    case.crs = None if "planar" in case.traits else IN_FEET


@draw()
def name_field(case):
    for layer in ID_PREFIXES:
        case.field("called", lambda count, layer=layer: [f"{layer} {n}" for n in range(count)], [layer])
    return "called"


# What to cover.


@draw()
def targets(case):
    return case.points(case.near_sites(case.site_count, 0.45))


@draw()
def lines(case):
    """Half of the targets are lines, or all are."""
    starts = case["targets"].get_coordinates().to_numpy()[: case.site_count // 2 + 1]
    ends = starts + case.rng.uniform(-0.5, 0.5, starts.shape) * case.reach
    points = case["targets"].geometry[len(starts) : case.pick(0, None)]
    case.arguments["targets"] = case.layer([*shapely.linestrings(np.stack([starts, ends], 1)), *points])


@draw("rule")
def areas(case):
    """Only where any part will do. Whole areas are held to their geometry in tests/planning/solving."""
    case["targets"].loc[:1, "geometry"] = case["targets"].geometry[:2].buffer(0.25 * case.reach, 2)


@draw("lines|areas")
def rule(case):
    return "any"


@draw("lines")
def edge_margin(case):
    return case.pick(0, 0.3, 0.5)


@draw()
def weight_field(case):
    return case.field(
        "weight", lambda count: case.rng.choice([0, 0.5, 1, 3, 7], count) + case.one_in(count), ["targets"]
    )


@draw()
def sensing_range(case):
    return case.reach * case.between(0.45, 0.75)


@draw()
def sensing_range_field(case):
    def ranges(count):
        return case.reach * case.rng.uniform(0.3, 0.9, count)

    return case.field("senses", ranges, ["sites", "existing"], fallback="sensing_range")


@draw()
def redundancy(case):
    return case.pick(2, 2, 3)


@draw()
def coverage(case):
    return 1 if "require_all" in case.traits else case.pick(1, *np.linspace(0.21, 0.81, 7).tolist())


@draw()
def require_all(case):
    return True


# Money.


@draw()
def cost_field(case):
    return case.field(
        "price", lambda count: case.rng.choice([0, 0, 0.5, 1, 1, 1.5, 2, 4, 50], count), ["sites"]
    )


@draw()
def gateway_cost(case):
    return case.pick(0, 0.5, 1, 2.5)


@draw()
def gateway_cost_field(case):
    def prices(count):
        return case.rng.choice([0, 0.5, 1.5, 3, 50], count)

    return case.field("rent", prices, ["gateway_sites"], fallback="gateway_cost")


@draw()
def budget(case):
    return case.pick(1, 2, 3, 3.5, 4, 5) * (case.site_count // 8)


@draw()
def budgets(case):
    return [budget(case), budget(case) + 1.5]


# Links.


@draw()
def comm_range(case):
    return case.reach * case.between(0.8, 1)


@draw()
def comm_range_field(case):
    """A gateway may lack the field."""

    def ranges(count):
        return case.reach * case.rng.choice([0.7, 0.9, 1.2, 1.5], count)

    layers = case.pick(ID_PREFIXES, ["sites", "existing"])
    return case.field("talks", ranges, layers, fallback="comm_range")


@draw()
def measured_links(case):
    """Near pairs fail, and others work whatever lies between them."""
    by_name = "name_field" in case.traits
    places = {
        row["called"] if by_name else f"{prefix}{number}": row["geometry"]
        for layer, prefix in ID_PREFIXES.items()
        if layer in case.arguments
        for number, row in case[layer].iterrows()
        if not row["geometry"].length
    }
    names = list(places)
    pairs = sorted({tuple(sorted(case.rng.choice(len(names), 2, replace=False))) for _ in range(6)})
    rows = [
        (names[a], names[b], places[names[a]].distance(places[names[b]]) > 0.8 * case.reach) for a, b in pairs
    ]
    return pd.DataFrame(
        rows, columns=["from_name", "to_name", "works"] if by_name else ["from_id", "to_id", "works"]
    )


@draw()
def survivable(case):
    return True


@draw()
def max_hops(case):
    return case.pick(1, 2, 2, 3)


# What is in the way. Heights are such that some beams pass and others do not.


@draw()
def dem(case):
    cell, apron = case.reach / 3, 3 * case.reach
    heights = 200 + case.rng.uniform(0, 7, (round((case.side + 2 * apron) / cell),) * 2)
    corner = ORIGIN + np.array([-apron, case.side + apron])
    crs = None if {"dem_crs", "planar"} & case.traits else UTM
    return str(write_dem(case.folder / "ground.tif", heights, cell, crs, corner))


@draw()
def dem_crs(case):
    return UTM


@draw("dem|obstacles")
def antenna_height(case):
    return case.between(2, 7)


@draw("dem|obstacles")
def antenna_height_field(case):
    return case.field(
        "mast", lambda count: case.rng.choice([1.7, 4.3, 9.1], count), ID_PREFIXES, "antenna_height"
    )


@draw()
def obstacles(case):
    centres = case.anywhere(case.site_count // 2)
    halves = case.rng.uniform(0.04, 0.25, centres.shape) * case.reach
    return case.layer(shapely.box(*(centres - halves).T, *(centres + halves).T))


@draw("obstacle_height_field")
def obstacle_height_unit(case):
    return case.pick("ft", "cm")


@draw("antenna_height|antenna_height_field")
def obstacle_height_field(case):
    unit = physics.METRES[case.arguments.get("obstacle_height_unit", "m")]
    return case.field(
        "top", lambda count: case.rng.choice([0, 1.2, 3.4, 5.6, 12], count) / unit, ["obstacles"]
    )


@draw("antenna_height|antenna_height_field")
def obstacle_storeys_field(case):
    return case.field("floors", lambda count: case.rng.choice([0, 1, 1, 2], count), ["obstacles"])


@draw("antenna_height|antenna_height_field")
def obstacle_height(case):
    return case.between(1, 6)


@draw()
def sensing_sight(case):
    return True


@draw()
def target_height(case):
    return case.between(1, 8)


@draw("lines")
def sight_spacing(case):
    return case.reach * case.between(0.15, 0.4)


# What the user has decided already.


@draw()
def required_field(case):
    return case.field("must", case.one_in, ["sites"])


@draw()
def keep(case):
    return case.some_of("sites", case.pick(1, 2))


@draw()
def exclude(case):
    points = case.some_of("sites", 2)
    return case.pick(points, case.layer(points[:1].buffer(0.3 * case.reach)))


@draw()
def exclude_field(case):
    return case.field("rotten", case.one_in, case.pick(["sites"], ["sites", "gateway_sites"]))


@draw()
def previous(case):
    return case.some_of("sites", case.site_count // 2)


@draw("gateway_sites")
def previous_gateways(case):
    return case.some_of("gateway_sites", 1)


@draw()
def change_price(case):
    return case.pick(0, 0.25, 0.5, 1000)


# The solver.


@draw()
def method(case):
    return "exact"


@draw("method", jobs=PLANNING_JOBS)
def approximation(case):
    case.arguments["method"], case.is_thorough = "approximation", False


@draw("approximation")
def improve(case):
    return True


@draw()
def seed(case):
    return int(case.rng.integers(1, 1000))


@draw()
def max_iterations(case):
    return 60


@draw()
def time_limit(case):
    """The paper's algorithms have no plan until they end."""
    case.is_thorough = False
    return 60 if "approximation" in case.traits else case.pick(0, 0.2)


@draw(jobs=PLANNING_JOBS)
def links_on_demand(case):
    """The limits shrink to the size of the case. A check that passed them would be refused."""
    case.limits["planning.model.links.listing.LinkListing._most_tested"] = -1
    case.limits["planning.model.links.skeleton.FIRST_NEIGHBOURS"] = 2
    if case.pick(True, False):
        case.limits["core.portfolio.thinned.MOST_LINKS"] = case.limits[
            "core.portfolio.thinned.MOST_SLOW_LINKS"
        ] = 3
        case.is_thorough = False


@draw(jobs=PLANNING_JOBS)
def covers_on_demand(case):
    case.limits["geo.limits.MAX_LISTED_COVERS"] = -1
    if case.pick(True, False):
        case.limits["planning.solving.rounds.touched.MOST_ENTRIES"] = 1
        case.limits["planning.solving.rounds.touched.FEWEST_TARGETS"] = 3
        case.limits["planning.solving.rounds.run.UNTIMED_BOUND_SECONDS"] = 0.1
        case.is_thorough = False
