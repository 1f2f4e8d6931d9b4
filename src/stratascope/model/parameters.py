"""A study's model, as the named tuples and arrays that the kernel reads."""

import zlib
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stratascope.inputs import BEFORE, END_AGE, SITES, STAGES, Surveillance, Survival
from stratascope.structures.interface import NaturalHistory, age_grid
from stratascope.study.modalities import QuantitativeTest, ScreeningTest
from stratascope.study.screening import COLONOSCOPY, Screening

ONSET_QUANTILES, ONSET_STEPS = 4096, 100
NORMAL_SCORES = 4096
LOTS = 2**53  # A test's chances are so many of these, as whole numbers are quicker to compare.


class State(IntEnum):
    """Of a lesion, in the order of a test's sensitivities."""

    SMALL = 0
    MEDIUM = 1
    LARGE = 2
    EARLY_CANCER = 3
    LATE_CANCER = 4


BACKGROUND = len(State)  # as a source of blood, after the lesions' states


class Last(IntEnum):
    """What someone did at their last invitation to a test, in the order of its chances."""

    UNINVITED = 0
    ATTENDED = 1
    MISSED = 2


class Before(IntEnum):
    """What the last colonoscopy found, as in BEFORE."""

    SCREENING = 0
    CLEAN = 1
    LOW_RISK = 2
    HIGH_RISK = 3


class Purpose(IntEnum):
    """What a random number is for."""

    # Once for each lesion
    ONSET = 0
    SITE = 1
    BLEEDS = 2
    TENDENCY = 3  # to bleed; a person has one too
    # Once for each person
    HABIT = 7
    SURVIVAL = 8
    # At each age
    INVITATION = 9
    FOLLOW_UP = 10
    SURVEILLANCE = 11
    FALLBACK = 16
    # At each age, for each test
    REACH = 12
    DETECTION = 13
    FALSE_POSITIVE = 14
    SAMPLE = 15
    # The first of those that a natural history has for each lesion
    STRUCTURE = 128


class Onsets(NamedTuple):
    """When and where one sex's lesions arise."""

    age: np.ndarray  # at evenly spaced quantiles
    rectum: np.ndarray  # its share, at those ages
    colon: tuple[float, ...]  # the other sites' shares of the rest: cumulative, from 0


class Prognosis(NamedTuple):
    from_age: np.ndarray  # of each age band
    years: np.ndarray  # since diagnosis, from 0
    hazard: np.ndarray  # cumulative, [site, age band, stage, year]


class Protocol(NamedTuple):
    tests: np.ndarray  # of TEST; colonoscopy comes first
    advice: np.ndarray  # of ADVICE, [table, Before, adenomas found, any of them large, age]
    pause: int
    fallback: float
    follow_up: float
    surveillance: float


class People(NamedTuple):
    key: np.uint64
    first: int  # the number of the first person
    sex: int
    lesions: np.ndarray  # how many each would get by END_AGE
    deaths: np.ndarray  # when each dies of other causes


TEST = np.dtype(
    [
        ("stream", np.int64),  # of its random numbers for reach and detection
        ("own_stream", np.int64),  # of those for false positives
        ("specificity", np.int64),
        ("sensitivity", np.int64, len(State)),  # for adenomas, among those that bleed
        ("non_bleeding", float),
        ("reach", float),  # in sites from the anus
        ("incomplete", np.int64),
        ("removes_up_to", np.int64),
        ("per_person", bool),
        ("endoscopic", bool),
        # As in Attendance
        ("always", float),
        ("never", float),
        ("chance", float, len(Last)),
        # As in QuantitativeTest, with the ratios as logs
        ("quantitative", bool),
        ("median", float, BACKGROUND + 1),
        ("lasting", float, BACKGROUND + 1),
        ("noise", float, BACKGROUND + 1),
        ("male", float),
        ("decade", float),
        ("detection_limit", float),
    ],
    align=True,
)
ADVICE = np.dtype(
    [
        ("years", np.int8),  # 0 if the schedule just goes on
        ("back_to_screening", bool),
        ("stop_age", np.int8),
        ("before", np.int8),  # what this finding is to the next colonoscopy
    ]
)


def _cumulative(shares: ArrayLike) -> np.ndarray:
    running = np.append(0, np.cumsum(shares))
    return running / (running[-1] or 1)


def onsets(history: NaturalHistory, sex: int) -> Onsets:
    ages, arisen = age_grid(ONSET_STEPS), _cumulative(history.arising(sex, ONSET_STEPS).sum(axis=0))
    during = slice(np.flatnonzero(arisen)[0] - 1, np.argmax(arisen >= 1) + 1)
    age = np.interp(np.linspace(0, 1, ONSET_QUANTILES + 1), arisen[during], ages[during])
    return Onsets(age, history.rectum_share(sex, age), tuple(_cumulative(history.sites[1:])))


