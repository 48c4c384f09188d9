"""The errors that a user can mend. Each message names the cause and the way out."""

from __future__ import annotations

from collections.abc import Iterable


class CscError(Exception):
    """Base of every error that is shown to the user without a traceback."""


class InputError(CscError, ValueError):
    """A layer, a value or a combination of options cannot be used."""


class NoPlanError(CscError):
    """The input is sound, but no plan meets the demands, or none was found in time."""


class RequiredSitesError(InputError):
    """The required sites cannot be joined, or not within the budget. `sites` holds those at fault."""

    def __init__(self, message: str, sites: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.sites = [int(site) for site in sites]


class RequiredSitesOverBudgetError(RequiredSitesError):
    """The required sites can be joined, but at a cost over the budget."""


class CancelledError(CscError):
    """The run was cancelled before it had any plan."""

    def __init__(self, message: str = "Cancelled before any plan was found.") -> None:
        super().__init__(message)
