"""Errors for demands that cannot be met, which name the user's layers, fields and ids."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...core.arrays import Mask, mask_of
from ...errors import NoPlanError, RequiredSitesError, RequiredSitesOverBudgetError
from ...options import Options, flag
from ...options.roles import GATEWAY_SITES, KEEP, SITES, Role
from ...schema import COVERED
from ...wording import count, more_range
from ..inputs import Inputs
from ..inputs.features import listing
from ..model import Model
from ..review.assessment import Assessment
from . import direct


def require_all_coverable(inputs: Inputs, model: Model) -> None:
    """Fail before the solve if --require-all plainly cannot be met."""
    if model.options.require_all and model.listed:
        advice = "Lengthen the ranges or add sites"
        coverable = direct.coverable_targets(model.problem)
        _require(inputs, model, coverable, "cannot be reached by one network", advice)


def require_all_covered(inputs: Inputs, model: Model, assessment: Assessment) -> None:
    options = model.options
    if options.require_all:
        advice = "Lengthen the ranges or add sites" if options.budget is None else "Raise --budget"
        _require(inputs, model, assessment.status == COVERED, "would not be wholly covered", advice)


def _require(inputs: Inputs, model: Model, met: Mask, fault: str, advice: str) -> None:
    if not met.all():
        targets = inputs.targets
        raise NoPlanError(
            f"--require-all is not met: {np.count_nonzero(~met):,} of the {len(met):,} targets "
            f"in {targets.mention} {fault} ({listing(targets.ids[~met])}). "
            f"{advice}, or leave out --require-all to see why for each.{model.why_not_joined()}"
        )


@contextmanager
def blaming_exclusions(inputs: Inputs) -> Iterator[None]:
    """Remind the user of the excluded sites, when a demand cannot be met without them."""
    try:
        yield
    except (NoPlanError, RequiredSitesError) as error:
        if inputs.exclusion is not None and (excluded := inputs.exclusion.excluded.sum()):
            error.args = (f"{error} The cause may be the {count(excluded, 'excluded site')}.",)
        raise


@contextmanager
def naming_required_sites(inputs: Inputs, model: Model) -> Iterator[None]:
    """Add the field and the ids to the solver's complaint about required sites."""
    try:
        yield
    except RequiredSitesError as error:
        sites = inputs.sites
        at_fault = np.unique(error.sites) if error.sites else np.flatnonzero(model.problem.required)
        places = [
            f"{group.listed(own)} in {group.mention}, "
            f"required by {_origin(group.role, inputs, model.options)}"
            for group, own in sites.by_group(at_fault)
            if len(own)
        ]
        over_budget = isinstance(error, RequiredSitesOverBudgetError)
        bridge = "add a gateway nearer" if model.options.max_hops == 1 else "add sites between them"
        remedy = "raise the budget" if over_budget else f"{more_range(model.options)}, {bridge}"
        message = f"{error} See {'; and '.join(places)}. To go on, {remedy}, or require fewer."
        if not over_budget:
            message += model.why_not_joined(mask_of(at_fault, len(sites)))
        raise type(error)(message, at_fault) from error


def _origin(role: Role, inputs: Inputs, options: Options) -> str:
    """What made sites of this role required."""
    option = role.required_option
    if role not in (SITES, GATEWAY_SITES):
        return role.flag
    origins = (
        [f"the field {getattr(options, option)} ({flag(option)})"]
        if option and getattr(options, option)
        else []
    )
    return " or ".join(origins + [layer.role.flag for layer in inputs.others if layer.role is KEEP])
