"""The layers of one run, read and cleaned, with the sites of all three kinds in one list."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ...errors import InputError
from ...files.reading import ReadSettings, read_layer
from ...monitor import Monitor
from ...options import Options, flag
from . import fields
from .features import Features, Ids, usable_features

ID_PREFIXES = {"sites": "", "existing": "existing:", "gateways": "gateway:"}


@dataclass(frozen=True, eq=False)
class Sites:
    """The candidates, then the existing sensors, then the gateways. Each array has an entry for every one."""

    groups: tuple[Features, ...]
    sensing: Floats
    comm: Floats
    heights: Floats
    costs: Floats
    required: Mask

    def __len__(self) -> int:
        return len(self.costs)

    def having_role(self, role: str) -> Mask:
        return np.concatenate([np.full(len(group), group.role == role) for group in self.groups])

    def by_group(self, sites: Indices) -> Iterator[tuple[Features, Indices]]:
        """Each layer, and the places in it of the given sites, which must ascend."""
        start = 0
        for group in self.groups:
            yield group, sites[(start <= sites) & (sites < start + len(group))] - start
            start += len(group)

    def ids(self, sites: Indices) -> Ids:
        """Source ids of ascending sites. With several layers they are text, and name the layer."""
        if len(self.groups) == 1:
            return self.groups[0].ids[sites]
        prefixes = dict(ID_PREFIXES)
        own = self.groups[0].ids
        if own.dtype == object and any(id_.startswith(("existing:", "gateway:")) for id_ in own):
            prefixes["sites"] = "site:"
        ids = [
            f"{prefixes[group.role]}{id_}" for group, own in self.by_group(sites) for id_ in group.ids[own]
        ]
        return np.array(ids, object)

    def skipped_ids(self) -> list[str]:
        return [f"{ID_PREFIXES[group.role]}{id_}" for group in self.groups for id_ in group.skipped_ids]


@dataclass(frozen=True, eq=False)
class Inputs:
    sites: Sites
    targets: Features
    weights: Floats

    @property
    def candidates(self) -> Features:
        return self.sites.groups[0]

    @property
    def layers(self) -> tuple[Features, ...]:
        return (*self.sites.groups, self.targets)


def read_inputs(
    sources: Mapping[str, Any], settings: Mapping[str, ReadSettings], options: Options, monitor: Monitor
) -> Inputs:
    """`sources` holds the sites and the targets, then any existing sensors, then any gateways."""
    for name in ("sensing_range", "comm_range"):
        if getattr(options, name) is None and getattr(options, f"{name}_field") is None:
            raise InputError(f"Give {flag(name)}, for example 150, or a field with {flag(name)}-field.")
    layers = {}
    for role, source in sources.items():
        monitor.raise_if_cancelled()
        monitor.progress(0, f"Reading the {role}")
        layers[role] = usable_features(read_layer(source, role, settings[role]), role, options, monitor)
    targets = layers.pop("targets")
    for role in ("sites", "gateways"):
        if role in layers and not len(layers[role]):
            raise InputError(
                f"{layers[role].name} has no feature with a usable position, so there are no {role}."
            )
    weights = fields.amounts(targets, options, "weight_field")
    if len(weights) and not weights.any():
        raise InputError(
            f"{targets.name}: the field {options.weight_field} (--weight-field) is 0 for every target."
        )
    return Inputs(_sites(tuple(layers.values()), options, monitor), targets, weights)


def _sites(groups: tuple[Features, ...], options: Options, monitor: Monitor) -> Sites:
    sensing, heights, costs, required = [], [], [], []
    comm: list[Floats] = []
    for group in groups:
        candidate, gateway = group.role == "sites", group.role == "gateways"
        nothing = np.zeros(len(group))
        # A gateway with no range of its own hears every sensor that reaches it.
        comm_range = options.comm_range or (np.concatenate(comm).max() if gateway else None)
        comm.append(fields.lengths(group, options, "comm_range", comm_range, monitor))
        heights.append(fields.lengths(group, options, "antenna_height", options.antenna_height, monitor))
        sensing.append(
            nothing + np.nan
            if gateway
            else fields.lengths(group, options, "sensing_range", options.sensing_range, monitor)
        )
        costs.append(fields.amounts(group, options, "cost_field") if candidate else nothing)
        required.append(
            fields.flags(group, options, "required_field") if candidate else np.full(len(group), not gateway)
        )
    join = np.concatenate
    return Sites(groups, join(sensing), join(comm), join(heights), join(costs), join(required))
