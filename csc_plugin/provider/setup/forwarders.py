"""Makes our copy of a package win where QGIS, or another plugin, imports an older one before we load.

A forwarder is a small module, such as `numpy.py`, that imports our copy in its own place. It lies in the
profile's `python` folder, which is on the path from the start.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import util
from pathlib import Path

from ...files.atomic import replacing
from .dependencies import OLDEST
from .wheels import binaries_to_bind

_HEADING = "# Written by Connected Sensor Cover, which removes it with its Python packages.\n"
_FORWARDER = """\
import ctypes, os, sys
from importlib import machinery, util

path = [each for each in sys.path if os.path.realpath(each) != os.path.dirname(os.path.realpath(__file__))]
if sys.implementation.cache_tag == {python!r} and os.path.isdir({folder!r}):
    path.insert(0, {folder!r})
    for binary in {binaries!r}:
        ctypes.CDLL(binary, os.RTLD_DEEPBIND)
spec = machinery.PathFinder.find_spec(__name__, path)
if spec is None:
    raise ModuleNotFoundError("No module named " + repr(__name__), name=__name__)
sys.modules[__name__] = util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[__name__])
"""


def update(python_folder: Path, installed: Sequence[Path], hidden: Sequence[str]) -> None:
    """Writes a forwarder for each `hidden` package, and deletes those of packages no longer `installed`."""
    for name in OLDEST:
        file = python_folder / f"{name}.py"
        if file.exists() and not file.read_bytes().startswith(_HEADING.strip().encode()):
            continue
        folder = next((folder for folder in installed if (folder / name).is_dir()), None)
        if folder is None:
            file.unlink(missing_ok=True)
            Path(util.cache_from_source(str(file))).unlink(missing_ok=True)
        # A loaded copy that has since been deleted will not be in the way next time.
        elif name in hidden and Path(str(sys.modules[name].__file__)).exists():
            binaries = binaries_to_bind(folder / name)
            code = _FORWARDER.format(
                python=sys.implementation.cache_tag, folder=str(folder), binaries=binaries
            )
            python_folder.mkdir(exist_ok=True)
            # Write atomically: a truncated file would hide the package, and lack the heading that marks it.
            with replacing(file) as temporary:
                temporary.write_text(_HEADING + code, encoding="utf-8")
