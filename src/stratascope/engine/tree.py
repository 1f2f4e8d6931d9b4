"""Strategies as a tree. A branch holds the schedules of one kind of invitation, side by side.

Each schedule is a lane of its branch. Where a strategy goes on with another kind, a further branch
grows from its lane. Lanes that start alike share an account for as long as they are alike.
"""

from collections import deque
from collections.abc import Container, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stratascope.engine.protocol import Last, Tests
from stratascope.engine.sets import WORD
from stratascope.inputs import END_AGE, SEXES, START_AGE, YOUNGEST, at_each
from stratascope.model.events import AGES, COLONOSCOPY_EVENTS, TEST_EVENTS
from stratascope.study.attendance import Attendance
from stratascope.study.phases import Cutoff
from stratascope.study.screening import COLONOSCOPY, MISSED, MOST_BANDS, Recall
from stratascope.study.strategies import CountedTests, Strategy

NO_TEST = -1
LANES = WORD - 1  # so that a set of them is never a negative number
OFFER = np.dtype(
    [
        ("test", np.int64),
        # The event that each result counts as
        ("negative", np.uint8),
        ("positive", np.uint8),
        ("absent", np.uint8),
        ("cutoff", float, len(SEXES)),
    ],
    align=True,
)
YEAR = np.dtype(
    [
        ("invited", np.int64),  # a set of lanes
        ("booking", np.int64),  # one of them for each account
        ("account", np.uint32, LANES),
    ],
    align=True,
)
BRANCH = np.dtype(
    [
        ("table", np.int64),  # of surveillance
        ("lanes", np.int64),  # as a set
        ("grows_from", np.int64),  # its parent's lane
        ("keeps_habit", bool),  # whether having come to the last invitation counts
        ("beside", bool),  # as in Invitation
        ("uptake", np.uint32),  # of the tree's, unless it skips
        ("children", np.uint32, 2),  # a range of branches
        ("origin", np.uint8),  # the age from which `years` count
        ("years", np.int64),  # in which it invites any lane, as a set
        ("skips", bool),  # whether it passes over those that are sure to end in a negative test
        ("offer", OFFER),
        ("fallback", OFFER),  # for those who stay away
        ("fallback_every", np.int64),  # these two as in Fallback
        ("fallback_after", np.int64),
        ("after_missing", np.int64),  # the years to the next invitation
        ("every", np.int64),  # under a recall rule, the schedule's own interval; or else 0
        ("recall_until", np.int64),  # the age at which a phase with fixed ages ends a recall's wait
        ("band_from", float, MOST_BANDS),  # the rule's concentrations
        ("band_years", np.int64, MOST_BANDS),
    ],
    align=True,
)
UPTAKE = np.dtype(
    [
        # As in Attendance
        ("always", float),
        ("never", float),
        ("chance", float, len(Last)),
        ("ages", np.int64, 2),  # a range that holds those of its branches
    ]
)


class Offered(NamedTuple):
    tests: Tests
    mostly_negative: Container[str]


class Tree(NamedTuple):
    branches: np.ndarray
    roots: int  # the first branches, table by table, grow from no other
    calendar: np.ndarray  # of YEAR, [branch, year]
    years: np.ndarray  # for each test, those of all the branches that skip
    uptakes: np.ndarray  # of UPTAKE, for all the other branches
    entry_age: int  # whoever is diagnosed before this age is left out


class Accounts(NamedTuple):
    """Each books only what its invitations add to its parent's. Account 0 is no screening."""

    parent: np.ndarray
    of_strategy: np.ndarray
    negative: np.ndarray  # [strategy, age]: a negative test's event where a branch skips, or 0


class _Kind(NamedTuple):
    """What the invitations of a branch have in common."""

    table: int
    origin: int  # a set holds too few years for all ages
    offers: tuple[tuple[int, Cutoff, tuple[int, int]], ...]  # each test's number, and its events
    test: str
    beside: bool
    fallback_waits: tuple[int, int]
    every: int
    recall: Recall
    recall_until: int
    attendance: Attendance | None  # None if it skips
    keeps_habit: bool


class _Rest(NamedTuple):
    """What is left of a strategy: runs of invitations, each of one kind."""

    strategy: int
    runs: list[tuple[_Kind, tuple[int, ...]]]


