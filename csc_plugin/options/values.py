"""Every option of a run."""

from __future__ import annotations

import difflib
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..errors import InputError
from .declaration import (
    NEEDS_PREVIOUS,
    PLANNING_JOBS,
    REVISING_JOBS,
    Group,
    Need,
    check_needs,
    declared_in,
    flag,
    option,
)
from .kinds import (
    Choice,
    Decibels,
    FieldName,
    Frequency,
    Length,
    Number,
    Power,
    RadioName,
    Range,
    Raster,
    Share,
    Switch,
    Text,
    WholeNumber,
)
from .radios import DEFAULT_ENVIRONMENT, DEFAULT_RELIABILITY, ENVIRONMENTS, PRESETS

_RULE = Choice(whole="every point of it is in range", any="some point of it is in range")
_METHOD = Choice(
    auto="the best plan in the time",
    exact="prove the best plan (small problems)",
    approximation="the published algorithm",
)
RULES, METHODS = _RULE.words, _METHOD.words

DEFAULT_CHANGE_PRICE = 2.0

_ALL_ALIKE = "is for sensors that are all alike, on flat ground"
_TERRAIN = Need(("dem",), "does nothing without terrain. Give a raster with --dem.")
_IN_THE_WAY = Need(
    ("dem", "obstacles"),
    "does nothing without terrain or obstacles. Give a raster with --dem, or polygons with --obstacles.",
)
_OBSTACLES = Need(("obstacles",), "does nothing without obstacles. Give polygons with --obstacles.")
_SIGHT = Need(("sensing_sight",), "does nothing without --sensing-sight.")
_ONLY_CONNECTED = "only makes a plan connected"
_GATEWAY_SITES = Need(("gateway_sites",), "prices the gateways to choose. Give a layer with --gateway-sites.")
STARTS_A_BUDGET = ("radio", "tx_power_dbm", "antenna_gain_dbi", "sensitivity_dbm")
_LINK_BUDGET = Need(
    STARTS_A_BUDGET,
    "does nothing without a link budget. Name a radio with --radio, "
    "or give --tx-power-dbm, --sensitivity-dbm and --frequency-mhz.",
)

# A check takes these from Python, so that one set of keywords serves a plan and its check.
_planning_option = partial(option, jobs=PLANNING_JOBS, python_jobs=("check",))


