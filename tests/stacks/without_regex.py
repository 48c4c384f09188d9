"""A pytest plugin that takes regular expressions out of pyarrow, as QGIS for Windows builds it."""

from pyarrow import compute

for name in [name for name in vars(compute) if "regex" in name or name == "match_like"]:
    delattr(compute, name)
