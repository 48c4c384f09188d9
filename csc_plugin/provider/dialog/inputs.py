"""Every input parameter, in a planner's words. Each algorithm picks its own from here."""

from __future__ import annotations

from ...options import Options
from .parameters import Choice, Crs, Field, Number, Range, Raster, Source, Switch, Text

SITES = Source(
    "SITES",
    "Candidate sites",
    "Where a sensor could go: street lights, poles, roofs. A line or polygon counts as one point on it.",
    advanced=False,
)
SENSORS = Source(
    "SENSORS",
    "Sensors to check",
    "The sensors of a plan that was edited by hand or is already installed.",
    advanced=False,
)
TARGETS = Source("TARGETS", "Targets", "The points, lines or areas to cover, in any CRS.", advanced=False)
SENSING_RANGE = Range(
    "SENSING_RANGE",
    "Sensing range",
    "How far a sensor sees, on the ground, whatever the layers' CRS. In metres where no unit is offered.",
    advanced=False,
    suggestion=75,
)
COMM_RANGE = Range(
    "COMM_RANGE",
    "Communication range",
    "How far apart two sensors can be and still have a radio link. In metres where no unit is offered.",
    advanced=False,
    suggestion=150,
)
BUDGET = Number(
    "BUDGET",
    "Budget (number of sensors, or total cost)",
    "The most sensors to install, relays included. With a cost field: the most to spend, in its unit.",
    advanced=False,
    suggestion=12,
)
BUDGETS = Text(
    "BUDGETS",
    "Budgets, such as 10,20,40",
    "The budgets to compare, with commas between them. Leave it empty to span up to the minimum cover.",
    advanced=False,
)

RULE = Choice(
    "RULE",
    "A line or area is covered when",
    "Whether all of a line or area must be in range of the sensors, or some point of it is enough.",
    choices=("whole: every point of it is in range", "any: some point of it is in range"),
)
COVERAGE = Number(
    "COVERAGE",
    "Share to cover (%)",
    "Find the cheapest plan that covers this percentage of the targets, such as 90. "
    "Leave it unset to cover all that can be reached.",
    least=1,
    most=100,
    optional=True,
    percent=True,
)
REQUIRE_ALL = Switch(
    "REQUIRE_ALL",
    "Fail unless every target is covered",
    "Without this, the plan covers all that it can and says why each other target is out of reach.",
)
REDUNDANCY = Number(
    "REDUNDANCY",
    "Sensors on each target",
    "Each target needs this many sensors in range, or as many as can reach it.",
    default=Options.redundancy,
    least=1,
    whole=True,
)
WEIGHT_FIELD = Field(
    "WEIGHT_FIELD",
    "Target weight field",
    "How much each target matters. Without it, all count alike.",
    source="TARGETS",
)
EDGE_MARGIN = Number(
    "EDGE_MARGIN",
    "Margin at the edge of reach (%)",
    "Of a line or area that cannot be wholly covered, this outer percentage of the sensing range "
    "need not be. Chasing those slivers would force in every site along the edge.",
    default=100 * Options.edge_margin,
    most=99,
    percent=True,
)

COST_FIELD = Field(
    "COST_FIELD", "Site cost field", "What a sensor costs at each site. Without it, each costs 1."
)
REQUIRED_FIELD = Field(
    "REQUIRED_FIELD", "Required site field", "Sites where this is true, yes or 1 are in every plan."
)
EXISTING = Source(
    "EXISTING",
    "Existing sensors",
    "Sensors that are already installed. They are in every plan and cost nothing.",
    optional=True,
)
GATEWAYS = Source(
    "GATEWAYS",
    "Gateways",
    "Each sensor then needs a path to some gateway, so a plan may be several networks. "
    "Gateways cost nothing and sense nothing.",
    optional=True,
)
SENSING_RANGE_FIELD = Field(
    "SENSING_RANGE_FIELD",
    "Sensing range field (metres)",
    "A sensing range for each site. Where it is empty, the sensing range above holds.",
)
COMM_RANGE_FIELD = Field(
    "COMM_RANGE_FIELD",
    "Communication range field (metres)",
    "A communication range for each site; a link needs both ends in range. "
    "Where it is empty, the communication range above holds.",
)

DEM = Raster(
    "DEM",
    "Terrain (elevation raster)",
    "Ground heights in metres, in any CRS. A link then needs a line of sight over the terrain.",
)
ANTENNA_HEIGHT = Number(
    "ANTENNA_HEIGHT",
    "Antenna height (metres)",
    "With terrain: how far above the ground each antenna is.",
    optional=True,
)
ANTENNA_HEIGHT_FIELD = Field(
    "ANTENNA_HEIGHT_FIELD",
    "Antenna height field (metres)",
    "With terrain: a height of its own for each site.",
)
FREQUENCY_MHZ = Number(
    "FREQUENCY_MHZ",
    "Radio frequency (MHz)",
    "With terrain: a link also needs 60% of its first Fresnel zone clear at this frequency, such as 868.",
    optional=True,
)

TIME_LIMIT = Number(
    "TIME_LIMIT",
    "Time limit (seconds)",
    "How long to search; it stops sooner when the plan is proved best. "
    "Unset, it is 10 seconds (120 for the approximation), or no limit when there is an iteration limit.",
    suggestion=10,
    optional=True,
)
METHOD = Choice(
    "METHOD",
    "Method",
    "auto suits nearly every job. exact works towards a proof, on small problems. "
    "approximation is the algorithm of Huang, Li and Shi, with its worst-case guarantee.",
    choices=(
        "auto: the best plan in the time",
        "exact: prove the best plan (small problems)",
        "approximation: the published algorithm",
    ),
)
IMPROVE = Switch(
    "IMPROVE",
    "Improve the approximation's plan",
    "With the approximation method: hand its plan to the local search, which can only make it better.",
)
SEED = Number(
    "SEED",
    "Random seed",
    "Another seed gives another search, and often another plan that is as good.",
    default=Options.seed,
    whole=True,
)
MAX_ITERATIONS = Number(
    "MAX_ITERATIONS",
    "Iteration limit",
    "With the time limit unset, the same seed and iteration limit give the same plan on every run.",
    optional=True,
    whole=True,
)

SITES_CRS = Crs("SITES_CRS", "CRS of the sites", "For a layer that has no coordinate system, or a wrong one.")
TARGETS_CRS = Crs("TARGETS_CRS", "CRS of the targets", SITES_CRS.help)
PLANAR = Switch(
    "PLANAR",
    "Coordinates are plain metres",
    "For a floor plan, or another drawing that has no place on the earth.",
)

RANGES = (SENSING_RANGE, COMM_RANGE)
DEMAND = (RULE, REDUNDANCY, WEIGHT_FIELD)
DEPLOYMENT = (COST_FIELD, REQUIRED_FIELD, EXISTING, GATEWAYS)
RADIO = (SENSING_RANGE_FIELD, COMM_RANGE_FIELD, DEM, ANTENNA_HEIGHT, ANTENNA_HEIGHT_FIELD, FREQUENCY_MHZ)
SEARCH = (TIME_LIMIT, METHOD, IMPROVE, SEED, MAX_ITERATIONS, EDGE_MARGIN)
COORDINATES = (SITES_CRS, TARGETS_CRS, PLANAR)
PLANNING = (*DEMAND, *DEPLOYMENT, *RADIO, *SEARCH, *COORDINATES)
