"""The figures of the runs as rows of a Markdown table."""

from __future__ import annotations

from statistics import median, median_low

from .cases import Case
from .run import Figures

_COLUMNS = ("Case", "Limit", "Solver", "Cost", "Covered", "Seeds", "Bound", "Gap", "Valid")
_COSTS = ("Set-up", "Time", "Memory", "csc's time, as a ratio", "csc's memory, as a ratio")


def heading(suite: str) -> str:
    return f"\n## {suite}\n\n{_line(_COLUMNS + _COSTS)}\n{'|---' * len(_COLUMNS + _COSTS)}|"


def row(case: Case, solver: str, runs: list[Figures], product: list[Figures] | None = None) -> str:
    """Medians over the runs. A peer's row also has the product's time and memory as ratios to its own."""
    failures = [run["failure"] for run in runs if "failure" in run]
    cells = [failures[0], "", "", "", "", ""] if failures else _quality(case, runs)
    if _were_measured(runs):
        setup, seconds, megabytes = (_median(runs, key) for key in ("setup", "seconds", "megabytes"))
        cells += [f"{setup:.1f} s", f"{seconds:.1f} s", f"{megabytes:,.0f} MB"]
        if product and _were_measured(product):
            cells += [f"{_median(product, key) / _median(runs, key):.2f}" for key in ("seconds", "megabytes")]
    return _line((case.name, f"{case.seconds:g} s", solver, *cells))


def _quality(case: Case, runs: list[Figures]) -> list[str]:
    values = [run["covered" if case.budget else "sensors"] for run in runs]
    bound = gap = ""
    if all(run["bound"] is not None for run in runs):
        gaps = [abs(value - run["bound"]) / max(value, run["bound"]) for value, run in zip(values, runs)]
        bound = f"{_median(runs, 'bound'):,.1f}".removesuffix(".0")
        gap = "proved" if max(gaps) < 1e-9 else f"{median(gaps):.1%}"
    sensors, covered = (f"{median_low(run[key] for run in runs):,}" for key in ("sensors", "covered"))
    valid = "yes" if all(run["valid"] for run in runs) else "**NO**"
    return [sensors, covered, " ".join(map(str, values)), bound, gap, valid]


def _were_measured(runs: list[Figures]) -> bool:
    return all("seconds" in run for run in runs)


def _median(runs: list[Figures], key: str) -> float:
    return median(run[key] for run in runs)


def _line(cells: tuple[str, ...]) -> str:
    return "| " + " | ".join(cells + ("",) * (len(_COLUMNS + _COSTS) - len(cells))) + " |"