def prognosis(survival: Survival) -> Prognosis:
    bands = sorted({curve.from_age for curve in survival.curves})
    hazard = np.zeros((len(SITES), len(bands), len(STAGES), len(survival.years) + 1))
    for curve in sorted(survival.curves, key=lambda curve: curve.site is not None):
        site = slice(None) if curve.site is None else SITES.index(curve.site)
        alive = np.maximum(curve.survival, 1e-12)
        hazard[site, bands.index(curve.from_age), curve.stage, 1:] = -np.log(alive)
    return Prognosis(np.array(bands, float), np.array([0.0, *survival.years]), hazard)


def protocol(
    screening: Screening, tests: Sequence[str], tables: Sequence[tuple[Surveillance, int]]
) -> Protocol:
    """Each surveillance table comes with the cap on its intervals."""
    most = max(1, *(rule.min_adenomas for rules, _ in tables for rule in rules))
    advice = np.array([_advice(*table, screening.surveillance_end, most) for table in tables])
    return Protocol(
        tests=np.array([_test(screening, name) for name in tests], TEST),
        advice=advice,
        pause=screening.pause,
        fallback=screening.adherence.fallback,
        follow_up=screening.adherence.follow_up,
        surveillance=screening.adherence.surveillance,
    )


def _test(screening: Screening, name: str) -> np.ndarray:
    test, attendance = screening.tests[name], screening.attendance(name)
    fields: dict[str, Any] = dict.fromkeys(("stream", "own_stream"), zlib.crc32(name.encode()))
    fields |= {"always": attendance.always, "never": attendance.never, "chance": attendance.chances}
    fields |= _quantitative(test) if isinstance(test, QuantitativeTest) else _yes_or_no(test)
    record = np.zeros((), TEST)
    for field, value in fields.items():
        record[field] = value
    return record


def _lots(chance: ArrayLike) -> np.ndarray:
    return np.ceil(np.multiply(chance, LOTS))


def _yes_or_no(test: ScreeningTest) -> dict[str, Any]:
    sensitivity = np.array([getattr(test.sensitivity, state.name.lower()) for state in State])
    sensitivity[: State.EARLY_CANCER] /= 1 - test.non_bleeding
    return {
        "specificity": _lots(test.specificity),
        "sensitivity": _lots(sensitivity),
        "non_bleeding": test.non_bleeding,
        "reach": SITES.index(test.reach.site) + 1,
        "incomplete": _lots(1 - test.reach.complete),
        "removes_up_to": test.removes_up_to,
        "per_person": test.per == "person",
        "endoscopic": test.endoscopic,
    } | ({"stream": zlib.crc32(COLONOSCOPY.encode())} if test.endoscopic else {})


def _quantitative(test: QuantitativeTest) -> dict[str, Any]:
    by_name: dict[Any, Any] = test.bleeding
    sources = [by_name[name] for name in (*(state.name.lower() for state in State), "background")]
    return {
        "quantitative": True,
        "median": [test.scale * source.median for source in sources],
        "lasting": [source.lasting for source in sources],
        "noise": [source.noise for source in sources],
        "male": np.log(test.male_ratio),
        "decade": np.log(test.decade_ratio),
        "detection_limit": test.detection_limit,
    }


def mostly_negative(screening: Screening, protocol: Protocol, tests: Sequence[str]) -> list[bool]:
    """For each test: whether an invitation to it is a negative test, unless it may be positive."""
    advises_clean = protocol.advice["years"][:, Before.SCREENING, 0].any()
    return [
        screening.attendance(name).is_certain
        and not test["quantitative"]
        and not (name == COLONOSCOPY and advises_clean)
        for name, test in zip(tests, protocol.tests, strict=True)
    ]


def _advice(rules: Surveillance, longest_interval: int, end: int, most: int) -> np.ndarray:
    advice = np.zeros((len(Before), most + 1, 2, END_AGE), ADVICE)
    for before, adenomas, large in np.ndindex(advice.shape[:-1]):
        for rule in rules:
            if rule.fits(adenomas, bool(large), BEFORE[before]):
                years, back = rule.years(BEFORE[before]), rule.back_to_screening
                mild = Before.LOW_RISK if adenomas else Before.CLEAN
                advice[before, adenomas, large, rule.from_age :] = (
                    years if back else min(years, longest_interval),
                    back,
                    rule.stop_age or end,
                    Before.HIGH_RISK if rule.high_risk else mild,
                )
    return advice
