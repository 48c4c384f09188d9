"""When numba's cache is used, and what a run does about a cache that is empty."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from csc_plugin.core.portfolio.warmup import needs_compiling
from csc_plugin.core.runtime.fallback import is_compiled

pytestmark = pytest.mark.skipif(not is_compiled(), reason="needs numba")

ROOT = Path(__file__).parents[3]
MODULES = {
    "constants": "ROOM = 8\n",
    "steps": """
from csc_plugin.core.runtime.compiling import step
from constants import ROOM
@step
def scaled(number):
    return ROOM * number
""",
    "kernels": """
from csc_plugin.core.runtime.compiling import kernel
from steps import scaled
@kernel
def twice(number):
    return 2 * scaled(number)
""",
}
CALL = """
from csc_plugin.core.runtime.translation import watching_for_compiles
from kernels import twice
compiles = []
with watching_for_compiles(lambda: compiles.append(1)):
    print(twice(1), "compiled" if compiles else "cached")
"""
PREPARE = """
import json, sys
from csc_plugin import Monitor
from csc_plugin.core.portfolio.warmup import prepare_all
from csc_plugin.core.runtime.marks import MARKS
from csc_plugin.core.runtime.translation import compiled_kernel
prepare_all(Monitor())
modules = [module for name, module in sys.modules.items() if name.startswith("csc_plugin.core.")]
wrapped = {getattr(each, "__wrapped__", None) for module in modules for each in vars(module).values()}
print(json.dumps({repr(each): len(compiled_kernel(each).signatures) for each in wrapped & MARKS.keys()}))
"""


def python(*arguments, folder):
    variables = {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", *arguments]
    run = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run


def test_a_kernel_is_cached_until_a_constant_of_one_of_its_steps_changes(tmp_path):
    for name, source in MODULES.items():
        (tmp_path / f"{name}.py").write_text(source)

    def call():
        return python(
            "-c", f"import sys; sys.path[:0] = ['.', {str(ROOT)!r}]\n{CALL}", folder=tmp_path
        ).stdout

    assert [call(), call()] == ["16 compiled\n", "16 cached\n"]
    (tmp_path / "constants.py").write_text("ROOM = 9\n")
    assert call() == "18 compiled\n"


def test_preparing_leaves_no_kernel_to_compile_on_the_clock():
    """In a new process, where no other test has called a kernel."""
    run = subprocess.run([sys.executable, "-c", PREPARE], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    signatures = json.loads(run.stdout)
    assert len(signatures) > 10
    assert [kernel for kernel, count in signatures.items() if not count] == []
    assert not needs_compiling()


def test_the_demo_does_not_wait_for_the_compiler(tmp_path):
    run = python("-m", "csc_plugin", "demo", "--time-limit", "0.5", "--json", folder=tmp_path)
    assert json.loads(run.stdout)["connected"]
    assert "The demo runs uncompiled" in run.stderr and "Compiling" not in run.stderr
    assert list(tmp_path.rglob("*.nbc")) == []
