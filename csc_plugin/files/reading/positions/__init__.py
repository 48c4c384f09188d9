"""Where the rows of a table are. Start at `locating.py`."""
