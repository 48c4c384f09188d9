"""The points that represent a region: one in each cell, or one in each square of a grid."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

from csc_plugin.geo.areas.cells import Cells
from csc_plugin.geo.areas.region import Cover
from csc_plugin.geo.areas.samples import squares
from tests.geo.areas.shapes import dense_sample, disks_of, random_line, random_polygon, region_of


def random_layout(seed):
    rng = np.random.default_rng(seed)
    shapes = [random_polygon(rng), random_polygon(rng), random_line(rng)]
    centres = rng.uniform(0, 100, (25, 2))
    if seed % 2:
        centres = np.round(centres / 20) * 20
    return rng, shapes, disks_of(centres, 20 if seed % 2 else rng.uniform(15, 35, 25))


@pytest.mark.parametrize("seed", range(12))
def test_every_point_within_reach_lies_in_all_the_disks_of_some_hardest_point(seed):
    _, shapes, disks = random_layout(seed)
    region = region_of(*shapes).inside(Cover(disks.grown(-4e-8)))
    hardest = cdist(Cells.of(region, disks).hardest().origins, disks.centres) <= disks.radii
    sample = cdist(np.vstack([dense_sample(shape, 5000) for shape in shapes]), disks.centres) <= disks.radii
    sample = sample[sample.any(axis=1)]
    assert hardest.any(axis=1).all()
    assert ((~sample).astype(int) @ hardest.T == 0).any(axis=1).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_weights_of_the_cells_give_the_true_measure_of_any_set_of_disks(seed):
    rng, shapes, disks = random_layout(seed)
    region, densities = region_of(*shapes), np.array([1.0, 2.5, 7.0])
    points, weights = Cells.of(region, disks).weighed(densities)
    for _ in range(3):
        some = disks[rng.choice(len(disks), 6, replace=False)]
        covered = (cdist(points, some.centres) <= some.radii).any(axis=1)
        assert weights[covered].sum() == pytest.approx(region.inside(Cover(some)).sizes @ densities, rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_each_square_of_a_grid_holds_what_a_clip_to_that_square_holds(seed):
    _, shapes, _ = random_layout(seed)
    shapes.append(shapely.box(10, 20, 45, 50))
    densities = np.array([1.0, 2.5, 7.0, 3.0])
    centres, amounts = squares(region_of(*shapes), densities, 5.0)
    boxes = shapely.box(*(centres - 2.5).T, *(centres + 2.5).T)
    measures = [shapely.area if shape.area else shapely.length for shape in shapes]
    clipped = [measure(shapely.intersection(boxes, shape)) for measure, shape in zip(measures, shapes)]
    assert amounts == pytest.approx(densities @ clipped, abs=1e-6)
    assert amounts.sum() == pytest.approx(densities @ [shape.area or shape.length for shape in shapes])
