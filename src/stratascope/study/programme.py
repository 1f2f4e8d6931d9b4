"""Study keys: a whole population, calendar years, and the limits within which to plan."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from stratascope.inputs import END_AGE, YOUNGEST, Age, Frozen, NonNegative, Positive, Share
from stratascope.study.number_mistakes import WHOLE, Thousands, listed
from stratascope.study.problems import ConflictError
from stratascope.study.table_files import HeadCountsFile

FARTHEST = 20  # years

Year = Annotated[int, Field(ge=1900, le=2200)]
Figure = Literal[
    "invitations", "tests", "colonoscopies", "screen_detected", "crc_cases", "crc_deaths", "cost"
]
Amount = Annotated[Positive, WHOLE]


def _share_or_ages(given: Any) -> Any:
    if isinstance(given, float) or given in (0, 1):
        return float(TypeAdapter(Share).validate_python(given))
    ages: list[Any] = []
    for each in listed(given):
        if span := re.fullmatch(r"(\d{1,2}) ?[-\u2013] ?(\d{1,2})", str(each)):
            ages += range(int(span[1]), int(span[2]) + 1) or [each]
        else:
            ages.append(each)
    if not all(type(age) is int and YOUNGEST <= age < END_AGE for age in ages):
        raise ValueError(
            f"give ages from {YOUNGEST} on, as in [55, 60-69], or a share such as 0.25"
        )
    return ages


def _by_year(limit: Any) -> Any:
    return limit if isinstance(limit, dict) else {1900: TypeAdapter(Amount).validate_python(limit)}


Joining = Annotated[float | tuple[Age, ...], BeforeValidator(_share_or_ages)]
Limit = Annotated[dict[Year, Amount], BeforeValidator(_by_year), Field(min_length=1)]


class Programme(Frozen):
    population: HeadCountsFile
    """Table of the number of people, by age and sex."""
    start: Year
    """The first calendar year. Nobody was screened before it."""
    years: Annotated[int, Field(ge=1, le=END_AGE)] = 30
    """How many calendar years to count."""
    population_year: Year | None = None
    """The year of that table. By default, `start`."""
    births: Thousands = 0
    """People born in each year after it. They matter once they reach the entry age."""
    phasing: dict[Year, Joining] = Field(default_factory=dict)
    """Who joins in each of the first years: the birth cohorts of some ages, as in `[63, 65-69]`,
    or a share of everyone. After the last of these years, all have joined."""
    capacity: Limit | None = None
    """The most colonoscopies in a year: a number, or `{2014: 40000, 2019: 90000}` from each year
    on. Those for symptoms count too."""
    budget: Limit | None = None
    """The most that may be spent in a year, in the same form."""
    budget_for: Literal["screening_cost", "budget_impact", "cost"] = "screening_cost"
    """What the budget pays for: screening, follow-up, surveillance and complications; all costs
    over those of no screening; or all costs."""
    observed: dict[Year, dict[Figure, NonNegative]] = Field(default_factory=dict)
    """What the current policy really gave, by year and column of `years.csv`. Only shown."""

    @property
    def calendar(self) -> range:
        return range(self.start, self.start + self.years)

    @property
    def counted_after(self) -> int:
        """The years from `start` to that of the population's table."""
        return (self.population_year or self.start) - self.start

    @property
    def span(self) -> str:
        return f"{self.start} to {self.calendar[-1]}"

    @property
    def limits(self) -> dict[str, dict[int, float]]:
        """By the yearly figure that each is for."""
        given = {"colonoscopies": self.capacity, self.budget_for: self.budget}
        return {figure: limit for figure, limit in given.items() if limit}

    @model_validator(mode="after")
    def _keeps_to_its_years(self) -> Self:
        for key in ("phasing", "observed", "capacity", "budget"):
            for year in getattr(self, key) or ():
                if year > self.calendar[-1] or (
                    year < self.start and key in ("phasing", "observed")
                ):
                    problem = f"the programme's years are {self.span}. Change `start` or `years`"
                    raise ConflictError(("programme", key, str(year)), problem)
        if abs(self.counted_after) > FARTHEST:
            problem = f"it is over {FARTHEST} years from `start`. Give a table of a nearer year"
            raise ConflictError(("programme", "population_year"), problem)
        shares = [s for _, s in sorted(self.phasing.items()) if isinstance(s, float)]
        if shares != sorted(shares):
            problem = "a share is of all who have joined by that year, so it cannot fall"
            raise ConflictError(("programme", "phasing"), problem)
        return self
