"""What each job offers, in the order that the command's help and the dialog show it."""

from __future__ import annotations

from .declaration import Declaration, Group
from .kinds import Text
from .roles import ROLES, SENSORS
from .values import OPTIONS

BUDGETS = Declaration(
    "budgets",
    Text("B,B,..."),
    "Budgets, such as 10,20,40",
    "The budgets to compare, with commas between them. Without it, they span up to the minimum cover.",
    Group.JOB,
    jobs=("curve",),
)
"""An argument of `curve`, and no part of `Options`, which describes one plan."""

DECLARATIONS: dict[str, Declaration] = {SENSORS.name: SENSORS, **ROLES, **OPTIONS, BUDGETS.name: BUDGETS}


def offered_by(job: str) -> list[Declaration]:
    return sorted((each for each in DECLARATIONS.values() if job in each.jobs), key=_place)


def _place(declaration: Declaration) -> tuple[int, ...]:
    if declaration.after is None:
        start: tuple[int, ...] = (list(Group).index(declaration.group),)
    else:
        start = _place(DECLARATIONS[declaration.after])
    return (*start, list(DECLARATIONS).index(declaration.name))
