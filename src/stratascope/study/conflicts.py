"""Checks of a case's population and economics against the rest of the study."""

from stratascope.errors import did_you_mean
from stratascope.inputs import RiskGroups
from stratascope.structures import WIDER_INDEX
from stratascope.study.economics import (
    CARE_ITEMS,
    COLONOSCOPY_ITEMS,
    INVITATION,
    SYMPTOMS,
    Economics,
)
from stratascope.study.layers import Key
from stratascope.study.problems import ConflictError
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


def _common_items(economics: Economics) -> list[str]:
    return [*COLONOSCOPY_ITEMS, *CARE_ITEMS, *economics.complications]


def _results(tests: list[str]) -> list[str]:
    return [f"{test}_{result}" for test in tests for result in ("negative", "positive")]


def price_items(economics: Economics, tests: list[str]) -> list[str]:
    """All that may be paid for, with these tests before a colonoscopy."""
    invitations = [f"{test}_{INVITATION}" for test in (COLONOSCOPY, *tests)]
    return [*_common_items(economics), *tests, SYMPTOMS, INVITATION, *invitations]


def disutility_items(economics: Economics, tests: list[str]) -> list[str]:
    return _common_items(economics) + _results(tests)


def check_items(key: Key, economics: Economics, screening: Screening, used: list[str]) -> None:
    """`used` are the tests that some strategy offers before a colonoscopy."""
    known = [test for test in screening.tests if test != COLONOSCOPY]
    for name, given, items in (
        ("price_changes", economics.price_changes, price_items(economics, known)),
        ("disutilities", economics.disutilities, disutility_items(economics, known)),
    ):
        for item in given:
            if item not in items:
                problem = f"unknown item. {did_you_mean(item, items)}"
                raise ConflictError((*key, name, item), problem)
    if missing := [i for i in _common_items(economics) + used if i not in economics.all_prices]:
        raise ConflictError(
            (*key, "prices"),
            f"no price for {', '.join(missing)}. Add a row to the table, or give "
            f"economics.price_changes.{missing[0]}",
        )
    if missing := [i for i in disutility_items(economics, used) if i not in economics.disutilities]:
        raise ConflictError(
            (*key, "disutilities"),
            f"no QALY loss for {', '.join(missing)}. Give each one, if only as 0",
        )
