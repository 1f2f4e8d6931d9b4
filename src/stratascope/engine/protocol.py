"""A study's survival, tests and surveillance tables, as the arrays that the kernel reads."""

import zlib
from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from stratascope.inputs import (
    BEFORE,
    END_AGE,
    SITES,
    SIZES,
    STAGES,
    Polyps,
    Surveillance,
    SurveillanceRule,
    Survival,
)
from stratascope.structures.interface import with_odds
from stratascope.study.changes import Changes
from stratascope.study.modalities import QuantitativeTest, ScreeningTest, Test
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.strategies import NO_SCREENING, Strategy

LOTS = 2**53  # A test's chances are so many of these, as whole numbers are quicker to compare.


class State(IntEnum):
    """Of a lesion, in the order of a test's sensitivities."""

    SMALL = 0
    MEDIUM = 1
    LARGE = 2
    EARLY_CANCER = 3
    LATE_CANCER = 4


SERRATED = len(State)  # What a test sees is a state, or this plus a serrated lesion's size.
SIGHTS = SERRATED + len(SIZES)
BACKGROUND = SIGHTS  # as a source of blood, after those
LARGE, HISTOLOGY = 1, 2  # the bits that say how a colonoscopy's polyps are advanced
# A table's rows apply to the adenomas, and if there are serrated lesions also to those and to both.
KINDS = ("adenomas", "serrated", None)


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


class Prognosis(NamedTuple):
    from_age: np.ndarray  # of each age band
    years: np.ndarray  # since diagnosis, from 0
    hazard: np.ndarray  # cumulative, [site, age band, stage, year]
    anniversaries: int  # as in Survival


class Protocol(NamedTuple):
    tests: np.ndarray  # of TEST; colonoscopy comes first
    advice: np.ndarray  # of ADVICE, [table, KINDS, Before, polyps found, how advanced, band]
    service: np.ndarray  # of SERVICE, [table, age]
    pause: int


class Setup(NamedTuple):
    prognosis: Prognosis
    protocol: Protocol


class Guidance(NamedTuple):
    """All that sets what follows a strategy's findings. It becomes one table of advice."""

    tables: tuple[tuple[int, Surveillance], ...]  # each from an age on
    changes: tuple[tuple[int, Changes | None], ...]  # likewise
    longest_interval: int


class Tests:
    """Numbers the tests as they work under each change. The usual colonoscopy comes first."""

    def __init__(self, changed: Mapping[Changes | None, Screening], names: Sequence[str]) -> None:
        self.changed, self.usual = changed, changed[None]
        self.distinct: list[tuple[str, Test]] = []
        self.number: dict[tuple[Changes | None, str], int] = {}
        for changes, name in product(changed, dict.fromkeys([COLONOSCOPY, *names])):
            if (test := (name, changed[changes].tests[name])) not in self.distinct:
                self.distinct.append(test)
            self.number[changes, name] = self.distinct.index(test)


TEST = np.dtype(
    [
        ("stream", np.int64),  # of its random numbers for reach and detection
        ("false_stream", np.int64),  # of those for false positives
        ("specificity", np.int64),
        ("sensitivity", np.int64, SIGHTS),  # for adenomas, among those that bleed
        ("non_bleeding", float),
        ("reach", float),  # in sites from the anus
        ("incomplete", np.int64),
        ("removes_up_to", np.int64),
        ("per_person", bool),
        ("endoscopic", bool),
        ("left_behind", np.int64, SIGHTS),
        # If it varies, a lesion is found when a weighted sum of normal scores passes a threshold.
        ("varies", bool),
        ("threshold", float, SIGHTS),
        ("own", float),
        ("luck", float),
        ("endoscopist", float),
        # As in QuantitativeTest, with the ratios as logs
        ("quantitative", bool),
        ("median", float, BACKGROUND + 1),
        ("lasting", float, BACKGROUND + 1),
        ("noise", float, BACKGROUND + 1),
        ("before_cancer", float),
        ("male", float),
        ("decade", float),
        ("detection_limit", float),
    ],
    align=True,
)
SERVICE = np.dtype(
    [
        ("colonoscopy", np.int64),  # its place among the tests
        ("band", np.int64),  # of ages with the same advice: few, so that it stays in the cache
        # As in Adherence
        ("fallback", float),
        ("follow_up", float),
        ("surveillance", float),
    ]
)
ADVICE = np.dtype(
    [
        ("years", np.int8),  # 0 if the schedule just goes on
        ("back_to_screening", bool),
        ("stop_age", np.int8),
        ("before", np.int8),  # what this finding is to the next colonoscopy
        ("row", np.int8),  # of the table, from 1
    ]
)


def prognosis(survival: Survival) -> Prognosis:
    bands = sorted({curve.from_age for curve in survival.curves})
    hazard = np.zeros((len(SITES), len(bands), len(STAGES), len(survival.years) + 1))
    for curve in sorted(survival.curves, key=lambda curve: curve.site is not None):
        site = slice(None) if curve.site is None else SITES.index(curve.site)
        alive = np.maximum(curve.survival, 1e-12)
        hazard[site, bands.index(curve.from_age), curve.stage, 1:] = -np.log(alive)
    years = np.array([0.0, *survival.years])
    return Prognosis(np.array(bands, float), years, hazard, survival.anniversaries)


