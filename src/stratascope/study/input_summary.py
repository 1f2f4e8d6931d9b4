"""Each input table in words: what was taken from where, and figures to check it by."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from stratascope.inputs import SEXES, STAGES, START_AGE, RiskGroups, Surveillance, at
from stratascope.study import plausibility
from stratascope.study.groups import GroupEconomics
from stratascope.study.schema import Study
from stratascope.tables.people import single_ages


class Described(NamedTuple):
    key: str
    file: str
    taken: str
    figures: str
    shipped: bool
    left_out: str


def described(study: Study) -> Iterator[Described]:
    used = {name for s in study.strategies_in(study.structures[0]) for name in s.guideline_names}
    used |= study.past_guidelines
    for key, reading in study.sources.items():
        guideline = key.removeprefix("screening.guidelines.")
        if guideline != key and guideline not in used and reading.shipped:
            continue
        figures = check_figures(study, key)
        taken, left_out = "; ".join(reading.notes), "; ".join(reading.left_out)
        yield Described(key, reading.file, taken, figures, reading.shipped, left_out)


def check_figures(study: Study, key: str) -> str:
    """Of the table under this key."""
    parent: Any = None
    value: Any = study
    for name in _parts(study, key):
        if isinstance(parent := value, dict):
            value = value[int(name) if name.isdigit() and name not in value else name]
        else:
            value = getattr(value, name)
    if ".population_in." in key:
        name = "population"
    if isinstance(parent, GroupEconomics):
        parent = parent.applied(study.economics)
    is_guideline = key.startswith("screening.guidelines.")
    figures = _figures("surveillance" if is_guideline else name, value, parent)
    if key == "survival" and study.calibration.mortality:
        return f"{figures}, before it is fitted to mortality"
    return figures


def _parts(study: Study, key: str) -> list[str]:
    """A scenario's name may hold a dot."""
    for name in sorted(study.scenarios, key=len, reverse=True):
        if key.startswith(prefix := f"scenarios.{name}."):
            return ["scenarios", name, *key.removeprefix(prefix).split(".")]
    return key.split(".")


def _figures(name: str, table: Any, section: Any) -> str:
    match name:
        case "life_table":
            age = getattr(section, "entry_age", START_AGE)
            men, women = (plausibility.life_expectancy(getattr(table, s), age) for s in SEXES)
            return f"Life expectancy at {age}, cut at 100: men {men:.2f}, women {women:.2f}"
        case "utilities":
            pairs = (f"{at(table[s], 50):.2f} and {at(table[s], 80):.2f}" for s in SEXES)
            return "Utility at 50 and 80: men {}, women {}".format(*pairs)
        case "population":
            men, women = (sum(single_ages(table[sex])) for sex in SEXES)
            aged = sum(sum(single_ages(table[sex])[50:75]) for sex in SEXES)
            return f"{men:,.0f} men and {women:,.0f} women under 100, {aged:,.0f} aged 50 to 74"
        case "incidence":
            men, women = (plausibility.lifetime_risk(table, section.life_table, s) for s in SEXES)
            return (
                f"Lifetime CRC risk from {START_AGE}: men {men:.1%}, women {women:.1%}. "
                f"The highest rate is {plausibility.peak_rate(table):.4g} per 100,000"
            )
        case "mortality":
            return f"The highest death rate is {plausibility.peak_rate(table):.4g} per 100,000"
        case "survival":
            shares = zip(STAGES, plausibility.five_year_survival(table), strict=True)
            stages = ", ".join(f"{stage} {share:.0%}" for stage, share in shares)
            return f"Five-year survival at {plausibility.AGE_AT_DIAGNOSIS}, by stage: {stages}"
        case "risk_groups":
            return _risks(table)
        case "surveillance":
            return f"Years to the next colonoscopy, from the mildest finding: {_intervals(table)}"
    price = at(section.all_prices["screening_colonoscopy"], START_AGE)
    return f"A screening colonoscopy at {START_AGE} costs {price:,.2f} {section.currency}"


def _intervals(table: Surveillance) -> str:
    return ", ".join(
        f"{row.interval} (back to screening)" if row.back_to_screening else str(row.interval)
        for row in table
    )


def _risks(groups: RiskGroups) -> str:
    quartiles = ", ".join(f"{risk:.2f}" for risk in plausibility.risk_quartiles(groups))
    size = f"{len(groups.crc_risk)} x {len(groups.ccd_risk)}"
    return f"Quartiles of relative CRC risk: {quartiles}. {size} groups"
