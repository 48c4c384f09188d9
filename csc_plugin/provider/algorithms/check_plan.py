"""csc:checkplan"""

from dataclasses import replace

from ..dialog import inputs, outputs
from ..dialog.parameters import Field, Parameter
from .base import Algorithm


def _of_the_sensors(parameter: Parameter) -> Parameter:
    return replace(parameter, source=inputs.SENSORS.name) if isinstance(parameter, Field) else parameter


class CheckPlan(Algorithm):
    NAME = "checkplan"
    TITLE = "Check a plan"
    PURPOSE = "Shows what a given set of sensors covers, and whether it forms one radio network."
    HELP = (
        "Give the <b>sensors</b> of a plan that you edited by hand, or that is already installed, with the "
        "<b>targets</b> and the two <b>ranges</b>. No sensor is added or removed.",
        "The result shows the separate networks, the single points of failure and, for each sensor, the "
        "targets that are lost if it fails. With gateways, it shows the sensors that reach none.",
    )
    FUNCTION = "check"
    INPUTS = (
        inputs.SENSORS,
        inputs.TARGETS,
        *inputs.RANGES,
        *inputs.DEMAND,
        inputs.EXISTING,
        inputs.GATEWAYS,
        *map(_of_the_sensors, (inputs.COST_FIELD, *inputs.RADIO)),
        *inputs.COORDINATES,
    )
    FIGURES = outputs.FIGURES
