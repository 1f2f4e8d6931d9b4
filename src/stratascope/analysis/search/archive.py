"""Strategies on the search's own lives. What was simulated once is kept, to be priced again.

Events are kept for the population as a whole, so the search takes CRC risk and competing-death
risk for independent. The winners are valued without that shortcut.
"""

import shutil
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from stratascope.analysis.cube import survival_to_price
from stratascope.analysis.names import PER
from stratascope.analysis.pricing import Pricing
from stratascope.files import replacing_file
from stratascope.inputs import SEXES
from stratascope.model.events import Event
from stratascope.model.strata import Strata
from stratascope.population.groups import cohort
from stratascope.population.life_tables import sex_shares
from stratascope.simulation.inputs import history_inputs, life_inputs, strategy_key
from stratascope.simulation.tasks import Runner, Task
from stratascope.source import source_hash
from stratascope.study import Study
from stratascope.study.schema import fingerprint
from stratascope.study.strategies import Strategy

FIRST_BATCH = 10**9  # beyond those of the ledger and of any draw
BATCH_SIZE, FEWEST_BATCHES, MOST_BATCHES = 500_000, 2, 64


class Archive:
    """Of one structure."""

    def __init__(self, study: Study, people: int, folder: Path) -> None:
        self._study, population = study, study.population
        self.batches = min(max(FEWEST_BATCHES, people // BATCH_SIZE), MOST_BATCHES)
        self._strata = Strata(study.history, people // self.batches)
        groups = cohort(population, study.history)
        weight = groups.weight.reshape(-1, *groups.weight.shape[-2:]).sum(axis=0)
        self._mixture = np.tensordot(weight.sum(axis=1), groups.strata, 1) / self._strata.sizes
        survival = weight.sum(axis=0) @ survival_to_price(population, groups.labels["ccd_risk"])
        self._pricing = [Pricing(study.economics, sex, s[None]) for sex, s in enumerate(survival)]

        inputs = life_inputs(study) | history_inputs(study) | {"simulation": study.simulation.seed}
        lives = fingerprint(
            [inputs, people, self._mixture.tolist(), source_hash("analysis.search.archive")]
        )
        self._folder, self._events = folder / lives, _load(folder / lives)
        for other in set(folder.glob("*")) - {self._folder}:
            shutil.rmtree(other, ignore_errors=True)
        self.simulated = 0

    def _key(self, strategy: Strategy) -> str:
        return strategy_key(self._study, "", strategy)

    def lacks(self, strategies: Sequence[Strategy]) -> list[Strategy]:
        distinct = {self._key(strategy): strategy for strategy in strategies}
        return [strategy for key, strategy in distinct.items() if key not in self._events]

    def task(self, strategies: Sequence[Strategy]) -> partial[np.ndarray]:
        return partial(_simulate, self._study, self._strata, self._mixture, strategies)

    def add(self, strategies: Sequence[Strategy], events: np.ndarray) -> None:
        keys, events = list(map(self._key, strategies)), events.astype(np.float32)
        with replacing_file(self._folder / f"{fingerprint(keys)}.npz") as new, new.open("wb") as f:
            np.savez_compressed(f, keys=keys, events=events)
        self._events |= zip(keys, events, strict=True)
        self.simulated += len(keys)

    def measures(self, strategies: Sequence[Strategy]) -> np.ndarray:
        """Net benefit, but for a constant, and colonoscopies per 1000, as [strategy, measure]."""
        events = np.array([self._events[self._key(strategy)] for strategy in strategies])
        totals, variables = np.zeros((len(events), 3)), ("qalys_gained", "cost", "colonoscopies")
        for sex, share in enumerate(sex_shares(self._study.population.male_share)):
            priced = self._pricing[sex].value(events[:, [sex]], strategies, variables)[:, 0, 0]
            totals += share * PER * priced / events[:, sex, Event.ENROLLED, :1]
        qalys, cost, colonoscopies = totals.T
        return np.column_stack([self._study.economics.wtp * qalys - cost, colonoscopies])


def _load(folder: Path) -> dict[str, np.ndarray]:
    events: dict[str, np.ndarray] = {}
    for file in folder.glob("*.npz"):
        try:
            with np.load(file) as stored:
                events |= zip(stored["keys"].tolist(), stored["events"], strict=True)
        except (ValueError, KeyError, EOFError, OSError, zipfile.BadZipFile, zlib.error):
            file.unlink()  # its rules are simulated again
    return events


def _simulate(
    study: Study, strata: Strata, mixture: np.ndarray, strategies: Sequence[Strategy], batch: int
) -> np.ndarray:
    """[strategy, sex, event, age]"""
    from stratascope.engine.simulator import Simulator  # numba is slow to import

    simulator = Simulator.of(study, strategies)
    seed, number = study.simulation.seed, FIRST_BATCH + batch
    by_sex = [
        sum(w * simulator.run(strata.people(sex, k, seed, number)) for k, w in enumerate(weights))
        for sex, weights in zip(range(len(SEXES)), mixture, strict=True)
    ]
    return np.stack(by_sex, axis=1)


def _run(jobs: Sequence[partial[np.ndarray]], batch: int, columns: Sequence[int]) -> np.ndarray:
    return jobs[columns[0]](batch)


def complete(wanted: Mapping[Archive, Sequence[Strategy]], size: int, runner: Runner) -> None:
    """Simulate what the archives lack, in tasks of one batch and up to `size` strategies."""
    blocks = [
        (archive, lacking[first : first + size])
        for archive, strategies in wanted.items()
        for lacking in [archive.lacks(strategies)]
        for first in range(0, len(lacking), size)
    ]
    tasks = [Task(b, (i,)) for i, (archive, _) in enumerate(blocks) for b in range(archive.batches)]
    work = partial(_run, [archive.task(strategies) for archive, strategies in blocks])
    done = dict(runner(work, tasks)) if tasks else {}
    for i, (archive, strategies) in enumerate(blocks):
        # In the order of the batches, so that the sum's rounding does not depend on the workers
        batches = [done.pop(Task(batch, (i,))) for batch in range(archive.batches)]
        archive.add(strategies, np.mean(batches, axis=0))
