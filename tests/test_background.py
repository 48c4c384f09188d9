"""Threads that outlast their work."""

import multiprocessing
import subprocess
import sys
import threading

import pytest

from csc_plugin.background import in_background
from csc_plugin.core.runtime.clock import Clock


def test_work_after_work_runs_on_one_thread_which_survives_a_failure():
    first = in_background(threading.current_thread).result()
    with pytest.raises(ZeroDivisionError):
        in_background(lambda: 1 / 0).result()
    assert first is not threading.current_thread() and first.is_alive()
    assert len({Clock().wait_for(threading.current_thread) for _ in range(20)}) <= 2


def test_abandoned_work_holds_up_no_other():
    release = threading.Event()
    try:
        assert Clock(0).wait_for(release.wait, grace=0) is None
        assert in_background(lambda: "done").result(timeout=60) == "done"
    finally:
        release.set()


def test_python_waits_for_unfinished_work_and_not_for_idle_threads(pytestconfig):
    script = """
import atexit, threading
from csc_plugin.background import in_background
ending = threading.Event()
atexit.register(ending.set)
in_background(lambda: ending.wait() and print(sum(range(3_000_000))))
in_background(int).result()
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=pytestconfig.rootpath, timeout=60)
    assert int(printed) == sum(range(3_000_000))


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_starts_threads_of_its_own():
    in_background(int).result()
    child = multiprocessing.get_context("fork").Process(target=lambda: in_background(int).result(timeout=60))
    child.start()
    child.join()
    assert child.exitcode == 0
