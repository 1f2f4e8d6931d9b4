"""Study keys: a whole population, calendar years, and the limits within which to plan."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stratascope.inputs import END_AGE, Frozen, NonNegative, Positive, Year
from stratascope.study.number_mistakes import WHOLE, Thousands, checked_as
from stratascope.study.past import Change, Period, Phasing
from stratascope.study.problems import ConflictError
from stratascope.study.strategies import NO_SCREENING
from stratascope.study.table_files import HeadCountsFile

FARTHEST = 20  # years
USUAL_YEARS = 30
MOST_PERIODS, MOST_COUNTS = 60, 20

Figure = Literal[
    "invitations",
    "tests",
    "positive_tests",
    "colonoscopies",
    "programme_colonoscopies",
    "surveillance_colonoscopies",
    "screen_detected",
    "crc_cases",
    "crc_deaths",
    "cost",
]
Amount = Annotated[Positive, WHOLE]


def _by_year(limit: Any) -> Any:
    return limit if isinstance(limit, dict) else {1900: checked_as(Amount, limit)}


Limit = Annotated[dict[Year, Amount], BeforeValidator(_by_year), Field(min_length=1)]


class Programme(Frozen):
    population: HeadCountsFile
    """Table of the number of people, by age and sex."""
    start: Year
    """The first calendar year that is counted. Without a `past`, nobody was screened before it.
    With a `change`, it is by default the first year of the past."""
    years: Annotated[int, Field(ge=1, le=END_AGE)] = USUAL_YEARS
    """How many calendar years to count from `start`. With a `change`, by default as many as
    give 30 from that."""
    population_year: Year | None = None
    """The year of that table. By default, `start`."""
    population_in: dict[Year, HeadCountsFile] = Field(default_factory=dict, max_length=MOST_COUNTS)
    """Such tables for further years, past or projected. A cohort's size moves from one to the
    next, as by migration."""
    births: Thousands = 0
    """People born in each year after the last table. They matter once they reach the entry age."""
    phasing: Phasing = Field(default_factory=dict)
    """Who joins in each of the first years: the birth cohorts of some ages, as in `[63, 65-69]`,
    or a share of everyone. After the last of these years, all have joined."""
    past: dict[Year, Period] = Field(default_factory=dict, max_length=MOST_PERIODS)
    """What the programme did before the `change`, under the year in which each thing began."""
    change: Change | None = None
    """When the options begin. They are then valued over everyone who is there."""
    setup_cost: Thousands = 0.0
    """Paid once, in the year of the change, by every option that brings in a new policy."""
    yearly_cost: Thousands = 0.0
    """Paid in each year that is counted and has screening, whatever the number invited."""
    capacity: Limit | None = None
    """The most colonoscopies in a year: a number, or `{2014: 40000, 2019: 90000}` from each year
    on, with no limit before the first. With a `change`, limits hold from then on."""
    capacity_for: Literal["colonoscopies", "programme_colonoscopies"] = "colonoscopies"
    """What the capacity is for: the programme's colonoscopies and one for each cancer with
    symptoms; or only those for screening, follow-up and surveillance."""
    budget: Limit | None = None
    """The most that may be spent in a year, in the same form as `capacity`."""
    budget_for: Literal["screening_cost", "budget_impact", "cost"] = "screening_cost"
    """What the budget pays for: screening, follow-up, surveillance and complications; all costs
    over those of no screening; or all costs."""
    observed: dict[Year, dict[Figure, NonNegative]] = Field(default_factory=dict)
    """What the current policy really gave, by year and column of `years.csv`: `cost`, or a count
    of invitations, tests, colonoscopies, cancers or deaths. Only shown."""

    @property
    def calendar(self) -> range:
        return range(self.start, self.start + self.years)

    @property
    def ahead(self) -> range:
        """The years in which the options differ."""
        return range(self.change.year if self.change else self.start, self.calendar.stop)

    @property
    def head_counts(self) -> dict[int, Any]:
        """All its tables of people, by rising year."""
        first = {self.population_year or self.start: self.population}
        return dict(sorted((first | self.population_in).items()))

    @property
    def span(self) -> str:
        return f"{self.ahead[0]} to {self.ahead[-1]}"

    @property
    def limits(self) -> dict[str, dict[int, float]]:
        """By the yearly figure that each is for."""
        given = {self.capacity_for: self.capacity, self.budget_for: self.budget}
        return {figure: limit for figure, limit in given.items() if limit}

    def fixed_costs(self, screens: bool, is_new: bool) -> list[float]:
        """In each year, under an option that invites anyone or nobody, and to anything new."""
        ahead = self.ahead
        running = (screens if year in ahead else self._ran_in(year) for year in self.calendar)
        costs = [self.yearly_cost if runs else 0.0 for runs in running]
        if is_new:
            costs[ahead.start - self.start] += self.setup_cost
        return costs

    def _ran_in(self, year: int) -> bool:
        """Of the past: whether anyone had a policy that invites, or a further schedule."""
        has_policy = False
        for since, period in sorted(self.past.items()):
            if period.beside and since <= year <= (period.until or year):
                return True
            if period.policy and since <= year:
                is_ending = has_policy and year <= max(period.phasing, default=0)
                has_policy = period.policy != NO_SCREENING.name or is_ending
        return has_policy

    def at_present(self, yearly: Iterable[float], rate: float) -> float:
        """The sum over the years ahead, discounted to the first of them."""
        pairs, first = zip(self.calendar, yearly, strict=True), self.ahead.start
        return sum(amount * (1 + rate) ** (first - year) for year, amount in pairs if year >= first)

    @model_validator(mode="before")
    @classmethod
    def _spans_its_change(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if given.get("past") and not given.get("change"):
            problem = "a past needs the year in which the options begin. Add, say, `change: 2027`"
            raise ConflictError(("programme", "past"), problem)
        if not given.get("change"):
            return given
        with suppress(ValueError, TypeError):  # the keys themselves say what is wrong with them
            year = Change.model_validate(given["change"]).year
            start = int(given.get("start") or min([year, *map(int, given.get("past") or ())]))
            years = min(max(year - start, 0) + USUAL_YEARS, END_AGE)
            return {"start": start, "years": years} | given
        return given

    @model_validator(mode="after")
    def _keeps_to_its_years(self) -> Self:
        first, last = self.start, self.calendar[-1]
        span = f"the programme's years are {first} to {last}. Change `start` or `years`"
        _check_years(("phasing",), self.phasing, first, last, span)
        _check_years(("observed",), self.observed, first, last, span)
        _check_years(("capacity",), self.capacity or (), 0, last, span)
        _check_years(("budget",), self.budget or (), 0, last, span)
        far = f"it is over {FARTHEST} years from the programme's. Give a table of a nearer year"
        near = first - FARTHEST, max(first + FARTHEST, last)
        _check_years(("population_in",), self.population_in, *near, far)
        if not near[0] <= (counted := self.population_year or first) <= near[1]:
            raise ConflictError(("programme", "population_year"), far)
        if counted in self.population_in:
            problem = "`population` is of this year too. Remove one, or set `population_year`"
            raise ConflictError(("programme", "population_in", str(counted)), problem)
        if self.change:
            if self.change.year not in self.calendar:
                raise ConflictError(("programme", "change"), span)
            problem = f"the options run from {self.change.year} to {last}. Give a year of those"
            _check_years(
                ("change", "phasing"), self.change.phasing, self.change.year, last, problem
            )
        return self

    @model_validator(mode="after")
    def _has_a_past_before_its_change(self) -> Self:
        if not self.change:
            if costs := [key for key in ("setup_cost", "yearly_cost") if getattr(self, key)]:
                raise ConflictError(
                    ("programme", costs[0]),
                    "everyone who is there shares this cost, so the options must be valued over "
                    f"them. For a new programme, add `change: {self.start}`",
                )
            return self
        if self.phasing:
            raise ConflictError(
                ("programme", "phasing"),
                "with a change, move this into a year of `past`, or into `change`. "
                "`null` removes it",
            )
        if self.past and not self.population_year:
            problem = "say which year this table is of, with `population_year`"
            raise ConflictError(("programme", "population"), problem)
        last = self.change.year - 1
        late = f"the past ends in {last}, before the change. Remove it, or move `change`"
        _check_years(("past",), self.past, 0, last, late)
        for year, period in self.past.items():
            problem = f"give a year from {year} to {last}, the last before the change"
            _check_years(("past", str(year), "phasing"), period.phasing, year, last, problem)
            if not year <= (period.until or last) <= last:
                raise ConflictError(("programme", "past", str(year), "until"), problem)
        return self


def _check_years(
    key: tuple[str, ...], years: Iterable[int], first: int, last: int, problem: str
) -> None:
    for year in years:
        if not first <= year <= last:
            raise ConflictError(("programme", *key, str(year)), problem)
