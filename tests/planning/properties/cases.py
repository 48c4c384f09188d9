"""The numbered cases. The first hold every pair of traits, and each of the rest hinges on one option."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pytest
from geopandas import GeoDataFrame

import csc_plugin
from csc_plugin.options.catalogue import DECLARATIONS

from .brute_force import ID_PREFIXES, Plans, Question, World
from .draws import DRAWS, NEEDS, SAME_ANSWER, Sketch
from .mixes import covering_mixes, random_mix
from .physics import TooCloseToCallError

SMALL_SITES, LARGE_SITES = 8, 32
MOST_ATTEMPTS = 400
COARSE_VIEWS = {"planning.results.views.MOST_RINGS": 16}
"""The drawing of what each sensor sees decides nothing, and at full detail it is slow."""

COVERING = covering_mixes()
_OPTIONAL = [name for name in DRAWS if name in DECLARATIONS and not DECLARATIONS[name].mandatory]
HINGES = [*(name for name in _OPTIONAL if name not in SAME_ANSWER), None, None, None]
"""The cases take these in turn. None takes the first drawing, even if it is trivial or has no plan."""

_FIRST = 1000 + int(os.environ.get("CSC_FIRST_CASE", 0))
_FURTHER = range(_FIRST, _FIRST + int(os.environ.get("CSC_CASES", 0)))
SMALL = [*range(len(COVERING) + len(HINGES)), *_FURTHER]
LARGE = [*range(3), *(number for number in _FURTHER if number % 20 == 0)]


@dataclass
class Case:
    job: str
    arguments: dict
    limits: dict
    """The product's constants that are changed for it, by their names below the package."""
    is_thorough: bool
    """Whether the solver has all that it takes to find the best plan."""
    crs: object = None
    """The CRS in which the product gets the layers, if not their own."""

    @classmethod
    def of(cls, mix, rng, folder, site_count=SMALL_SITES):
        sketch = Sketch(mix.traits, rng, folder, site_count)
        is_thorough = sketch.is_thorough and site_count == SMALL_SITES
        return cls(mix.job, sketch.arguments, sketch.limits, is_thorough, sketch.crs)

    def __str__(self):
        def shown(value):
            return f"\n{value.to_csv()}" if isinstance(value, pd.DataFrame) else repr(value)

        settings = self.arguments | self.limits | {"crs": self.crs and self.crs.srs}
        return "\n".join([self.job, *(f"{name} = {shown(value)}" for name, value in settings.items())])

    def changed(self, **changes):
        """An argument that is None is taken out."""
        return replace(self, arguments={k: v for k, v in (self.arguments | changes).items() if v is not None})

    def run(self):
        """The result, or the error that the user would see."""
        arguments = {
            name: value.to_crs(self.crs) if self.crs and isinstance(value, GeoDataFrame) else value
            for name, value in self.arguments.items()
        }
        with pytest.MonkeyPatch.context() as patch:
            for name, value in (COARSE_VIEWS | self.limits).items():
                patch.setattr(f"csc_plugin.{name}", value)
            try:
                return getattr(csc_plugin, self.job)(arguments.pop("sites"), **arguments)
            except csc_plugin.CscError as error:
                return error

    @cached_property
    def world(self):
        return World(self.arguments)

    @cached_property
    def plans(self):
        return Plans(self.world)

    @cached_property
    def question(self):
        """For a curve, that of its largest budget."""
        return Question(self.plans, self.arguments.get("budget", max(self.arguments.get("budgets", [None]))))

    def answer(self):
        """What the brute force expects of it, in a form that compares between cases."""
        if self.job == "check":
            return {site.id: {other.id for other in links} for site, links in self.world.links.items()}
        question = self.question
        best = {
            frozenset(map(repr, plan)) for plan, score in question.scores.items() if score == question.best
        }
        return question.best, best, best and "previous" in self.arguments and question.revision_score()

    def is_trivial(self):
        """Whether it has hardly any links, no plan, or no choice between plans."""
        if self.job == "check":
            return sum(map(len, self.world.links.values())) < len(self.world.sites)
        return len(set(self.question.scores.values())) < 2

    def hinges_on(self, name):
        """Whether the answer changes when that number is halved, or that other argument is taken out."""
        value = self.arguments[name]
        if type(value) in (int, float):
            return self.changed(**{name: value / 2}).answer() != self.answer()
        others = self.arguments.keys() - {name}
        stands_in = any(
            name in need and others.isdisjoint(need) for need in NEEDS["sites"] + NEEDS["gateway_sites"]
        )
        is_measured = name in ID_PREFIXES and "measured_links" in others
        leaves_whole_areas = name == "rule" and self.arguments["targets"].area.any()
        if stands_in or is_measured or leaves_whole_areas:
            return False
        return self.changed(**{name: None}).answer() != self.answer()


def small(number, folder):
    """A case that the brute force has answered. It is drawn again until it is worth running."""
    rng, hinge = np.random.default_rng(number), HINGES[number % len(HINGES)]
    for _ in range(MOST_ATTEMPTS):
        with suppress(TooCloseToCallError):
            if number < len(COVERING):
                case = Case.of(COVERING[number], rng, folder)
                if not case.is_trivial():
                    return case
            else:
                case = Case.of(random_mix(rng, rng.integers(8, 18), hinge), rng, folder)
                # All that require_all can change is to leave no plan.
                is_trivial = case.is_trivial() and hinge != "require_all"
                if hinge is None or (not is_trivial and case.hinges_on(hinge)):
                    return case
    pytest.fail(f"No drawing has a choice of plans, or none hinges on {hinge}. Mend its draw.")


def large(number, folder):
    """Cases with too many sites for the brute force. Any of them may have no plan."""
    rng = np.random.default_rng(number)
    for _ in range(MOST_ATTEMPTS):
        yield Case.of(random_mix(rng, 12, jobs=["cover", "budget"]), rng, folder, LARGE_SITES)
