"""Study keys: risk by birth cohort, and survival by calendar year."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import Field, ValidationError, ValidationInfo, field_validator

from stratascope.inputs import END_AGE, Frozen, Year

BirthYear = Annotated[int, Field(ge=1800, le=2200)]
LOWEST, HIGHEST = 0.25, 5
Ratio = Annotated[float, Field(ge=LOWEST, le=HIGHEST)]
MOST_YEARS = 200
FORMS = {
    "risk": "ratios of risk by year of birth, as in {1950: 1, 1990: 1.6}",
    "survival": "ratios of the hazard of death by calendar year, as in {2015: 1, 2035: 0.8}",
}


class Fortune(NamedTuple):
    """What the trends hold for one birth cohort."""

    onset: float
    hazard_ratios: tuple[float, ...]
    """By age, from the entry age."""


class Trend(Frozen):
    """Each is a straight line between the years that are given, and level beyond them."""

    risk: dict[BirthYear, Ratio] = Field(default_factory=dict, max_length=MOST_YEARS)
    """Multiplies the onset of lesions for life, by year of birth: `{1950: 1, 1990: 1.6}`."""
    survival: dict[Year, Ratio] = Field(default_factory=dict, max_length=MOST_YEARS)
    """The hazard of death from CRC over that of the table `survival`, by calendar year:
    `{2015: 1, 2035: 0.8}`."""

    @field_validator("risk", "survival", mode="wrap")
    @classmethod
    def _in_its_form(cls, given: Any, validated: Callable, info: ValidationInfo) -> Any:
        try:
            return validated(given)
        except ValidationError:
            raise ValueError(
                f"give {FORMS[str(info.field_name)]}. There may be {MOST_YEARS}, each from "
                f"{LOWEST} to {HIGHEST}"
            ) from None

    def of(self, born: int, entry_age: int) -> Fortune:
        ratios = (_between(self.survival, born + age) for age in range(entry_age, END_AGE))
        return Fortune(_between(self.risk, born), tuple(ratios))


def _between(values: Mapping[int, float], year: int) -> float:
    if not values:
        return 1.0
    before = max((known for known in values if known <= year), default=min(values))
    after = min((known for known in values if known > year), default=before)
    if after <= before:
        return values[before]
    return values[before] + (values[after] - values[before]) * (year - before) / (after - before)