def guidance(screening: Screening, strategy: Strategy = NO_SCREENING) -> Guidance:
    by_table = groupby(strategy.phases, lambda phase: phase.surveillance or screening.surveillance)
    tables = [(next(phases).start, table) for table, phases in by_table]
    first = tables[0][1] if tables else screening.surveillance
    longest = strategy.longest_gap if screening.cap_surveillance else END_AGE
    by_changes = groupby(strategy.phases, lambda phase: phase.changes)
    changes = [(next(phases).start, each) for each, phases in by_changes] or [(0, None)]
    return Guidance(((0, first), *tables[1:]), ((0, changes[0][1]), *changes[1:]), longest)


def protocol(tests: Tests, guidances: Sequence[Guidance], serrated: bool) -> Protocol:
    """`serrated` is whether the structure has such lesions."""
    screening, service = tests.usual, np.zeros((len(guidances), END_AGE), SERVICE)
    rules = {rule for each in guidances for _, table in each.tables for rule in table}
    starts = {age for each in guidances for age, _ in each.tables}
    bands = tuple(sorted(starts | {rule.from_age for rule in rules}))
    for by_age, each in zip(service, guidances, strict=True):
        for age, changes in each.changes:
            adherence = tests.changed[changes].adherence
            chances = adherence.fallback, adherence.follow_up, adherence.surveillance
            by_age[age:] = tests.number[changes, COLONOSCOPY], 0, *chances
    service["band"] = np.searchsorted(bands, range(END_AGE), side="right") - 1
    most, kinds = max(1, *(rule.min_adenomas for rule in rules)), KINDS if serrated else KINDS[:1]
    shape = (len(guidances), len(kinds), len(Before), most + 1, (LARGE | HISTOLOGY) + 1, len(bands))
    advice = np.zeros(shape, ADVICE)
    for by_kind, (tables, _, longest) in zip(advice, guidances, strict=True):
        for (by_band, kind), (age, table) in product(zip(by_kind, kinds, strict=True), tables):
            rows = tuple((i, r) for i, r in enumerate(table, 1) if r.lesions in (kind, None))
            given = _advice(rows, longest, screening.surveillance_end, most, bands)
            first = bands.index(age)
            by_band[..., first:] = given[..., first:]
    records = np.array([record_of(*test) for test in tests.distinct])
    return Protocol(records, advice, service, screening.pause)


def record_of(name: str, test: Test) -> np.ndarray:
    fields: dict[str, Any] = dict.fromkeys(("stream", "false_stream"), zlib.crc32(name.encode()))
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
    sensitivity = np.append(sensitivity.clip(max=1), [getattr(test.serrated, s) for s in SIZES])
    left = np.array([getattr(test.left_behind, size) for size in SIZES])
    return {
        "left_behind": _lots([*left, 0, 0, *with_odds(left, test.serrated_left_odds)]),
        "varies": test.varies,
        "threshold": -ndtri(sensitivity) * np.hypot(1, test.endoscopist_sd) - test.skill,
        "own": np.sqrt(test.lasting),
        "luck": np.sqrt(1 - test.lasting),
        "endoscopist": test.endoscopist_sd,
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
    names = (*(state.name.lower() for state in State), *SIZES, "background")
    sources, ratios = [by_name[name] for name in names], np.ones(len(names))
    ratios[SERRATED:SIGHTS] = test.serrated_ratio
    return {
        "quantitative": True,
        "median": ratios * [test.scale * source.median for source in sources],
        "lasting": [source.lasting for source in sources],
        "noise": [source.noise for source in sources],
        "before_cancer": np.log(test.before_cancer_ratio),
        "male": np.log(test.male_ratio),
        "decade": np.log(test.decade_ratio),
        "detection_limit": test.detection_limit,
    }


def mostly_negative(tests: Tests, protocol: Protocol) -> set[str]:
    """The usual tests to which an invitation is a negative test, unless it may be positive."""
    advises_clean = protocol.advice["years"][:, 0, Before.SCREENING, 0].any()
    return {
        name
        for name, test in tests.distinct
        if tests.usual.attendance(name).is_certain
        and not isinstance(test, QuantitativeTest)
        and not (name == COLONOSCOPY and advises_clean)
    }


@lru_cache(maxsize=1024)  # most tables have the same rows for each of KINDS, and in each task
def _advice(
    rows: tuple[tuple[int, SurveillanceRule], ...],
    longest_interval: int,
    end: int,
    most: int,
    bands: tuple[int, ...],
) -> np.ndarray:
    advice = np.zeros((len(Before), most + 1, (LARGE | HISTOLOGY) + 1, len(bands)), ADVICE)
    for (row, rule), before in product(rows, Before):
        years, back = rule.years(BEFORE[before]), rule.back_to_screening
        given = advice[before, :, :, bands.index(rule.from_age) :]
        fits = _fits(rule, before, most)
        given[fits] = (
            years if back else min(years, longest_interval),
            back,
            rule.stop_age or end,
            Before.HIGH_RISK if rule.high_risk else Before.LOW_RISK,
            row,
        )
        if not rule.high_risk:
            given["before"][0, fits[0]] = Before.CLEAN
    return advice


@lru_cache(maxsize=1024)  # a search's cards share most of their rows
def _fits(rule: SurveillanceRule, before: Before, most: int) -> np.ndarray:
    """[polyps found, how advanced]"""
    fits = np.zeros((most + 1, (LARGE | HISTOLOGY) + 1), bool)
    for number, advanced in np.ndindex(fits.shape):
        found = Polyps(number, bool(advanced & LARGE), bool(advanced & HISTOLOGY))
        fits[number, advanced] = rule.fits(found, BEFORE[before])
    return fits
