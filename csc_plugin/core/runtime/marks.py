"""Decorators that mark the parts of kernels. They only tell `translation` what to compile, and how."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

MARKS: dict[Callable[..., Any], dict[str, Any]] = {}
"""Per function, its options for numba."""


def step(function: F) -> F:
    """A function that only kernels call, and that is inlined into them."""
    MARKS[function] = {"forceinline": True}
    return function


def subroutine(function: F) -> F:
    """A step that is not inlined, because it is large and has many callers."""
    MARKS[function] = {}
    return function


@step
def lean(arrays: T) -> T:
    """Convert a named tuple of buffers to bare pointers, as steps expect. The buffers then have no `len`."""
    return arrays
