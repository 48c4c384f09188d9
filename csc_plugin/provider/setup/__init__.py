"""Finds and installs the Python packages that the plugin needs. Start at `installation.py`."""
