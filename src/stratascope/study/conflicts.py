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


def check_items(key: Key, economics: Economics, screening: Screening, used: list[str]) -> None:
    """`used` are the tests that some strategy offers before a colonoscopy."""
    common = [*COLONOSCOPY_ITEMS, *CARE_ITEMS, *economics.complications]
    known = [test for test in screening.tests if test != COLONOSCOPY]

    optional = [SYMPTOMS, INVITATION, *(f"{t}_{INVITATION}" for t in screening.tests)]

    def results(tests: list[str]) -> list[str]:
        return [f"{test}_{result}" for test in tests for result in ("negative", "positive")]

    for name, given, items in (
        ("price_changes", economics.price_changes, common + known + optional),
        ("disutilities", economics.disutilities, common + results(known)),
    ):
        for item in given:
            if item not in items:
                problem = f"unknown item. {did_you_mean(item, items)}"
                raise ConflictError((*key, name, item), problem)
    if missing := [item for item in common + used if item not in economics.all_prices]:
        raise ConflictError(
            (*key, "prices"),
            f"no price for {', '.join(missing)}. Add a row to the table, or give "
            f"economics.price_changes.{missing[0]}",
        )
    if missing := [i for i in common + results(used) if i not in economics.disutilities]:
        raise ConflictError(
            (*key, "disutilities"),
            f"no QALY loss for {', '.join(missing)}. Give each one, if only as 0",
        )
