"""The layers of one run, read and cleaned, with the sites of every role in one list."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ...errors import InputError
from ...files.reading import read_layer
from ...geo.radio import LinkBudget, link_budget
from ...monitor import Monitor
from ...options import OPTIONS, Options, ReadSettings
from ...options.kinds import FieldName
from ...options.roles import EXCLUDE, GATEWAY_SITES, MEASURED_LINKS, OBSTACLES, ROLES, SITES, TARGETS, Role
from . import fields, survey
from .crew_files import split_by_role
from .features import Features, Ids, usable_features
from .heights import warn_of_unlikely_antennas
from .measurements import Measurements
from .names import were_existing, with_names
from .obstacles import Footprints, as_obstacles, read_footprints
from .revision import Revision, read_revision
from .revision.places import Places
from .revision.previous import Previous, as_layers
from .site_points import as_sites
from .tags import with_tags_as_fields

_ID_PREFIXES = tuple(role.id_prefix for role in ROLES.values() if role.id_prefix)


@dataclass(frozen=True, eq=False)
class Sites:
    """The candidates, existing sensors, gateways and gateway sites, in that order, in one set of arrays."""

    groups: tuple[Features, ...]
    sensing: Floats
    comm: Floats
    heights: Floats
    costs: Floats
    required: Mask
    known_as: Ids
    """Each site's id in the result layers."""

    def __len__(self) -> int:
        return len(self.costs)

    @property
    def any_gateway(self) -> Mask:
        return np.concatenate([np.full(len(group), not group.role.senses) for group in self.groups])

    def having_role(self, role: Role) -> Mask:
        return np.concatenate([np.full(len(group), group.role is role) for group in self.groups])

    def by_group(self, sites: Indices) -> Iterator[tuple[Features, Indices]]:
        """Yield each layer with the given sites' indices within it. `sites` must be in ascending order."""
        start = 0
        for group in self.groups:
            yield group, sites[(start <= sites) & (sites < start + len(group))] - start
            start += len(group)

    def ids(self, sites: Indices) -> Ids:
        return self.known_as[sites]

    def only(self, kept: Mask) -> Sites:
        groups = (group.subset(own) for group, own in self.by_group(np.flatnonzero(kept)))
        arrays: tuple[Any, ...] = (
            self.sensing,
            self.comm,
            self.heights,
            self.costs,
            self.required,
            self.known_as,
        )
        return Sites(tuple(groups), *(values[kept] for values in arrays))

    def skipped_ids(self) -> list[str]:
        """Return the ids of skipped candidates and existing sensors. Skipped gateways only get a warning."""
        sensing = (group for group in self.groups if group.role.senses)
        return [f"{group.role.id_prefix}{id_}" for group in sensing for id_ in group.skipped_ids]


class Exclusion(NamedTuple):
    sites: Sites
    """All the sites, before any was excluded."""
    measurements: Measurements | None
    excluded: Mask


@dataclass(frozen=True, eq=False)
class Inputs:
    sites: Sites
    targets: Features
    weights: Floats
    others: tuple[Features, ...] = ()
    """The layers that are neither sites nor targets."""
    obstacles: Footprints | None = None
    link_budget: LinkBudget | None = None
    measurements: Measurements | None = None
    exclusion: Exclusion | None = None
    previous: tuple[Previous, ...] = ()
    """The sensors of the plan to revise and then, if they are known, its chosen gateways."""

    @property
    def candidates(self) -> Features:
        return self.sites.groups[0]

    @property
    def layers(self) -> tuple[Features, ...]:
        return (*self.sites.groups, self.targets, *self.others)


def read_inputs(
    sources: Mapping[str, Any],
    settings: Mapping[str, ReadSettings],
    options: Options,
    monitor: Monitor,
    checked: bool = False,
) -> Inputs:
    """Read and clean every layer. `sources` and `settings` are keyed by the role's name, such as "sites"."""
    budget, sources = link_budget(options), as_layers(sources, settings)
    layers = _read_layers(sources, settings, options, monitor, checked)
    targets = layers.pop(TARGETS)
    weights = fields.amounts(targets, options, "weight_field", monitor)
    if len(weights) and not weights.any():
        raise InputError(
            f"{targets.name}: the field {options.weight_field} (--weight-field) is 0 for every target."
        )
    groups = tuple(features for role, features in layers.items() if role.holds_sites)
    groups = with_names(groups, options, checked)
    others = tuple(features for role, features in layers.items() if not role.holds_sites)
    obstacles = read_footprints(layers[OBSTACLES], options, monitor) if OBSTACLES in layers else None
    if options.has_antenna_heights and options.dem is None and obstacles is None:
        monitor.info("With no terrain or obstacles, antenna height changes no link. It is only for the crew.")
    revision = read_revision(groups, _source_ids(groups), layers, options, monitor)
    sites, measurements = _sites(groups, revision, options, budget, checked, monitor), None
    if MEASURED_LINKS.name in sources:
        tables = survey.read_survey(sources[MEASURED_LINKS.name], settings[MEASURED_LINKS.name], monitor)
        places = Places(groups, options)
        measurements = survey.measurements_of(tables, places, revision.ids, checked, monitor)
        measurements = survey.shared_at_each_place(measurements, places, sites.heights, monitor)
        others += (survey.as_input(tables),)
    inputs = Inputs(sites, targets, weights, others, obstacles, budget, measurements, None, revision.previous)
    return _without(inputs, revision.excluded) if EXCLUDE in layers or options.exclude_field else inputs


