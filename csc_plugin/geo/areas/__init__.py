"""Exact geometry of points, lines and areas against true circles. Start at `region.py`."""
