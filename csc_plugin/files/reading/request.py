"""The context for reading one input: its name, its role, the user's settings and the messages so far."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...errors import Advice, InputError, Message
from ...options import ReadSettings, flag
from ...options.roles import ROLES, SENSORS, role_called

MAX_FEATURES = 5_000_000


class Columns(NamedTuple):
    """Describes the columns to look for in a table that needs no positions, such as one of measured links."""

    found_in: Callable[[Sequence[str]], bool]
    """Tests whether a row of names has those columns."""
    wanted: str
    """The words that complete the error "has no columns for ..."."""
    plan_layer: str
    """The layer to read, if the file is a plan."""


@dataclass(frozen=True)
class Request:
    name: str
    role: str
    settings: ReadSettings
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    marks: list[str | None] = field(default_factory=list)
    """The decimal marks that the reader found."""
    columns: Columns | None = None
    """If set, the table needs these columns instead of a position."""

    def for_layer(self, layer: str | None) -> Request:
        """A copy that asks for another layer, and shares this request's notes and warnings."""
        return replace(self, settings=replace(self.settings, layer=layer))

    def trial(self) -> Request:
        """A copy with notes and warnings of its own, for an attempt that may be thrown away."""
        return replace(self, notes=[], warnings=[])

    def flag(self, setting: str) -> str:
        return flag(f"{self.role}_{setting}")

    def note(self, predicate: str) -> None:
        """Add a sentence to the log. The layer's name is put before `predicate`, as its subject."""
        self.notes.append(f"{self.name} {predicate}")

    def warn(self, *predicate: str | Advice) -> None:
        """Like `note`, but as a warning that something was guessed or left out."""
        self.warnings.append(Message(f"{self.name} ", *predicate))

    def error(self, *predicate: str | Advice) -> InputError:
        return InputError(Message(f"{self.name} ", *predicate))

    def broken(self, cause: object) -> InputError:
        return self.error(f"is damaged or cut off ({str(cause).rstrip('.')}). Export or copy it again.")

    def check_size(self, features: int) -> None:
        if features > MAX_FEATURES:
            raise self.error(
                f"has {features:,} features, and the limit is {MAX_FEATURES:,}. Cut it to the area to plan."
            )

    def choose_layer(self, names: Sequence[str], likely: Sequence[str], kind: str = "layer") -> str:
        """Return the name that the user gave, else the only `likely` one, else the one that fits the role."""
        wanted = self.settings.layer
        if wanted is not None:
            found = matching(str(wanted), names)
            if found is None:
                raise self.error(
                    f"has no {kind} {wanted!r}. Give {self.flag('layer')} one of: {listing(names, 40)}."
                )
            return found
        choices = likely or names
        if not choices:
            raise self.error(f"has no {kind} to read.")
        found = choices[0] if len(choices) == 1 else matching(self.role, choices)
        if found is None and self.columns is not None:
            found = matching(self.columns.plan_layer, choices)
        if found is None and self.role in (*ROLES, SENSORS.name):
            # The file may be an earlier plan, which has a layer for this role.
            role = role_called(self.role)
            found = matching(role.plan_layer or role.result_layer, choices)
        if found is None:
            raise self.error(
                f"has several {kind}s: {listing(choices, 40)}. "
                f"Say which holds the {self.role} with {self.flag('layer')}, and repeat that to join some."
            )
        return found


def matching(wanted: str, names: Sequence[str]) -> str | None:
    """Find `wanted` in `names`, or else the only name that differs from it just in case or outer spaces."""
    if wanted in names:
        return wanted
    alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    return alike[0] if len(alike) == 1 else None


def matching_column(wanted: str, names: Sequence[str]) -> str | None:
    """Like `matching`, but failing that a space may stand for an underscore: `Rx Lat` for `rx_lat`."""
    alike = [name for name in names if "_".join(name.casefold().split()) == wanted.casefold()]
    return matching(wanted, names) or (alike[0] if len(alike) == 1 else None)


def listing(items: Sequence[object], most: int = 12) -> str:
    shown = ", ".join(str(item)[:80] for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
