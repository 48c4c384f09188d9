"""The one pipeline, which QGIS, the command and Python all run: layers -> problem -> plan -> result layers.

A layer is a path, a GeoDataFrame, a GeoSeries or a `Layer`; a list of them is joined.
A range is metres, or text such as "1.5km".
The other keywords are further layers, such as `gateway_sites` and `previous`, which may also be a `Result`;
the fields of `Options`; and the reading settings, such as `sites_crs`.
docs/reference.md lists them all. Bad input raises `InputError`; a demand that no plan meets, `NoPlanError`.
"""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any, Union

from .calibration import Calibration
from .monitor import Monitor
from .planning.job import Job
from .planning.solving.curves import parse_budgets
from .result import Result

Length = Union[float, str, None]


def cover(
    sites: Any,
    targets: Any,
    sensing_range: Length = None,
    comm_range: Length = None,
    *,
    existing: Any = None,
    gateways: Any = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Result:
    """The cheapest network that covers every target it can or, with `coverage`, that share of the targets."""
    options.update(sensing_range=sensing_range, comm_range=comm_range, existing=existing, gateways=gateways)
    return Job("cover", sites, targets, options, monitor).best_plan()


def budget(
    sites: Any,
    targets: Any,
    sensing_range: Length = None,
    comm_range: Length = None,
    budget: float | None = None,
    *,
    existing: Any = None,
    gateways: Any = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Result:
    """The network that covers the most with `budget` sensors or, where there are costs, at that cost."""
    options.update(
        sensing_range=sensing_range,
        comm_range=comm_range,
        budget=budget,
        existing=existing,
        gateways=gateways,
    )
    return Job("budget", sites, targets, options, monitor).best_plan()


def check(
    sensors: Any,
    targets: Any,
    sensing_range: Length = None,
    comm_range: Length = None,
    *,
    existing: Any = None,
    gateways: Any = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Result:
    """The result layers of a plan that you already have. `summary["holds"]` is the verdict."""
    options.update(sensing_range=sensing_range, comm_range=comm_range, existing=existing, gateways=gateways)
    return Job("check", sensors, targets, options, monitor).check()


def curve(
    sites: Any,
    targets: Any,
    sensing_range: Length = None,
    comm_range: Length = None,
    budgets: Iterable[float] | str | None = None,
    *,
    executor: Executor | None = None,
    existing: Any = None,
    gateways: Any = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Result:
    """Coverage and its bound at each budget, by default up to the minimum cover. Each has the time limit."""
    wanted = parse_budgets(budgets)
    options.update(sensing_range=sensing_range, comm_range=comm_range, existing=existing, gateways=gateways)
    return Job("curve", sites, targets, options, monitor).curve(wanted, executor)


def calibrate(readings: Any, *, monitor: Monitor | None = None, **options: Any) -> Calibration:
    """The law of path loss that a walk test follows. `write` saves it as a file that `radio` takes.

    `readings` is a table with tx_lat, tx_lon, rx_lat, rx_lon and rssi. docs/reference.md lists the options.
    """
    from .planning import calibration

    return calibration.calibrate(readings, options, monitor)
