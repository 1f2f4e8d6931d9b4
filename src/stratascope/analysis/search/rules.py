"""What the search is for: each structure's best rule, with and without a cap, and a compromise."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np

from stratascope.analysis.search.climb import Point, Score, next_among, ranked, shortlist
from stratascope.study.search import BEST, CAPPED, LEAST_REGRET, ON_BLOOD, Card, Search, Winner
from stratascope.study.strategies import Strategy

Measure = Callable[[Mapping[str, Sequence[Strategy]]], Mapping[str, np.ndarray]]
"""For each structure's strategies: net benefit and colonoscopies, as [strategy, measure]."""

Aim = tuple[str, str]
"""A goal's name, and its structure."""
COMPROMISE: Aim = (LEAST_REGRET, "")

# A rule just within the cap may exceed it on other lives. Those within these shares of it stand by.
RESERVES = (1, 0.997, 0.99, 0.96)
SHORTLIST = 3  # values of each choice that go on from a few lives to all
ROUNDS = 5  # there: the scout's best, and then twice its single changes and their combinations
OUT_OF_BOUNDS = -1e15  # below any net benefit


class Space:
    """A point chooses a schedule, and a value for each field of a card."""

    def __init__(self, schedules: Sequence[Strategy], search: Search, pause: int) -> None:
        self._schedules, self._pause = schedules, pause
        unused = () if any(schedule.recall_interval for schedule in self._schedules) else ON_BLOOD
        self._values = {n: getattr(search, n) for n in Card.model_fields if n not in unused}
        self.sizes = [len(self._schedules), *map(len, self._values.values())]

    def card(self, point: Point) -> Card:
        chosen = zip(self._values.items(), point[1:], strict=True)
        return Card(**{name: values[choice] for (name, values), choice in chosen})

    def strategy(self, point: Point) -> Strategy:
        return self.card(point).applied(self._schedules[point[0]], "card", self._pause)

    def winner(self, point: Point, goal: str, structure: str = "", reserve: bool = False) -> Winner:
        rule = {"schedule": self._schedules[point[0]].name, "card": self.card(point)}
        return Winner.model_validate(
            rule | {"goal": goal, "structure": structure, "reserve": reserve}
        )


class Goal(NamedTuple):
    structures: Sequence[str]
    known: Callable[[], Mapping[Point, np.ndarray]]
    score: Score

    @property
    def ranking(self) -> list[Point]:
        return ranked(self.known(), self.score)


def _benefit(measures: np.ndarray) -> np.ndarray:
    return measures[:, 0]


def _within(cap: float, measures: np.ndarray) -> np.ndarray:
    """Over the cap, fewer colonoscopies are all that counts."""
    benefit, colonoscopies = measures[:, 0], -measures[:, 1]
    return np.where(colonoscopies <= cap, benefit, OUT_OF_BOUNDS * (1 + colonoscopies))


class Searcher:
    def __init__(
        self,
        structures: Sequence[str],
        current: Strategy,
        space: Space,
        measure: Measure,
        scout: "Searcher | None" = None,
    ) -> None:
        """A `scout` has fewer lives. It searches first, and only its shortlists are tried here."""
        self._structures, self._current = structures, current
        self._space, self._measure, self._scout = space, measure, scout
        self.tried: dict[str, dict[Point, np.ndarray]] = {name: {} for name in structures}
        """Net benefit, and colonoscopies with a minus: more of either is better."""

    @cached_property
    def _goals(self) -> dict[Aim, Goal]:
        """Each structure's best rule, its best within the cap, and any compromise between them."""
        structures, tried = self._structures, self.tried
        goals = {(BEST, s): Goal([s], tried[s].copy, _benefit) for s in structures}
        for s in structures:
            goals[CAPPED, s] = Goal([s], tried[s].copy, partial(_within, self._caps[s]))
        if len(structures) > 1:
            goals[COMPROMISE] = Goal(structures, self._in_every_structure, self._minus_regret)
        return goals

    def search(self) -> None:
        structures, goals = self._structures, self._goals
        if self._scout:
            self._scout.search()
            scouted = self._scout._goals.items()
            self._pursue({aim: shortlist(goal.ranking, SHORTLIST) for aim, goal in scouted}, ROUNDS)
            return
        every_value = [range(size) for size in self._space.sizes]
        self._pursue({aim: every_value for aim in goals if aim != COMPROMISE})
        if COMPROMISE in goals:
            leaders = [goals[BEST, structure].ranking[0] for structure in structures]
            self._try(dict.fromkeys(structures, leaders))
            self._pursue(dict.fromkeys(goals, every_value))

    def winners(self) -> dict[str, Winner]:
        self.search()
        goals, winner, found = self._goals, self._space.winner, {}
        for structure in self._structures:
            best = goals[BEST, structure].ranking[0]
            found[f"{BEST}_in_{structure}"] = winner(best, BEST, structure)
            for rank, point in enumerate(dict.fromkeys(self._capped(structure))):
                name = f"{CAPPED}_in_{structure}"
                if rank:
                    name += f"_{rank + 1}"
                found[name] = winner(point, CAPPED, structure, reserve=rank > 0)
        if COMPROMISE in goals:
            found[LEAST_REGRET] = winner(goals[COMPROMISE].ranking[0], LEAST_REGRET)
        return found

    @cached_property
    def _caps(self) -> dict[str, float]:
        """The current policy's colonoscopies."""
        parts, shares = zip(*self._current.portions(), strict=True)
        measured = self._measure(dict.fromkeys(self._structures, parts))
        return {structure: measures[:, 1] @ shares for structure, measures in measured.items()}

    def _capped(self, structure: str) -> Iterator[Point]:
        cap = self._caps[structure]
        for share in RESERVES:
            point = ranked(self.tried[structure], partial(_within, share * cap))[0]
            if -self.tried[structure][point][1] <= share * cap:
                yield point

    def _in_every_structure(self) -> dict[Point, np.ndarray]:
        first, *others = everywhere = self.tried.values()
        shared = (point for point in first if all(point in other for other in others))
        return {point: np.array([tried[point][0] for tried in everywhere]) for point in shared}

    def _minus_regret(self, benefits: np.ndarray) -> np.ndarray:
        """Regret is the most that a rule loses against a structure's own best."""
        best = [max(measures[0] for measures in tried.values()) for tried in self.tried.values()]
        return (benefits - best).min(axis=1)

    def _pursue(self, values: Mapping[Aim, Sequence[Sequence[int]]], rounds: float = inf) -> None:
        """Each goal among its values. All at once, so that they share the drawing of lives."""
        while (rounds := rounds - 1) >= 0:
            wanted: dict[str, list[Point]] = {}
            for aim, allowed in values.items():
                goal = self._goals[aim]
                if points := next_among(goal.known(), allowed, goal.score):
                    for structure in goal.structures:
                        wanted.setdefault(structure, []).extend(points)
            if not wanted:
                return
            self._try(wanted)

    def _try(self, wanted: Mapping[str, Sequence[Point]]) -> None:
        strategies = {s: list(map(self._space.strategy, points)) for s, points in wanted.items()}
        for structure, measures in self._measure(strategies).items():
            self.tried[structure] |= zip(wanted[structure], measures * [1, -1], strict=True)
