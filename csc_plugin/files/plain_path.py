"""Paths that pyogrio takes for what they are."""

from __future__ import annotations

import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_URL_MARKS = re.compile(r"[!;]")


@contextmanager
def plain_path(path: Path) -> Iterator[Path]:
    """Yield a path to read or write `path` by, side files and all.

    pyogrio parses every path as a URL, but for those with a Windows drive, so `new!/plan.gpkg`
    would lead it to `/plan.gpkg`. Such a file is reached through links in a temporary folder.
    """
    path = path.absolute()
    if sys.platform == "win32" or not _URL_MARKS.search(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        alias = Path(folder, _URL_MARKS.sub("_", path.name))
        for file in path.parent.iterdir():
            if file.stem == path.stem:
                alias.with_suffix(file.suffix).symlink_to(file)
        yield alias
        for file in Path(folder).iterdir():
            if not file.is_symlink():
                shutil.move(file, path.with_suffix(file.suffix))
