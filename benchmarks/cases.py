"""What is measured: the suites, their cases and their time limits."""

from __future__ import annotations

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Case:
    name: str
    seconds: float
    peers: tuple[str, ...] = ()
    """The peers that are run."""
    beyond: tuple[str, ...] = ()
    """The peers that could take the problem, but not at this size."""

    # A case has either two files of the data folder, or generated layers, or graphs.
    files: tuple[str, ...] = ()
    generated_sites: int = 0
    generated_area: float = 0
    """In square metres, with as many targets as sites. By default the area gives a site 30 links."""
    graphs: str = ""

    sensing: float = 0
    comm: float = 0
    budget: int | None = None
    coverage: float | None = None
    radio: dict[str, str] = field(default_factory=dict)
    """Keywords for a link budget. The product gets these in place of `comm`, which only judges its plan."""
    rule: str = "any"
    method: str = "auto"
    reading: dict[str, object] = field(default_factory=dict)
    """Keywords that the files need."""

    survivable: bool = False
    max_hops: int | None = None
    gateways: str = ""
    """A file of the data folder: the gateways or, with `gateway_cost`, where they could stand."""
    gateway_cost: float = 0
    """Without a file of gateways, one could stand on any site."""

    @property
    def has_rules(self) -> bool:
        return bool(self.survivable or self.gateways or self.gateway_cost)


PRODUCT = "csc"
SPOPT, CP_SAT, NETWORKX = "spopt + Steiner", "CP-SAT flow", "networkx"
CP_SAT_RULES = "CP-SAT, layers and cuts"
BEYOND_BECAUSE = {
    SPOPT: "its dense matrix of sites by targets is too large",
    CP_SAT: "a flow variable on each link is too many",
}

_LAYERS = {
    "helsinki trees": ("helsinki/lamps.gpkg", "helsinki/trees.gpkg"),
    "helsinki buildings": ("helsinki/lamps.gpkg", "helsinki/buildings.gpkg"),
    "cambridge parks": ("cambridge/lights.geojson", "cambridge/parks.geojson"),
    "cambridge streets": ("cambridge/poles.geojson", "cambridge/streets.geojson"),
    "boston crosswalks": ("boston/lights.csv", "boston/crosswalks.gpkg"),
    "intel_lab motes": ("intel_lab/motes.csv", "intel_lab/motes.csv"),
}
_SMALL = {"peers": (SPOPT, CP_SAT)}
_MEDIUM = {"peers": (SPOPT,), "beyond": (CP_SAT,)}
_LARGE = {"beyond": (SPOPT, CP_SAT)}
_EXACT = {"method": "exact", "peers": (CP_SAT,)}
_FLOOR_PLAN = {"planar": True} | {
    f"{role}_{axis}": f"{axis}_location" for role in ("sites", "targets") for axis in "xy"
}

_ON_POLES = {"note": ", gateways at 10", "gateways": "cambridge/poles.geojson", "gateway_cost": 10}
_LORAWAN = {"radio": {"radio": "lorawan-us915", "environment": "urban"}, "max_hops": 1, **_ON_POLES}
_LORAWAN_RANGE = 860


def _layers(name: str, sensing: float, comm: float, seconds: float, **others) -> Case:
    title = f"{name} {sensing}/{comm}" + (f" budget {others['budget']}" if "budget" in others else "")
    return Case(title, seconds, files=_LAYERS[name], sensing=sensing, comm=comm, **others)


def _survivable(name: str, sensing: float, comm: float, seconds: float = 30, **others) -> Case:
    case = _layers(name, sensing, comm, seconds, survivable=True, **others)
    return replace(case, name=f"{case.name} survivable")


def _within_hops(
    name: str, sensing: float, comm: float, hops: int, gateways: str, cost: float = 0, **others
) -> Case:
    case = _layers(name, sensing, comm, 30, max_hops=hops, gateways=gateways, gateway_cost=cost, **others)
    return replace(case, name=f"{case.name} {hops} hops" + (f", gateways at {cost}" if cost else ""))


def _share(coverage: float | None, comm: float, note: str = "", **others) -> Case:
    case = _layers("cambridge parks", 150, comm, 10, rule="whole", coverage=coverage, **others)
    return replace(case, name=f"{case.name}{note}, " + (f"{coverage:.1%}" if coverage else "all"))


