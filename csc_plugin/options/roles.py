"""Every input layer. Its role is what it is for, and the name of the role is the layer's keyword."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .declaration import NEEDS_PREVIOUS, PLANNING_JOBS, REVISING_JOBS, Declaration, Group, Need
from .kinds import PlainTable, VectorLayer


@dataclass(frozen=True, eq=False)
class Role(Declaration):
    may_be_empty: bool = True
    holds_sites: bool = False
    """Whether its features are sites of the network. The attributes below apply only to such layers."""
    id_prefix: str = ""
    """The prefix that tells its ids from those of the other layers of sites."""
    senses: bool = True
    """Sites that do not sense are gateways."""
    cost_option: str | None = None
    """The option that names its field of costs. Without one, it is free."""
    required: bool = False
    """Whether every one of its sites must be in the plan."""
    required_option: str | None = None
    """The option that names its field of required sites."""
    plan_layer: str | None = None
    """The layer to read if the user gives a plan's file. By default it is `result_layer`."""

    @property
    def noun(self) -> str:
        """Its name in messages. A revision's layers use their labels, as a keyword like `keep` is a verb."""
        return self.label.lower() if self.group is Group.REVISION else self.name.replace("_", " ")

    @property
    def result_layer(self) -> str:
        """The layer of a plan that holds these features, with their own fields."""
        if self.name in ("previous", "previous_gateways"):
            return "removed"
        if not self.holds_sites:
            return self.name
        return "sensors" if self.senses else "gateways"


SITES = Role(
    "sites",
    VectorLayer(),
    "Candidate sites",
    "Where a sensor could go: street lights, poles, roofs. A line or polygon counts as one point on it, "
    "unless there is a site spacing.",
    Group.JOB,
    jobs=PLANNING_JOBS,
    python_jobs=("check",),
    mandatory=True,
    may_be_empty=False,
    holds_sites=True,
    cost_option="cost_field",
    required_option="required_field",
)
TARGETS = Role(
    "targets",
    VectorLayer(),
    "Targets",
    "The points, lines or areas to cover, in any CRS.",
    Group.JOB,
    mandatory=True,
)
EXISTING = Role(
    "existing",
    VectorLayer(),
    "Existing sensors",
    "Sensors that are already installed. They cost nothing, and are in every plan that can join them.",
    Group.DEPLOYMENT,
    after="required_field",
    holds_sites=True,
    id_prefix="existing:",
    required=True,
)
GATEWAYS = Role(
    "gateways",
    VectorLayer(),
    "Gateways",
    "Each sensor then needs a path to some gateway, so a plan may be several networks. "
    "Gateways cost nothing and sense nothing.",
    Group.DEPLOYMENT,
    after=EXISTING.name,
    may_be_empty=False,
    holds_sites=True,
    id_prefix="gateway:",
    senses=False,
)
GATEWAY_SITES = Role(
    "gateway_sites",
    VectorLayer(),
    "Gateway sites",
    "Where a gateway could stand; the candidate sites may serve. Gateways and sensors are then chosen "
    "together, for the least total cost.",
    Group.NETWORK,
    after="max_hops",
    jobs=PLANNING_JOBS,
    needs=Need(
        ("gateway_cost", "gateway_cost_field"),
        "needs the price of a gateway: give --gateway-cost, for example 10 for that of ten sensors, "
        "or a field with --gateway-cost-field.",
    ),
    beyond_approximation="chooses sensors alone",
    may_be_empty=False,
    holds_sites=True,
    id_prefix="gateway_site:",
    senses=False,
    cost_option="gateway_cost_field",
)
OBSTACLES = Role(
    "obstacles",
    VectorLayer(),
    "Obstacles (buildings)",
    "Polygons that are in the way of links. One with no height is taller than any antenna.",
    Group.TERRAIN,
    after="dem_crs",
    beyond_approximation="is for open ground",
    may_be_empty=False,
)
MEASURED_LINKS = Role(
    "measured_links",
    PlainTable(),
    "Measured links",
    "Pairs of sites that were tried in the field, in columns such as from_id, to_id and works (yes or no). "
    "They override the model. A plan's links layer with a works column will do.",
    Group.RADIO,
    after="link_reliability",
    beyond_approximation="links all sites that are in range",
)
PREVIOUS = Role(
    "previous",
    VectorLayer(),
    "Previous plan",
    "A plan, or any points where sensors stand, to change as little as is reasonable. "
    "Each sensor is then marked as kept, added or removed.",
    Group.REVISION,
    jobs=REVISING_JOBS,
    beyond_approximation="always plans afresh",
    plan_layer="sensors",
)
PREVIOUS_GATEWAYS = Role(
    "previous_gateways",
    VectorLayer(),
    "Gateways of the previous plan",
    "The gateways that it chose, where it is given as a layer of sensors and not as a whole file.",
    Group.REVISION,
    jobs=REVISING_JOBS,
    needs=NEEDS_PREVIOUS,
    plan_layer="gateways",
)
EXCLUDE = Role(
    "exclude",
    VectorLayer(),
    "Sites to exclude",
    "Sites and gateway sites may not be used within 1 m of these points, or inside these polygons.",
    Group.REVISION,
    jobs=PLANNING_JOBS,
    plan_layer="sensors",
)
KEEP = Role(
    "keep",
    VectorLayer(),
    "Sites to keep",
    "The site within 1 m of each of these points is in every plan.",
    Group.REVISION,
    jobs=PLANNING_JOBS,
    plan_layer="sensors",
)

ROLES = {
    role.name: role
    for role in (
        *(SITES, TARGETS, EXISTING, GATEWAYS, GATEWAY_SITES, OBSTACLES, MEASURED_LINKS),
        *(PREVIOUS, PREVIOUS_GATEWAYS, EXCLUDE, KEEP),
    )
}
"""The roles in the order of reading, which is also the order in which the sites are numbered."""

SENSORS = replace(
    SITES,
    name="sensors",
    label="Sensors to check",
    help="The sensors of a plan that was edited by hand or is already installed.",
    jobs=("check",),
)
"""What users call the sites of a check. Inside the pipeline, their role is `SITES`."""


def role_called(name: str) -> Role:
    return SITES if name == SENSORS.name else ROLES[name]


def shown_in(result_layer: str) -> tuple[str, ...]:
    """The names of the inputs whose features that layer of a plan holds."""
    return tuple(role.name for role in (*ROLES.values(), SENSORS) if role.result_layer == result_layer)
