"""All that the fit of one structure reads."""

from typing import NamedTuple

from stratascope.inputs import Survival
from stratascope.structures import NaturalHistory
from stratascope.study.disease import Calibration
from stratascope.study.modalities import QuantitativeTest
from stratascope.study.problems import ConflictError
from stratascope.study.programme import Programme
from stratascope.study.screening import Screening
from stratascope.study.timeline import Past
from stratascope.study.trend import Trend


class Era(NamedTuple):
    """The years in which some of the targets were observed."""

    past: Past
    trend: Trend
    survival: Survival
    screening: Screening
    entry_age: int


class Fitting(NamedTuple):
    history: NaturalHistory
    calibration: Calibration
    era: Era | None = None
    """None if no target has a date."""
    survival: Survival | None = None
    """None if no target depends on it."""


def of_later_rounds(screening: Screening) -> dict[str, QuantitativeTest]:
    """The tests that have a positivity with a year."""
    return {
        name: test
        for name, test in screening.tests.items()
        if isinstance(test, QuantitativeTest) and any(seen.year for seen in test.positivity)
    }


def check_dates(
    calibration: Calibration, screening: Screening, programme: Programme | None
) -> None:
    dated: dict[tuple[str, ...], int] = {
        ("screening", "tests", name, "positivity"): max(seen.year or 0 for seen in test.positivity)
        for name, test in of_later_rounds(screening).items()
    }
    if dated and not (programme and programme.past):
        problem = "a `year` says which rounds came before, so it needs programme.past. Add that"
        raise ConflictError(min(dated), f"{problem}, or give a first round's figure without a year")
    if calibration.incidence_years:
        dated["calibration", "incidence_years"] = calibration.incidence_years[-1]
    for key, year in dated.items():
        if programme and year >= (begin := programme.ahead.start):
            raise ConflictError(
                key,
                f"{year} is not before the options begin, in {begin}. Describe the screening up "
                "to then in programme.past, with a later programme.change",
            )
