import pytest

from csc_plugin.geo import limits
from tests.planning.layouts import in_a_row, shapes

OUTLINES = {
    "line": "LINESTRING ({0} 0, {1} 0)",
    "area": "POLYGON (({0} -1, {1} -1, {1} 1, {0} 1, {0} -1))",
}


@pytest.fixture(params=["points", "unlisted points", "line", "area"])
def targets_at(request, monkeypatch):
    """Makes small targets in a row, once for each way in which targets are measured."""
    if request.param == "unlisted points":
        monkeypatch.setattr(limits, "MAX_LISTED_COVERS", 0)
    if request.param not in OUTLINES:
        return in_a_row
    outline = OUTLINES[request.param]
    return lambda eastings, **fields: shapes(*(outline.format(x - 1, x + 1) for x in eastings), **fields)
