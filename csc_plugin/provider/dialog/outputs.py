"""Every output: the layers, the report, and the figures that a model can pass to a later step."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterVectorDestination,
)

from ...options.roles import shown_in

_TYPES = QgsProcessing.SourceType


class Sink(NamedTuple):
    layer: str
    """The name of the layer in a `Result`."""
    label: str
    geometry: QgsProcessing.SourceType
    help: str

    @property
    def name(self) -> str:
        return f"OUTPUT_{self.layer.upper()}"

    @property
    def attributes_from(self) -> tuple[str, ...]:
        """The input layers whose fields are copied to this output."""
        return shown_in(self.layer.removeprefix("curve_"))

    def define(self) -> QgsProcessingParameterFeatureSink:
        definition = QgsProcessingParameterFeatureSink(self.name, self.label, self.geometry, optional=True)
        definition.setHelp(self.help)
        return definition


SENSORS = Sink(
    "sensors",
    "Sensors",
    _TYPES.TypeVectorPoint,
    "The sensors of the plan: what each covers, and whether it is a relay or a single point of failure.",
)
GATEWAYS = Sink(
    "gateways",
    "Gateways in use",
    _TYPES.TypeVectorPoint,
    "Only with gateways: each of them, given or chosen, with the number of sensors that it serves.",
)
REMOVED = Sink(
    "removed",
    "Removed from the previous plan",
    _TYPES.TypeVectorPoint,
    "Only with a previous plan: its sensors and chosen gateways that this one does without, and why.",
)
LINKS = Sink(
    "links",
    "Links",
    _TYPES.TypeVectorLine,
    "Every radio link, with its length. The backbone is the shortest set of them that joins the network.",
)
GAPS = Sink(
    "gaps",
    "Gaps",
    _TYPES.TypeVectorAnyGeometry,
    "The pieces of lines and areas that are not covered, each out of reach or left by the budget.",
)
TARGETS = Sink(
    "targets",
    "Targets by status",
    _TYPES.TypeVectorAnyGeometry,
    "Each target with its status and its nearest sensor, or the reason why it cannot be reached.",
)
COVERAGE = Sink(
    "coverage",
    "Coverage",
    _TYPES.TypeVectorPolygon,
    "The disk that each sensor senses, or what it sees of it.",
)
SUMMARY = Sink("summary", "Summary", _TYPES.TypeVector, "One row with the figures of the run.")
CURVE = Sink("curve", "Curve", _TYPES.TypeVector, "One row a budget: what it covers, and the proved limit.")
CURVE_SENSORS = Sink(
    "curve_sensors",
    "Sensors by budget",
    _TYPES.TypeVectorPoint,
    "The sensors of every plan on the curve, each with its budget.",
)

PLAN = (SENSORS, GATEWAYS, LINKS, GAPS, TARGETS, COVERAGE, SUMMARY)
"""The layers of a plan, from the top of the map down."""
REVISABLE_PLAN = (*PLAN[:2], REMOVED, *PLAN[2:])

PLAN_FILE, CREW, REPORT = "OUTPUT_PLAN", "OUTPUT_CREW", "OUTPUT_REPORT"
MODEL = "OUTPUT_MODEL"


class _GeoPackageDestination(QgsProcessingParameterVectorDestination):
    def defaultFileExtension(self) -> str:
        return "gpkg"

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg"]


def define_plan_file() -> QgsProcessingParameterVectorDestination:
    definition = _GeoPackageDestination(PLAN_FILE, "Plan to keep", optional=True)
    definition.setHelp(
        "One GeoPackage with every layer, its style and the settings of the run. The layers on the map come "
        "from this file, and you need it to revise or export the plan. A temporary file is gone once QGIS "
        "closes."
    )
    return definition


def define_crew_file() -> QgsProcessingParameterFileDestination:
    kinds = "Google Earth (*.kmz);;KML (*.kml);;GPS waypoints (*.gpx);;Excel (*.xlsx);;CSV (*.csv)"
    definition = QgsProcessingParameterFileDestination(
        CREW, "File for the crew", kinds, optional=True, createByDefault=False
    )
    definition.setHelp("The sensors and gateways by name, in WGS 84: for a phone, a GPS or a spreadsheet.")
    return definition


def define_report() -> QgsProcessingParameterFileDestination:
    definition = QgsProcessingParameterFileDestination(REPORT, "Report", "HTML files (*.html)", optional=True)
    definition.setHelp("An HTML file to send or print, with the figures, a map and what is out of reach.")
    return definition


class Figure(NamedTuple):
    name: str
    key: str
    """The figure's key in the result's summary."""
    label: str
    kind: type[QgsProcessingOutputDefinition] = QgsProcessingOutputNumber

    def define(self) -> QgsProcessingOutputDefinition:
        return self.kind(self.name, self.label)


FIGURES = (
    Figure("SENSOR_COUNT", "sensors", "Number of sensors"),
    Figure("RELAY_COUNT", "relays", "Number of relays"),
    Figure("CRITICAL_COUNT", "critical", "Number of single points of failure"),
    Figure("LINK_COUNT", "links", "Number of links"),
    Figure("NETWORK_COUNT", "networks", "Number of networks"),
    Figure("CONNECTED", "connected", "Every sensor is connected", QgsProcessingOutputBoolean),
    Figure("HOLDS", "holds", "The plan is connected and keeps its rules", QgsProcessingOutputBoolean),
    Figure("FORCED_COUNT", "forced", "Number of forced weak points"),
    Figure("GATEWAY_COUNT", "gateways", "Number of gateways"),
    Figure("MOST_HOPS", "most_hops", "Most hops to a gateway"),
    Figure("COST", "cost", "Total cost"),
    Figure("TARGETS_TOTAL", "targets_total", "Number of targets"),
    Figure("TARGETS_COVERED", "targets_covered", "Targets covered"),
    Figure("TARGETS_PARTLY_COVERED", "targets_partly_covered", "Targets partly covered"),
    Figure("TARGETS_UNREACHABLE", "targets_unreachable", "Targets unreachable"),
    Figure("AMOUNT_COVERED", "coverage", "Number, weight, length or area covered"),
)
CHANGES = (
    Figure("KEPT_COUNT", "kept", "Sensors kept from the previous plan"),
    Figure("ADDED_COUNT", "added", "Sensors added to the previous plan"),
    Figure("REMOVED_COUNT", "removed", "Sensors removed from the previous plan"),
)
PROOF = (
    Figure("BOUND", "bound", "Proved limit"),
    Figure("GAP", "gap", "Gap to the proved limit (0 to 1)"),
    Figure("OPTIMAL", "optimal", "Proved best", QgsProcessingOutputBoolean),
)
