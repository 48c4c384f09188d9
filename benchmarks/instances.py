"""The cases as matrices, for the peers and for judging every plan. It shares no code with the product."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from .cases import Case

LINKS_PER_SITE = 30
SITES_PER_TARGET = 10


class Instance(NamedTuple):
    links: sparse.csr_matrix
    covers: sparse.csr_matrix

    def is_connected(self, chosen: np.ndarray) -> bool:
        return connected_components(self.links[chosen][:, chosen], directed=False)[0] == 1

    def covered(self, chosen: np.ndarray) -> int:
        return int(np.count_nonzero(self.covers[chosen].getnnz(axis=0)))

    def best_network(self) -> Instance:
        """Only the network of sites that reaches the most targets, and those targets."""
        labels = connected_components(self.links, directed=False)[1]
        members = sparse.csr_matrix((np.ones(len(labels)), (labels, np.arange(len(labels)))))
        sites = np.flatnonzero(labels == (members @ self.covers).getnnz(axis=1).argmax())
        covers = self.covers[sites]
        return Instance(self.links[sites][:, sites], covers[:, covers.getnnz(axis=0) > 0])


def instances(case: Case, data: Path) -> list[Instance]:
    """The problems of a case, each cut down to one network."""
    if case.graphs:
        return [_dominating(links).best_network() for links in _graphs(case.graphs, data)]
    return [measure(*layers(case, data), case.sensing, case.comm).best_network()]


def layers(case: Case, data: Path) -> list[gpd.GeoSeries]:
    """The sites and the targets."""
    if not case.generated_sites:
        return [read(data / name) for name in case.files]
    side = np.sqrt(case.generated_sites * np.pi * case.comm**2 / LINKS_PER_SITE)
    rng = np.random.default_rng(0)
    counts = case.generated_sites, case.generated_sites // SITES_PER_TARGET
    if case.generated_area:
        side, counts = np.sqrt(case.generated_area), (case.generated_sites,) * 2
    places = (rng.uniform(-side / 2, side / 2, (count, 2)) + np.array([5e5, 5e6]) for count in counts)
    return [gpd.GeoSeries.from_xy(*xy.T, crs="EPSG:32633") for xy in places]


def measure(sites: gpd.GeoSeries, targets: gpd.GeoSeries, sensing: float, comm: float) -> Instance:
    sites, targets = _in_metres(sites, targets)
    xy = sites.get_coordinates().to_numpy()
    target, site = shapely.STRtree(shapely.points(xy)).query(targets.make_valid(), "dwithin", sensing)
    covers = sparse.csr_matrix((np.ones(len(site), bool), (site, target)), (len(xy), len(targets)))
    return Instance(_links_within(xy, comm), covers)


def covered_share(sensors: gpd.GeoSeries, areas: gpd.GeoSeries, sensing: float) -> float:
    sensors, areas = _in_metres(sensors, areas)
    in_range, areas = shapely.union_all(sensors.buffer(sensing, 64).values), areas.make_valid()
    return areas.intersection(in_range).area.sum() / areas.area.sum()


def _in_metres(sites: gpd.GeoSeries, targets: gpd.GeoSeries) -> tuple[gpd.GeoSeries, gpd.GeoSeries]:
    if sites.crs is None:
        return sites, targets
    lon, lat = sites.to_crs(4326).get_coordinates().median()
    local = f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84"
    return sites.to_crs(local), targets.to_crs(local)


def read(path: Path) -> gpd.GeoSeries:
    if path.suffix != ".csv":
        return gpd.read_file(path).geometry
    table = pd.read_csv(path, low_memory=False)
    if "lon" in table:
        return gpd.GeoSeries.from_xy(table["lon"], table["lat"], crs=4326)
    return gpd.GeoSeries.from_xy(table["x_location"], table["y_location"])


def _graphs(name: str, data: Path) -> list[sparse.csr_matrix]:
    if name == "folder":
        return [_graph(path) for path in sorted((data / "graphs").glob("*.txt"))]
    if name == "lucena":
        known = pd.to_numeric(pd.read_csv(data / name / "values.csv", index_col=0)["two_connected"], "coerce")
        return [_graph(data / name / f"{graph}.txt") for graph in known.dropna().index]
    if name.endswith(".txt"):
        return [_graph(data / name)]
    if name == "cambridge":
        lights = read(data / "cambridge" / "lights.geojson")
        return [measure(lights, lights[:0], 0, 100).links]
    side = int(name.removeprefix("lattice "))
    return [_links_within(np.indices((side, side)).reshape(2, -1).T, 1.5)]


def _graph(path: Path) -> sparse.csr_matrix:
    rows = np.loadtxt(path, int)
    return _both_ways(rows[1:] - 1, rows[0, 0])


def _dominating(links: sparse.csr_matrix) -> Instance:
    return Instance(links, (links + sparse.identity(links.shape[0], bool)).tocsr())


def _links_within(xy: np.ndarray, distance: float) -> sparse.csr_matrix:
    return _both_ways(cKDTree(xy).query_pairs(distance, output_type="ndarray"), len(xy))


def _both_ways(pairs: np.ndarray, size: int) -> sparse.csr_matrix:
    one_way = sparse.csr_matrix((np.ones(len(pairs), bool), tuple(pairs.T)), (size, size))
    return one_way + one_way.T
