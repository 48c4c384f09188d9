"""Huang, Li and Shi, "Approximation Algorithms for the Connected Sensor Cover Problem".

Start at `minimum` for section 3 and at `budgeted` for section 4; the loose modules serve both.
docs/algorithms.md maps each step of the paper to its module.
"""

from .answer import Approximation
from .budgeted import approximate_budgeted
from .minimum import approximate_minimum
from .scope import refuse_unsupported

__all__ = ["Approximation", "approximate_budgeted", "approximate_minimum", "refuse_unsupported"]
