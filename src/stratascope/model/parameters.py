"""A study's model, as the named tuples and arrays that the kernel reads."""

import zlib
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from stratascope.inputs import END_AGE, SITES, STAGES, SurveillanceRule, Survival
from stratascope.model.events import Event
from stratascope.study.disease import NaturalHistory
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.strategies import Strategy

ONSET_QUANTILES = 4096


class State(IntEnum):
    """Of a lesion, in the order of a test's sensitivities."""

    SMALL = 0
    MEDIUM = 1
    LARGE = 2
    EARLY_CANCER = 3
    LATE_CANCER = 4


class Purpose(IntEnum):
    """What a random number is for."""

    # Once for each lesion
    ONSET = 0
    PROGRESSIVE = 1
    DWELL = 2
    GROWS_LARGE = 3
    SITE = 4
    BLEEDS = 5
    SOJOURN = 6
    CLINICAL_STAGE = 7
    # Once for each person
    SURVIVAL = 8
    # At each age
    INVITATION = 9
    FOLLOW_UP = 10
    SURVEILLANCE = 11
    # At each age, for each test
    REACH = 12
    DETECTION = 13
    FALSE_POSITIVE = 14


class Disease(NamedTuple):
    onset_age: np.ndarray  # at evenly spaced quantiles
    progressive: np.ndarray  # the share, at those ages
    mean_dwell: float
    medium_at: float
    large_at: float
    cancer_from_large: float
    years_to_medium: float
    years_to_large: float
    nonprogressive_to_large: float
    site_shares: np.ndarray  # cumulative, from 0
    clinical_stage_shares: np.ndarray  # cumulative, from 0
    stage_starts: np.ndarray  # mean years from the cancer's onset to each stage, and to IV's end


class Prognosis(NamedTuple):
    from_age: np.ndarray  # of each age band
    years: np.ndarray  # since diagnosis, from 0
    hazard: np.ndarray  # cumulative, [site, age band, stage, year]


class Protocol(NamedTuple):
    tests: np.ndarray  # of TEST; colonoscopy comes first
    interval: np.ndarray  # [adenomas found, any of them large, the finding before was high-risk]
    high_risk: np.ndarray  # [adenomas found, any of them large]
    surveillance_end: int
    pause: int
    invitation: float
    follow_up: float
    surveillance: float


class Tree(NamedTuple):
    """Strategies as branches: each adds invitations to the longest one that it starts with."""

    parent: np.ndarray  # of each branch. Branch 0 is no screening; parents come first.
    first: np.ndarray  # each branch's first invitation, and one past the last branch's last
    invitations: np.ndarray  # of INVITATION


class People(NamedTuple):
    key: np.uint64
    first: int  # the number of the first person
    lesions: np.ndarray  # how many each would get by END_AGE
    deaths: np.ndarray  # when each dies of other causes
    entry_age: int  # whoever is diagnosed before this age is left out


TEST = np.dtype(
    [
        ("stream", np.int64),  # of its random numbers for reach and detection
        ("own_stream", np.int64),  # of those for false positives
        ("specificity", float),
        ("sensitivity", float, len(State)),  # for adenomas, among those that bleed
        ("non_bleeding", float),
        ("reach", float),  # in sites from the anus
        ("complete", float),
        ("per_person", bool),
    ],
    align=True,
)
INVITATION = np.dtype([("age", np.int64), ("test", np.int64), ("event", np.int64)], align=True)


def _cumulative(shares: Sequence[float]) -> np.ndarray:
    running = np.cumsum([0, *shares])
    return running / running[-1]


def disease(history: NaturalHistory) -> Disease:
    knots, rates = zip(*sorted(history.onset.items()), strict=True)
    ages = np.linspace(knots[0], END_AGE, 20_001)
    onset = np.interp((ages[:-1] + ages[1:]) / 2, knots, rates)
    quantiles = np.linspace(0, 1, ONSET_QUANTILES + 1)
    onset_age = np.interp(quantiles, _cumulative(onset.tolist()), ages)
    knots, shares = zip(*sorted(history.progressive.items()), strict=True)
    return Disease(
        onset_age=onset_age,
        progressive=np.interp(onset_age, knots, shares),
        mean_dwell=history.mean_dwell,
        medium_at=history.medium_at,
        large_at=history.large_at,
        cancer_from_large=history.cancer_from_large,
        years_to_medium=history.years_to_medium,
        years_to_large=history.years_to_large,
        nonprogressive_to_large=history.nonprogressive_to_large,
        site_shares=_cumulative(history.sites),
        clinical_stage_shares=_cumulative(history.clinical_stages),
        stage_starts=np.cumsum([0.0, *history.stage_years]),
    )


