"""Files and frames in, a `Layer` out: every row, with None where a row has no geometry."""

from ...options import ReadSettings
from .layers import read_layer

__all__ = ["ReadSettings", "read_layer"]
