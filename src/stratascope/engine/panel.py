"""Unscreened people who take a first test, to fit a brand's scale or a clinic's skill on."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.optimize import brentq

from stratascope.engine.index import findings
from stratascope.engine.lesions import origins_of
from stratascope.engine.protocol import record_of
from stratascope.errors import InputError
from stratascope.inputs import END_AGE, SEXES
from stratascope.model.parameters import People
from stratascope.model.strata import lesion_counts, stream_key
from stratascope.structures import NaturalHistory, once_per_history
from stratascope.study.accuracy import as_it_works
from stratascope.study.changes import Changes
from stratascope.study.modalities import (
    LOWEST_LIMIT,
    MOST_SKILL,
    Positivity,
    QuantitativeTest,
    ScreeningTest,
    Test,
    Tested,
)
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.strategies import Strategy

PEOPLE = 200_000  # of each sex: a positivity of 5% then has a standard error of under 1% of itself


class Panel:
    """As many men as women, and as many at each age."""

    def __init__(self, history: NaturalHistory, whom: Tested, size: int = PEOPLE) -> None:
        self._blocks = []
        for sex in range(len(SEXES)):
            counts, share = lesion_counts(history, sex)
            lesions = counts[np.searchsorted(np.cumsum(share)[:-1], (np.arange(size) + 0.5) / size)]
            people = People(stream_key(sex), 0, sex, lesions, np.full(size, 1.0 * END_AGE))
            self._blocks += list(origins_of(history, sex).blocks(people))
        self._age = np.resize(range(whom.ages[0], whom.ages[1] + 1), len(SEXES) * size)
        self._is_meant = np.repeat([whom.sex in (sex, "both") for sex in SEXES], size)

    def look(self, name: str, test: Test) -> np.ndarray:
        """The FINDING of each person who has no diagnosis yet."""
        found = findings(np.array([record_of(name, test)]), self._blocks, self._age)
        return found[(found["symptoms"] > self._age) & self._is_meant]


def refitted(
    history: NaturalHistory, screening: Screening, tests: Iterable[str], nearest: bool = False
) -> Screening:
    """As the tests work in this structure, and with the positivity or quality that was observed.

    A detection rate that is out of reach is refused, or else gives way to the `nearest`.
    """
    screening = as_it_works(history, screening)
    for name in tests:
        test = screening.tests[name]
        if isinstance(test, QuantitativeTest) and test.positivity:
            bare = {"scale": 1.0, "detection_limit": LOWEST_LIMIT, "positivity": ()}
            unscaled = test.model_copy(update=bare).model_dump_json()
            scales = [_scale(history, name, unscaled, seen) for seen in test.positivity]
            scale = float(np.exp(np.log(scales).mean()))
            if any(seen.year for seen in test.positivity):
                scale *= history.era.scales.get(name, 1)
            screening = screening.with_test(name, scale=scale, positivity=())
        elif isinstance(test, ScreeningTest) and test.quality:
            skill = _skill(history, name, test, nearest)
            screening = screening.with_test(name, skill=skill, quality=None)
    return screening


def as_changed(
    history: NaturalHistory, screening: Screening, strategies: Sequence[Strategy]
) -> dict[Changes | None, Screening]:
    """Refitted: as it is, and under each of the changes that these strategies make.

    A run has checked that its measures' detection rates can be reached. A draw gets the nearest.
    """
    tests = list(dict.fromkeys([COLONOSCOPY, *(test for s in strategies for test in s.tests)]))
    changes = dict.fromkeys([None, *(phase.changes for s in strategies for phase in s.phases)])
    return {
        each: refitted(history, each.applied(screening) if each else screening, tests, bool(each))
        for each in changes
    }


@once_per_history  # each task asks again
def _scale(history: NaturalHistory, name: str, test: str, seen: Positivity) -> float:
    panel = Panel(history, seen)
    found = panel.look(name, QuantitativeTest.model_validate_json(test))
    if not (level := np.quantile(found["concentration"], 1 - seen.positive)):
        raise InputError(
            f"screening.tests.{name}: too few bleed for its positivity. Raise a median."
        )
    return seen.cutoff / level


@once_per_history
def _skill(history: NaturalHistory, name: str, test: ScreeningTest, nearest: bool) -> float:
    quality = test.quality
    assert quality
    if not quality.adr and quality.adr_ratio == 1:
        return test.skill
    given = Panel(history, quality), name, test
    wanted = (quality.adr or _adr(test.skill, *given)) * (quality.adr_ratio or 1)
    lowest, highest = _adr(-MOST_SKILL, *given), _adr(MOST_SKILL, *given)
    if not lowest < wanted < highest:
        if nearest:
            return MOST_SKILL if wanted >= highest else -MOST_SKILL
        if quality.adr_ratio and quality.adr_ratio != 1:
            least, most = (quality.adr_ratio * each / wanted for each in (lowest, highest))
            bound = (
                f"at most {most - 0.005:.2f}"
                if wanted > lowest
                else f"at least {least + 0.005:.2f}"
            )
            raise InputError(
                f"adr_ratio: {quality.adr_ratio:.3g} in all is out of reach for {name} in "
                f"{history.name}. Give {bound}, or use another structure."
            )
        raise InputError(
            f"screening.tests.{name}.quality: an adenoma detection rate of {wanted:.1%} is out of "
            f"reach in {history.name}, where endoscopists can find {lowest:.1%} to {highest:.1%} "
            "at those ages. Check the rate and its ages, or leave that structure out."
        )
    # Not a closure: brentq's reference cycle would keep each draw's panel in memory.
    return brentq(
        lambda skill, *args: _adr(skill, *args) - wanted, -MOST_SKILL, MOST_SKILL, given, xtol=1e-4
    )


def _adr(skill: float, panel: Panel, name: str, test: ScreeningTest) -> float:
    found = panel.look(name, test.model_copy(update={"skill": skill}))
    return float(np.mean(found["adenomas"] > 0))
