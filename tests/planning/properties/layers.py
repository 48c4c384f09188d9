"""The fields of a result's layers, held to what docs/reference.md and docs/rules.md say of them."""

import math

import pandas as pd
import pytest

from .brute_force import TINY


def close_to(value):
    return pytest.approx(value, rel=1e-5, abs=1e-5)


def _records(layer):
    # pandas 1.5 leaves NA in a record, where later versions put None.
    return [
        {name: None if value is pd.NA else value for name, value in row.items()}
        for row in layer.to_dict("records")
    ]


def judge_layers(world, result, plan, usable, needs):
    """`usable` are the sites that the plan could cover with: its network of sites, or in a check its own."""
    working = working_part(world, plan)
    assert result.summary["coverage"] == close_to(world.coverage(working, needs))
    assert result.summary["coverage_total"] == close_to(sum(world.worths))
    is_covered = [share > 1 - TINY for share in world.shares(working, needs)]
    assert (result.targets["status"] == "covered").tolist() == is_covered
    links = _judge_links(world, result, plan)
    rows = _rows(result.sensors, "site_id", plan) | _rows(result.gateways, "gateway_id", plan)
    _judge_coverage(world, result, rows, working)
    _judge_failures(world, rows, plan)
    if world.gateways:
        _judge_routes(world, rows, links, plan)
    if usable:
        _judge_reasons(world, result, usable)
    relied_on = [row for row in links.values() if (row.route if world.gateways else row.backbone)]
    if margins := [row.margin_db for row in relied_on if world.radio and not getattr(row, "measured", False)]:
        assert result.summary["weakest_margin_db"] == min(margins)
    else:
        assert result.summary["weakest_margin_db"] is None


def working_part(world, plan):
    return world.served(plan) if world.gateways else plan


def weak_points(world, plan):
    return {site for site in plan & world.sensors if len(world.networks(plan - {site})) > 1}


def _rows(layer, id_field, plan):
    """Each row, by its site."""
    called = {site.id: site for site in plan}
    return {} if layer is None else {called[str(row[id_field])]: row for row in _records(layer)}


def _judge_links(world, result, plan):
    """Returns each row, by its pair of sites."""
    called = {site.id: site for site in plan}
    links = {
        frozenset((called[str(row.from_id)], called[str(row.to_id)])): row
        for row in result.links.itertuples()
    }
    expected = {frozenset((site, other)) for site in plan for other in world.links[site] & plan}
    if world.hop_limit == 1 and world.gateways:
        assert {pair for pair in expected if pair & world.gateways} <= links.keys() <= expected
    else:
        assert links.keys() == expected
    for pair, row in links.items():
        assert getattr(row, "measured", False) == (pair in world.measured)
        if pair in world.margins:
            assert row.margin_db == pytest.approx(world.margins[pair], abs=0.1)
    return links


def _judge_coverage(world, result, rows, working):
    assert result.targets["n_sensors"].tolist() == [len(sites & working) for sites in world.in_range]
    assert set(result.coverage["site_id"].astype(str)) <= {site.id for site in working}
    for site in rows.keys() & world.sensors:
        covered = sum(site in sites & working for sites in world.in_range)
        assert (rows[site]["n_covered"], rows[site]["is_relay"]) == (covered, site in working and not covered)
        assert rows[site]["n_only"] == _targets_lost(world, working, working - {site})


def _judge_failures(world, rows, plan):
    """Each member fails in turn."""
    working = working_part(world, plan)
    if len(world.networks(plan)) == 1:
        assert {site for site in rows if rows[site].get("critical")} == weak_points(world, plan)
    for site, row in rows.items():
        outcomes = [
            (len(working - left - {site}), _targets_lost(world, working, left))
            for left in _left_working(world, plan, site)
        ]
        assert (row["stranded"], row["n_lost"]) in outcomes, site
        if world.gateways and world.hop_limit < math.inf and not site.is_gateway:
            rest = plan - {site}
            with_a_path = world.hops(rest & world.gateways, rest).keys()
            assert row["too_far"] == len((working - world.served(rest)) & with_a_path)


def _left_working(world, plan, failed):
    """What works after the failure. With no gateway, any of the largest pieces of its network may remain."""
    if world.gateways:
        return [world.served(plan - {failed})]
    own = frozenset(world.hops([failed], plan))
    pieces = world.networks(own - {failed}) or [frozenset()]
    return [plan - own | piece for piece in pieces if len(piece) == max(map(len, pieces))]


def _targets_lost(world, before, after):
    return len({piece.target for piece in world.pieces if piece.sites & before and not piece.sites & after})


def _judge_routes(world, rows, links, plan):
    """A route is the shortest of those with the fewest hops."""
    hops, called = world.hops(plan & world.gateways, plan), {site.id: site for site in plan}
    lengths, ends = dict.fromkeys(plan & world.gateways, 0), {site: site for site in plan & world.gateways}
    assert {
        site for site in plan & world.sensors if rows[site]["hops"] is not None
    } == hops.keys() - ends.keys()
    for site in sorted(hops.keys() - ends.keys(), key=hops.get):
        nearer = (other for other in world.links[site] if hops.get(other) == hops[site] - 1)
        ways = {other: lengths[other] + math.dist(site.xy, other.xy) for other in nearer}
        next_hop = called[rows[site]["next_hop"]]
        lengths[site], ends[site] = ways[next_hop], ends[next_hop]
        assert lengths[site] == pytest.approx(min(ways.values()))
        assert (rows[site]["hops"], rows[site]["gateway"]) == (hops[site], ends[site].id)
        assert links[frozenset((site, next_hop))].route
    for gateway in plan & world.gateways:
        assert rows[gateway]["n_sensors"] == sum(
            ends[s] is gateway for s in world.served(plan) - world.gateways
        )


def _judge_reasons(world, result, usable):
    """Which targets are unreachable and why, and what hop limit each would need."""
    hops = world.hops(world.gateways, frozenset(world.sites))
    for target, (row, sites) in enumerate(zip(_records(result.targets), world.in_range)):
        assert (row["status"] == "unreachable") == sites.isdisjoint(usable), target
        assert (row["status"] == "covered") == (row["reason"] is None)
        if sites and sites.isdisjoint(usable):
            cause = "beyond the hop limit" if sites & hops.keys() else "cut off from the network"
            assert row["reason"] == f"only sites {cause}"
        wanted = [
            count
            for piece in world.pieces
            if piece.target == target
            for count in sorted(hops[s] for s in piece.sites & hops.keys())[: world.redundancy]
        ]
        needed = max(wanted, default=0)
        assert row["min_hops"] == (needed if needed > world.hop_limit else None), target
