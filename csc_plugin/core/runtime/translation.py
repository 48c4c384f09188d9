"""Hands the kernels to numba. Imported only once they are to run compiled."""

from __future__ import annotations

import functools
import hashlib
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from numbers import Number
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import event

from . import pointers
from .marks import MARKS, lean

IS_ENABLED = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]

# Reference counting of the arrays in a named tuple would take most of a small kernel's time.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@functools.cache
def compiled_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    twin, options = _twin(function), {**_OPTIONS, **MARKS[function]}
    # numba checks only the kernel's own file for changes, so the cache's name must stand for the rest.
    twin.__qualname__ += "_" + _digest(function)
    try:
        return numba.njit(cache=True, **options)(twin)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return numba.njit(**options)(twin)


@functools.cache
def _compiled_step(function: Callable[..., Any]) -> Any:
    if function is lean:
        return pointers.as_pointers
    options: dict[str, Any] = {**_OPTIONS, **MARKS[function], "no_cpython_wrapper": True}
    compiled: Any = numba.njit(**options)(_twin(function))
    template = compiled.get_call_template
    # Left alone, numba compiles a step anew for each width of integer and each constant that it is given.
    compiled.get_call_template = lambda kinds, named: template(tuple(map(_widened, kinds)), named)
    return compiled


def _twin(function: Callable[..., Any]) -> FunctionType:
    """A copy of the function that calls the compiled steps. The original stays plain Python."""
    steps = {
        name: _compiled_step(value) for name, value in _globals_used(function).items() if _is_step(value)
    }
    return FunctionType(function.__code__, function.__globals__ | steps, argdefs=function.__defaults__)


def _widened(kind: Any) -> Any:
    if isinstance(kind, numba.types.Boolean):
        return numba.boolean
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind


def _digest(kernel: Callable[..., Any]) -> str:
    """A hash of all that is compiled into the kernel: its steps, constants and tuple layouts."""
    # A cache names the package too, which QGIS may install under any name.
    facts, functions = [__name__], [kernel]
    for function in functions:  # The list grows as steps are found.
        for name, value in _globals_used(function).items():
            if _is_step(value):
                functions += [] if value in functions else [value]
            elif isinstance(value, (Number, str, tuple)):
                facts.append(f"{name} = {value!r}")
        facts.append(f"{function.__defaults__} {MARKS[function]}")
        facts += [str(each._fields) for each in function.__globals__.values() if _is_named_tuple(each)]
    files = {__file__, pointers.__file__, *(function.__code__.co_filename for function in functions)}
    facts += [Path(file).read_text(encoding="utf-8") for file in sorted(files)]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:8]


def _globals_used(function: Callable[..., Any]) -> dict[str, Any]:
    names = function.__globals__
    return {name: names[name] for name in function.__code__.co_names if name in names}


def _is_step(value: Any) -> bool:
    return isinstance(value, FunctionType) and value in MARKS


def _is_named_tuple(value: Any) -> bool:
    return isinstance(value, type) and hasattr(value, "_fields")


def watching_for_compiles(on_start: Callable[[], None]) -> AbstractContextManager[None]:
    """Calls `on_start` whenever this thread is about to compile a function, which it does on a cache miss."""
    thread = threading.get_ident()

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if threading.get_ident() == thread:
                on_start()

        def on_end(self, _: event.Event) -> None:
            pass

    return event.install_listener("numba:compile", Listener())
