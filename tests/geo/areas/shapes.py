"""Random targets and disks, and a judge of coverage that shares nothing with the exact geometry."""

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from csc_plugin.geo.areas.chart import Chart, ChartedTargets
from csc_plugin.geo.areas.disks import Disks
from csc_plugin.geo.areas.region import Cover, Region
from csc_plugin.geo.space import Plane
from csc_plugin.monitor import Monitor


def region_of(*shapes):
    chart = Chart(Plane(), np.zeros((1, 2)))
    return Region.of(ChartedTargets(np.array(shapes, dtype=object), chart, Monitor()))


def disks_of(centres, radii):
    centres = np.array(centres, dtype=float).reshape(-1, 2)
    return Disks(
        centres, Plane().with_tolerance(np.broadcast_to(radii, len(centres)).astype(float)), Monitor()
    )


def uncovered(shape, centres, radii, depth=1):
    return region_of(shape).outside(Cover(disks_of(centres, radii), depth))


def random_polygon(rng, size=100.0):
    """Star-shaped, concave, and often with a hole."""
    middle, angles = (
        rng.uniform(0.3, 0.7, 2) * size,
        np.linspace(0, 2 * np.pi, 9)[:-1] + rng.uniform(0, 0.5, 8),
    )
    ring = middle + rng.uniform(0.15, 0.45, (8, 1)) * size * np.column_stack([np.cos(angles), np.sin(angles)])
    holes = [middle + (ring - middle) * 0.3] if rng.random() < 0.5 else []
    return shapely.Polygon(ring[:: rng.choice([1, -1])], holes)


def random_line(rng, size=100.0):
    return shapely.LineString(rng.uniform(0, size, (rng.integers(2, 6), 2)))


def dense_sample(shape, count=20_000):
    """Points spread evenly over a line or a polygon."""
    if shape.area == 0:
        along = (np.arange(count // 10) + 0.5) / (count // 10)
        return shapely.get_coordinates(shapely.line_interpolate_point(shape, along, normalized=True))
    steps = np.arange(count)
    lattice = np.column_stack([(steps + 0.5) / count, steps * (np.sqrt(5) - 1) / 2 % 1])
    low, high = np.reshape(shape.bounds, (2, 2))
    points = low + lattice * (high - low)
    return points[shapely.contains_xy(shape, *points.T)]


def depths(points, centres, radii):
    return (cdist(points, np.reshape(centres, (-1, 2))) <= radii).sum(axis=1)
