"""Which lives are simulated."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np

from stratascope.model.parameters import People
from stratascope.model.strata import strata_of
from stratascope.structures import NaturalHistory
from stratascope.study.running import MAX_BATCHES, Simulation

# Where each stream's batches start. They lie so far apart that no two streams share a life.
STREAMS = {
    "study": 0,
    "draws": MAX_BATCHES,
    "search": 10**9,
    "fit": 2 * 10**9,
    "cohorts": 3 * 10**9,
}
ONE_IN = 8  # of the lives that would get no cancer before old age, one in so many is replayed
FEWEST_THINNED = 20_000  # in a batch: a smaller one takes hardly any time
YEARS = 10_000  # more than any year of birth


class Selection(NamedTuple):
    """Those in whom a first colonoscopy finds no cancer, and so many adenomas: fewest and most."""

    age: int
    all_small: tuple[float, float] | None
    any_large: tuple[float, float] | None

    def holds(self, found: np.ndarray) -> np.ndarray:
        chosen = np.zeros(len(found), bool)
        for limits, large in ((self.all_small, False), (self.any_large, True)):
            if limits:
                within = (found["adenomas"] >= limits[0]) & (found["adenomas"] <= limits[1])
                chosen |= within & (found["large"] == large)
        return chosen & ~found["cancer"]


@dataclass(frozen=True)
class Sample:
    """Batches of lives from a named stream, in strata of sex and number of lesions."""

    stream: Literal["study", "draws", "search", "fit", "cohorts"]
    seed: int
    size: int
    """Of each batch."""
    batches: int
    entry_age: int
    first_batch: int = 0
    pooled_into: int | None = None
    """The ledger keeps only so many sums of batches."""
    mixture: tuple[tuple[float, ...], ...] | None = None
    """[sex][stratum]: the ledger keeps only this mixture of each sex's strata."""
    selection: Selection | None = None
    """The ledger counts only these people."""
    one_in: int = 1
    """As in People."""

    @classmethod
    def of(cls, simulation: Simulation, entry_age: int) -> Self:
        size = simulation.people // simulation.batches
        return cls("study", simulation.seed, size, simulation.batches, entry_age, one_in=ONE_IN)

    def of_cohort(self, born: int, size: int, batches: int) -> "Sample":
        """Lives for a birth cohort of its study, or of its draw, that nothing else has.

        They are few, and capacity turns on their colonoscopies, so all are replayed.
        """
        first = ((STREAMS[self.stream] + self.first_batch) * YEARS + born) * batches
        return Sample("cohorts", self.seed, size, batches, self.entry_age, first)

    @property
    def rows(self) -> int:
        """Of its ledger."""
        return self.pooled_into or self.batches

    def sizes(self, history: NaturalHistory) -> np.ndarray:
        """[sex, stratum]: the people in a batch."""
        return strata_of(history, self.size).sizes

    def lives(self, history: NaturalHistory, row: int, sex: int, stratum: int) -> Iterator[People]:
        strata, first = strata_of(history, self.size), STREAMS[self.stream] + self.first_batch
        # Those without lesions stand for very many already.
        one_in = self.one_in if stratum and self.size >= FEWEST_THINNED else 1
        for batch in range(row, self.batches, self.rows):
            for people in strata.people(sex, stratum, self.seed, first + batch):
                yield people._replace(one_in=one_in)


def as_mixture(shares: np.ndarray) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, shares.tolist()))
