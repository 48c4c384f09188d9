"""Small random problems with every pair of options, held to a brute force and to some laws.

    draws.py        how each option and layer is drawn, and which go together
    mixes.py        which of them each case has
    cases.py        the seeded cases
    physics.py      who hears and who sees whom, from the docs
    brute_force.py  every valid plan, from the docs
    judge.py        a result against the brute force
    layers.py       the fields of its layers, likewise
    laws.py         results against each other

To add an option, give it a draw in draws.py, and teach physics.py or brute_force.py what the docs say of it.
Those two import nothing from the product.

CSC_CASES=N adds N cases to the quick share, starting at CSC_FIRST_CASE. A test's id is its case's number,
and a failure prints the case's arguments.
"""

import pytest

pytest.register_assert_rewrite(f"{__name__}.judge", f"{__name__}.layers", f"{__name__}.laws")
