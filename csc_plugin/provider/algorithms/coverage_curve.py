"""Coverage curve (csc:coveragecurve): the best coverage at each of several budgets."""

from ..dialog import outputs
from .base import Algorithm


class CoverageCurve(Algorithm):
    NAME = "coveragecurve"
    TITLE = "Coverage curve"
    PURPOSE = "Shows what each budget buys, so that you can see where more sensors stop paying."
    HELP = (
        "It makes a plan for each of the <b>budgets</b>. Leave them empty to span from a few sensors up to "
        "the minimum cover. The time limit holds for each budget.",
        "The curve comes as a table, and as a chart in the <b>report</b>. The map shows the plan for the "
        "largest budget; switch on <b>Sensors by budget</b> to see the others.",
    )
    FUNCTION = "curve"
    SINKS = (outputs.CURVE, outputs.CURVE_SENSORS, *outputs.PLAN)
