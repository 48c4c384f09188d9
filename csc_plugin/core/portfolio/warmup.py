"""Compile the kernels before any clock starts, or say how to get numba."""

from __future__ import annotations

import threading
from concurrent import futures

import numpy as np
from scipy import sparse

from ...monitor import Monitor
from ..bounds.arcs import digraph_of, workspace
from ..bounds.ascent import dual_ascent
from ..bounds.relaxation import Relaxation
from ..bounds.separation import violated_cuts
from ..instance import Goal, instance_of
from ..instance.reductions import reduce
from ..problem import Problem
from ..runtime.clock import POLL_SECONDS, Clock, in_background
from ..runtime.compiling import COMPILED
from ..search.annealing import WEIGHTING, Annealer
from ..search.construction import construct
from ..search.effort import Effort
from ..search.windowed import MILD

ANNOUNCE_AFTER_SECONDS = 2.0
"""Loading the kernels from the cache takes less than this."""

_lock = threading.Lock()
_job: futures.Future[None] | None = None


def prepare(monitor: Monitor) -> None:
    """Return once the kernels are ready. On a cancel the compiling goes on, for the next run."""
    global _job
    with _lock:
        if _job is None:
            _job = in_background(_run_every_kernel if COMPILED else lambda: None)
            if not COMPILED:
                monitor.info(
                    "The search runs uncompiled. For better plans and bounds in the same time, install "
                    "numba: pip install numba or, in QGIS, Plugins > Connected Sensor Cover > Faster search."
                )
    waiting, announced = Clock(), False
    while not futures.wait([_job], POLL_SECONDS).done:
        monitor.raise_if_cancelled()
        if not announced and waiting.elapsed > ANNOUNCE_AFTER_SECONDS:
            monitor.info("Compiling the solver. This happens once, and does not count toward the time limit.")
            announced = True
    _job.result()


def _run_every_kernel() -> None:
    chain = sparse.eye(6, k=1) + sparse.eye(6, k=-1)
    instance = instance_of(Problem(chain, chain), np.zeros(6, int), np.zeros(1, int))
    clock = Clock()
    reduce(instance, Goal(), clock, keep=np.zeros(1, int))
    annealer = Annealer(instance, Goal(), np.random.default_rng(0))
    plan = annealer.prune(construct(annealer, np.zeros(1, int), clock))
    for schedule in (MILD, WEIGHTING):
        annealer.run(plan, 1, schedule, Effort(clock, 1))
    graph = digraph_of(instance, Goal())
    relaxation = Relaxation(instance, Goal(), graph, typical_cost=1.0, worth=1.0)
    relaxation.add(dual_ascent(graph, np.ones(graph.into.nnz), clock))
    relaxation.improve(1.0)
    violated_cuts(workspace(graph), relaxation.flow, relaxation.through(), relaxation.missed, plan[:1], clock)
