"""Run in a child process: fills numba's cache with the solver's kernels."""

from ...core.portfolio.warmup import prepare_all
from ...monitor import Monitor

if __name__ == "__main__":
    prepare_all(Monitor())
