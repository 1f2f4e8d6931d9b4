"""The tables of a study, once read. Plain tuples, so that a study is stored whole as JSON."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

YOUNGEST = 20  # nobody enters earlier
START_AGE = 40  # the default entry age, and where the calibration targets start
END_AGE = 100
SITES = ("rectum", "sigmoid", "descending", "transverse", "ascending", "caecum")
DISTAL_SITES = 2  # the first two
STAGES = ("I", "II", "III", "IV")
CARE_YEARS = 10  # the most years since diagnosis that may have a price of their own
SIZES = ("small", "medium", "large")
Sex = Literal["male", "female"]
SEXES: tuple[Sex, ...] = ("male", "female")
MALE, FEMALE = range(len(SEXES))
LEEWAY = 0.002  # for rounding, in shares that sum to 1

Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
OpenShare = Annotated[float, Field(gt=0, lt=1)]
Age = Annotated[int, Field(ge=0, le=END_AGE)]
Year = Annotated[int, Field(ge=1900, le=2200)]
Ages = Annotated[tuple[Age, ...], AfterValidator(lambda ages: tuple(sorted(set(ages))))]


def sums_to_one(shares: tuple[float, ...]) -> tuple[float, ...]:
    if abs(sum(shares) - 1) > LEEWAY:
        raise ValueError(f"the shares sum to {sum(shares):.4g}; make them sum to 1")
    return shares


StageShares = Annotated[tuple[Share, Share, Share, Share], AfterValidator(sums_to_one)]
SizeShares = Annotated[tuple[Share, Share, Share], AfterValidator(sums_to_one)]
SiteShares = Annotated[
    tuple[Share, ...],
    Field(min_length=len(SITES), max_length=len(SITES)),
    AfterValidator(sums_to_one),
]


class Frozen(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    def without(self, *keys: str) -> Self:
        """A copy in which reading one of these keys fails."""
        copy = self.model_copy()
        for key in keys:
            del copy.__dict__[key]
        return copy


class RiskGroups(Frozen):
    """A population by predicted relative risk of CRC (rows) and of competing death (columns)."""

    crc_risk: tuple[Positive, ...]
    """What each row stands for, ascending."""
    ccd_risk: tuple[Positive, ...]
    weights: tuple[tuple[NonNegative, ...], ...]
    """Shares that sum to 1. No row or column is empty."""
    description: dict[str, float] = {}
    """For groups made from individuals: their count, medians, quartiles and correlation."""

    def __hash__(self) -> int:
        return hash(self.weights)

    @property
    def crc_moments(self) -> tuple[float, float]:
        """The mean and variance of predicted CRC risk."""
        groups = list(zip(self.crc_risk, map(sum, self.weights), strict=True))
        mean = sum(share * risk for risk, share in groups)
        return mean, sum(share * (risk - mean) ** 2 for risk, share in groups)


class LifeTable(Frozen):
    """The chance of dying within the year, at each age from 0 to END_AGE."""

    male: tuple[Share, ...]
    female: tuple[Share, ...]
    first_age: int = 0
    """Below it the table is silent, and the chances are 0."""

    def scaled(self, ratios: Mapping[Sex, float]) -> Self:
        """With each sex's hazard times a ratio."""
        changed = (sex for sex in SEXES if ratios[sex] != 1)
        chances = {s: tuple(1 - (1 - q) ** ratios[s] for q in getattr(self, s)) for s in changed}
        return self.model_copy(update={str(sex): qx for sex, qx in chances.items()})


class SurvivalCurve(Frozen):
    """Relative survival after diagnosis, for one stage from one age on."""

    site: str | None
    """One of SITES, or None for all of them."""
    from_age: NonNegative
    stage: int
    """0 to 3."""
    survival: tuple[Share, ...]


class Survival(Frozen):
    """A curve for every site, stage and age band. All share their bands, and the first is at 0."""

    years: tuple[Positive, ...]
    curves: tuple[SurvivalCurve, ...]
    anniversaries: int = 0
    """For how many years after a diagnosis the ledger counts who is still alive."""

    def scaled(self, hazard_ratio: float) -> Self:
        """With the hazard of CRC death times a ratio, at every stage, age and year."""
        return self.scaled_by_age({0: hazard_ratio})

    def scaled_by_age(self, ratios: Mapping[float, float]) -> Self:
        """The same, with a ratio from each age at diagnosis on."""
        curves = []
        for curve in self.curves:
            survival = tuple(share ** at(ratios, curve.from_age) for share in curve.survival)
            curves.append(curve.model_copy(update={"survival": survival}))
        return self.model_copy(update={"curves": tuple(curves)})


