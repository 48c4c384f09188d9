"""Runs the search and the bounds side by side. `dispatch` calls `threads`, which calls `proving`."""