class _Bud(NamedTuple):
    """A branch that is yet to grow."""

    kind: _Kind
    lanes: list[tuple[tuple[int, ...], list[_Rest]]]  # each one's ages, and who goes on from it
    account: int  # of the lane that it grows from


def grow(
    strategies: Sequence[Strategy], tables: Sequence[int], offered: Offered, entry_age: int
) -> tuple[Tree, Accounts]:
    """`tables` numbers each strategy's surveillance table."""
    count = len(strategies)
    parents, of_strategy, negatives = [0], np.zeros(count, int), np.zeros((count, len(AGES)), int)
    by_table, uptakes = np.argsort(tables).tolist(), list[Attendance]()
    rests = [_Rest(i, _runs(strategies[i], tables[i], offered)) for i in by_table]
    for strategy, runs in rests:
        for kind, ages in runs:
            if kind.attendance is None:
                *_, (negative, _) = kind.offers[0]
                negatives[strategy, np.subtract(ages, YOUNGEST)] = negative
    buds = deque(_buds(rests, 0))
    branches, roots = [_branch(bud, uptakes) for bud in buds], len(buds)
    calendar: list[np.ndarray] = []
    while buds:
        bud, branch = buds.popleft(), branches[len(calendar)]
        years, last_accounts = _open_accounts(bud, parents)
        calendar.append(years)
        first_child = len(branches)
        for lane, ((_, going_on), account) in enumerate(zip(bud.lanes, last_accounts, strict=True)):
            of_strategy[[rest.strategy for rest in going_on]] = account
            for child_bud in _buds(going_on, account):
                buds.append(child_bud)
                branches.append(child := _branch(child_bud, uptakes))
                child["grows_from"] = lane
        branch["children"] = first_child, len(branches)
    grown, by_year = np.array(branches, BRANCH), np.array(calendar, YEAR).reshape(-1, WORD)
    accounts = Accounts(np.array(parents), of_strategy, negatives)
    reach = _reach(grown, len(offered.tests.distinct), uptakes)
    return Tree(grown, roots, by_year, *reach, entry_age), accounts


def _runs(strategy: Strategy, table: int, offered: Offered) -> list[tuple[_Kind, tuple[int, ...]]]:
    runs, last_test = [], dict[bool, str]()
    for kind, run in groupby(_invitations(strategy, table, offered), key=lambda each: each[0]):
        keeps_habit = kind.keeps_habit or last_test.get(kind.beside) == kind.test
        runs.append((kind._replace(keeps_habit=keeps_habit), tuple(age for _, age in run)))
        last_test[kind.beside] = kind.test
    return runs


def _invitations(strategy: Strategy, table: int, offered: Offered) -> Iterator[tuple[_Kind, int]]:
    tests, events_at = offered.tests, _events_at(strategy.counted_tests)
    fixed = [p.invitations[0].age for p in strategy.phases if p.invitations and not p.recall]
    # A branch that skips does not note who came, which a later uptake may ask.
    may_skip = not any(p.attendance or p.keeps_habit or p.changes for p in strategy.phases)
    for phase, run in groupby(strategy.possible_invitations(), key=lambda each: each[1]):
        every, until, screening = 0, END_AGE, tests.changed[phase.changes]
        if phase.recall:
            every = phase.recall_interval
            until = min((age for age in fixed if age > phase.start), default=END_AGE)
        waits = (phase.fallback.every, phase.fallback.after) if phase.fallback else (1, 1)
        for invitation, _ in run:
            age, test, _, beside = invitation
            # Which colonoscopy it is goes by the age, as it does in surveillance.
            offers = tuple(
                (
                    tests.number[None if name == COLONOSCOPY else phase.changes, name],
                    c,
                    events_at[age][name],
                )
                for name, c in phase.offered_with(invitation)
            )
            origin, attendance = START_AGE if age >= START_AGE else YOUNGEST, None
            if beside or not (may_skip and test in offered.mostly_negative and origin == START_AGE):
                attendance = screening.attendance(test, None if beside else phase.attendance)
            rules = waits, every, phase.recall, until, attendance, phase.keeps_habit and not beside
            yield _Kind(table, origin, offers, test, beside, *rules), age


