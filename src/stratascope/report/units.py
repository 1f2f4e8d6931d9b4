"""The unit of each column of the result tables."""

import re

from stratascope.storage.tables import TABLES
from stratascope.study.health import QALY, Health

MONEY, COUNT = "{currency} per 1000 people, discounted", "per 1000 people"
PER_QALY, YEARLY = "{currency} per {health.name}", "{currency} a year"
QALYS = "{health.amount} per 1000 people, discounted"
OF_INPUT = "the input's own unit"
COUNTED = "colonoscopies|crc_cases|crc_deaths|other_tests"

# The first pattern that matches the start of "table.column" counts. Text has no unit.
UNITS = {
    r"draws_cost\.": "{currency} a person, discounted",
    r"draws_qalys\.": "{health.benefit} a person, discounted",
    r"expansion\.(capacity|more_needed)": "colonoscopies a year",
    r"expansion\.(step|deaths_prevented)": "number",
    r"expansion\.qalys": "{health.amount}, discounted",
    r"expansion\.(cost|gain)": "{currency}, discounted",
    r"local_figures\.(low|high)": OF_INPUT,
    r"local_figures\.load": "share of the capacity",
    r"local_figures\.worth": MONEY,
    r"year_intervals\.probability": "share",
    r"\w+\.people$": "number",
    r"year\w*\.(cost|screening_cost|budget_impact)|\w+\.peak_(cost|screening|budget)": YEARLY,
    r"\w+\.(year|lightest_year)$": "calendar year",
    r"year\w*\.|\w+\.peak_": "a year",
    r"limits\.shadow_price": "{currency} for each unit of the limit",
    r"limits\.(more_needed|lightest_needs)": "the limit's own unit, a year",
    r"threshold\w+\.(value|by_value|own_value|low|high)|evppi\.(low|high)": OF_INPUT,
    r"inputs\.number": "in that row's unit",
    r"calibration\.misfit": "standard deviations",
    r"calibration\.": "the target's own unit",
    r"posterior\.(r_hat|ess)|draws\.draw$": "",
    r"posterior\.": OF_INPUT,
    r"small_adenomas\.": "cancers per 10,000 person-years",
    r"cards\.(interval|from_age|stop_age)": "years",
    r"\w+\.(weighted_|net_health|opportunity_cost|inequality)": QALYS,
    r"\w+\.(probability|weight|share)": "share",
    r"\w+\.(standardised_deaths|death_gap|crude_death_gap)": COUNT,
    r"\w+\.death_ratio": "ratio",
    r"\w+\.(overtakes_at|clearly_from)": "Atkinson's aversion to inequality",
    r"\w+\.healthy_years": "{health.years} a person",
    r"buys\.worth_per_": "{currency} for each",
    r"buys\.worth": MONEY,
    r"uncertainty\.": "{health.amount} or {currency} per 1000 people, as `figure` says",
    r"\w+\.(wtp|icer)": PER_QALY,
    r"\w+\.break_even_price": "{currency} a test",
    r"\w+\.(crc_risk|ccd_risk)$": "relative to the population's mean",
    r"\w+\.(schedules|tiers|ties|min_adenomas|draws)": "number",
    rf"(?!draws\.)\w+\.({COUNTED})": COUNT,
    r"(?!draws\.)\w+\.life_years": "years per 1000 people, discounted",
    r"\w+\.qalys_(gained|difference)": QALYS,
    r"draws\.(?!(cost_difference|net_benefit_difference|(best_uniform|by_\w+|stratified)_gain)$)": (
        OF_INPUT
    ),
    r"\w+\.\w*(cost|benefit|gain|lead|loss|margin|evp)": MONEY,
}


def unit_of(table: str, column: str, currency: str, health: Health = QALY) -> str:
    """Empty for text, for yes or no, and for a bare number."""
    if TABLES[table].columns.get(column, TABLES[table].others) not in (float, int):
        return ""
    column = column.removeprefix("cohort_")
    unit = next(unit for start, unit in UNITS.items() if re.match(start, f"{table}.{column}"))
    return unit.format(currency=currency, health=health)
