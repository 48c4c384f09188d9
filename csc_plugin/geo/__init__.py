"""Geometry and radio propagation. Start at `space`, which defines how distances are measured.

`neighbours` finds the pairs in range, `terrain` and `obstacles` test their lines of sight, `radio` gives
their link budget, and `areas` measures how much of a line or polygon is covered.
"""
