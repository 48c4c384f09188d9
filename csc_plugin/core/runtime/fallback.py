"""Whether the kernels are compiled, and the way back to plain Python if numba fails on one."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

D = TypeVar("D", bound=Callable[..., Any])

numba: Any = None
_compiled = False
_failure: str | None = None
_plain_forms: dict[int, tuple[object, object]] = {}
"""Each compiled function and its plain form, by the id of the former."""


def is_compiled() -> bool:
    """Ask at the time of use, and not at import: numba may fail on a kernel that is compiled later."""
    return _compiled


def numba_failure() -> str | None:
    """Why the numba that is installed is not used."""
    return _failure


def with_numba(decorator: D) -> D:
    """Makes a decorator that calls numba leave its function plain, if numba is absent or fails.

    Reach such a function by a module's name for it. One that is kept in an object cannot be made plain.
    """

    @functools.wraps(decorator)
    def decorate(function: object) -> object:
        if not _compiled:
            return function
        try:
            compiled = decorator(function)
        except Exception as error:
            give_up_compiling(error)
            return function
        _plain_forms[id(compiled)] = compiled, function
        return compiled

    return cast(D, decorate)


def give_up_compiling(error: Exception) -> None:
    """Put the plain form of every kernel and step in the place of the compiled one, in all our modules."""
    global _compiled, _failure
    _compiled = False
    _failure = ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])
    package = __name__.partition(".")[0]
    modules = [module for name, module in sys.modules.copy().items() if name.startswith(f"{package}.")]
    for module in filter(None, modules):
        for name, value in vars(module).copy().items():
            if id(value) in _plain_forms:
                setattr(module, name, _plain_forms[id(value)][1])


try:
    import numba  # type: ignore[no-redef]

    _compiled = not numba.config.DISABLE_JIT
except Exception as error:
    if not (isinstance(error, ModuleNotFoundError) and error.name == "numba"):
        give_up_compiling(error)
