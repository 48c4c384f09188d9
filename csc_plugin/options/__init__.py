"""Every option and input layer is declared once here. The flags, dialog, checks and report derive from that.

`values.py` declares the options, `roles.py` the layers, and `reading.py` the settings for reading a layer.
"""

from .catalogue import offered_by
from .checks import check_job
from .declaration import Declaration, Group, flag
from .kinds import parse_length
from .reading import ReadSettings
from .values import METHODS, OPTIONS, RULES, Options

__all__ = [
    "METHODS",
    "OPTIONS",
    "RULES",
    "Declaration",
    "Group",
    "Options",
    "ReadSettings",
    "check_job",
    "flag",
    "offered_by",
    "parse_length",
]
