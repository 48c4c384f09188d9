"""Geometry. `space` says where distances are measured, and the other folders build on it.

`neighbours` finds the pairs in range, `terrain` tests them for line of sight, and `areas` measures how much
of a line or polygon is covered.
"""