@dataclass(frozen=True)
class Options:
    """Lengths may be given as text with a unit, and shares as a percentage. Both are stored as numbers."""

    # Callers may give these by position, so a new one goes last.
    sensing_range: float | None = option(
        Range(),
        "Sensing range",
        "How far a sensor senses, on the ground, whatever the layers' CRS.",
        Group.JOB,
        suggestion=75,
        reported_as="Sensing range",
    )
    comm_range: float | None = option(
        Range(),
        "Communication range",
        "How far apart two sensors can be and still have a radio link. "
        "With a link budget, it is an optional cap.",
        Group.JOB,
        suggestion=150,
        reported_as="Communication range",
    )
    budget: float | None = option(
        Number(placeholder="B"),
        "Budget (number of sensors, or total cost)",
        "The most sensors to install, relays included. With costs for sites or gateways: the most to spend.",
        Group.JOB,
        suggestion=12,
        jobs=("budget",),
        mandatory=True,
        reported_as="Budget",
    )
    coverage: float | None = option(
        Share("a share above 0 and up to 1, such as 0.9 or 90%", above=0),
        "Share to cover (%)",
        "Find the cheapest plan that covers this share of all targets, in reach or not, such as 90%. "
        "Without it, the plan covers all that can be reached.",
        Group.DEMAND,
        jobs=("cover",),
    )
    rule: str = option(
        _RULE,
        "A line or area is covered when",
        "Whether all of a line or area must be in range of the sensors, or some point of it is enough.",
        Group.DEMAND,
        default="whole",
    )
    edge_margin: float = option(
        Share("a share from 0 and below 1, such as 0.05 or 5%", below=1),
        "Margin at the edge of reach (%)",
        "Of a line or area that cannot be wholly covered, this outer share of the sensing range "
        "need not be. Chasing those slivers would force in every site along the edge.",
        Group.DEMAND,
        default=0.05,
        after="max_iterations",
    )
    require_all: bool = option(
        Switch(),
        "Fail unless every target is covered",
        "Fail if any target is out of reach. Without this, the plan covers all that it can and says why "
        "each other target is out of reach.",
        Group.DEMAND,
        default=False,
        after="coverage",
        jobs=("cover",),
        python_jobs=("budget", "check"),
    )
    redundancy: int = option(
        WholeNumber("a whole number from 1 to 1,000", "K", least=1, most=1000),
        "Sensors on each target",
        "Each target needs this many sensors in range, or as many as can reach it.",
        Group.DEMAND,
        default=1,
        reported_as="Sensors per target",
    )

    method: str = _planning_option(
        _METHOD,
        "Method",
        "auto suits nearly every job. exact works towards a proof, on small problems. "
        "approximation is the algorithm of Huang, Li and Shi, with its worst-case guarantee.",
        Group.SOLVER,
        default="auto",
        after="time_limit",
    )
    improve: bool = _planning_option(
        Switch(),
        "Improve the approximation's plan",
        "With the approximation method: hand its plan to the local search, which can only make it better.",
        Group.SOLVER,
        default=False,
        after="method",
    )
    time_limit: float | None = _planning_option(
        Number("a number of seconds from 0 up", "S"),
        "Time limit (seconds)",
        "How long to search, at each budget of a curve; it stops sooner when the plan is proved best. "
        "Unset, it is 10 seconds (120 for the approximation). An iteration limit lifts that, "
        "except for the exact method.",
        Group.SOLVER,
        suggestion=10,
    )
    seed: int = _planning_option(
        WholeNumber(),
        "Random seed",
        "Another seed gives another search, and often another plan that is as good.",
        Group.SOLVER,
        default=0,
    )
    max_iterations: int | None = _planning_option(
        WholeNumber(),
        "Iteration limit",
        "Stop by count. With the time limit unset, the same seed and count give the same plan on every run.",
        Group.SOLVER,
    )

    cost_field: str | None = option(
        FieldName(),
        "Site cost field",
        "What a sensor costs at each site. Without it, each costs 1.",
        Group.DEPLOYMENT,
        beyond_approximation=_ALL_ALIKE,
    )
    weight_field: str | None = option(
        FieldName(of="targets"),
        "Target weight field",
        "How much each target matters. Without it, all count alike.",
        Group.DEMAND,
    )
    required_field: str | None = _planning_option(
        FieldName(),
        "Required site field",
        "Sites where this is true, yes or 1 are in every plan.",
        Group.DEPLOYMENT,
    )
    sensing_range_field: str | None = option(
        FieldName(),
        "Sensing range field (metres)",
        "A sensing range for each site. Where it is empty, the sensing range above holds.",
        Group.DEPLOYMENT,
        beyond_approximation=_ALL_ALIKE,
    )
    comm_range_field: str | None = option(
        FieldName(),
        "Communication range field (metres)",
        "A communication range for each site; a link needs both ends in range. "
        "Where it is empty, the communication range above holds.",
        Group.DEPLOYMENT,
        beyond_approximation=_ALL_ALIKE,
    )

    dem: str | tuple[str, ...] | None = option(
        Raster(),
        "Terrain (elevation raster)",
        "Ground heights in metres, in any CRS. A link then needs a line of sight over the terrain.",
        Group.TERRAIN,
        needs=Need(
            ("antenna_height", "antenna_height_field"),
            "needs the height of the antennas: give --antenna-height, for example 5.",
        ),
        beyond_approximation=_ALL_ALIKE,
        reported_as="Terrain",
    )
    antenna_height: float | None = option(
        Length("a height from 0 up, such as 5 or 20ft"),
        "Antenna height (metres)",
        "How far above the ground each antenna is. With no terrain or obstacles, it is only for the crew.",
        Group.TERRAIN,
        reported_as="Antenna height",
    )
    antenna_height_field: str | None = option(
        FieldName(),
        "Antenna height field (metres)",
        "A height of its own for each site.",
        Group.TERRAIN,
    )
    frequency_mhz: float | None = option(
        Number("a number above 0, such as 868", "MHZ", above=0),
        "Radio frequency (MHz)",
        "The frequency of a link budget, such as 868. With a plain range and terrain: "
        "a link also needs 60% of its first Fresnel zone clear at this frequency.",
        Group.RADIO,
        after="sensitivity_dbm",
        reported_as="Frequency (MHz)",
        needs=Need(
            (*_TERRAIN.any_of, *STARTS_A_BUDGET),
            "does nothing without terrain or a link budget. Give a raster with --dem, a radio with --radio, "
            "or --tx-power-dbm and --sensitivity-dbm.",
        ),
    )

    planar: bool = option(
        Switch(),
        "Coordinates are plain metres",
        "Read the coordinates as metres on a plane: for a floor plan, or another drawing that has no place "
        "on the earth.",
        Group.READING,
        default=False,
    )
    dem_crs: str | None = option(
        Text("CRS", "a coordinate system, such as EPSG:32618"),
        "CRS of the terrain",
        "For terrain that has no coordinate system, or a wrong one: for example EPSG:32618.",
        Group.TERRAIN,
        needs=_TERRAIN,
    )

    survivable: bool = option(
        Switch(),
        "Survive a sensor's failure",
        "No sensor's failure may cut off another, wherever the sites allow a second path.",
        Group.NETWORK,
        default=False,
        beyond_approximation=_ONLY_CONNECTED,
        reported_as="Survives a failure",
    )
    max_hops: int | None = option(
        WholeNumber("a whole number from 1 to 1,000,000", "H", least=1, most=1_000_000),
        "Hop limit",
        "The most links from any sensor to a gateway. With 1, no sensor relays. "
        "Unset, it is the radio's: 1 for LoRaWAN, 8 for Meshtastic and 24 for Wi-SUN. Others have none.",
        Group.NETWORK,
        needs=Need(
            ("gateways", "gateway_sites"),
            "counts the links to a gateway. Give those that you have with --gateways, "
            "or let a plan choose some with --gateway-sites.",
        ),
        beyond_approximation=_ONLY_CONNECTED,
        reported_as="Hop limit",
    )
    gateway_cost: float | None = option(
        Number(placeholder="C"),
        "Gateway cost",
        "What a gateway costs at a gateway site, in the unit of the sites' costs. "
        "Without a site cost field, a sensor costs 1.",
        Group.NETWORK,
        jobs=PLANNING_JOBS,
        needs=_GATEWAY_SITES,
        reported_as="Gateway cost",
    )
    gateway_cost_field: str | None = option(
        FieldName(of="gateway_sites"),
        "Gateway cost field",
        "What a gateway costs at each gateway site. Where it is empty, the gateway cost above holds.",
        Group.NETWORK,
        jobs=PLANNING_JOBS,
        needs=_GATEWAY_SITES,
    )
    name_field: str | None = option(
        FieldName(),
        "Site name field",
        "What people call a site, such as the number on the pole: for map labels, messages, the report and "
        "the crew's files. It holds for every layer of sites that has the field.",
        Group.DEPLOYMENT,
        reported_as="Sites named by",
    )

    radio: str | None = option(
        RadioName(),
        "Radio (preset or calibrated model)",
        "Decide links by a link budget, in place of a range: the file of a calibrated model, or one of "
        f"{', '.join(PRESETS)}.",
        Group.RADIO,
        reported_as="Radio",
    )
    tx_power_dbm: float | None = option(
        Power(),
        "Transmit power (dBm)",
        "The power into the antenna, such as 14 for 25 mW. It overrides the radio's.",
        Group.RADIO,
        reported_as="Transmit power (dBm)",
    )
    antenna_gain_dbi: float | None = option(
        Decibels("a gain in dBi from -30 to 40, such as 2.15", "DBI", least=-30, most=40),
        "Antenna gain (dBi)",
        "The gain at each end, less the loss in its cable. Without it, the radio's or 0.",
        Group.RADIO,
        reported_as="Antenna gain (dBi)",
    )
    sensitivity_dbm: float | None = option(
        Decibels("a negative level in dBm, from -180 to -10, such as -120", least=-180, most=-10),
        "Receiver sensitivity (dBm)",
        "The weakest signal that can be received, such as -120. It overrides the radio's.",
        Group.RADIO,
        reported_as="Sensitivity (dBm)",
    )
    environment: str | None = option(
        Choice(**{name: each.meaning for name, each in ENVIRONMENTS.items()}),
        "Environment",
        f"With a link budget: how fast the signal fades with distance. Unset, it is {DEFAULT_ENVIRONMENT}.",
        Group.RADIO,
        reported_as="Environment",
        needs=_LINK_BUDGET,
    )
    link_reliability: float | None = option(
        Share("a share from 1% to 99.99%, such as 0.9 or 90%", least=0.01, most=0.9999),
        "Link reliability (%)",
        "With a link budget: the chance that a link at the edge of range works. "
        f"Unset, it is {DEFAULT_RELIABILITY:.0%}. At 50% there is no fade margin.",
        Group.RADIO,
        reported_as="Link reliability",
        needs=_LINK_BUDGET,
    )

    @property
    def has_link_budget(self) -> bool:
        """Whether a radio's figures decide the links. The communication range is then only a cap."""
        return any(getattr(self, name) is not None for name in STARTS_A_BUDGET)

    obstacle_height_field: str | None = option(
        FieldName(of="obstacles"),
        "Obstacle height field",
        "How high each obstacle is above the ground, such as 12, 12.5 m or 40 ft. "
        "Empty, 0 or a negative number is not known.",
        Group.TERRAIN,
        after="obstacles",
        needs=_OBSTACLES,
    )
    obstacle_storeys_field: str | None = option(
        FieldName(of="obstacles"),
        "Obstacle storeys field",
        "For an obstacle with no height: its storeys, which count 3 m each. Empty or 0 is not known.",
        Group.TERRAIN,
        after="obstacles",
        needs=_OBSTACLES,
    )
    obstacle_height: float | None = option(
        Length("a height from 0 up, such as 10 or 30ft"),
        "Obstacle height (metres)",
        "For an obstacle with neither a height nor storeys. Unset, it is taller than any antenna.",
        Group.TERRAIN,
        after="obstacles",
        needs=_OBSTACLES,
        reported_as="Obstacle height",
    )
    sensing_sight: bool = option(
        Switch(),
        "Sensors need a line of sight",
        "For cameras and the like: a sensor covers only what it can see, past terrain and obstacles.",
        Group.TERRAIN,
        default=False,
        after="obstacle_height",
        needs=_IN_THE_WAY,
        beyond_approximation="is for open ground",
        reported_as="Sensing by sight",
    )
    target_height: float | None = option(
        Length("a height from 0 up, such as 1.5 or 5ft"),
        "Target height (metres)",
        "With line of sight: how far above the ground a target must be seen. Unset, it is on the ground.",
        Group.TERRAIN,
        after="sensing_sight",
        needs=_SIGHT,
        reported_as="Target height",
    )
    sight_spacing: float | None = option(
        Range(),
        "Spacing of sight tests (metres)",
        "With line of sight: lines and areas are tested at points this far apart. "
        "Unset, it is about a tenth of the sensing range.",
        Group.TERRAIN,
        after="sensing_sight",
        needs=_SIGHT,
    )

    site_spacing: float | None = option(
        Range(),
        "Site spacing (metres)",
        "Lines and polygons given as sites become points this far apart: along each line, "
        "and in a grid inside each polygon.",
        Group.DEPLOYMENT,
        reported_as="Site spacing",
    )
    exclude_field: str | None = option(
        FieldName(),
        "Excluded site field",
        "Sites and gateway sites where this is true, yes or 1 may not be used.",
        Group.REVISION,
        after="exclude",
        jobs=PLANNING_JOBS,
    )
    change_price: float | None = option(
        Share("a share from 0 to 100,000%, such as 0.5 or 50%", most=1000),
        "Price of a change (%)",
        "With a previous plan: a site that it lacks counts as dearer by this share of its cost. "
        f"Unset, it is {DEFAULT_CHANGE_PRICE:.0%}. More changes less; at 0, changes are free.",
        Group.REVISION,
        after="previous",
        jobs=REVISING_JOBS,
        needs=NEEDS_PREVIOUS,
        reported_as="Price of a change",
    )
    obstacle_height_unit: str | None = option(
        Choice(m="metres", ft="feet", cm="centimetres"),
        "Unit of the obstacle height field",
        "The unit of bare numbers in the height field. Unset, it is the unit in the field's name, or metres.",
        Group.TERRAIN,
        after="obstacle_height_field",
        needs=Need(
            ("obstacle_height_field",),
            "does nothing without a field of heights. Name one with --obstacle-height-field.",
        ),
        reported_as="Unit of obstacle heights",
    )

    @property
    def has_antenna_heights(self) -> bool:
        return self.antenna_height is not None or self.antenna_height_field is not None

    @property
    def priced(self) -> bool:
        """Whether a plan's cost is more than a count of its new sensors."""
        return (self.cost_field, self.gateway_cost, self.gateway_cost_field) != (None, None, None)

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> Options:
        for name in keywords.keys() - OPTIONS.keys():
            guess = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, OPTIONS, 1))
            raise InputError(f"There is no option called {name}.{guess}")
        return cls(**keywords)

    def given(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        values = {name: getattr(self, name) for name in OPTIONS}
        return {name: value for name, value in values.items() if value != OPTIONS[name].default}

    def __post_init__(self) -> None:
        for name, declaration in OPTIONS.items():
            object.__setattr__(self, name, declaration.parse(getattr(self, name)))
        self._refuse_contradictions()
        check_needs(OPTIONS.values(), self.given())
        if self.has_link_budget:
            self._check_link_budget()

    def _check_link_budget(self) -> None:
        needed = ("tx_power_dbm", "sensitivity_dbm", "frequency_mhz")
        missing = [flag(name) for name in needed if getattr(self, name) is None]
        if self.radio is None and missing:
            raise InputError(
                f"The link budget lacks {' and '.join(missing)}. Give what is missing, "
                "or start from a preset with --radio."
            )
        # With a plain range, any frequency above 0 is taken.
        replace(OPTIONS["frequency_mhz"], kind=Frequency()).parse(self.frequency_mhz)

    def _refuse_contradictions(self) -> None:
        if self.coverage is not None and self.budget is not None:
            raise InputError("--coverage asks for the cheapest plan, so it cannot go with --budget.")
        if self.coverage is not None and self.coverage < 1 and self.require_all:
            raise InputError("--require-all asks for every target, so it cannot go with --coverage.")
        if self.improve and self.method != "approximation":
            raise InputError("--improve goes with --method approximation; the other methods search anyway.")


OPTIONS = declared_in(Options)
