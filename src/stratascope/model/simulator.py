"""The kernel's front door: people in, a ledger out."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from stratascope.inputs import END_AGE, START_AGE, Survival
from stratascope.model import parameters
from stratascope.model.events import AGES, Event
from stratascope.model.ledger import CELLS, settle
from stratascope.model.parameters import People
from stratascope.model.replay import replay, scratch_for
from stratascope.model.screening import Model
from stratascope.model.strata import stratum_people
from stratascope.study.disease import NaturalHistory
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.strategies import Strategy


def longest_interval(screening: Screening, strategy: Strategy) -> int:
    """The cap on a strategy's surveillance intervals."""
    ages = [age for age, test in strategy.invitations if test == COLONOSCOPY]
    gaps = [later - earlier for earlier, later in pairwise(ages)]
    return max(gaps) if gaps and screening.cap_surveillance else END_AGE


class Simulator:
    def __init__(
        self,
        history: NaturalHistory,
        survival: Survival,
        screening: Screening,
        strategies: Sequence[Strategy],
    ) -> None:
        disease, prognosis = parameters.disease(history), parameters.prognosis(survival)
        tests = list(dict.fromkeys([COLONOSCOPY, *(t for s in strategies for t in s.tests)]))
        caps = np.array([longest_interval(screening, strategy) for strategy in strategies])
        # Strategies can share a tree only if they share their surveillance.
        self._trees, branches, offset = [], np.zeros(len(strategies), int), 0
        for cap in np.unique(caps):
            members = np.flatnonzero(caps == cap)
            tree, own = parameters.tree([strategies[i] for i in members.tolist()], tests)
            model = Model(disease, prognosis, parameters.protocol(screening, tests, cap))
            self._trees.append((model, tree))
            branches[members] = np.add(own, offset)
            offset += len(tree.parent)
        self._history, self._branches = history, branches

    def run(self, blocks: Iterable[People]) -> np.ndarray:
        """Totals as [strategy, event, age]. People come in blocks, which bounds the memory."""
        accounts = [np.zeros((len(tree.parent), CELLS), np.int64) for _, tree in self._trees]
        for people in blocks:
            for (model, tree), account in zip(self._trees, accounts, strict=True):
                replay(model, tree, people, scratch_for(model, tree, people), account)
        totals = [
            settle(a, tree.parent) for (_, tree), a in zip(self._trees, accounts, strict=True)
        ]
        return np.concatenate(totals)[self._branches]

    def run_strata(
        self, sizes: np.ndarray, seed: int, batch: int, entry_age: int = START_AGE
    ) -> np.ndarray:
        """One batch of the ledger: totals as [strategy, stratum, event, age]."""
        ledger = np.empty((len(self._branches), len(sizes), len(Event), len(AGES)), np.float32)
        for stratum, size in enumerate(sizes):
            people = stratum_people(self._history, stratum, size, seed, batch, entry_age)
            ledger[:, stratum] = self.run(people)
        return ledger
