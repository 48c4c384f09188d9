"""Small planning cases with lines and areas, and brute force to judge them by."""

from itertools import combinations

import numpy as np
import shapely
from geopandas import GeoDataFrame
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from tests.geo.areas.shapes import dense_sample, random_line, random_polygon
from tests.planning.layouts import ORIGIN, UTM, points

BRIEF = {"time_limit": 0.2}


def layer(*geometries, **fields):
    return GeoDataFrame(fields, geometry=shapely.transform(list(geometries), lambda xy: xy + ORIGIN), crs=UTM)


def lattice(count, step, jitter=0.0, **fields):
    xy = np.array([(x, y) for x in range(count) for y in range(count)], float) * step
    return points(xy + np.random.default_rng(count).uniform(-jitter, jitter, xy.shape), **fields)


def positions_of(frame):
    return shapely.get_coordinates(frame.geometry.values) - ORIGIN


class SmallCase:
    """Nine sites that form one network, and two features of one kind."""

    comm = 60.0

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.xy = np.array([(x, y) for x in (15, 50, 85) for y in (15, 50, 85)]) + rng.uniform(
            -10, 10, (9, 2)
        )
        self.radii = rng.uniform(28, 55, 9)
        self.costs = rng.integers(1, 5, 9).astype(float)
        self.weights = rng.integers(1, 4, 2).astype(float)
        self.shapes = [(random_line if seed % 2 else random_polygon)(rng) for _ in range(2)]
        self.sites = points(self.xy, radius=self.radii, price=self.costs)
        self.targets = layer(*self.shapes, worth=self.weights)
        self.options = {"comm_range": self.comm, "sensing_range_field": "radius", "cost_field": "price"}
        self.distances = [cdist(dense_sample(shape, 6000), self.xy) for shape in self.shapes]

    def chosen(self, result):
        return list(result.sensors["site_id"].astype(int))

    def networks(self, most_cost):
        """Every set of sites, up to a cost, whose links join it."""
        links = cdist(self.xy, self.xy) <= self.comm
        subsets = (list(some) for size in range(1, 10) for some in combinations(range(9), size))
        subsets = (some for some in subsets if self.costs[some].sum() <= most_cost)
        return [some for some in subsets if connected_components(links[np.ix_(some, some)])[0] == 1]

    def shares(self, sites, redundancy=1):
        return np.array([self._served(distances, sites, redundancy).mean() for distances in self.distances])

    def _served(self, distances, sites, redundancy):
        in_range = distances <= self.radii
        return in_range[:, sites].sum(axis=1) >= np.clip(in_range.sum(axis=1), 1, redundancy)

    def coverage(self, sites, redundancy=1):
        sizes = [shape.area or shape.length for shape in self.shapes]
        return self.shares(sites, redundancy) @ (self.weights * sizes)

    def meets_demand(self, sites, whole, redundancy=1):
        """`whole` says of each feature whether all of it is demanded, or only what is well within reach."""
        return all(
            self._served(distances, sites, redundancy)[
                all_of_it | (distances <= 0.95 * self.radii).any(axis=1)
            ].all()
            for distances, all_of_it in zip(self.distances, whole)
        )
