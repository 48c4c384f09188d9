"""One run of one solver on one case, in a process of its own. The request and the figures are JSON."""

from __future__ import annotations

import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

from .cases import PRODUCT, SUITES, Case

# The product may measure in any projection that is true to this share.
SCALE_ERROR = 0.002

Figures = dict[str, Any]


def cost_since(started: float) -> Figures:
    """Taken before a plan is judged, so that judging is not counted."""
    peaks = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    unit = 1 if sys.platform == "darwin" else 1024
    return {"seconds": time.perf_counter() - started, "megabytes": sum(peaks) * unit / 1e6}


def product_on_layers(case: Case, data: Path, seed: int, output: Path) -> Figures:
    """From files to a GeoPackage, as the command does it."""
    started = time.perf_counter()
    import csc_plugin
    from csc_plugin.planning.job import MODELLED

    from .instances import layers
    from .rules import layers_keep_rules

    class Stopwatch(csc_plugin.Monitor):
        setup: float | None = None

        def progress(self, fraction: float, activity: str) -> None:
            if self.setup is None and fraction >= MODELLED - 1e-9:
                self.setup = time.perf_counter() - started

    sources, stopwatch = [data / name for name in case.files] or layers(case, data), Stopwatch()
    options = {"rule": case.rule, "method": case.method, "time_limit": case.seconds, "seed": seed}
    if case.has_rules:
        role = "gateway_sites" if case.gateway_cost else "gateways"
        rules = {"survivable": case.survivable, "max_hops": case.max_hops, "gateway_cost": case.gateway_cost}
        options |= {name: value for name, value in rules.items() if value}
        if case.gateways or case.gateway_cost:
            options[role] = data / case.gateways if case.gateways else sources[0]
    options |= {"budget": case.budget, "coverage": case.coverage, **case.radio, **case.reading}
    job = csc_plugin.cover if case.budget is None else csc_plugin.budget
    result = job(*sources, case.sensing, None if case.radio else case.comm, monitor=stopwatch, **options)
    csc_plugin.write(result, output, overwrite=True)
    figures, summary = cost_since(started), result.summary

    claims_hold = layers_keep_rules(case, data, result, SCALE_ERROR)
    return figures | {
        "sensors": round(summary["cost"]),
        "covered": summary["targets_covered"],
        "bound": summary["bound"],
        "setup": stopwatch.setup,
        "valid": bool(claims_hold and summary["cost"] <= (case.budget or summary["cost"])),
    }


def product_on_graph(instance: Any, case: Case, seed: int) -> tuple[Any, float]:
    from csc_plugin.core import Problem, minimum_cover

    problem = Problem(links=instance.links, covers=instance.covers, survivable=case.survivable)
    plan = minimum_cover(problem, time_limit=case.seconds, seed=seed, method=case.method)
    return plan.selected, plan.bound


def on_matrices(solver: str, case: Case, data: Path, seed: int) -> Figures:
    started = time.perf_counter()
    from .instances import instances
    from .peers import PEERS

    problems = instances(case, data)
    setup = time.perf_counter() - started
    solve = product_on_graph if solver == PRODUCT else PEERS[solver]
    plans, bounds = zip(*(solve(problem, case, seed) for problem in problems))
    figures = cost_since(started) | {"setup": setup}
    if any(plan is None for plan in plans):
        return figures | {"failure": "no plan in the time limit"}
    sensors = sum(map(len, plans))
    covered = sum(problem.covered(plan) for problem, plan in zip(problems, plans))
    demand_met = (
        sensors <= case.budget if case.budget else covered == sum(p.covers.shape[1] for p in problems)
    )
    return figures | {
        "sensors": sensors,
        "covered": covered,
        "bound": None if None in bounds else sum(bounds),
        "valid": bool(
            demand_met and all(problem.is_connected(plan) for problem, plan in zip(problems, plans))
        ),
    }


def under_rules(solver: str, case: Case, data: Path, seed: int) -> Figures:
    started = time.perf_counter()
    from .rules import cp_sat_rules, networks

    problems = networks(case, data)
    setup = time.perf_counter() - started
    solve = product_on_graph if solver == PRODUCT else cp_sat_rules
    plans, bounds = zip(*(solve(problem, case, seed) for problem in problems))
    figures = cost_since(started) | {"setup": setup}
    if any(plan is None for plan in plans):
        return figures | {"failure": f"no plan in the time limit; bound {sum(bounds):g}"}
    pairs = list(zip(problems, plans))
    covered = [problem.covers[plan].getnnz(axis=0) > 0 for problem, plan in pairs]
    gateways = sum(int(problem.is_gateway[plan].sum()) for problem, plan in pairs)
    return figures | {
        "sensors": round(sum(map(len, plans)) + (case.gateway_cost - 1) * gateways),
        "covered": sum(int(each.sum()) for each in covered),
        "bound": sum(bounds),
        "valid": all(map(all, covered)) and all(problem.keeps_rules(case, plan) for problem, plan in pairs),
    }


def main() -> None:
    request = json.loads(sys.argv[1])
    if request["without_numba"]:
        sys.modules["numba"] = None
    case = next(case for case in SUITES[request["suite"]] if case.name == request["case"])
    data, seed = Path(request["data"]), request["seed"]
    if request["solver"] == PRODUCT and not case.graphs:
        figures = product_on_layers(case, data, seed, Path(request["output"]))
    else:
        figures = (under_rules if case.has_rules else on_matrices)(request["solver"], case, data, seed)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
