"""What a study may say, but probably does not mean. These warn, and stop nothing."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from stratascope.inputs import END_AGE
from stratascope.paths import CONFIG
from stratascope.study.alternatives import of_alternatives
from stratascope.study.cases import BASE, Case
from stratascope.study.dotted_keys import PRICES
from stratascope.study.economics import Economics
from stratascope.study.idle_changes import of_groups_and_measures
from stratascope.study.input_keys import used_inputs
from stratascope.study.naming import schedule_name
from stratascope.study.number_mistakes import MAYBE_THOUSANDS
from stratascope.study.phases import label
from stratascope.study.programme import Programme
from stratascope.study.schema import Study
from stratascope.study.standardised import Standardised
from stratascope.study.wording import in_words
from stratascope.tables.life_table import read_life_table
from stratascope.tables.people import open_band, single_ages
from stratascope.tables.prices import read_prices
from stratascope.tables.survival import read_survival

US_DOLLARS = ("USD", "US$", "$")
LOWEST_WTP = 200  # no country's threshold is lower, in any currency
DEAREST = 3  # times the US's price level, which is well above any country's
WIDEST_CV = 2
FEWEST_DEATHS = 0.15  # for each case. Assumed, and well below any country's.
WORST_MISFIT = 5  # standard deviations


@cache
def _shipped(reader: Callable[[Path], Any], name: str) -> Any:
    return reader(CONFIG / f"tables/{name}.csv")


def is_abroad(study: Study) -> bool:
    """Whether it is not of the US, as far as its currency and its price level tell."""
    return study.economics.currency.upper() not in US_DOLLARS or study.economics.price_level != 1


def _us_prices(study: Study, economics: Economics) -> str:
    shipped = [_shipped(read_prices, f"prices_us_{year}") for year in (2017, 2014)]
    used = used_inputs(study)
    prices = {item: x for item, x in economics.all_prices.items() if f"{PRICES}.{item}" in used}
    same = [item for item, price in prices.items() if any(price == us.get(item) for us in shipped)]
    if len(same) == len(prices):
        return "prices"
    return f"{len(same)} of the {len(prices)} prices" if same else ""


def _still_us(study: Study, case: Case) -> list[str]:
    """Those that differ most between countries. Told by their values, wherever the files lie."""
    found = []
    if prices := _us_prices(study, case.economics):
        found.append(prices)
    if case.population.life_table == _shipped(read_life_table, "us_life_table_2013"):
        found.append("the life table")
    if study.survival == _shipped(read_survival, "survival") and not study.calibration.mortality:
        found.append("survival")
    return found


def cautions(study: Study) -> list[str]:
    found = list(_about_money(study, study.case(BASE)))
    found += _of_scenarios(study, found)
    return list(
        dict.fromkeys(
            [
                *found,
                *_percentages(study),
                *of_alternatives(study),
                *_late_entry(study),
                *_missing_people(study),
                *_break_with_past(study),
                *_undated_incidence(study),
                *_mortality_under_screening(study),
                *_too_few_deaths(study),
                *_trend_of_nobody(study),
                *_without_adenoma_targets(study),
                *of_groups_and_measures(study),
            ]
        )
    )


def _of_scenarios(study: Study, of_base: list[str]) -> list[str]:
    titles: dict[str, list[str]] = {}
    for name, scenario in study.scenarios.items():
        texts = [
            t for t in _about_money(study.changed(scenario), study.case(name)) if t not in of_base
        ]
        for text in texts if scenario.sections else ["Nothing differs from the base case."]:
            titles.setdefault(text, []).append(f"'{study.case_title(name)}'")
    return [f"In the scenario {' and '.join(names)}: {text}" for text, names in titles.items()]


def target_words(target: str, group: object) -> str:
    """Of a row of a calibration table. A group that is only a number is an age."""
    return f"{target} at age {group}" if str(group).isdigit() else f"{target} {group}"


def misses(fit: Iterable[Mapping[Any, Any]]) -> str:
    """Names the rows of a calibration table that are badly missed. Empty if there are none."""
    missed = [
        f"{target_words(row['target'], row['group'])} (observed {row['observed']:.4g}, model "
        f"{row['observed'] + row['misfit'] * row['tolerance']:.4g}, {abs(row['misfit']):.1f} SD)"
        for row in fit
        if abs(row.get("misfit", 0)) > WORST_MISFIT
    ]
    return f"The calibration misses these targets badly: {'; '.join(missed)}." if missed else ""


def _about_money(study: Study, case: Case) -> Iterator[str]:
    economics = case.economics
    if economics.currency.upper() not in US_DOLLARS and (us := _still_us(study, case)):
        yield (
            f"The currency is {economics.currency}, but these are still the shipped US inputs: "
            f"{', '.join(us)}. Nothing is converted. Give your own economics.prices, "
            "population.life_table and survival."
        )
    if 0 < economics.wtp < LOWEST_WTP:
        yield (
            f"economics.wtp is only {economics.wtp:g} a {economics.health.name}. "
            f"If that is in thousands, write {1000 * economics.wtp:.0f}."
        )
    if economics.currency.upper() in US_DOLLARS and economics.price_level > DEAREST:
        yield (
            f"economics.price_level is {economics.price_level:g}, where the US is 1. "
            f"If it is an index with the US at 100, write {economics.price_level / 100:g}."
        )
    used = {t for s in (*study.listed_strategies, *study.past.strategies) for t in s.tests}
    for test in sorted(economics.price_changes.keys() & study.screening.tests.keys() - used):
        if meant := sorted(name for name in used if name.endswith(test)):
            yield (
                f"economics.price_changes.{test} has no effect, as no strategy uses that test. "
                f"For the one that they use, write price_changes.{meant[0]}."
            )
    prices = [("risk_test_cost", economics.risk_test_cost)] + [
        (f"price_changes.{item}", price)
        for item, by_age in economics.price_changes.items()
        for price in by_age.values()
    ]
    for key, price in prices:
        if MAYBE_THOUSANDS.fullmatch(str(float(price))):
            yield (
                f"economics.{key} is {price}, with a decimal point. "
                f"If the point sets off thousands, write {1000 * price:.0f}."
            )


def _percentages(study: Study) -> Iterator[str]:
    """Shares that have no upper bound to catch them."""
    shares = {
        f"calibration.tolerance.{name}": (getattr(study.calibration.tolerance, name), 1)
        for name in ("incidence", "prevalence", "stages", "sizes")
    } | {
        f"uncertainty.parameters.{name}.cv": (parameter.cv or 0, WIDEST_CV)
        for name, parameter in study.uncertainty.parameters.items()
    }
    for key, (value, limit) in shares.items():
        if value >= limit:
            yield f"{key} is {value:g}, or {value:.0%}. For {value:g}%, write {value / 100:g}."


def _late_entry(study: Study) -> Iterator[str]:
    comparator, age = study.strategy(study.decision.comparator), study.population.entry_age
    if comparator.mix:
        return
    if comparator.schedule != schedule_name(comparator.phases, study.screening.shorts):
        yield (
            f"The current policy starts before the cohort enters. People enter at {age} as if "
            f"never screened, and then get {comparator.words}."
        )


def _missing_people(study: Study) -> Iterator[str]:
    """Cohorts that the programme's years should count, but that are not in its table."""
    if not (programme := study.programme):
        return
    entry, tables, years = study.population.entry_age, programme.head_counts, programme.calendar
    counted = {
        year: [
            age for age, n in enumerate(zip(*map(single_ages, t.values()), strict=True)) if any(n)
        ]
        for year, t in tables.items()
    }
    latest = max(counted, key=lambda year: year - counted[year][0])
    youngest = years.start - latest + counted[latest][0]  # at the start
    year = years.start + entry - youngest + 1
    if year <= years[-1] and (counted[latest][0] or not programme.births):
        who = f"turns {entry} from {year} on"
        if year <= years.start:
            who = f"is under {youngest} in {years.start}"
        fix = "Add the younger ages to it" if counted[latest][0] else "Give programme.births"
        yield (
            f"The {_counts(programme)} leave out everyone who {who}, as programme.population does "
            f"not have them. {fix}."
        )
    earliest = min(counted, key=lambda year: year - counted[year][-1])
    last, oldest = counted[earliest][-1], years.start - earliest + counted[earliest][-1]
    if oldest < END_AGE - 1 and any(open_band(n) is None for n in tables[earliest].values()):
        yield (
            f"The {_counts(programme)} leave out everyone who is over {oldest} in {years.start}, "
            f"as programme.population stops at {last}. End it with an open band, such as "
            f"{last + 1}+, or give the table of an earlier year."
        )


