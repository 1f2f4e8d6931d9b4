"""Every outcome that a cube holds, with its unit and meaning."""

from typing import TYPE_CHECKING, NamedTuple

from stratascope.inputs import STAGES
from stratascope.study.costs import UNITS
from stratascope.study.health import Health

if TYPE_CHECKING:
    import xarray as xr


RISK_AXES = ("crc_risk", "ccd_risk")  # what a risk test tells. Any other axis is known without it.

COUNT = "per 1000 people"
YEARS = "discounted years per 1000 people"
MONEY = "discounted {currency} per 1000 people"


class Variable(NamedTuple):
    label: str
    units: str
    gain: bool = False
    """Counted against no screening."""


# The outcomes that decisions weigh and tables report
HEADLINE = {
    "colonoscopies": Variable("Colonoscopies", COUNT),
    "crc_cases": Variable("CRC cases", COUNT),
    "crc_deaths": Variable("CRC deaths", COUNT),
    "life_years_gained": Variable("Life years gained", YEARS, gain=True),
    "qalys_gained": Variable("QALYs gained", YEARS, gain=True),
    "cost": Variable("Cost without the risk test", MONEY),
}
# What every scenario's cube holds
TOTALS = {**HEADLINE, "other_tests": Variable("Screening tests other than colonoscopy", COUNT)}
VARIABLES = {
    **TOTALS,
    "cost_screening": Variable("Cost of screening and follow-up", MONEY),
    "cost_surveillance": Variable("Cost of surveillance", MONEY),
    "cost_complications": Variable("Cost of complications", MONEY),
    "cost_care": Variable("Cost of diagnosing symptoms and of cancer care", MONEY),
    "invitations": Variable("Invitations to screening", COUNT),
    "positive_tests": Variable("Positive screening tests other than colonoscopy", COUNT),
    "surveillance_colonoscopies": Variable("Surveillance colonoscopies", COUNT),
    "complications": Variable("Complications", COUNT),
    "screen_detected": Variable("Cases found by screening or surveillance", COUNT),
    "overdiagnoses": Variable("Cases that would never have been diagnosed unscreened", COUNT),
    **{
        f"cases_stage_{number}": Variable(f"Cases in stage {stage}", COUNT)
        for number, stage in enumerate(STAGES, 1)
    },
}

# Every scenario's cube also holds these, if the study has measures, or groups.
OWN_COST, STANDARDISED = "cost_measure", "standardised_deaths"
BILLED = {unit: f"billed_{unit}" for unit in UNITS}
OF_MEASURES = {
    OWN_COST: Variable("A measure's own cost, which is part of that of screening", MONEY),
    **{
        name: Variable(
            f"What a measure's cost {unit.replace('_', ' ')} is paid for", "discounted, " + COUNT
        )
        for unit, name in BILLED.items()
    },
}
OF_GROUPS = {STANDARDISED: Variable("CRC deaths if other deaths were as for everyone", COUNT)}
KNOWN = VARIABLES | OF_MEASURES | OF_GROUPS


def label_of(name: str, health: Health) -> str:
    return health.benefit if name == "qalys_gained" else KNOWN[name].label


def further_variables(has_measures: object, has_groups: object) -> list[str]:
    return [*(OF_MEASURES if has_measures else ()), *(OF_GROUPS if has_groups else ())]


def group_axes(cube: "xr.Dataset") -> list[str]:
    """Groups are numbered along these, the last fastest."""
    return list(map(str, cube["weight"].dims))
