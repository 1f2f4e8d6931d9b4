"""Strata of people by the number of lesions they would ever get.

Given that number, the risk index tells nothing more, so every risk group is a mixture of strata.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from stratascope.inputs import END_AGE
from stratascope.model.closed_form import expected_lesions
from stratascope.model.parameters import People
from stratascope.study import Study
from stratascope.study.disease import NaturalHistory

# Each stratum's fewest lesions. The last is open.
EDGES = (0, 1, 2, 3, 4, 5, 6, 7, 9, 12, 16, 21, 28, 37, 50, 70)
BLOCK = 1 << 16


def stream_key(*names: int) -> np.uint64:
    return np.random.SeedSequence(names).generate_state(1, np.uint64)[0]


def log_count_distribution(history: NaturalHistory) -> np.ndarray:
    """Negative binomial, far enough into the tail for the open stratum."""
    shape, scale = 1 / history.risk_variance, history.risk_variance * expected_lesions(history)
    n = np.arange(EDGES[-1] + 1 + int(30 * (1 + scale)))
    ways = gammaln(n + shape) - gammaln(shape) - gammaln(n + 1)
    return ways + n * np.log(scale) - (n + shape) * np.log1p(scale)


def counts_within(history: NaturalHistory, stratum: int) -> tuple[np.ndarray, np.ndarray]:
    """A stratum's lesion counts, and each one's share of its simulated people."""
    low, high = (*EDGES, None)[stratum : stratum + 2]
    log_share = log_count_distribution(history)[low:high]
    share = np.exp(log_share - log_share.max())
    return EDGES[stratum] + np.arange(len(share)), share / share.sum()


def allocate(history: NaturalHistory, people: int) -> np.ndarray:
    """Neyman allocation: people in proportion to a stratum's share times its outcomes' spread.

    The spread grows about as the root of the lesion count. A small floor serves the high-risk
    groups, which draw on strata that are rare in the population.
    """
    share = np.exp(log_count_distribution(history))
    spread = np.add.reduceat(share * np.sqrt(np.arange(len(share)) + 0.01), EDGES)
    wanted = spread / spread.sum() + 0.001
    spare = people - 2 * len(EDGES)
    ends = np.round(np.cumsum(wanted) / wanted.sum() * spare).astype(int)
    return 2 + np.diff(ends, prepend=0)


def stratum_sizes(study: Study) -> np.ndarray:
    return allocate(study.natural_history, study.simulation.people // study.simulation.batches)


def stratum_people(
    history: NaturalHistory, stratum: int, size: int, seed: int, batch: int, entry_age: int
) -> Iterator[People]:
    """Followed to END_AGE. Within a stratum, lesion counts are a systematic sample."""
    counts, share = counts_within(history, stratum)
    key = stream_key(seed, batch, stratum)
    offset = np.random.default_rng(key).random()
    for first in range(0, size, BLOCK):
        quantiles = (np.arange(first, min(first + BLOCK, size)) + offset) / size
        lesions = counts[np.searchsorted(np.cumsum(share)[:-1], quantiles)]
        yield People(key, first, lesions, np.full(len(lesions), float(END_AGE)), entry_age)
