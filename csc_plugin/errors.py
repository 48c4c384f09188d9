"""The errors that a user can mend, and their messages. Each message names the cause and the way out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

Topic = Literal["xy", "wkt", "other columns", "decimal", "field decimal", "order", "encoding"]


class Advice(NamedTuple):
    """A part of a message that recommends a reading flag, which QGIS or `csc calibrate` may not have."""

    topic: Topic
    text: str
    columns: tuple[str, ...] = ()


class Message(str):
    """The text of an error or a warning. It keeps its parts, so that no caller has to search the wording."""

    parts: tuple[str | Advice, ...]

    def __new__(cls, *parts: str | Advice) -> Message:
        message = super().__new__(cls, "".join(p.text if isinstance(p, Advice) else p for p in parts))
        message.parts = tuple(each for part in parts for each in getattr(part, "parts", [part]))
        return message

    def __str__(self) -> str:
        return self  # So that `str(error)` keeps the parts too.

    def advises(self, topic: Topic) -> bool:
        return any(isinstance(part, Advice) and part.topic == topic for part in self.parts)

    def reworded(self, wordings: Mapping[Topic, str]) -> str:
        """Return the text with the advice on these topics replaced. Each `{}` stands for a column's name."""
        return "".join(
            (wordings[part.topic].format(*part.columns) if part.topic in wordings else part.text)
            if isinstance(part, Advice)
            else part
            for part in self.parts
        )


class CscError(Exception):
    """Base of every error that is shown to the user without a traceback."""


class InputError(CscError, ValueError):
    """A layer, a value or a combination of options cannot be used."""


class NoPlanError(CscError):
    """The input is valid, but no plan meets the demands, or none was found in time."""


class RequiredSitesError(InputError):
    """The required sites cannot be connected, or not within the budget. `sites` holds those at fault."""

    def __init__(self, message: str, sites: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.sites = [int(site) for site in sites]


class RequiredSitesOverBudgetError(RequiredSitesError):
    """The required sites can be connected, but only at a cost over the budget."""


class CancelledError(CscError):
    """The run was cancelled before it had any plan."""

    def __init__(self, message: str = "Cancelled before any plan was found.") -> None:
        super().__init__(message)
