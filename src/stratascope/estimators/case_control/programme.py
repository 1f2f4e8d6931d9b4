"""The programme and the study's groupings, from config/evidence/case_control.yaml."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from stratascope.errors import InputError
from stratascope.inputs import END_AGE, Ages, Frozen, NonNegative, Share
from stratascope.paths import CONFIG
from stratascope.study.layers import Layers
from stratascope.study.problems import explain
from stratascope.study.table_files import Located

FILE = Path("evidence", "case_control.yaml")

TablePath = Annotated[
    Path, BeforeValidator(lambda name: name.folder / name if isinstance(name, Located) else name)
]


class Period(Frozen):
    from_day: int
    screening_year: NonNegative = 0
    other_year: NonNegative = 0


class Outcome(Frozen):
    male_share: Share
    female_share: Share
    from_stage: Literal["A", "B", "C", "D"] | None = None

    def share(self, sex: str) -> float:
        by_sex = {"male": self.male_share, "female": self.female_share}
        return by_sex.get(sex, (self.male_share + self.female_share) / 2)


class StudiedProgramme(Frozen):
    odds_ratios: TablePath
    trial: TablePath
    uptake: Annotated[float, Field(gt=0, le=1)]
    screening_ages: Annotated[Ages, Field(min_length=1)]
    age_bands: Annotated[Ages, Field(min_length=1)]
    last_age: Annotated[int, Field(lt=END_AGE)]
    periods: tuple[Period, ...] = Field(min_length=1)
    outcomes: dict[str, Outcome] = Field(min_length=1)

    @property
    def ages(self) -> range:
        return range(self.age_bands[0], self.last_age + 1)

    @property
    def from_days(self) -> list[int]:
        return [period.from_day for period in self.periods]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.last_age < max(self.age_bands[-1], self.screening_ages[-1]):
            raise ValueError("last_age is below the last of age_bands or screening_ages; raise it")
        if self.screening_ages[0] != self.age_bands[0]:
            raise ValueError("start age_bands at the first of screening_ages")
        if self.from_days[0] != 0 or any(a >= b for a, b in pairwise(self.from_days)):
            raise ValueError("list the periods by rising from_day, the first from day 0")
        for year in ("screening_year", "other_year"):
            if not any(getattr(period, year) for period in self.periods):
                raise ValueError(f"give at least one of the periods a weight in {year}")
        return self


def load_programme() -> StudiedProgramme:
    """A user's own copy of config/, made by `stratascope init`, stands in for the shipped one."""
    copy = "config" / FILE
    path = copy if copy.is_file() else CONFIG / FILE
    layers = Layers()
    layers.add_file(path)
    try:
        return StudiedProgramme.model_validate(layers.values)
    except ValidationError as error:
        raise InputError(explain(error, StudiedProgramme, layers, str(path))) from None
