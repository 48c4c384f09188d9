"""The architecture, read from the import statements."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "csc_plugin"

# A part may import only those on later lines. The other top-level modules are light, and come last.
STOREYS = [{"__init__", "__main__"}, {"cli", "provider"}, {"api"}, {"planning"}, {"files"}, {"geo"}, {"core"}]
GEOMETRY_LIBRARIES = {"geopandas", "osgeo", "pyogrio", "pyproj", "rasterio", "rtree", "shapely"}
COMES_WITH_QGIS = {"osgeo", "processing", "qgis"}
ASKED_FOR_WHEN_NEEDED = {"pyarrow"}


def storey(part):
    return next((number for number, parts in enumerate(STOREYS) if part in parts), len(STOREYS))


def module_of(path):
    return tuple(part for part in path.relative_to(PACKAGE).with_suffix("").parts if part != "__init__")


@pytest.fixture(scope="module")
def imports():
    """(file, its part of the package, the part or library imported, whether that is ours) of each import."""
    found = []
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found += [(path, place[0], alias.name.split(".")[0], False) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = [
                    *(place[: -node.level] if node.level else ()),
                    *filter(None, (node.module or "").split(".")),
                ]
                found += [(path, place[0], [*base, alias.name][0], node.level > 0) for alias in node.names]
    return found


def test_imports_point_only_down(imports):
    def allowed(part, other):
        return part == other or storey(other) > storey(part) or storey(other) == len(STOREYS)

    assert [(path, other) for path, part, other, ours in imports if ours and not allowed(part, other)] == []


def test_no_modules_import_each_other_in_a_circle():
    modules = {module_of(path): path for path in PACKAGE.rglob("*.py")}
    needs = {module: set() for module in modules}
    for module, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                folder = path.parents[node.level - 1].relative_to(PACKAGE).parts
                base = (*folder, *filter(None, (node.module or "").split(".")))
                named = [(*base, alias.name) for alias in node.names]
                needs[module] |= {each if each in modules else base for each in named}
    assert sorted(TopologicalSorter(needs).static_order()) == sorted(modules)


@pytest.mark.parametrize("part", ["core", "geo", "planning", "provider"])
def test_a_large_part_is_grouped_by_stage(part):
    assert len(list((PACKAGE / part).glob("*.py"))) <= 10


def test_imports_are_relative_because_qgis_chooses_the_folders_name(imports):
    assert [path for path, _, other, ours in imports if other == "csc_plugin" and not ours] == []


def test_only_the_provider_imports_qgis(imports):
    assert {part for _, part, other, _ in imports if other == "qgis"} == {"provider"}


def test_the_core_uses_no_geometry_library(imports):
    assert [path for path, part, other, _ in imports if part == "core" and other in GEOMETRY_LIBRARIES] == []


@pytest.mark.skipif(sys.version_info < (3, 10), reason="Python lists its standard library from 3.10")
def test_every_library_that_is_imported_is_a_declared_dependency(imports):
    block = re.search(r"(?ms)^dependencies = \[(.*?)^\]", (ROOT / "pyproject.toml").read_text())[1]
    libraries = {other for _, _, other, ours in imports if not ours} - sys.stdlib_module_names
    assert libraries - COMES_WITH_QGIS - ASKED_FOR_WHEN_NEEDED == set(re.findall(r'"(\w+)', block))


def test_the_light_modules_load_nothing_heavy():
    light = [path.stem for path in PACKAGE.glob("*.py") if storey(path.stem) == len(STOREYS)]
    script = f"import sys; from csc_plugin import options, {', '.join(light)}; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "False\n"


def test_the_pipeline_loads_without_the_packages_that_qgis_may_lack():
    absent = ["numba", "openpyxl", "pyogrio", "rasterio", "rtree"]
    script = (
        f"import sys; sys.modules.update(dict.fromkeys({absent})); from csc_plugin import *; print(cover)"
    )
    assert "function cover" in subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
