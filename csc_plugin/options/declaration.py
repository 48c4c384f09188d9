"""The declaration of an option or a layer: its name, kind, label, help and conditions."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, fields, replace
from enum import Enum
from typing import Any, NamedTuple

from ..errors import InputError
from .kinds import Kind

REVISING_JOBS = ("cover", "budget")
PLANNING_JOBS = (*REVISING_JOBS, "curve")
JOBS = (*PLANNING_JOBS, "check")


class Group(Enum):
    """The sections of the command's help and of the dialog, in order. All but the first are folded."""

    JOB = "the job"
    DEMAND = "what to cover"
    DEPLOYMENT = "site details"
    REVISION = "revising a plan"
    NETWORK = "network rules"
    RADIO = "radio"
    TERRAIN = "terrain and obstacles"
    SOLVER = "search"
    READING = "reading the layers"


class Need(NamedTuple):
    any_of: tuple[str, ...]
    """Names of options or layers."""
    complaint: str
    """What follows the flag in the error, when none of them is given."""


NEEDS_PREVIOUS = Need(("previous",), "does nothing without a plan to revise. Give one with --previous.")


@dataclass(frozen=True, eq=False)
class Declaration:
    name: str
    """`some_name` is that keyword, the flag `--some-name` and the Processing parameter `SOME_NAME`."""
    kind: Kind
    label: str
    help: str
    """Shown by both the command and the dialog, so it names neither a flag nor a label."""
    group: Group
    default: Any = None
    suggestion: float | None = None
    """The dialog's initial value. Unlike `default`, it does not apply to scripts that leave the option out.
    """
    after: str | None = None
    """The option that it follows in the help and the dialog. By default, its group sets its place."""
    jobs: tuple[str, ...] = JOBS
    python_jobs: tuple[str, ...] = ()
    """Further jobs that accept it as a Python keyword, though not as a flag or parameter."""
    mandatory: bool = False
    needs: Need | None = None
    beyond_approximation: str | None = None
    """Why the approximation method refuses it. In the error, it follows "--method approximation"."""
    reported_as: str | None = None
    """Its heading in the report's table of settings. With None, only the report's command line shows it."""

    @property
    def flag(self) -> str:
        return flag(self.name)

    def parse(self, value: Any) -> Any:
        try:
            return self.default if value is None else self.kind.parse(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{self.flag} must be {self.kind.wanted}, not {value!r}.") from None


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(kind: Kind, label: str, help: str, group: Group, **details: Any) -> Any:
    """A field of a dataclass that carries its declaration. `details` are further fields of `Declaration`."""
    nameless = Declaration("", kind, label, help, group, **details)
    return field(default=nameless.default, metadata={"declaration": nameless})


def declared_in(holder: Any) -> dict[str, Declaration]:
    """The declarations of a dataclass whose fields are made by `option`."""
    return {each.name: replace(each.metadata["declaration"], name=each.name) for each in fields(holder)}


def check_needs(declarations: Iterable[Declaration], given: Collection[str]) -> None:
    """Refuse an option whose `needs` are not met. Needs outside `declarations` are left for a later call."""
    known = {each.name: each for each in declarations}
    for name, each in known.items():
        if name not in given or each.needs is None:
            continue
        if all(other in known and other not in given for other in each.needs.any_of):
            raise InputError(f"{each.flag} {each.needs.complaint}")
