import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from csc_plugin import NoPlanError, check
from csc_plugin.geo import limits
from tests.planning.layouts import in_a_row, points, shapes


def graph_of(xy, metres):
    distances = cdist(xy, xy)
    graph = nx.empty_graph(len(xy))
    graph.add_weighted_edges_from(
        (i, j, distances[i, j]) for i, j in np.argwhere(distances <= metres) if i < j
    )
    return graph


def test_a_chain_shows_its_weak_points():
    result = check(in_a_row([0, 100, 200, 300, 400]), in_a_row([5, 10, 195, 400, 900]), 20, 100)
    sensors = result.sensors
    assert sensors["n_covered"].tolist() == sensors["n_only"].tolist() == [2, 0, 1, 0, 1]
    assert sensors["is_relay"].tolist() == [False, True, False, True, False]
    assert sensors["n_links"].tolist() == [1, 2, 2, 2, 1]
    assert sensors["critical"].tolist() == [False, True, True, True, False]
    assert sensors["n_lost"][[0, 1, 3, 4]].tolist() == [2, 2, 1, 1]
    assert result.targets["sensor_id"].tolist() == [0, 0, 2, 4, pd.NA]
    assert result.targets["distance_m"].tolist() == [5, 10, 5, 0, 500]
    assert result.summary["connected"] is True
    assert result.summary["bound"] is None


def test_a_split_plan_is_reported_not_refused():
    result = check(in_a_row([0, 500, 600, 900]), in_a_row([0, 600]), 20, 100)
    assert result.sensors["network"].tolist() == [2, 1, 1, 3]
    assert (result.summary["networks"], result.summary["connected"]) == (3, False)
    assert result.summary["targets_covered"] == 2


def test_with_gateways_every_sensor_must_reach_one():
    sensors, targets = in_a_row([0, 100, 1000]), in_a_row([0])
    assert check(sensors, targets, 20, 100, gateways=in_a_row([200, 1100])).summary["connected"]
    result = check(sensors, targets, 20, 100, gateways=in_a_row([200, 250], mast=["a", "b"]))
    assert not result.summary["connected"]
    assert result.sensors["gateway"].tolist() == ["gateway:0", "gateway:0", None]
    assert result.sensors["next_hop"].tolist() == ["1", "gateway:0", None]
    assert result.sensors["hops"].tolist() == [2, 1, pd.NA]
    assert result.gateways[["n_sensors", "mast"]].values.tolist() == [[2, "a"], [0, "b"]]
    assert result.links[["from_id", "to_id"]].values.tolist() == [["0", "1"], ["1", "gateway:0"]]


def test_require_all_fails_a_plan_that_misses_a_target():
    with pytest.raises(NoPlanError, match="id 1"):
        check(in_a_row([0]), in_a_row([0, 90]), 20, 100, require_all=True)


def test_a_line_that_is_wanted_whole_needs_each_sensor_on_it():
    sensors, street = in_a_row([0, 100, 100]), shapes("LINESTRING (0 0, 100 0)")
    assert check(sensors, street, 60, 100).sensors["n_only"].tolist() == [1, 0, 0]
    assert check(sensors, street, 60, 100, rule="any").sensors["n_only"].tolist() == [0, 0, 0]


def test_past_the_limit_only_the_backbone_is_drawn(monkeypatch):
    monkeypatch.setattr(limits, "MAX_DRAWN_LINKS", 9)
    result = check(in_a_row(range(5)), in_a_row([0]), 20, 100)
    assert (result.summary["links"], len(result.links)) == (10, 4)
    assert "too many to draw" in result.warnings[-1]


@pytest.mark.parametrize("seed", range(12))
def test_the_network_fields_agree_with_failing_each_sensor_in_turn(seed):
    rng = np.random.default_rng(seed)
    count, gateway_count = 40, seed % 3
    xy, targets = rng.uniform(0, 100, (count + gateway_count, 2)), rng.uniform(0, 100, (60, 2))
    gateways = set(range(count, len(xy)))
    layers = {"gateways": points(xy[count:])} if gateways else {}
    result = check(points(xy[:count]), points(targets), 14, 19, **layers)
    graph, covers = graph_of(xy, 19), cdist(xy[:count], targets) <= 14
    graph.remove_edges_from([(i, j) for i in gateways for j in gateways])
    assert len(result.links) == graph.number_of_edges()
    hops = nx.multi_source_dijkstra_path_length(graph, gateways, weight=lambda *_: 1) if gateways else {}
    covers[[sensor for sensor in range(count) if gateways and sensor not in hops]] = False

    for sensor, fields in result.sensors.iterrows():
        own = nx.node_connected_component(graph, sensor)
        pieces = list(nx.connected_components(graph.subgraph(own - {sensor})))
        if own & gateways:
            survivors = [set().union(*(piece for piece in pieces if piece & gateways))]
            assert fields["hops"] == hops[sensor]
        else:
            survivors = [piece for piece in pieces if len(piece) == max(map(len, pieces))] or [set()]
        lost = [
            covers.any(axis=0) & ~np.delete(covers, list(own - kept), 0).any(axis=0) for kept in survivors
        ]
        assert fields["n_lost"] in [each.sum() for each in lost]
        assert fields["critical"] == (len(own - survivors[0]) > 1)
        assert fields["n_only"] == (covers[sensor] & (covers.sum(axis=0) == 1)).sum()

    graph.add_weighted_edges_from((count, other, 0) for other in gateways)
    shortest = nx.minimum_spanning_tree(graph).size("weight")
    assert result.links["length_m"][result.links["backbone"]].sum() == pytest.approx(shortest)
