"""Checks of a case's population and economics against the rest of the study."""

import re

from pydantic import ValidationError

from stratascope.errors import did_you_mean
from stratascope.inputs import CARE_YEARS, RiskGroups
from stratascope.structures import WIDER_INDEX
from stratascope.study.changes import Changes
from stratascope.study.economics import (
    CARE_ITEMS,
    COLONOSCOPY_ITEMS,
    INVITATION,
    SYMPTOMS,
    YEAR_ITEMS,
    Economics,
)
from stratascope.study.layers import Key
from stratascope.study.problems import ConflictError, first_problem
from stratascope.study.screening import COLONOSCOPY, Screening

FARTHEST_MEAN = 2  # a table whose relative risks average further from 1 holds something else


def check_groups(key: Key, groups: RiskGroups, limit: float) -> None:
    """`limit` is the variance of true risk."""
    mean, variance = groups.crc_moments
    if not 1 / FARTHEST_MEAN <= mean <= FARTHEST_MEAN:
        raise ConflictError(
            key,
            f"predicted CRC risk averages {mean:.3g}, but is relative to the population's "
            "mean. Divide it by its mean; to run only some groups, use population.only",
        )
    if variance > limit:
        raise ConflictError(
            key,
            f"predicted CRC risk is wider than true risk (variance {variance:.3g} against "
            f"{limit:.3g}). Recalibrate the scores, or raise {WIDER_INDEX}",
        )


def check_changes(key: Key, changes: Changes, screening: Screening) -> Screening:
    """Returns it as changed."""
    for test in changes.screening.tests.keys() - screening.tests.keys():
        problem = f"'{test}' is not in screening.tests. {did_you_mean(test, screening.tests)}"
        raise ConflictError((*key, "screening", "tests", test), problem)
    try:
        return changes.applied(screening)
    except ValidationError as error:
        inner, problem = first_problem(error, Screening)
        raise ConflictError((*key, "screening", *inner), problem) from None


def _needed_prices(economics: Economics) -> list[str]:
    care = economics.care_by_year or CARE_ITEMS
    return [*COLONOSCOPY_ITEMS, *care, *economics.complications]


def _results(tests: list[str]) -> list[str]:
    return [f"{test}_{result}" for test in tests for result in ("negative", "positive")]


def price_items(economics: Economics, tests: list[str]) -> list[str]:
    """All that may be paid for, with these tests before a colonoscopy."""
    invitations = [f"{test}_{INVITATION}" for test in (COLONOSCOPY, *tests)]
    return [*_needed_prices(economics), *tests, SYMPTOMS, INVITATION, *invitations]


def disutility_items(economics: Economics, tests: list[str]) -> list[str]:
    return [*COLONOSCOPY_ITEMS, *CARE_ITEMS, *economics.complications, *_results(tests)]


def _check_years_of_care(key: Key, economics: Economics) -> None:
    first = [item for item, (year, _) in YEAR_ITEMS.items() if year == 1]
    for item in economics.all_prices:
        where = ("price_changes", item) if item in economics.price_changes else ("prices",)
        if re.match(r"year_?\d", item) and item not in YEAR_ITEMS:
            problem = (
                f"'{item}' is no year of care. Write year_2_stage_3, with a year from 1 to "
                f"{CARE_YEARS} and a stage from 1 to 4"
            )
            raise ConflictError((*key, *where), problem)
        if item in CARE_ITEMS and item in economics.price_changes and economics.care_by_year:
            problem = "care is priced by year since diagnosis, so no phase has a price. Remove it"
            raise ConflictError((*key, *where), problem)
        if item in YEAR_ITEMS and (missing := [i for i in first if i not in economics.all_prices]):
            problem = f"care by year needs a price for {', '.join(missing)} too"
            raise ConflictError((*key, *where), problem)


def check_items(key: Key, economics: Economics, screening: Screening, used: list[str]) -> None:
    """`used` are the tests that some strategy offers before a colonoscopy."""
    known = [test for test in screening.tests if test != COLONOSCOPY]
    _check_years_of_care(key, economics)
    for name, given, items in (
        ("price_changes", economics.price_changes, price_items(economics, known)),
        ("disutilities", economics.disutilities, disutility_items(economics, known)),
    ):
        for item in given:
            if item not in items:
                problem = f"unknown item. {did_you_mean(item, items)}"
                raise ConflictError((*key, name, item), problem)
    if missing := [i for i in _needed_prices(economics) + used if i not in economics.all_prices]:
        raise ConflictError(
            (*key, "prices"),
            f"no price for {', '.join(missing)}. Add a row to the table, or give "
            f"economics.price_changes.{missing[0]}",
        )
    if missing := [i for i in disutility_items(economics, used) if i not in economics.disutilities]:
        raise ConflictError(
            (*key, "disutilities"),
            f"no {economics.health.loss} for {', '.join(missing)}. Give each one, if only as 0",
        )
