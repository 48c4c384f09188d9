"""Which pairs of sites have a link.

`chain` has the tests that a pair must pass, and `losses` has the test of a link budget. `listing` runs them
on every pair in range. If there are too many pairs, `skeleton` finds a sparse subset of the links with the
same connectivity, and `on_demand` tests others when the solver asks. `faults` records why a pair has no link.
"""
