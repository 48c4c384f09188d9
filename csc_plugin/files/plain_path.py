"""Works around pyogrio's misreading of paths that contain ! or ;."""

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
    """Yield a path by which pyogrio can safely read or write `path` and its side files.

    pyogrio parses a path as a URL unless it has a Windows drive, so it takes `new!/plan.gpkg` for
    `/plan.gpkg`. Such a file is reached through symbolic links in a temporary folder.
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
