import sys

import pytest


@pytest.fixture(params=["osgeo", "rasterio"])
def either_reader(request, monkeypatch):
    """Runs a test twice: with only what QGIS has, and with only what pip installs."""
    pytest.importorskip(request.param)
    monkeypatch.setitem(sys.modules, "rasterio" if request.param == "osgeo" else "osgeo", None)
