"""Strata of people by sex and by the number of lesions they would ever get.

Given that number, the risk index tells nothing more, so every risk group is a mixture of strata.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc, softmax

from stratascope.inputs import END_AGE, SEXES
from stratascope.model.closed_form import expected_lesions
from stratascope.model.parameters import People
from stratascope.structures import NaturalHistory, once_per_history
from stratascope.structures.risk_index import Floats, RiskIndex

BLOCK = 1 << 16
# The risk index is integrated over these normal scores. On an even grid, sums of smooth integrands
# converge faster than any power of the step.
SCORES = np.linspace(-8, 8, 401)
NORMAL = softmax(-(SCORES**2) / 2)
EXACT, STEP = 100, 1.02  # larger counts are rounded to steps of this ratio


def stream_key(*names: int) -> np.uint64:
    return np.random.SeedSequence(names).generate_state(1, np.uint64)[0]


class LesionCounts(NamedTuple):
    """One sex's lifetime lesion counts, out to the last of SCORES."""

    lesions: np.ndarray
    share: Floats

    def within(self, edges: tuple[int, ...], stratum: int) -> "LesionCounts":
        low, high = (*edges, None)[stratum : stratum + 2]
        share = self.share[low:high] + 1e-300  # a stratum may hold nobody to speak of
        return LesionCounts(self.lesions[low:high], share / share.sum())


@lru_cache(maxsize=8)
def on_scores(index: RiskIndex) -> Floats:
    """Its quantiles at SCORES, which are slow to work out."""
    return index.at_scores(SCORES)


@lru_cache(maxsize=8)
def _counts(index: RiskIndex, lesions: float) -> LesionCounts:
    means = lesions * on_scores(index)
    steps = np.arange(np.log(max(2 * means[-1] / EXACT, 1)) / np.log(STEP) + 1)
    count = np.append(np.arange(EXACT), (EXACT * STEP**steps).astype(int))
    at_least = np.append(1, pdtrc(count[1:, None] - 1, means) @ NORMAL)
    middle = (count + np.append(count[1:] - 1, count[-1])) // 2
    return LesionCounts(middle, (-np.diff(at_least, append=0)).clip(0))


def lesion_counts(history: NaturalHistory, sex: int) -> LesionCounts:
    return _counts(history.index, expected_lesions(history, sex))


class Strata:
    def __init__(self, history: NaturalHistory, people: int) -> None:
        """Neyman allocation: people in proportion to a stratum's share times its outcomes' spread.

        The spread grows about as the root of the lesion count. A small floor serves the high-risk
        groups, which draw on strata that are rare in the population.
        """
        self._counts = [lesion_counts(history, sex) for sex in range(len(SEXES))]
        self._edges = edges = history.strata
        spread = np.concatenate(
            [np.add.reduceat(share * np.sqrt(count + 0.01), edges) for count, share in self._counts]
        )
        wanted = spread / spread.sum() + 0.0005
        ends = np.round(np.cumsum(wanted) / wanted.sum() * (people - 2 * len(wanted))).astype(int)
        self.sizes = (2 + np.diff(ends, prepend=0)).reshape(len(SEXES), len(edges))
        """[sex, stratum]"""

    def people(self, sex: int, stratum: int, seed: int, batch: int) -> Iterator[People]:
        """Followed to END_AGE. Within a stratum, lesion counts are a systematic sample."""
        counts, share = self._counts[sex].within(self._edges, stratum)
        size, key = self.sizes[sex, stratum], stream_key(seed, batch, sex, stratum)
        offset = np.random.default_rng(key).random()
        for first in range(0, size, BLOCK):
            quantiles = (np.arange(first, min(first + BLOCK, size)) + offset) / size
            lesions = counts[np.searchsorted(np.cumsum(share)[:-1], quantiles)]
            yield People(key, first, sex, lesions, np.full(len(lesions), float(END_AGE)))


@once_per_history
def strata_of(history: NaturalHistory, people: int) -> Strata:
    """A task asks once for each stratum."""
    return Strata(history, people)
