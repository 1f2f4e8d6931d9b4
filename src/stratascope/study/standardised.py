"""Study keys: one age-standardised rate in place of a table, and the targets that follow it."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from stratascope.inputs import END_AGE, SEXES, START_AGE, Frozen, IncidenceTarget, Sex
from stratascope.structures.interface import with_odds
from stratascope.study.plausibility import rate_at
from stratascope.study.table_files import names_a_file

WIDTH = 5  # years in a band of age. The last is open.
AGES = [(age, age + WIDTH if age < 85 else END_AGE) for age in range(0, 90, WIDTH)]
SEGI = (12, 10, 9, 9, 8, 8, 6, 6, 6, 6, 5, 4, 4, 3, 2, 1, 0.5, 0.5)  # in percent
# Incidence from 40 on, over the standardised rate of both sexes, in 33 large registries of Cancer
# Incidence in Five Continents XII. Most are in rich countries.
SHAPE: dict[Sex, tuple[float, ...]] = {
    "male": (0.47, 0.90, 1.78, 3.14, 5.11, 7.58, 9.84, 12.63, 14.69, 14.54),
    "female": (0.46, 0.79, 1.43, 2.12, 3.09, 4.25, 5.86, 7.53, 9.02, 9.22),
}
# That of tables/incidence.csv: of the US before screening, whose adenomas are the shipped targets
US_RATE = 35.8


class Standardised(Frozen):
    standardised: Annotated[float, Field(ge=0.5, le=100)]
    """In place of a table: the rate of both sexes and all ages per 100,000, standardised to
    Segi's world population."""

    @property
    def typical_incidence(self) -> tuple[IncidenceTarget, ...]:
        ages = [(first, end) for first, end in AGES if first >= START_AGE]
        return tuple(
            IncidenceTarget(
                from_age=first, to_age=end, cases=None, rate=self.standardised * times, sex=sex
            )
            for sex, shape in SHAPE.items()
            for (first, end), times in zip(ages, shape, strict=True)
        )

    def adenomas(self, in_us: Mapping[int, float]) -> dict[int, float]:
        """We assume that the odds of having one are in proportion to incidence."""
        return {age: with_odds(share, self.standardised / US_RATE) for age, share in in_us.items()}


def deaths_for_each_case(
    deaths: tuple[IncidenceTarget, ...], cases: tuple[IncidenceTarget, ...]
) -> float:
    """Standardised, over the ages from START_AGE that both tables have. 0 if there are none."""
    weights = {
        age: weight / (end - first)
        for weight, (first, end) in zip(SEGI, AGES, strict=True)
        for age in range(max(first, START_AGE), end)
        if all(any(b.from_age <= age < b.to_age for b in bands) for bands in (deaths, cases))
    }
    dying, diagnosed = (
        sum(weight * rate_at(bands, sex, age) for age, weight in weights.items() for sex in SEXES)
        for bands in (deaths, cases)
    )
    return dying / diagnosed if diagnosed else 0


def one_rate(given: Any) -> Any:
    """Picked here, since a union would report a mistake once for each kind."""
    if isinstance(given, int | float):
        raise ValueError(f"name a table, or write {{standardised: {given:g}}}")
    if isinstance(given, dict) and ("standardised" in given or not names_a_file(given)):
        return Standardised.model_validate(given)
    return given
