"""Reads a file or a data frame into a `Layer`. Every row is kept, with None where it has no geometry.

Start at `layers.py`, which hands each kind of source to its reader.
"""

from ...options import ReadSettings
from .layers import read_layer, read_tables, warnings_about

__all__ = ["ReadSettings", "read_layer", "read_tables", "warnings_about"]