def _counts(programme: Programme) -> str:
    return "options' values and the yearly counts" if programme.change else "yearly counts"


def _break_with_past(study: Study) -> Iterator[str]:
    """What changes in the year of the change under the current policy too."""
    if not (course := study.course):
        return
    past, screening = course.past, study.screening
    year, today = course.change.year, course.comparator
    if not past.policies:
        if today.tests:
            yield (
                f"The programme has no past, so nobody was screened before {year}, even under the "
                "current policy. If it is running, give programme.past. If not, set "
                "decision.comparator to none."
            )
        return
    last = past.policies[-1].strategy
    last = last if last.mix else last.from_age(course.entry_age)
    if (last.content, last.mix) != (today.content, today.mix):
        yield (
            f"The programme's past ends with {in_words(last)}, but the current policy is "
            f"{in_words(today)}. So keeping it is itself a change in {year}. If that is not meant, "
            "change decision.comparator or programme.past."
        )
    for test, uptake in past.uptake_in(year).items():
        if test in today.tests and uptake != screening.attendance(test):
            yield (
                f"The uptake of {label(test)} jumps in {year} under every option, from that in "
                "programme.past to that under screening. If that is not meant, make them the same."
            )
    if past.table_in(year) not in ((), screening.surveillance) and not today.guideline_names:
        yield (
            f"Surveillance changes in {year} under every option, from the last table in "
            "programme.past to screening.surveillance. If that is not meant, make them the same."
        )