@lru_cache
def _events_at(counted: CountedTests) -> list[dict[str, tuple[int, int]]]:
    """[age][test]: the events of a negative result, and of an absence."""
    by_slot = [at_each(dict(by_age), range(END_AGE)) for by_age in counted]
    return [
        {tests[age]: TEST_EVENTS[slot] for slot, tests in enumerate(by_slot)}
        | {COLONOSCOPY: COLONOSCOPY_EVENTS}
        for age in range(END_AGE)
    ]


def _buds(rests: Sequence[_Rest], account: int) -> Iterator[_Bud]:
    """The branches that hold the next run of each."""
    by_kind: dict[_Kind, dict[tuple[int, ...], list[_Rest]]] = {}
    for strategy, runs in rests:
        for kind, ages in runs[:1]:
            by_kind.setdefault(kind, {}).setdefault(ages, []).append(_Rest(strategy, runs[1:]))
    for kind, by_ages in by_kind.items():
        lanes = sorted(by_ages.items())  # those that start alike stay in one branch
        for first in range(0, len(lanes), LANES):
            yield _Bud(kind, lanes[first : first + LANES], account)


def _branch(bud: _Bud, uptakes: list[Attendance]) -> np.ndarray:
    """`uptakes` grows."""
    branch, kind = np.zeros((), BRANCH), bud.kind
    branch["table"], branch["origin"], branch["every"] = kind.table, kind.origin, kind.every
    branch["recall_until"], branch["keeps_habit"] = kind.recall_until, kind.keeps_habit
    branch["lanes"] = (1 << len(bud.lanes)) - 1
    branch["years"] = sum({1 << (age - kind.origin) for ages, _ in bud.lanes for age in ages})
    branch["fallback"]["test"], branch["band_from"] = NO_TEST, np.inf
    for name, offer in zip(("offer", "fallback"), kind.offers, strict=False):
        test, cutoff, (negative, absent) = offer
        events = negative, negative + 1, absent  # each positive follows its negative in Event
        branch[name] = (test, *events, cutoff or np.inf)
    branch["beside"] = kind.beside
    branch["fallback_every"], branch["fallback_after"] = kind.fallback_waits
    if kind.attendance is None:
        branch["skips"] = True
    else:
        if kind.attendance not in uptakes:
            uptakes.append(kind.attendance)
        branch["uptake"] = uptakes.index(kind.attendance)
    bands = dict(kind.recall)
    branch["after_missing"] = bands.pop(MISSED, max(kind.every, 1))
    for i, band in enumerate(bands.items()):
        branch["band_from"][i], branch["band_years"][i] = band
    return branch


def _open_accounts(bud: _Bud, parents: list[int]) -> tuple[np.ndarray, list[int]]:
    """A branch's calendar, and the account in which each lane ends. `parents` grows.

    Accounts are numbered as they open, so those that are in use at one age lie close together.
    """
    calendar, invited = np.zeros(WORD, YEAR), [0] * WORD
    for lane, (ages, _) in enumerate(bud.lanes):
        for age in ages:
            invited[age - bud.kind.origin] |= 1 << lane
    count, opened = len(bud.lanes), dict[int, int]()
    alike, account = [(1 << count) - 1] * count, [bud.account] * count
    for year in np.flatnonzero(invited).tolist():
        lanes, booking = invited[year], 0
        for lane in range(count):
            alike[lane] &= lanes if lanes >> lane & 1 else ~lanes
            if lanes >> lane & 1:
                if alike[lane] not in opened:
                    opened[alike[lane]] = len(parents)
                    parents.append(account[lane])
                account[lane] = opened[alike[lane]]
                if not alike[lane] & booking:
                    booking |= 1 << lane
        calendar[year] = lanes, booking, account + [0] * (LANES - count)
    return calendar, account


def _reach(
    branches: np.ndarray, tests: int, attendances: Sequence[Attendance]
) -> tuple[np.ndarray, np.ndarray]:
    """The tree's `years` and `uptakes`."""
    years = np.zeros(tests, np.int64)
    uptakes = np.array([(a.always, a.never, a.chances, (END_AGE, 0)) for a in attendances], UPTAKE)
    for branch in branches:
        invited = int(branch["years"])
        if branch["skips"]:
            years[branch["offer"]["test"]] |= invited
        else:
            used = [int(branch["origin"]) + year for year in range(WORD) if invited >> year & 1]
            ages = uptakes["ages"][branch["uptake"]]
            ages[:] = min(ages[0], used[0]), max(ages[1], used[-1] + 1)
    return years, uptakes
