"""Kernels are written once. They run compiled where numba is installed, and as plain Python elsewhere.

A kernel allocates nothing and takes its arrays from `buffer`, which are lists when uncompiled:
Python reads a list several times faster than a numpy array.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numpy as np

from ..arrays import Matrix
from .fallback import is_compiled, numba, with_numba

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])
Buffer = Any

# Reference counting of the arrays in a named tuple would take most of a small kernel's time.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_STEP_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}


@with_numba
def kernel(function: F) -> F:
    """A kernel that Python calls. It is cached on disk and runs without the GIL."""
    # numba checks only the kernel's own file for changes, and not the files of the steps that it calls.
    function.__qualname__ += "_" + _folder_digest(Path(function.__code__.co_filename).parent)
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return cast(F, numba.njit(**_OPTIONS)(function))


@with_numba
def step(function: F) -> F:
    """A part of a kernel, which only other kernels call."""
    return _part(function, _STEP_OPTIONS)


@with_numba
def subroutine(function: F) -> F:
    """A step that is too large, and called from too many places, to be copied into each."""
    return _part(function, {**_STEP_OPTIONS, "forceinline": False})


def _part(function: F, options: dict[str, Any]) -> F:
    compiled: Any = numba.njit(**options)(function)
    template = compiled.get_call_template
    # Left alone, numba compiles a step anew for each width of integer and each constant that it is given.
    compiled.get_call_template = lambda kinds, named: template(tuple(map(_widened, kinds)), named)
    return cast(F, compiled)


@with_numba
def _as_pointers(_: F) -> F:
    from .pointers import as_pointers

    return cast(F, as_pointers)


@_as_pointers
def lean(arrays: T) -> T:
    """The form of a named tuple of buffers that steps take. Its buffers have no `len`."""
    return arrays


def _widened(kind: Any) -> Any:
    if isinstance(kind, numba.types.Boolean):
        return numba.boolean
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind


def buffer(values: Any, dtype: Any) -> Buffer:
    """A copy of the values that a kernel may change."""
    array = np.array(values, dtype=dtype)
    return array if is_compiled() else array.tolist()


@contextmanager
def shared(*arrays: np.ndarray) -> Iterator[list[Buffer]]:
    """The arrays as buffers for one call of a kernel, whose changes reach the arrays."""
    if is_compiled():
        yield list(arrays)
        return
    buffers = [array.tolist() for array in arrays]
    yield buffers
    for array, changed in zip(arrays, buffers):
        array[:] = changed


def zeros(size: int, dtype: Any = np.int32) -> Buffer:
    return buffer(np.zeros(size, dtype), dtype)


def rows_of(matrix: Matrix) -> tuple[Buffer, Buffer]:
    """Where each row starts, and its entries' columns: unsigned, which spares numba a check on each use."""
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


def _folder_digest(folder: Path) -> str:
    # A cache names the package too, which QGIS may install under any name.
    digest = hashlib.sha256(__name__.encode())
    for path in sorted([*folder.glob("*.py"), *folder.parent.glob("*.py")]):
        source = path.read_bytes()
        if b"@step" in source or b"@subroutine" in source:
            digest.update(source)
    return digest.hexdigest()[:8]
