"""Proved lower bounds on the score that the solvers minimise: the cost, or a budget's negated coverage."""
