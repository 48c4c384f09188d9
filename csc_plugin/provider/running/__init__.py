"""A run: from parameters to plain data, through the worker thread, and on to the outputs."""
