"""Budgeted cover (csc:budgetedcover): the most coverage within a budget."""

from ..dialog import outputs
from .base import Algorithm


class BudgetedCover(Algorithm):
    NAME = "budgetedcover"
    TITLE = "Budgeted cover"
    PURPOSE = "Covers as much as a budget allows, with sensors that form one radio network."
    HELP = (
        "Give the <b>sites</b> where a sensor could go, the <b>targets</b> to watch, the two <b>ranges</b> "
        "and the <b>budget</b>: a number of sensors or, with a cost field, a sum to spend.",
        "The plan covers the most points, length or area that it can. Give a weight field if some targets "
        "matter more. The log says how far the plan can be from the best possible.",
        "To see what other budgets would buy, use Coverage curve.",
    )
    FUNCTION = "budget"
    SINKS = outputs.REVISABLE_PLAN
    FIGURES = (*Algorithm.FIGURES, *outputs.CHANGES)