def _read_layers(
    sources: Mapping[str, Any],
    settings: Mapping[str, ReadSettings],
    options: Options,
    monitor: Monitor,
    checked: bool,
) -> dict[Role, Features]:
    """Read the layers, and return them in the order of `ROLES`, which sets the numbering of the sites."""
    named = [value for name, value in options.given().items() if _names_a_field(name)]
    layers = {}
    for given in (role for name, role in ROLES.items() if name in sources and role is not MEASURED_LINKS):
        monitor.raise_if_cancelled()
        monitor.progress(0, f"Reading the {given.noun}")
        whole = read_layer(sources[given.name], given.name, settings[given.name])
        whole = as_obstacles(whole, options) if given is OBSTACLES else with_tags_as_fields(whole, named)
        for role, layer in split_by_role(whole, given, sources, checked).items():
            features = usable_features(layer, role, options, monitor)
            layers[role] = as_sites(features, options, monitor) if role.holds_sites else features
    for role, features in layers.items():
        if not (len(features) or role.may_be_empty):
            raise InputError(
                f"{features.name} has no feature with a usable position, so there are no {role.noun}."
            )
    return {role: layers[role] for role in ROLES.values() if role in layers}


def _names_a_field(option: str) -> bool:
    kind = OPTIONS[option].kind
    return isinstance(kind, FieldName) and kind.of != OBSTACLES.name


def _source_ids(groups: tuple[Features, ...]) -> Ids:
    """Return every site's id. With several layers of sites, ids are text with prefixes like `existing:`."""
    own = groups[0].ids
    if len(groups) == 1:
        return own
    prefixes = {group.role: group.role.id_prefix for group in groups}
    if own.dtype == object and any(id_.startswith(_ID_PREFIXES) for id_ in own):
        prefixes[SITES] = "site:"
    return np.array([f"{prefixes[group.role]}{id_}" for group in groups for id_ in group.ids], object)


def _without(inputs: Inputs, excluded: Mask) -> Inputs:
    """Remove the excluded sites, so that no later stage can choose one or count on it for a second path."""
    return replace(
        inputs,
        sites=inputs.sites.only(~excluded),
        measurements=inputs.measurements and inputs.measurements.among(~excluded),
        exclusion=Exclusion(inputs.sites, inputs.measurements, excluded),
        previous=tuple(each.without(excluded) for each in inputs.previous),
    )


def _sites(
    groups: tuple[Features, ...],
    revision: Revision,
    options: Options,
    budget: LinkBudget | None,
    checked: bool,
    monitor: Monitor,
) -> Sites:
    sensing, heights, costs, required = [], [], [], []
    comm: list[Floats] = []
    usual_range = options.comm_range or (None if budget is None else budget.range_m)
    for group, allowed in zip(groups, np.split(~revision.excluded, np.cumsum([*map(len, groups)]))):
        role, nothing = group.role, np.zeros(len(group))
        # A gateway with no range of its own hears every sensor that reaches it.
        comm_range = usual_range or (None if role.senses else np.concatenate(comm).max())
        comm.append(fields.lengths(group, options, "comm_range", comm_range, monitor))
        height = options.antenna_height if options.antenna_height_field else options.antenna_height or 0.0
        heights.append(fields.lengths(group, options, "antenna_height", height, monitor))
        warn_of_unlikely_antennas(group, heights[-1], options, monitor)
        sensing.append(
            fields.lengths(group, options, "sensing_range", options.sensing_range, monitor)
            if role.senses
            else nothing + np.nan
        )
        costs.append(np.zeros(len(group)))
        bought = allowed & ~were_existing(group) if checked else allowed
        costs[-1][bought] = _costs(group.subset(bought), options, monitor)  # Only these need a price.
        required.append(
            fields.flags(group, options, role.required_option)
            if role.required_option
            else np.full(len(group), role.required)
        )
    join = np.concatenate
    ranges = np.minimum(join(comm), np.inf if budget is None else budget.range_m)
    return Sites(
        groups,
        join(sensing),
        ranges,
        join(heights),
        join(costs),
        join(required) | revision.kept,
        revision.ids,
    )


def _costs(group: Features, options: Options, monitor: Monitor) -> Floats:
    if group.role.cost_option is None:
        return np.zeros(len(group))
    fallback = options.gateway_cost if group.role is GATEWAY_SITES else None
    return fields.amounts(group, options, group.role.cost_option, monitor, fallback)
