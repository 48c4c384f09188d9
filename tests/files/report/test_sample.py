import geopandas as gpd
import pytest

from csc_plugin import bundled


@pytest.mark.parametrize("layer", bundled.SAMPLE_LAYERS)
def test_each_layer_of_the_sample_is_valid_and_in_metres(layer):
    features = gpd.read_file(bundled.SAMPLE_PATH, layer=layer)
    assert len(features) > 10
    assert features.is_valid.all()
    assert features.crs == "EPSG:3067"


def test_the_sample_comes_with_its_credit_and_licence():
    notice = bundled.resource_path("sample", "README.md").read_text(encoding="utf-8")
    assert "OpenStreetMap" in notice
    assert "ODbL" in notice
