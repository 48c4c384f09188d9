"""Runs the search and the proofs side by side. A call goes `dispatch`, `threads`, `proving`."""
