"""The solvers. They work on arrays alone, and know nothing of maps."""

from .plan import Plan
from .portfolio.warmup import prepare
from .problem import LinkFinder, Problem
from .solve import budgeted_cover, coverage_bound, minimum_cover

__all__ = ["LinkFinder", "Plan", "Problem", "budgeted_cover", "coverage_bound", "minimum_cover", "prepare"]