def _scattered_gateways(sites: int) -> Case:
    name, area = f"generated {sites:,} sites, 1 hop, gateways at 2", 3000 * sites
    rules = {"budget": sites // 3, "max_hops": 1, "gateway_cost": 2}
    return Case(name, 5, generated_sites=sites, generated_area=area, sensing=40, comm=60, **rules)


def _grid(name: str) -> Case:
    return Case(name, 10, (CP_SAT_RULES,), graphs=f"graphs/{name}.txt", method="exact", survivable=True)


def _generated(sites: int) -> Case:
    return Case(f"generated {sites:,} sites", 30, generated_sites=sites, sensing=100, comm=100, **_LARGE)


SUITES: dict[str, tuple[Case, ...]] = {
    "cover": (
        _layers("helsinki trees", 75, 150, 10, **_SMALL),
        _layers("cambridge parks", 75, 150, 10, **_MEDIUM),
        _layers("cambridge parks", 150, 100, 10, **_MEDIUM),
        _layers("cambridge streets", 100, 250, 10, **_MEDIUM),
        _layers("cambridge streets", 200, 200, 10, **_MEDIUM),
        _layers("boston crosswalks", 50, 150, 30, **_LARGE),
        _layers("boston crosswalks", 100, 100, 30, **_LARGE),
    ),
    "budget": (
        _layers("helsinki trees", 75, 150, 10, budget=12, **_SMALL),
        _layers("cambridge parks", 75, 150, 10, budget=60, **_MEDIUM),
        _layers("cambridge streets", 200, 200, 10, budget=50, **_LARGE),
        _layers("boston crosswalks", 50, 150, 30, budget=300, **_LARGE),
    ),
    "whole": (
        _layers("helsinki buildings", 200, 300, 30, rule="whole"),
        _layers("cambridge streets", 200, 200, 30, rule="whole"),
        _layers("cambridge parks", 150, 100, 10, rule="whole"),
    ),
    "shares": (
        *(_share(share, _LORAWAN_RANGE, **_LORAWAN | {"note": ", LoRaWAN"}) for share in (None, 0.595, 0.55)),
        *(_share(share, _LORAWAN_RANGE, **_ON_POLES) for share in (None, 0.595, 0.55)),
        _share(0.59, 900, **_ON_POLES),
        _share(0.59, 300),
        _share(0.5, 300),
        _scattered_gateways(20_000),
        _scattered_gateways(40_000),
    ),
    "dominating": (
        Case("lattice 16 by 16", 5, (NETWORKX, CP_SAT), graphs="lattice 16"),
        Case("lattice 20 by 20", 5, (NETWORKX, CP_SAT), graphs="lattice 20"),
        Case("cambridge lights 100, largest network", 10, (NETWORKX,), (CP_SAT,), graphs="cambridge"),
        Case("graphs, summed", 1, (NETWORKX,), (CP_SAT,), graphs="folder"),
    ),
    "exact": (
        _layers("intel_lab motes", 5, 8, 5, reading=_FLOOR_PLAN, **_EXACT),
        _layers("intel_lab motes", 10, 6, 5, reading=_FLOOR_PLAN, **_EXACT),
        _layers("helsinki trees", 75, 150, 60, **_EXACT),
    ),
    "rules": (
        _survivable("helsinki trees", 75, 150, peers=(CP_SAT_RULES,)),
        _survivable("cambridge parks", 75, 150),
        _survivable("cambridge parks", 150, 100),
        _survivable("cambridge streets", 200, 200),
        _survivable("boston crosswalks", 50, 150, 60),
        _within_hops("cambridge parks", 75, 250, 7, "cambridge/gateways.geojson"),
        _within_hops("cambridge streets", 200, 300, 4, "cambridge/gateways.geojson"),
        _within_hops("cambridge parks", 75, 250, 3, "cambridge/poles.geojson", 10),
        _within_hops("cambridge streets", 200, 300, 4, "cambridge/poles.geojson", 5),
        _within_hops("helsinki trees", 75, 150, 3, "helsinki/lamps.gpkg", 5, peers=(CP_SAT_RULES,)),
    ),
    "two-connected": (
        *map(_grid, ("ieee_14_bus", "ieee_30_bus", "ieee_57_bus", "rts96")),
        Case("lucena, summed", 2, graphs="lucena", survivable=True),
    ),
    "scale": (
        _layers("boston crosswalks", 50, 2000, 30, **_LARGE),
        _generated(100_000),
        _generated(1_000_000),
    ),
}
