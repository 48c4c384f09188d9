"""Compile the kernels before any clock starts, or say how to get numba."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np

from ...background import in_background
from ...errors import CancelledError, NoPlanError
from ...monitor import Monitor
from ..arrays import pairs_matrix
from ..bounds.arcs import digraph_of
from ..bounds.ascent import dual_ascent
from ..bounds.cutting_planes import CutTurns, relaxation_of
from ..instance import Goal
from ..instance.networks import instance_of
from ..instance.reductions import reduce
from ..problem import Problem
from ..rules import rules_of
from ..rules.annealer import annealer_for
from ..runtime.clock import POLL_SECONDS, Clock
from ..runtime.fallback import give_up_compiling, held_plain, is_compiled, is_held_plain, numba_failure
from ..search.annealing import WEIGHTING, construct
from ..search.effort import Effort
from ..search.windowed import MILD
from ..settings import Settings
from ..verify import verify

T = TypeVar("T")

TRIAL_SITES, TRIAL_SECONDS = 200, 1.0

Exercise = Callable[[], None]
"""Runs some kernels once on a tiny problem, which makes numba compile them or load them from its cache."""

_lock = threading.Lock()
_jobs: dict[Exercise, futures.Future[None]] = {}
_not_in_cache: set[Exercise] = set()
_said_uncompiled = False


class _CacheMissError(Exception):
    pass


def prepare(monitor: Monitor, problem: Problem | None = None) -> None:
    """Return once the common kernels are ready, and those that the problem's rules need.

    On a cancel the compiling goes on, for the next run. If numba fails, all kernels run uncompiled.
    """
    if is_held_plain():
        return
    for exercise, subject in _exercises(problem).items():
        with _lock:
            if exercise not in _jobs:
                _jobs[exercise] = in_background(partial(_compile, exercise))
        announced = False
        while not futures.wait([_jobs[exercise]], POLL_SECONDS).done:
            monitor.raise_if_cancelled()
            if not announced and exercise in _not_in_cache:
                monitor.info(
                    f"Compiling {subject}, for this and all later runs. The time limit starts after that."
                )
                announced = True
        _jobs[exercise].result()
    if not is_compiled():
        _say_uncompiled(monitor)


def prepare_all(monitor: Monitor) -> None:
    """Fill numba's cache with the kernels for every kind of problem."""
    prepare(monitor, _ring(survivable=True))


def needs_compiling() -> bool:
    """Whether some problem would have to wait for the compiler. It loads the kernels from the cache."""
    if not is_compiled():
        return False
    from ..runtime.translation import watching_for_compiles

    def refuse() -> None:
        raise _CacheMissError

    try:
        with watching_for_compiles(refuse):
            for exercise in _exercises(_ring(survivable=True)):
                exercise()
    except Exception as error:  # `prepare` meets any other failure again, and reports it.
        return isinstance(error, _CacheMissError)
    return False


def soonest(
    problem: Problem,
    settings: Settings,
    monitor: Monitor,
    solve: Callable[[float | None, Monitor], T],
    is_proved: Callable[[T], bool],
) -> T:
    """Call `solve` with the time limit once the kernels are ready, or sooner for a small problem.

    A small problem is first tried as plain Python, which often proves its plan before numba could load.
    """
    tried = None
    if _is_worth_a_trial(problem, settings):
        with held_plain(), suppress(NoPlanError):  # which may be for lack of time
            # A trial must not fill the progress bar, which in QGIS never goes back.
            tried = solve(min(TRIAL_SECONDS, settings.seconds), monitor.stage(0, 0))
            if is_proved(tried) or monitor.cancelled():
                return tried
    try:
        prepare(monitor, problem)
    except CancelledError:
        if tried is None:
            raise
        return tried
    return solve(settings.time_limit, monitor)


def _is_worth_a_trial(problem: Problem, settings: Settings) -> bool:
    """Whether to try plain Python first. A repeatable run does not, or it would depend on numba's state."""
    ready = all(exercise in _jobs and _jobs[exercise].done() for exercise in _exercises(problem))
    small = problem.site_count <= TRIAL_SITES and settings.method != "approximation"
    return small and settings.max_iterations is None and not ready and not is_held_plain()


def _exercises(problem: Problem | None) -> dict[Exercise, str]:
    """The exercises that the problem needs, each with the name that the log gives its kernels."""
    exercises: dict[Exercise, str] = {_run_plain_kernels: "the solver"}
    if problem is not None and rules_of(problem):
        exercises[_run_rule_kernels] = "the solver's network rules"
    return exercises


def _compile(exercise: Exercise) -> None:
    if not is_compiled():
        return
    from ..runtime.translation import watching_for_compiles

    try:
        with watching_for_compiles(partial(_not_in_cache.add, exercise)):
            exercise()
    except Exception as error:
        give_up_compiling(error)
        exercise()  # A fault of our own fails again here, and is not blamed on numba.


def _say_uncompiled(monitor: Monitor) -> None:
    global _said_uncompiled
    with _lock:
        if _said_uncompiled:
            return
        _said_uncompiled = True
    if failure := numba_failure():
        monitor.warn(
            f"numba is installed, but could not compile the search ({failure}). The search runs uncompiled: "
            "plans are as valid, but less good in the same time. Update Connected Sensor Cover, "
            "or install another version of numba."
        )
    else:
        monitor.info(
            "The search runs uncompiled. For better plans and bounds in the same time, install "
            "numba: pip install numba or, in QGIS, Plugins > Connected Sensor Cover > Python packages."
        )


def _run_plain_kernels() -> None:
    _run_kernels(_ring(survivable=False))


def _run_rule_kernels() -> None:
    _run_kernels(_ring(survivable=True))


def _ring(survivable: bool) -> Problem:
    """Nine sites in a ring. Each of three targets has two of them in range, and no others."""
    sites = np.arange(9)
    links = pairs_matrix(sites, np.roll(sites, 1), (9, 9))
    return Problem(links, pairs_matrix(sites[:6], sites[:6] // 2, (9, 3)), survivable=survivable)


def _run_kernels(problem: Problem) -> None:
    """Calls every kernel, so that none is left to compile, or to fail, on a run's clock."""
    instance, clock, first = (
        instance_of(problem, np.zeros(9, int), np.zeros(1, int)),
        Clock(),
        np.zeros(1, int),
    )
    reduce(instance, Goal(), clock, keep=first)
    annealer = annealer_for(instance, Goal(), np.random.default_rng(0))
    plan = annealer.prune(construct(annealer, first, clock))
    # A numba whose internals have changed could also compile our use of them into wrong code.
    verify(problem, np.sort(plan), np.ones(9, bool), None, None)
    for schedule in (MILD, WEIGHTING):
        annealer.run(plan, 1, schedule, Effort(clock, 1))
    graph = digraph_of(instance, Goal())
    relaxation = relaxation_of(instance, Goal(), graph)
    relaxation.add(dual_ascent(graph, np.ones(graph.into.nnz), clock))
    relaxation.improve(1.0)
    CutTurns(graph).cuts(relaxation, clock)