def _undated_incidence(study: Study) -> Iterator[str]:
    if study.calibration.incidence_years and not (study.programme or study.era):
        yield (
            "calibration.incidence_years has no effect, as the study has no programme.past and no "
            "population.trend.risk. The incidence is fitted as if nobody was screened."
        )
    years, source = study.calibration.incidence_years, study.sources.get("calibration.incidence")
    began = min((rollout.years[0] for rollout in study.past.policies), default=math.inf)
    if years and began <= years[1] and source and source.shipped:
        yield (
            f"calibration.incidence_years dates the rates to years of screening, but {source.file} "
            "is from before any. Give your own calibration.incidence, or remove the years."
        )


def _mortality_under_screening(study: Study) -> Iterator[str]:
    if study.calibration.mortality and study.past.strategies:
        yield (
            "calibration.mortality is fitted as if nobody was screened, but the programme has a "
            "past. If the rates are from those years, survival comes out too good. Give earlier "
            "rates, or remove them."
        )


def _too_few_deaths(study: Study) -> Iterator[str]:
    incidence, mortality = study.calibration.incidence, study.calibration.mortality
    if not (isinstance(incidence, Standardised) and isinstance(mortality, Standardised)):
        return
    if (share := mortality.standardised / incidence.standardised) < FEWEST_DEATHS:
        yield (
            f"calibration.mortality is only {share:.0%} of calibration.incidence, so nearly all "
            "patients would be cured. Check that both are of colorectal cancer, in one country."
        )


def _trend_of_nobody(study: Study) -> Iterator[str]:
    keys, programme = study.population, study.programme
    youngest = programme.calendar[-1] - keys.entry_age if programme else keys.birth_year or 0
    if len(keys.trend.risk) > 1 and min(keys.trend.risk) > youngest:
        yield (
            f"population.trend.risk starts in {min(keys.trend.risk)}, but nobody who is counted is "
            f"born after {youngest}. Its years are years of birth."
        )


def _without_adenoma_targets(study: Study) -> Iterator[str]:
    targets = study.calibration
    for structure in study.structures:
        history = study.model(structure).history
        has_prevalence = targets.prevalence and "prevalence" not in history.ignores
        if not (has_prevalence or any(targets.detected.values()) or structure in targets.keep):
            yield (
                f"The structure {structure} is fitted to no target on how many people have "
                "adenomas, which screening's effect rests on. Give calibration.detected."
            )
