"""Study keys: prices and quality of life, and how the decision is made."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stratascope.inputs import (
    CARE_YEARS,
    STAGES,
    START_AGE,
    YOUNGEST,
    Frozen,
    NonNegative,
    Prices,
    Share,
    at,
)
from stratascope.study.costs import Cost
from stratascope.study.health import DALY, UNITS, Health
from stratascope.study.naming import split_name
from stratascope.study.number_mistakes import Amount, Thousands
from stratascope.study.problems import InnerConflictError
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.strategies import Strategy
from stratascope.study.table_files import PricesFile, Utilities

CARE_PHASES = ("initial", "continuing", "terminal_crc", "terminal_other")
CARE_ITEMS = tuple(f"{phase}_{n + 1}" for phase in CARE_PHASES for n in range(len(STAGES)))
# In place of those prices: by year since diagnosis and by stage, both from 1
YEAR_ITEMS = {
    f"year_{year}_stage_{stage}": (year, stage)
    for year in range(1, CARE_YEARS + 1)
    for stage in range(1, len(STAGES) + 1)
}
COLONOSCOPY_ITEMS = (
    "screening_colonoscopy",
    "diagnostic_colonoscopy",
    "surveillance_colonoscopy",
    "polypectomy",
)

# Items that a table of prices may have. A test's own invitation is like fit_invitation.
INVITATION, SYMPTOMS = "invitation", "symptomatic_colonoscopy"

# What is done in the country, and so follows its price level. Kits are imported, and do not.
SERVICES = (
    *CARE_ITEMS,
    *YEAR_ITEMS,
    *COLONOSCOPY_ITEMS,
    SYMPTOMS,
    "sigmoidoscopy",
    "ct_colonography",
)

MOST_AVERSION = 50

DiscountRate = Annotated[float, Field(ge=0, le=0.25)]
PriceByAge = Annotated[
    dict[int, Amount],
    BeforeValidator(lambda price: price if isinstance(price, dict) else {START_AGE: price}),
]


class Complication(Frozen):
    a: float
    """The chance per polypectomy is 1 / (exp(a - b age) + 1) - 1 / (exp(c - b age) + 1)."""
    b: Annotated[float, Field(ge=-1, le=1)]
    """The rise in log odds with each year of age."""
    c: float
    """Takes off the risk that people have without a polypectomy."""

    @model_validator(mode="after")
    def _is_a_chance(self) -> Self:
        if self.c < self.a:
            raise ValueError("c is below a, which gives a negative chance; raise c")
        return self


class FlatComplication(Frozen):
    per_colonoscopy: Annotated[float, Field(ge=0, le=0.1)]
    """In place of those three: its chance at any colonoscopy of screening or surveillance."""


def _kind_of_complication(given: Any) -> Any:
    """Picked here, since a union would report a mistake once for each kind."""
    is_flat = "per_colonoscopy" in dict(given) if isinstance(given, dict | Frozen) else False
    return (FlatComplication if is_flat else Complication).model_validate(given)


class Economics(Frozen):
    wtp: Thousands
    """Willingness to pay for a QALY gained, or a DALY averted."""
    health_unit: Literal["QALY", "DALY"] = "QALY"
    """With `DALY`, [disability weights](first-programme.md#dalys) take the place of the shipped
    `disutilities`, and every `qalys_gained` in the results holds DALYs averted."""
    risk_test_cost: Amount
    """The price of the risk test, paid for everyone at entry."""
    discount_rate: DiscountRate
    """A year, as a share: 0.03 is 3%."""
    effect_discount_rate: DiscountRate | None = None
    """For life years and QALYs, if it differs from `discount_rate`."""
    currency: Annotated[str, Field(min_length=1, max_length=20)]
    """The unit of all prices. A label: nothing is converted."""
    prices: PricesFile
    """Table of prices, by item and age."""
    price_level: Annotated[float, Field(gt=0, le=100_000)] = 1.0
    """Multiplies that table's prices of care, complications, endoscopy and CT, but not of kits.
    With the shipped table and in dollars, it is the price level of health care, the US being 1."""
    colonoscopy_price: Amount | None = None
    """Takes the place of that table's for every colonoscopy. One with polypectomy costs more, by
    the table's ratio."""
    price_changes: dict[str, PriceByAge] = Field(default_factory=dict)
    """Prices that replace or add to the table's: a number, or `{40: 1500, 65: 900}` by age."""
    prices_at_age: Annotated[int, Field(ge=YOUNGEST)] | None = None
    """Use the prices of this age at all ages."""
    disutilities: dict[str, Share]
    """QALYs lost, or DALYs, per event or per year of care."""
    utilities: Utilities | None = None
    """The quality of a year of life without CRC, by default 1: a table by age and sex, `{40: 0.9,
    65: 0.85}` from each age on, or that under `male` and `female`."""
    complications: dict[
        str, Annotated[Complication | FlatComplication, BeforeValidator(_kind_of_complication)]
    ]
    """Complications of polypectomy. Each needs a price and a disutility."""
    fatal_complications: Annotated[float, Field(ge=0, le=0.01)]
    """The chance that a colonoscopy with polypectomy is fatal."""
    measure_costs: dict[str, Cost] = Field(default_factory=dict)
    """Not yours to set: the `cost` of each measure in `strategies`."""

    @model_validator(mode="after")
    def _prices_start_in_time(self) -> Self:
        for item, by_age in self.all_prices.items():
            if min(by_age, default=START_AGE + 1) > START_AGE:
                raise ValueError(f"'{item}' has no price at age {START_AGE}; add one")
        return self

    @model_validator(mode="after")
    def _dalys_have_no_utilities(self) -> Self:
        if self.health is DALY and self.utilities:
            problem = "DALYs count each year of life lost in full. Set this to null, or count QALYs"
            raise InnerConflictError(("utilities",), problem)
        return self

    @property
    def health(self) -> Health:
        return UNITS[self.health_unit]

    @property
    def all_prices(self) -> Prices:
        prices = dict(self.prices)
        if self.price_level != 1:
            for item in prices.keys() & {*SERVICES, *self.complications}:
                prices[item] = {
                    age: round(self.price_level * x, 2) for age, x in prices[item].items()
                }
        return prices | self._colonoscopies() | self.price_changes

    def _colonoscopies(self) -> Prices:
        if (price := self.colonoscopy_price) is None:
            return {}
        plain, removal = (
            at(self.prices.get(item) or {0: 0}, START_AGE)
            for item in ("diagnostic_colonoscopy", "polypectomy")
        )
        ratio = removal / plain if plain and removal else 1
        items = [*COLONOSCOPY_ITEMS, *self.prices.keys() & {SYMPTOMS}]
        prices = {item: {START_AGE: price} for item in items}
        return prices | {"polypectomy": {START_AGE: round(ratio * price, 2)}}

    @property
    def care_by_year(self) -> list[str]:
        """The items that price care by year since diagnosis. With any, no phase has a price."""
        prices = self.all_prices
        return [item for item in YEAR_ITEMS if item in prices]

    @property
    def effect_rate(self) -> float:
        rate = self.effect_discount_rate
        return self.discount_rate if rate is None else rate


class ByRisk(Frozen):
    low: Share = 0.0
    """Among people below the first of `risk_cuts`."""
    medium: Share = 0.0
    """Among people between the cuts."""
    high: Share = 0.0
    """Among people above the second cut."""


class Participation(ByRisk):
    low: Share = 1.0
    """Among people below the first of `risk_cuts`."""
    medium: Share = 1.0
    """Among people between the cuts."""
    high: Share = 1.0
    """Among people above the second cut."""
    uniform: Share = 1.0
    """Among everyone, under uniform screening."""


class Decision(Frozen):
    comparator: str
    """The current policy: one strategy for everyone, or a mix. A strategy is simulated even if
    `strategies` lacks it."""
    tests: tuple[str, ...] = (COLONOSCOPY,)
    """The alternatives to the comparator are the strategies that use only these tests. By default,
    colonoscopy and the comparator's own tests. Mixes and measures are always among them."""
    allow_no_screening: bool = True
    """Whether a group may be left unscreened."""
    use_competing_risk: bool = True
    """Whether the schedule may depend on competing-death risk too."""
    use_groups: bool = True
    """Whether the schedule may depend on the group."""
    aversion: Annotated[float, Field(ge=0, le=MOST_AVERSION)] | None = None
    """To inequality between groups, as Atkinson's parameter. The report then also ranks the options
    with those weights."""
    tiers: Annotated[int, Field(ge=1)] | None = None
    """Merge the CRC-risk groups into this many tiers of nearly equal size."""
    risk_cuts: tuple[NonNegative, NonNegative]
    """The relative CRC risks that part low, medium and high risk."""
    participation: Participation = Participation()
    """The share of people who are screened. The rest never are, but their risk test is paid for."""
    keep_uniform: ByRisk = ByRisk()
    """The share of participants who take the uniform schedule instead of their own."""

    def allows(self, strategy: Strategy) -> bool:
        schedule, _ = split_name(self.comparator)
        if strategy.schedule == schedule or strategy.mix:
            return True
        return set(strategy.tests) <= set(self.tests) if strategy.tests else self.allow_no_screening

    def lacks(self, strategy: Strategy) -> str:
        """The tests to add so that it is allowed, in words."""
        return " and ".join(test for test in strategy.tests if test not in self.tests)

    def may_tailor_with(self, strategy: Strategy) -> bool:
        """A mix or a measure is a whole policy, and no schedule to give to some people."""
        return strategy.name == self.comparator if strategy.mix else self.allows(strategy)

    def keeps_table(self, strategy: Strategy) -> bool:
        """Whether its surveillance is the comparator's, or it has none."""
        _, guideline = split_name(self.comparator)
        return strategy.guideline == guideline or not strategy.tests

    @model_validator(mode="after")
    def _cuts_ascend(self) -> Self:
        if self.risk_cuts[0] > self.risk_cuts[1]:
            raise ValueError("risk_cuts must be in rising order")
        return self


class SimplePolicies(Frozen):
    schedules: Annotated[int, Field(ge=1, le=30)] = 8
    """Find the best policies with 1 to this many schedules, and with as many tiers."""
    max_colonoscopies: Thousands | None = None
    """A cap on those policies' lifetime colonoscopies per 1000 people."""
