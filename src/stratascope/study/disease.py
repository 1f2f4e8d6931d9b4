"""Study keys: the evidence that the natural history is fitted to."""

import re
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from stratascope.errors import did_you_mean
from stratascope.inputs import (
    START_AGE,
    Age,
    Frozen,
    IncidenceTarget,
    LifeTable,
    NonNegative,
    Positive,
    Sex,
    Share,
    SizeShares,
    StageShares,
    Year,
)
from stratascope.structures import STRUCTURES, NaturalHistory
from stratascope.structures.stages import Prior, Stages
from stratascope.study.problems import InnerConflictError
from stratascope.study.standardised import Standardised, deaths_for_each_case, one_rate
from stratascope.study.table_files import (
    IncidenceFile,
    LifeTableFile,
    MortalityFile,
    RiskGroupsFile,
)

LONGEST_PERIOD = 30  # years


class Tolerance(Frozen):
    incidence: Positive
    """A share of the rate, on top of the Poisson error of its count."""
    mortality: Positive = 0.1
    """The same, for a table of mortality."""
    prevalence: Positive
    """A share of people."""
    stages: Positive
    """A share of cancers."""
    sizes: Positive
    """A share of people with an adenoma."""
    detected: Positive = 0.02
    """A share of people."""
    cancers_found: Positive = 0.2
    """A share of the figure."""
    dwell: Positive
    """Years."""
    sojourn: Positive
    """Years."""
    unscreened_cases: Positive
    """Cases per 1000. Only shown: the multiplier meets its target exactly."""


def keep_name(kind: type[NaturalHistory], parameter: str) -> str:
    """How `calibration.keep` names a structure's parameter."""
    return parameter if kind is Stages else f"{kind.name}.{parameter}"


def _is_fitted(name: str) -> str:
    known = [keep_name(kind, each) for kind in STRUCTURES.values() for each in kind.fitted]
    if name not in (*known, *STRUCTURES):
        raise ValueError(f"'{name}' is not fitted. {did_you_mean(name, known)}")
    return name


def _starts_in_time(table: LifeTable) -> LifeTable:
    if table.first_age > START_AGE:
        raise ValueError(
            f"the table starts at age {table.first_age}, but the targets at {START_AGE}. "
            "Add the younger ages"
        )
    return table


def _first_and_last(given: Any) -> Any:
    if isinstance(given, str) and (span := re.fullmatch(r"(\d{4}) ?[-\u2013] ?(\d{4})", given)):
        return span.groups()
    if isinstance(given, list) and len(given) != 2:
        raise ValueError("give the first year and the last, as in [2015, 2019]")
    return (given, given) if isinstance(given, int) else given


def _rise(years: tuple[int, int]) -> tuple[int, int]:
    if not 0 <= years[1] - years[0] < LONGEST_PERIOD:
        raise ValueError(
            f"give the first year and then the last, of {LONGEST_PERIOD} years at most"
        )
    return years


Years = Annotated[tuple[Year, Year], AfterValidator(_rise)]
Rates = tuple[IncidenceTarget, ...] | Standardised
Incidence = Annotated[Rates, *get_args(IncidenceFile)[1:], BeforeValidator(one_rate)]
Mortality = Annotated[Rates | None, *get_args(MortalityFile)[1:], BeforeValidator(one_rate)]
Follower = Literal["prevalence", "detected", "stages"]


