"""Finds the position of each row in a table that has no geometry. Start at `locating.py`."""
