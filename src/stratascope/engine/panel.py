"""Unscreened people who give a stool sample: what a quantitative test is fitted on."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from stratascope.engine.index import findings
from stratascope.engine.lesions import blocks
from stratascope.engine.protocol import Setup, guidance, prognosis, protocol
from stratascope.errors import InputError
from stratascope.inputs import END_AGE, SEXES, Survival
from stratascope.model.parameters import People, onsets
from stratascope.model.strata import lesion_counts, stream_key
from stratascope.structures import STRUCTURES, NaturalHistory
from stratascope.study.modalities import LOWEST_LIMIT, Positivity, QuantitativeTest
from stratascope.study.screening import COLONOSCOPY, Screening

PEOPLE = 200_000  # of each sex: a positivity of 5% then has a standard error of under 1% of itself


class Panel:
    """As many men as women, and as many at each age."""

    def __init__(
        self, history: NaturalHistory, survival: Survival, ages: Sequence[int], size: int = PEOPLE
    ) -> None:
        self._prognosis, self._blocks = prognosis(survival), []
        for sex in range(len(SEXES)):
            counts, share = lesion_counts(history, sex)
            lesions = counts[np.searchsorted(np.cumsum(share)[:-1], (np.arange(size) + 0.5) / size)]
            people = People(stream_key(sex), 0, sex, lesions, np.full(size, 1.0 * END_AGE))
            self._blocks += list(blocks(history, onsets(history, sex), people))
        self.sex, self.age = np.repeat(SEXES, size), np.resize(ages, len(SEXES) * size)

    def look(self, screening: Screening, test: str, years_on: int = 0) -> np.ndarray:
        """Each person's FINDING, with the test's concentration."""
        setup = Setup(
            self._prognosis, protocol(screening, [COLONOSCOPY, test], [guidance(screening)])
        )
        return findings(setup, self._blocks, self.age + years_on)


def refitted(
    history: NaturalHistory, survival: Survival, screening: Screening, tests: Iterable[str]
) -> Screening:
    """With the scale that gives each of these tests its observed positivity, if it has one."""
    for name in tests:
        if isinstance(test := screening.tests[name], QuantitativeTest) and test.positivity:
            unscaled = screening.with_test(
                name, scale=1.0, detection_limit=LOWEST_LIMIT, positivity=()
            )
            given = history.name, history.model_dump_json(), survival, unscaled.model_dump_json()
            scales = [_scale(*given, name, observed) for observed in test.positivity]
            screening = screening.with_test(name, scale=float(np.exp(np.log(scales).mean())))
    return screening


@lru_cache(maxsize=64)  # each task asks again
def _scale(
    structure: str, history: str, survival: Survival, screening: str, name: str, seen: Positivity
) -> float:
    ages = range(seen.ages[0], seen.ages[1] + 1)
    panel = Panel(STRUCTURES[structure].model_validate_json(history), survival, ages)
    found = panel.look(Screening.model_validate_json(screening), name)
    tested = (found["symptoms"] > panel.age) & ((panel.sex == seen.sex) | (seen.sex not in SEXES))
    level = np.quantile(found["concentration"][tested], 1 - seen.positive)
    if not level:
        raise InputError(
            f"screening.tests.{name}: too few bleed for its positivity. Raise a median."
        )
    return seen.cutoff / level
