"""What the solvers run on: the clock, numba and HiGHS."""
