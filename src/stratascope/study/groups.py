"""Study keys: named groups of the population, such as fifths of deprivation or regions."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from stratascope.inputs import SEXES, Frozen, NonNegative, Sex, Survival, sums_to_one
from stratascope.study.by_person import both_sexes
from stratascope.study.changes import Changes
from stratascope.study.economics import Economics, PriceByAge
from stratascope.study.model import Model
from stratascope.study.number_mistakes import checked_as
from stratascope.study.problems import InnerConflictError
from stratascope.study.table_files import LifeTableFile, PricesFile, SurvivalFile, Utilities
from stratascope.study.trend import Ratio

MOST_GROUPS, LONGEST_NAME = 50, 60
EVERYBODY = ""  # names the one group of a study that has none

Title = Annotated[str, Field(min_length=1, max_length=80)]


def _for_each_sex(given: Any) -> Any:
    """A number is checked here, or the error's key would have a part that nobody wrote."""
    if isinstance(given, dict):
        return given
    return dict.fromkeys(SEXES, checked_as(Ratio, given))


RatioBySex = Annotated[dict[Sex, Ratio], BeforeValidator(_for_each_sex), AfterValidator(both_sexes)]
AVERAGE = dict.fromkeys(SEXES, 1.0)


class GroupEconomics(Frozen):
    prices: PricesFile | None = None
    """Takes the place of `economics.prices`."""
    price_changes: dict[str, PriceByAge] = Field(default_factory=dict)
    """Adds to `economics.price_changes`."""
    utilities: Utilities | None = None
    """Takes the place of `economics.utilities`."""

    def applied(self, economics: Economics) -> Economics:
        stated = {key: value for key, value in self if value}
        changes = {"price_changes": economics.price_changes | self.price_changes}
        return economics.model_copy(update=stated | changes)


class Variant(NamedTuple):
    """All that a group's simulated lives depend on. Its other keys are only weights."""

    changes: Changes | None
    survival: Survival | None
    crc_death_hazard: float

    def applied(self, model: Model) -> Model:
        survival = model.survival
        if self.survival:
            survival = self.survival.model_copy(update={"anniversaries": survival.anniversaries})
        screening = self.changes.applied(model.screening) if self.changes else model.screening
        return Model(model.history, survival.scaled(self.crc_death_hazard), screening)


class Group(Changes):
    """It states only how it differs from the rest of the study."""

    share: Annotated[float, Field(gt=0, le=1)]
    """Of the people who enter. The groups' shares sum to 1."""
    title: Title | None = None
    """Names it in sentences, such as `the most deprived fifth`."""
    life_table: LifeTableFile | None = None
    """Takes the place of `population.life_table`."""
    ccd_risk: RatioBySex = AVERAGE
    """Multiplies that table's hazard of other deaths: a number, or `{male: 1.7, female: 1.6}`."""
    crc_risk: RatioBySex = AVERAGE
    """Multiplies the onset of lesions, in the same form."""
    survival: SurvivalFile | None = None
    """Takes the place of the study's `survival`."""
    crc_death_hazard: Ratio = 1.0
    """Multiplies that table's hazard of death from CRC."""
    economics: GroupEconomics = GroupEconomics()
    healthy_years: Annotated[float, Field(ge=20, le=100)] | None = None
    """Quality-adjusted life expectancy at birth, by which inequality is measured. Give it for all
    groups or none. By default, the entry age plus the QALYs that are expected from then on."""
    opportunity_cost: Annotated[NonNegative, Field(le=100)] = 1.0
    """One member's part of the health that extra spending displaces, relative to other groups'."""

    @property
    def variant(self) -> Variant:
        return Variant(self.changes, self.survival, self.crc_death_hazard)


def _make_a_whole(groups: dict[str, Group]) -> dict[str, Group]:
    for name in groups:
        if not 0 < len(name) <= LONGEST_NAME or "." in name:
            problem = f"give it a name of up to {LONGEST_NAME} signs, with no full stop"
            raise InnerConflictError((name,), problem)
    if groups:
        sums_to_one(tuple(group.share for group in groups.values()))
        if not any(group.opportunity_cost for group in groups.values()):
            raise ValueError("some group must bear the opportunity cost; raise one above 0")
    stated = [name for name, group in groups.items() if group.healthy_years]
    if stated and (missing := [name for name in groups if name not in stated]):
        raise ValueError(f"'{stated[0]}' has healthy_years, but '{missing[0]}' has none; add it")
    return groups


Groups = Annotated[
    dict[str, Group],
    Field(max_length=MOST_GROUPS),
    AfterValidator(_make_a_whole),
]


def models_of(model: Model, variants: Mapping[str, Variant]) -> dict[str, Model]:
    """By group."""
    return {name: variant.applied(model) for name, variant in variants.items()} or {
        EVERYBODY: model
    }
