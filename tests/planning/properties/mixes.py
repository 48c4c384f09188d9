"""Which job and which traits a case has."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from csc_plugin.options.catalogue import DECLARATIONS
from csc_plugin.options.declaration import JOBS, REVISING_JOBS

from .draws import DRAWS, JOBS_OF, NEEDS, NOT_JUDGED, REFUSED

APART = REFUSED | NOT_JUDGED
MANDATORY = [name for name in DRAWS if name in DECLARATIONS and DECLARATIONS[name].mandatory]
MOST_TRAITS = 22
"""About as many as a covering mix gets. More would need fewer cases, but each trait would have less say."""


class Mix(NamedTuple):
    job: str
    traits: frozenset

    def members(self):
        return [f"{self.job} job", *self.traits]

    def pairs(self):
        return set(map(frozenset, combinations(self.members(), 2)))


def completed(job, traits, rng):
    """With all that the job and the traits need. None if they cannot go together."""
    traits = {*traits, *(name for name in MANDATORY if job in JOBS_OF[name])}
    a_limit = [] if job == "check" else [["max_iterations", "time_limit"]]

    def fits(trait):
        return job in JOBS_OF[trait] and not any({trait, other} in APART for other in traits)

    while unmet := [
        need for name in sorted(traits) for need in NEEDS[name] + a_limit if traits.isdisjoint(need)
    ]:
        if not (choices := list(filter(fits, unmet[0]))):
            return None
        traits.add(choices[rng.integers(len(choices))])
    return Mix(job, frozenset(traits)) if all(map(fits, traits)) else None


def random_mix(rng, size, first=None, jobs=(*JOBS, *REVISING_JOBS, *REVISING_JOBS)):
    """After the `first`, traits that fit are added until there are `size`."""
    job = str(rng.choice([job for job in jobs if job in JOBS_OF.get(first, JOBS)]))
    mix = completed(job, [first] if first else [], rng)
    for trait in rng.permutation(list(DRAWS)).tolist():
        if len(mix.traits) < size:
            mix = completed(job, {*mix.traits, trait}, rng) or mix
    return mix


def covering_mixes():
    """Few mixes that hold all possible pairs. Each grows by the trait that adds the most new ones."""
    rng, mixes = np.random.default_rng(0), []
    missing = _possible_pairs(rng)
    while missing:
        mix = missing[min(missing, key=sorted)]
        while len(mix.traits) < MOST_TRAITS and (grown := _grown(mix, missing, rng)):
            mix = grown
        mixes.append(mix)
        for pair in mix.pairs():
            missing.pop(pair, None)
    return mixes


def _grown(mix, missing, rng):
    gains = {new: sum(frozenset((new, old)) in missing for old in mix.members()) for new in DRAWS}
    wanted = sorted(
        (new for new in gains if gains[new] and new not in mix.traits), key=gains.get, reverse=True
    )
    return next(filter(None, (completed(mix.job, {*mix.traits, new}, rng) for new in wanted)), None)


def _possible_pairs(rng):
    """Each pair of two traits, or of a job and a trait, that can go together, with a mix that has it."""
    found = {}
    for job in JOBS:
        for traits in combinations((name for name in DRAWS if job in JOBS_OF[name]), 2):
            if not Mix(job, traits).pairs() <= found.keys() and (mix := completed(job, traits, rng)):
                found.update(dict.fromkeys(mix.pairs() - found.keys(), mix))
    return found