def prognosis(survival: Survival) -> Prognosis:
    bands = sorted({curve.from_age for curve in survival.curves})
    hazard = np.zeros((len(SITES), len(bands), len(STAGES), len(survival.years) + 1))
    for curve in sorted(survival.curves, key=lambda curve: curve.site is not None):
        site = slice(None) if curve.site is None else SITES.index(curve.site)
        alive = np.maximum(curve.survival, 1e-12)
        hazard[site, bands.index(curve.from_age), curve.stage, 1:] = -np.log(alive)
    return Prognosis(np.array(bands, float), np.array([0.0, *survival.years]), hazard)


def protocol(screening: Screening, tests: Sequence[str], longest_interval: int) -> Protocol:
    interval, high_risk = _surveillance(screening.surveillance)
    return Protocol(
        tests=np.array([_test(screening, name) for name in tests], TEST),
        interval=np.minimum(interval, longest_interval),
        high_risk=high_risk,
        surveillance_end=screening.surveillance_end,
        pause=screening.pause,
        invitation=screening.adherence.invitation,
        follow_up=screening.adherence.follow_up,
        surveillance=screening.adherence.surveillance,
    )


def _test(screening: Screening, name: str) -> tuple:
    test = screening.tests[name]
    sensitivity = np.array([getattr(test.sensitivity, state.name.lower()) for state in State])
    sensitivity[: State.EARLY_CANCER] /= 1 - test.non_bleeding
    return (
        zlib.crc32((COLONOSCOPY if test.endoscopic else name).encode()),
        zlib.crc32(name.encode()),
        test.specificity,
        sensitivity,
        test.non_bleeding,
        SITES.index(test.reach.site) + 1,
        test.reach.complete,
        test.per == "person",
    )


def _surveillance(rules: Sequence[SurveillanceRule]) -> tuple[np.ndarray, np.ndarray]:
    most = max(1, *(rule.min_adenomas for rule in rules))
    interval = np.zeros((most + 1, 2, 2), np.int64)
    high_risk = np.zeros((most + 1, 2), np.int64)
    for adenomas, large in np.ndindex(high_risk.shape):
        rule = [r for r in rules if adenomas >= r.min_adenomas or (r.large and large)][-1]
        interval[adenomas, large] = rule.interval, rule.interval_after_high_risk
        high_risk[adenomas, large] = rule.high_risk
    return interval, high_risk


def tree(strategies: Sequence[Strategy], tests: Sequence[str]) -> tuple[Tree, list[int]]:
    """The tree, and each strategy's branch."""
    branches: dict[tuple, int] = {(): 0}
    parent, first, invitations = [0], [0, 0], []
    for strategy in sorted(strategies, key=lambda strategy: strategy.invitations):
        schedule = strategy.invitations
        if schedule in branches:
            continue
        shared = max(n for n in range(len(schedule)) if schedule[:n] in branches)
        for age, test in schedule[shared:]:
            invitations.append((age, tests.index(test), _event(strategy, test)))
        branches[schedule] = len(parent)
        parent.append(branches[schedule[:shared]])
        first.append(len(invitations))
    built = Tree(np.array(parent), np.array(first), np.array(invitations, INVITATION))
    return built, [branches[strategy.invitations] for strategy in strategies]


def _event(strategy: Strategy, test: str) -> Event:
    """What a negative result counts as. A positive one is the event after it."""
    if test == COLONOSCOPY:
        return Event.SCREENING_COLONOSCOPY
    first = test == strategy.referring_tests[0]
    return Event.FIRST_TEST_NEGATIVE if first else Event.SECOND_TEST_NEGATIVE
