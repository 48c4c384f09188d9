"""The layouts and wheels of the systems that the tests do not run on."""

import sys

import pytest

from csc_plugin.provider.setup.advice import platform_tags
from csc_plugin.provider.setup.interpreter import find_python

PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"


@pytest.mark.parametrize(
    ("system", "prefix", "program", "python"),
    [
        ("win32", "apps/Python312", "bin/qgis-ltr-bin.exe", "apps/Python312/python.exe"),
        ("darwin", "Contents/MacOS", "Contents/MacOS/QGIS", f"Contents/MacOS/bin/{PYTHON}"),
        ("darwin", "Contents/Frameworks", "Contents/MacOS/QGIS", f"Contents/MacOS/{PYTHON}"),
        ("linux", "usr", "opt/other/bin/python3", f"usr/bin/{PYTHON}"),
    ],
)
def test_the_python_of_qgis_is_found_and_never_qgis_itself(tmp_path, system, prefix, program, python):
    for file, expected in ((program, None), (python, tmp_path / python)):
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).touch()
        assert find_python(system, tmp_path / prefix, tmp_path / program) == expected


@pytest.mark.parametrize(
    ("system", "machine", "release", "tags"),
    [
        ("darwin", "x86_64", "10.16", ["macosx_11_0_x86_64"]),
        ("darwin", "x86_64", "10.15.7", ["macosx_10_15_x86_64"]),
        ("darwin", "arm64", "14.5", ["macosx_14_0_arm64"]),
        ("win32", "AMD64", "", ["win_amd64"]),
        ("linux", "aarch64", "2.27", ["manylinux2014_aarch64"]),
        ("linux", "x86_64", "2.36", ["manylinux2014_x86_64", "manylinux_2_28_x86_64"]),
    ],
)
def test_wheels_are_asked_for_the_platform_of_qgis(system, machine, release, tags):
    assert platform_tags(system, machine, release) == tags
