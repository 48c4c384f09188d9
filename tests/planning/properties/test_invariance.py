"""The answer does not depend on how the layers are stored."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from csc_plugin import cover
from tests.planning.layouts import points


@pytest.mark.parametrize("seed", range(2))
def test_row_order_format_and_crs_leave_the_proved_optimum_the_same(seed, tmp_path):
    rng = np.random.default_rng(seed)
    xy, spots = rng.uniform(0, 400, (30, 2)), rng.uniform(0, 400, (15, 2))
    # Projections may differ by 0.2%, so each range is put in the widest gap between distances near it.
    ranges = [widest_gap(cdist(xy, spots), 70, 110), widest_gap(cdist(xy, xy), 90, 140)]
    sites, targets = points(xy), points(spots)

    def optimum(sites, targets):
        summary = cover(sites, targets, *ranges, method="exact").summary
        assert summary["optimal"]
        return summary["sensors"], summary["targets_covered"]

    def saved(layer, name):
        if name.endswith(".csv"):
            layer.get_coordinates().set_axis(["lon", "lat"], axis=1).to_csv(tmp_path / name, index=False)
        else:
            layer.to_file(tmp_path / name)
        return tmp_path / name

    variants = [
        (sites.sample(frac=1, random_state=seed), targets[::-1]),
        (sites.to_crs(3857), targets.to_crs(4326)),
        (saved(sites.to_crs(4326), "sites.csv"), saved(targets.to_crs(3035), "targets.shp")),
        (saved(sites.to_crs(32630), "sites.gpkg"), saved(targets.to_crs(4326), "targets.geojson")),
    ]
    assert {optimum(*layers) for layers in variants} == {optimum(sites, targets)}


def widest_gap(distances, low, high):
    near = np.unique(distances[(low < distances) & (distances < high)])
    gap = np.diff(near).argmax()
    return near[gap : gap + 2].mean()
