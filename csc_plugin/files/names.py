"""Makes field names distinct and short enough for a file format."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count


def distinct_names(
    names: Sequence[str], *, reserved: Iterable[str] = (), max_bytes: int | None = None
) -> list[str]:
    """Return `names`, with those that are too long cut, and a suffix on reserved or repeated ones.

    Names that differ only in letter case count as the same.
    """
    taken = {name.casefold() for name in reserved}
    chosen: dict[int, str] = {}
    # Names that need no change are assigned first, so that a generated name never displaces one.
    for position, name in enumerate(names):
        if name == _cut(name, "", max_bytes) and name.casefold() not in taken:
            chosen[position] = name
            taken.add(name.casefold())
    for position, name in enumerate(names):
        if position not in chosen:
            tries = (_cut(name, f"_{number}" if number > 1 else "", max_bytes) for number in count(1))
            chosen[position] = next(new for new in tries if new.casefold() not in taken)
            taken.add(chosen[position].casefold())
    return [chosen[position] for position in range(len(names))]


def _cut(name: str, ending: str, max_bytes: int | None) -> str:
    if max_bytes is None:
        return name + ending
    return name.encode()[: max_bytes - len(ending)].decode(errors="ignore") + ending
