"""Exact coverage of points, lines and areas by true circles. Start at `region.py`."""
