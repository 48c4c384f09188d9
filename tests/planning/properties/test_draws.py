"""That the cases leave nothing out."""

from itertools import combinations
from math import comb

import numpy as np
import pytest

from csc_plugin import InputError
from csc_plugin.options.catalogue import DECLARATIONS
from tests.planning.properties import cases
from tests.planning.properties.draws import DRAWS, JOBS_OF, NOT_DRAWN, REFUSED
from tests.planning.properties.mixes import APART, Mix, completed


def test_every_option_and_layer_is_drawn_or_has_a_reason_not_to_be():
    assert DECLARATIONS.keys() - DRAWS.keys() == NOT_DRAWN.keys(), "See the docstring of this package."


def test_the_quick_share_has_every_pair_that_a_job_takes():
    held = set().union(*(mix.pairs() for mix in cases.COVERING))
    offered = {
        frozenset(pair) for pair in combinations(DRAWS, 2) if set(JOBS_OF[pair[0]]) & set(JOBS_OF[pair[1]])
    }
    # What needs a trait is left out together with it, as an obstacle's height is with the approximation.
    for pair in offered - held - APART:
        assert pair & {"approximation", "improve"} or pair - {"target_height", "sight_spacing"} == {"areas"}


def test_the_quick_share_has_most_triples():
    held = {frozenset(triple) for mix in cases.COVERING for triple in combinations(mix.traits, 3)}
    assert len(held) > comb(len(DRAWS), 3) / 2


@pytest.mark.parametrize("pair", sorted(map(sorted, REFUSED)), ids=" with ".join)
def test_a_pair_that_is_left_out_as_refused_is_refused(pair, tmp_path):
    rng = np.random.default_rng(0)
    traits = set().union(*(completed("cover", [trait], rng).traits for trait in pair))
    case = cases.Case.of(Mix("cover", frozenset(traits)), rng, tmp_path)
    assert isinstance(error := case.run(), InputError)
    assert "approximation" in str(error) or "calibrated" in str(error)
