"""What a programme simulates: each strategy, for people who first meet it at any of its ages.

That serves every population, start and phasing-in.
"""

from collections.abc import Sequence
from dataclasses import replace

from stratascope.simulation.sample import Sample
from stratascope.study.running import COHORT_ROWS
from stratascope.study.strategies import Strategy, as_met_at_any_age


def cohort_sample(sample: Sample) -> Sample:
    """The study's own lives, in few sums, as there are several times as many strategies."""
    return replace(sample, pooled_into=COHORT_ROWS)


def cohort_strategies(strategies: Sequence[Strategy]) -> list[Strategy]:
    return [met._replace(schedule=label) for met, label in as_met_at_any_age(strategies).items()]
