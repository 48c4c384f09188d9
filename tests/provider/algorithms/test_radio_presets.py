from tests.provider.harness import points, run, street


def test_a_preset_brings_its_hop_limit_unless_another_is_given():
    row = {"SITES": points(100, 200), "TARGETS": points(100, 200), "GATEWAYS": points(0)}
    given = street(**row, RADIO="lorawan-eu868")
    assert run("minimumcover", given)["TARGETS_COVERED"] == 1
    assert run("minimumcover", given | {"MAX_HOPS": 2})["TARGETS_COVERED"] == 2
