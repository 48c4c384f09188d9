from contextlib import nullcontext

import pytest

from csc_plugin import Monitor
from csc_plugin.core.portfolio.warmup import prepare_all
from csc_plugin.core.runtime.fallback import held_plain


@pytest.fixture(scope="session", autouse=True)
def kernels_are_ready():
    """Or else the small problems of these tests would never reach the compiled kernels."""
    prepare_all(Monitor())


@pytest.fixture(params=["compiled", "plain"])
def either_form(request):
    with held_plain() if request.param == "plain" else nullcontext():
        yield
