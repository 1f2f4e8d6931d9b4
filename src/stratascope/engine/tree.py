"""Strategies as a tree. A branch holds the schedules of one kind of invitation, side by side.

Each schedule is a lane of its branch. Where a strategy goes on with another kind, a further branch
grows from its lane. Lanes that start alike share an account for as long as they are alike.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stratascope.engine.sets import WORD
from stratascope.inputs import END_AGE, SEXES, START_AGE, YOUNGEST
from stratascope.model.events import AGES, COLONOSCOPY_EVENTS, TEST_EVENTS
from stratascope.study.screening import COLONOSCOPY, MOST_BANDS, Recall
from stratascope.study.strategies import Offer, Strategy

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
        ("same_test", bool),  # as its parent
        ("children", np.uint32, 2),  # a range of branches
        ("origin", np.uint8),  # the age from which `years` count
        ("years", np.int64),  # in which it invites any lane, as a set
        ("skips", bool),  # whether it passes over those that are sure to end in a negative test
        ("offer", OFFER),
        ("fallback", OFFER),  # for those who stay away
        ("every", np.int64),  # under a recall rule, the schedule's own interval; or else 0
        ("recall_until", np.int64),  # the age at which a phase with fixed ages ends a recall's wait
        ("band_from", float, MOST_BANDS),  # the rule's concentrations
        ("band_years", np.int64, MOST_BANDS),
    ],
    align=True,
)


class Tree(NamedTuple):
    branches: np.ndarray
    roots: int  # the first branches, table by table, grow from no other
    calendar: np.ndarray  # of YEAR, [branch, year]
    years: np.ndarray  # for each test, those of all the branches that skip
    ages: np.ndarray  # for each test, a range that holds those of all the other branches
    entry_age: int  # whoever is diagnosed before this age is left out


class Accounts(NamedTuple):
    """Each books only what its invitations add to its parent's. Account 0 is no screening."""

    parent: np.ndarray
    of_strategy: np.ndarray
    negative: np.ndarray  # [strategy, age]: the event of a negative test, or 0 if there is none


class _Kind(NamedTuple):
    """What the invitations of a branch have in common."""

    table: int
    origin: int  # a set holds too few years for all ages
    offers: tuple[tuple[Offer, tuple[int, int]], ...]  # each with its events
    every: int
    recall: Recall
    recall_until: int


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
    strategies: Sequence[Strategy],
    tables: Sequence[int],
    tests: Sequence[str],
    skipping: Sequence[bool],
    entry_age: int,
) -> tuple[Tree, Accounts]:
    """`tables` numbers each strategy's surveillance table. `skipping` is for each test."""
    count = len(strategies)
    parents, of_strategy, negatives = [0], np.zeros(count, int), np.zeros((count, len(AGES)), int)
    rests = [_Rest(i, _runs(strategies[i], tables[i])) for i in np.argsort(tables).tolist()]
    for strategy, runs in rests:
        for kind, ages in runs:
            _, (negative, _) = kind.offers[0]
            negatives[strategy, np.subtract(ages, YOUNGEST)] = negative
    buds = deque(_buds(rests, 0))
    branches, roots = [_branch(bud, tests, skipping) for bud in buds], len(buds)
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
                branches.append(child := _branch(child_bud, tests, skipping))
                child["grows_from"] = lane
                child["same_test"] = child["offer"]["test"] == branch["offer"]["test"]
        branch["children"] = first_child, len(branches)
    grown, by_year = np.array(branches, BRANCH), np.array(calendar, YEAR).reshape(-1, WORD)
    accounts = Accounts(np.array(parents), of_strategy, negatives)
    return Tree(grown, roots, by_year, *_reach(grown, len(tests)), entry_age), accounts


def _runs(strategy: Strategy, table: int) -> list[tuple[_Kind, tuple[int, ...]]]:
    by_kind = groupby(_invitations(strategy, table), key=lambda invitation: invitation[0])
    return [(kind, tuple(age for _, age in run)) for kind, run in by_kind]


def _invitations(strategy: Strategy, table: int) -> Iterator[tuple[_Kind, int]]:
    """Under a recall rule, one may fall in any year up to the last, or the next such phase."""
    events = dict(zip(strategy.referring_tests, TEST_EVENTS, strict=False))
    events[COLONOSCOPY] = COLONOSCOPY_EVENTS
    for number, phase in enumerate(strategy.phases):
        every, until, end = 0, END_AGE, phase.invitations[-1].age + 1
        if phase.recall:
            later, every = strategy.phases[number + 1 :], phase.recall_interval
            until = next((each.start for each in later if not each.recall), END_AGE)
            if later and later[0].recall:
                end = later[0].start
        for invitation in phase.invitations:
            offers = tuple((o, events[o.test]) for o in (invitation.offer, phase.fallback) if o)
            for age in range(invitation.age, min(invitation.age + (every or 1), end)):
                origin = START_AGE if age >= START_AGE else YOUNGEST
                yield _Kind(table, origin, offers, every, phase.recall, until), age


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


def _branch(bud: _Bud, tests: Sequence[str], skipping: Sequence[bool]) -> np.ndarray:
    branch, kind = np.zeros((), BRANCH), bud.kind
    branch["table"], branch["origin"], branch["every"] = kind.table, kind.origin, kind.every
    branch["recall_until"] = kind.recall_until
    branch["lanes"] = (1 << len(bud.lanes)) - 1
    branch["years"] = sum({1 << (age - kind.origin) for ages, _ in bud.lanes for age in ages})
    branch["fallback"]["test"], branch["band_from"] = NO_TEST, np.inf
    for name, (offer, (negative, absent)) in zip(("offer", "fallback"), kind.offers, strict=False):
        events = negative, negative + 1, absent  # each positive follows its negative in Event
        branch[name] = (tests.index(offer.test), *events, offer.cutoff or np.inf)
    branch["skips"] = skipping[int(branch["offer"]["test"])] and kind.origin == START_AGE
    for i, band in enumerate(kind.recall):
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


def _reach(branches: np.ndarray, tests: int) -> tuple[np.ndarray, np.ndarray]:
    """The tree's `years` and `ages`."""
    years, ages = np.zeros(tests, np.int64), np.tile([END_AGE, 0], (tests, 1))
    for branch in branches:
        test, invited = branch["offer"]["test"], int(branch["years"])
        if branch["skips"]:
            years[test] |= invited
        else:
            used = [int(branch["origin"]) + year for year in range(WORD) if invited >> year & 1]
            ages[test] = min(ages[test, 0], used[0]), max(ages[test, 1], used[-1] + 1)
    return years, ages
