"""Kernels are written once. They run compiled where numba is installed, and as plain Python elsewhere.

A kernel allocates nothing and takes its arrays from `buffer`, which are lists when uncompiled:
Python reads a list several times faster than a numpy array.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numpy as np

from ..arrays import Matrix
from .fallback import is_compiled
from .marks import MARKS, lean, step, subroutine

__all__ = [
    "Buffer",
    "buffer",
    "kernel",
    "lean",
    "record",
    "rows_of",
    "step",
    "subroutine",
    "summing_kernel",
    "zeros",
]

F = TypeVar("F", bound=Callable[..., Any])
Buffer = Any


def kernel(function: F) -> F:
    """A kernel that Python calls. Compiled, it is cached on disk and runs without the GIL."""
    MARKS.setdefault(function, {})

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not is_compiled():
            return function(*arguments)
        from .translation import compiled_kernel

        return compiled_kernel(function)(*arguments)

    return cast(F, call)


def summing_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that the compiler can vectorise them."""
    MARKS[function] = {"fastmath": {"reassoc"}}
    return kernel(function)


def buffer(values: Any, dtype: Any) -> Buffer:
    """A copy of the values that a kernel may change."""
    array = np.array(values, dtype=dtype)
    return array if is_compiled() else array.tolist()


def zeros(size: int, dtype: Any = np.int32) -> Buffer:
    return buffer(np.zeros(size, dtype), dtype)


def rows_of(matrix: Matrix) -> tuple[Buffer, Buffer]:
    """The matrix's CSR arrays. The columns are unsigned, which spares numba a check for negative indices."""
    starts = matrix.indptr.astype(np.int32, copy=False)
    columns = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    if is_compiled():
        return starts, columns
    # One shared object for each number takes a fifth of the memory of a plain `tolist`.
    return starts.tolist(), np.arange(matrix.shape[1]).astype(object)[columns].tolist()


def record(**fields: float) -> Any:
    """Named numbers that a kernel may change."""
    if not is_compiled():
        return SimpleNamespace(**fields)
    layout = [(name, np.float64 if isinstance(value, float) else np.int64) for name, value in fields.items()]
    return np.rec.array([tuple(fields.values())], dtype=np.dtype(layout, align=True))[0]
