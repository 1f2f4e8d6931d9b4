"""The kernel's front door: people in, a ledger out."""

from collections.abc import Iterable, Sequence

import numpy as np

from stratascope.engine.index import findings
from stratascope.engine.ledger import books_for, settle
from stratascope.engine.lesions import origins_of
from stratascope.engine.panel import as_changed
from stratascope.engine.protocol import (
    Guidance,
    Setup,
    Tests,
    guidance,
    mostly_negative,
    prognosis,
    protocol,
)
from stratascope.engine.replay import replay, scratch_for
from stratascope.engine.tree import Offered, grow
from stratascope.inputs import END_AGE, SEXES, START_AGE, Survival
from stratascope.model.parameters import People
from stratascope.structures import NaturalHistory
from stratascope.study.screening import Screening
from stratascope.study.strategies import Strategy


class Simulator:
    def __init__(
        self,
        history: NaturalHistory,
        survival: Survival,
        screening: Screening,
        strategies: Sequence[Strategy],
        entry_age: int | Sequence[int] = START_AGE,
    ) -> None:
        """Each strategy counts those who have no diagnosis at the entry age, or at its own."""
        names = [test for strategy in strategies for test in strategy.tests]
        tests = Tests(as_changed(history, screening, strategies), names)
        tables: dict[Guidance, int] = {}
        table_of = [tables.setdefault(guidance(screening, s), len(tables)) for s in strategies]
        rules = protocol(tests, list(tables), history.has_serrated)
        self._setup = Setup(prognosis(history.outlook.survival(survival)), rules)
        # Strategies can share a tree only if they share their people.
        entries, self._trees = np.broadcast_to(entry_age, len(strategies)), []
        tested = Offered(tests, mostly_negative(tests, rules))
        for age in np.unique(entries).tolist():
            members = np.flatnonzero(entries == age).tolist()
            entering = [strategies[i] for i in members], [table_of[i] for i in members]
            self._trees.append(grow(*entering, tested, age))
        self._order = np.argsort(np.argsort(entries, kind="stable"))
        self._origins = [origins_of(history, sex) for sex in range(len(SEXES))]

    @property
    def ages(self) -> range:
        """Of its ledgers: from the youngest entry age."""
        return range(self._trees[0][0].entry_age, END_AGE)

    def run(self, groups: Iterable[People]) -> np.ndarray:
        """Totals as [strategy, event, age]."""
        booked = [books_for(each, self._setup.prognosis.anniversaries) for _, each in self._trees]
        for people in groups:
            scratches = [scratch_for(t, people.lesions.max(initial=0)) for t, _ in self._trees]
            for block in self._origins[people.sex].blocks(people):
                for (tree, _), scratch, books in zip(self._trees, scratches, booked, strict=True):
                    replay(self._setup, tree, block, scratch, books)
        totals = [
            settle(books, each, self.ages.start)
            for books, (_, each) in zip(booked, self._trees, strict=True)
        ]
        return totals[0] if len(totals) == 1 else np.concatenate(totals)[self._order]

    def findings(self, people: People, age: int) -> np.ndarray:
        """What a first colonoscopy at this age finds in each of them."""
        drawn = self._origins[people.sex].blocks(people)
        return findings(self._setup.protocol.tests, drawn, np.full(len(people.lesions), age))
