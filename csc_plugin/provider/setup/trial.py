"""Imports each module that is named, to test it. It runs in a child process, where a crash does no harm."""

from __future__ import annotations

import sys
from importlib import import_module

from .wheels import bind_to_own_libraries

WORKS = "Works: "


def _use(name: str) -> None:
    module = import_module(name)
    # macOS may let numba load, and kill the process only when it runs what it has compiled.
    if name == "numba" and module.njit(lambda number: number + 1)(1) != 2:
        raise ArithmeticError("numba's code gave a wrong sum")


def main(names: list[str]) -> None:
    bind_to_own_libraries()
    for name in names:
        try:
            _use(name)
        except Exception as error:
            print(f"{name}: {type(error).__name__}: {error}")
        else:
            print(f"{WORKS}{name}")


if __name__ == "__main__":
    main(sys.argv[1:])
