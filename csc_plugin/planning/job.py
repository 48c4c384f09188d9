"""The stages of a job in order: read the inputs, build the model, solve, review, and draw the results."""

from __future__ import annotations

import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .. import core
from ..core.plan import Plan
from ..geo.terrain import check_dem
from ..monitor import Monitor
from ..options import OPTIONS, Options, ReadSettings, check_job
from ..options.kinds import each_of
from ..options.roles import GATEWAY_SITES, GATEWAYS, ROLES, SITES, TARGETS
from ..result import Result
from . import results, solving
from .inputs import read_inputs
from .model import Model
from .model.building import build_model
from .monitors import Recorder
from .results.changes import change_figures
from .results.profiles import weakest_profiles
from .results.settings import settings_of
from .results.shortfalls import warn_of_shortfalls
from .results.summary import more_time_may_help, summarise
from .review.assessment import Assessment
from .review.findings import review_plan, working_sites
from .review.network import Network, plan_network
from .solving import demands
from .solving.curves import Points, trace_curve
from .solving.homes import warn_of_strays, with_homes
from .solving.revising import revise
from .technology import with_radios_hop_limit

READ, MODELLED, SOLVED = 0.05, 0.2, 0.95
"""The position of the progress bar at the end of each stage."""


class Job:
    def __init__(
        self, kind: str, sites: Any, targets: Any, keywords: dict[str, Any], monitor: Monitor | None
    ) -> None:
        """`keywords` holds the other layers, the reading settings and the options."""
        self._kind, self._started, self._monitor = kind, time.monotonic(), Recorder(monitor)
        self._settings, keywords = ReadSettings.split(keywords)
        others = {name: keywords.pop(name, None) for name, role in ROLES.items() if not role.mandatory}
        given = {SITES.name: sites, TARGETS.name: targets}
        given |= {name: source for name, source in others.items() if source is not None}
        if _is_same_source(sites, given.get(GATEWAY_SITES.name)):
            self._settings = _reading_gateway_sites_as_sites(self._settings)
        self._given = set(given)
        self.options = Options.from_keywords(keywords)
        # A crew's file may bring gateways of its own, so a check knows whether it has any only after reading.
        check_job(kind, self.options, {*given, GATEWAYS.name} if kind == "check" else given)
        if self.options.dem is not None:
            check_dem(self.options.dem, self.options.dem_crs)
        self.inputs = read_inputs(
            given, self._settings, self.options, self._monitor.stage(0, READ), kind == "check"
        )
        check_job(kind, self.options, {*given, *(group.role.name for group in self.inputs.sites.groups)})
        stated = self.options.given()
        self.options = with_radios_hop_limit(kind, self.options, self.inputs, self._monitor)
        self._record = settings_of(kind, given, self._settings, self.options, self.inputs)
        if implied := [name for name in self.options.given() if name not in stated]:
            self._record["implied"] = implied
        self.model = build_model(
            self.inputs, self.options, self._monitor.stage(READ, MODELLED), checked=kind == "check"
        )
        self._solving = self._monitor.stage(MODELLED, SOLVED)

    def best_plan(self) -> Result:
        model = with_homes(self.inputs, self.model, self._solving)
        with self._explaining_failures(model):
            demands.require_all_coverable(self.inputs, model)
            revised = revise(self.inputs, model, self._solving) if self.inputs.previous else None
            outcome = revised.outcome if revised else solving.solve(model, monitor=self._solving)
            demands.require_all_covered(self.inputs, model, outcome.assessment)
        network = plan_network(self.model, outcome.plan.selected, outcome.plan.next_hops)
        result = self._result(network, outcome.assessment, outcome.plan)
        if revised:
            result.summary.update(change_figures(self.inputs, network.sites, revised))
        return result

    def check(self) -> Result:
        model = self.model
        network = plan_network(model, np.flatnonzero(~model.problem.gateways), monitor=self._solving)
        assessment = solving.assess(model, network.sensors, working_sites(model, network), self._solving)
        demands.require_all_covered(self.inputs, model, assessment)
        return self._result(network, assessment)

    def curve(self, budgets: list[float] | None, executor: Executor | None) -> Result:
        model = with_homes(self.inputs, self.model, self._solving)
        if executor is not None:  # Otherwise each worker would compile the kernels itself.
            core.prepare(self._solving, self.model.problem)
        with self._explaining_failures(model):
            points = trace_curve(model, budgets, executor, self._solving)
        largest = points[max(points)]
        network = plan_network(self.model, largest.plan.selected, largest.plan.next_hops)
        return self._result(network, largest.assessment, largest.plan, points)

    @contextmanager
    def _explaining_failures(self, model: Model) -> Iterator[None]:
        with demands.blaming_exclusions(self.inputs), demands.naming_required_sites(self.inputs, model):
            yield

    def _result(
        self, network: Network, assessment: Assessment, plan: Plan | None = None, points: Points | None = None
    ) -> Result:
        """Review the plan and build its layers. A cancel does not stop this, so the plan is not lost."""
        inputs, model, monitor = self.inputs, self.model, self._monitor
        monitor.progress(SOLVED, "Drawing the plan")
        if plan is not None:
            warn_of_strays(inputs, model, plan.selected, monitor)
        review = review_plan(inputs, model, network, assessment, plan, monitor)
        summary = summarise(inputs, model, review, plan)
        warn_of_shortfalls(inputs, model, summary, review.diagnosis, self._kind, monitor)
        frames = results.plan_layers(inputs, model, review, monitor)
        frames["profiles"] = weakest_profiles(inputs, model, network)
        if points is not None:
            summary["budget"] = max(points)
            summary["more_time_may_help"] = any(more_time_may_help(each.plan) for each in points.values())
            self._record["arguments"]["budgets"] = [*map(float, points)]
            frames |= results.curve_layers(inputs, model, points)
        summary["seconds"] = round(time.monotonic() - self._started, 3)
        monitor.progress(1, "Done")
        return Result(
            self._kind, summary=summary, warnings=tuple(monitor.warnings), **self._origins(), **frames
        )

    def _origins(self) -> dict[str, Any]:
        """Return the fields of `Result` that say how to repeat the run, and which files were its inputs."""
        read = {features.role.name: features.layer for features in self.inputs.layers}
        sources = {role: layer for role, layer in read.items() if role in self._given}
        files = [value for name, value in self.options.given().items() if OPTIONS[name].kind.is_file]
        paths = [path for layer in sources.values() for path in (layer.path, *layer.further_paths)]
        paths += [path for value in files for path in each_of(value)]
        flags = [word for role in sources for word in self._settings[role].flags(role)]
        inputs = {role: str(layer.path or layer.name) for role, layer in sources.items()}
        for role, layer in sources.items():
            if layer.further_paths and ROLES[role].mandatory:
                inputs[role] = layer.name
            else:
                flags += [word for path in layer.further_paths for word in (ROLES[role].flag, str(path))]
        return {
            "options": self.options,
            "inputs": inputs,
            "input_paths": tuple(Path(path) for path in paths if path),
            "reading_flags": tuple(flags),
            "settings": self._record,
        }


def _is_same_source(first: Any, second: Any) -> bool:
    def names(source: Any) -> list[Any]:
        return [Path(each) if isinstance(each, (str, Path)) else id(each) for each in each_of(source)]

    return names(first) == names(second)


def _reading_gateway_sites_as_sites(settings: dict[str, ReadSettings]) -> dict[str, ReadSettings]:
    """Give the gateway sites the reading settings of the sites, unless they have their own."""
    if settings[GATEWAY_SITES.name] != ReadSettings():
        return settings
    return {**settings, GATEWAY_SITES.name: settings[SITES.name]}