# What the colonoscopy before found. `screening` is for one that is not surveillance.
BEFORE = ("screening", "clean", "low_risk", "high_risk")


class Polyps(NamedTuple):
    """Of one kind, or of both together, as a colonoscopy found them."""

    number: int
    large: bool
    """Whether any is of 10 mm or more."""
    histology: bool = False
    """Whether any smaller one is villous or has high-grade dysplasia."""


class SurveillanceRule(Frozen):
    """A row of a surveillance table. Of the rows that fit a colonoscopy, the last one counts."""

    min_adenomas: int
    large: bool
    """An adenoma of 10 mm or more fits the row too, however few there are."""
    high_risk: bool
    interval: int
    interval_after_high_risk: int
    with_large: bool = False
    """One of the adenomas must be of 10 mm or more."""
    before: str | None = None
    """One of BEFORE, or None for any."""
    from_age: int = 0
    back_to_screening: bool = False
    """The interval is then the wait until invitations go on."""
    stop_age: int | None = None
    """The last age for the colonoscopy that the row calls for."""

    lesions: Literal["adenomas", "serrated"] | None = None
    """The kind that the row counts. None counts serrated lesions together with adenomas."""
    histology: bool = False
    """An adenoma with advanced histology fits the row too, however small."""

    def fits(self, found: Polyps, before: str) -> bool:
        """From its age on. Only a row that says so takes a clean colonoscopy out of screening."""
        if self.before not in (before, None) or (self.with_large and not found.large):
            return False
        if not found.number and before == BEFORE[0] and not self.before:
            return False
        is_advanced = (self.large and found.large) or (self.histology and found.histology)
        return found.number >= self.min_adenomas or is_advanced

    def years(self, before: str) -> int:
        return self.interval_after_high_risk if before == BEFORE[-1] else self.interval

    def at_most(self, years: int) -> Self:
        """With no longer an interval, unless it sends people back to screening."""
        keys = () if self.back_to_screening else ("interval", "interval_after_high_risk")
        return self.model_copy(update={key: min(getattr(self, key), years) for key in keys})


Surveillance = tuple[SurveillanceRule, ...]


class IncidenceTarget(Frozen):
    from_age: NonNegative
    to_age: Positive
    """Exclusive: 40 for ages 30-39."""
    cases: Positive | None
    """None if only the rate is known."""
    rate: Positive
    """Per 100,000 person-years."""
    sex: Sex | None = None
    site: Literal["colon", "rectum"] | None = None


class EraEffects(Frozen):
    """What a programme's past, and a trend in risk, did to the targets of a fit."""

    incidence: tuple[Positive, ...] = ()
    """For each band: its rate in the years that were observed, over that without them."""
    sojourn: Positive = 1.0
    """The structure's `sojourn_key` had this value then."""
    powers: tuple[float, ...] = ()
    """For each band: that factor goes with this power of it."""
    scales: dict[str, Positive] = {}
    """For each test: its scale, over the one that first rounds with its positivity would have."""


class Outlook(Frozen):
    """What the fit to a population's mortality makes of its patients' prospects."""

    hazards: dict[float, Positive] = {}
    """Multiplies the hazard of CRC death in any table of survival, from each age at diagnosis."""
    late_odds: Positive = 1.0
    """Multiplies the odds that symptoms come in stage III or IV."""

    def survival(self, table: Survival) -> Survival:
        return table.scaled_by_age(self.hazards) if self.hazards else table

    def stages(self, shares: tuple[float, ...]) -> tuple[float, ...]:
        """In proportion only: they no longer sum to 1."""
        return (*shares[:2], *(self.late_odds * share for share in shares[2:]))


class Posterior(Frozen):
    """Of the parameters that `stratascope fit` sets."""

    names: tuple[str, ...]
    best: tuple[float, ...]
    draws: tuple[tuple[float, ...], ...]


# For each item, its price from each age on. The first age is at most START_AGE.
Prices = dict[str, dict[int, NonNegative]]

T = TypeVar("T")


def at_each(steps: Mapping[Any, T], ages: Iterable[float]) -> list[T]:
    """Of values that each hold from an age on. The first also holds before its age."""
    starts = sorted(steps)
    return [steps[starts[max(bisect_right(starts, age) - 1, 0)]] for age in ages]


def at(steps: Mapping[Any, T], age: float) -> T:
    return at_each(steps, [age])[0]