class Calibration(Frozen):
    incidence: Incidence
    """Table of CRC incidence, by sex and site or not. Without `incidence_years`, it is taken to be
    from before screening. Giving your own sets the multiplier to 1. A `standardised` rate takes
    [a typical shape](first-programme.md#what-is-borrowed) by age and sex."""
    mortality: Mortality = None
    """Table of death rates from CRC without screening, by age and by sex or not, or a
    `standardised` rate. Survival is then fitted to it."""
    incidence_years: Annotated[Years, BeforeValidator(_first_and_last)] | None = None
    """The first and last year of that table, as in `[2015, 2019]`. It is then fitted as what
    `programme.past` and `population.trend.risk` give in those years."""
    prevalence: dict[Age, Share]
    """The share of people with an adenoma, by age. For `stages` only."""
    detected: dict[Sex, dict[Age, Share]] = Field(default_factory=dict)
    """The share of people in whom a first colonoscopy finds an adenoma, by sex and age."""
    detection: tuple[Share, Share, Share, Share] = (0.75, 0.85, 0.95, 0.95)
    """The sensitivity behind `detected` and `cancers_found`: to each size, and to cancer."""
    cancers_found: dict[Sex, dict[Age, Positive]] = Field(default_factory=dict)
    """Cancers per 1000 at a first sigmoidoscopy, by sex and age. Shown, not fitted."""
    stages: StageShares
    """Stage at clinical diagnosis, I to IV."""
    sizes: dict[Age, SizeShares]
    """People with an adenoma whose largest is small, medium and large, by age. This and
    the next two are for `stages` only."""
    dwell: Positive
    """Mean years as an adenoma, among diagnosed cancers."""
    sojourn: Positive
    """Mean years as preclinical cancer, among diagnosed cancers. Shown, not fitted."""
    tolerance: Tolerance
    """How far the model may be from each kind of target: one standard deviation."""
    prior: Prior
    """Weak assumptions that make the best fit of `stages` unique."""
    unscreened_cases: NonNegative
    """Cases per 1000 unscreened 40-year-olds of `risk_groups`. The multiplier is fitted to it."""
    life_table: Annotated[LifeTableFile, AfterValidator(_starts_in_time)]
    """The life table behind the targets. It follows `population.life_table` only if your incidence
    is `standardised`, or comes with `mortality`."""
    male_share: Share
    """Men among 40-year-olds in that life table."""
    risk_groups: RiskGroupsFile
    """The population behind `unscreened_cases`."""
    keep: tuple[Annotated[str, AfterValidator(_is_fitted)], ...] = ()
    """Fitted parameters that keep their value, whatever the fit gives: `mean_dwell`,
    `growth.female`, or all of `growth`. Those that a study states are added by themselves."""
    allow_misfit: bool = False
    """Run even if the best fit misses a target by over 5 standard deviations."""
    following: tuple[Follower, ...] = ()
    """Not yours to set: the targets that are still those of the US, and so follow a standardised
    incidence and mortality."""

    @property
    def incidence_bands(self) -> tuple[IncidenceTarget, ...]:
        given = self.incidence
        return given.typical_incidence if isinstance(given, Standardised) else given

    @property
    def has_levels(self) -> bool:
        """Whether any target is of all who are alive, and so depends on survival."""
        return bool(self.mortality) or isinstance(self.incidence, Standardised)

    def local(self, target: Follower, shares: dict[int, float]) -> dict[int, float]:
        """Of people with an adenoma: what a target's shares become at this incidence."""
        if target in self.following and isinstance(self.incidence, Standardised):
            return self.incidence.adenomas(shares)
        return shares

    @model_validator(mode="after")
    def _rates_go_together(self) -> Self:
        incidence, mortality = self.incidence, self.mortality
        table = mortality if isinstance(mortality, tuple) else ()
        if (ratio := deaths_for_each_case(table, self.incidence_bands)) >= 1:
            raise InnerConflictError(
                ("mortality",),
                f"standardised, it has {ratio:.2f} deaths for each case, but no more people can "
                "die of a cancer than get it. Give both rates of the same country, per 100,000",
            )
        if not isinstance(incidence, Standardised):
            return self
        if self.incidence_years:
            problem = "a standardised rate is fitted as if nobody was screened. Remove the years"
            raise InnerConflictError(("incidence_years",), f"{problem}, or give a table by age")
        if isinstance(mortality, Standardised) and mortality.standardised >= incidence.standardised:
            raise InnerConflictError(
                ("mortality", "standardised"),
                f"{mortality.standardised:g} is not below the incidence of "
                f"{incidence.standardised:g}, but no more people can die of a cancer than get it. "
                "Give both rates of the same country, per 100,000",
            )
        return self

    def kept(self, history: NaturalHistory) -> list[str]:
        whole = history.name in self.keep
        return [n for n in history.fitted if whole or keep_name(type(history), n) in self.keep]
