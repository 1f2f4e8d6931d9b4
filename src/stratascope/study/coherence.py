"""Checks of a study's sections against each other."""

from __future__ import annotations

from typing import TYPE_CHECKING

from stratascope.inputs import START_AGE, RiskGroups
from stratascope.study.blends import Measure
from stratascope.study.cases import BASE, Case
from stratascope.study.conflicts import check_changes, check_groups, check_items
from stratascope.study.fitting import check_dates
from stratascope.study.layers import Key
from stratascope.study.listing import check_test
from stratascope.study.problems import ConflictError
from stratascope.study.scenario import SCENARIOS, key_in
from stratascope.study.search import WINNERS

if TYPE_CHECKING:
    from stratascope.study.schema import Study

MOST_COLUMNS = 10_000  # strategies, times the groups that differ in more than weights


def check_study(study: Study) -> None:
    if BASE in study.scenarios:
        raise ConflictError((SCENARIOS, BASE), "this is the base case's name; pick another")
    for name in study.scenarios:
        if study.case(name).economics.health is not study.economics.health:
            problem = "a report has one unit of health. For the other, run a second study"
            raise ConflictError(key_in(name, "economics", "health_unit"), problem)
    _check_cases(study)
    for name in study.with_own_ledger:
        try:
            _check_cases(study.apart[name])
            _check_rules_of(study, study.apart[name])
        except ConflictError as error:
            raise ConflictError(key_in(name, *error.key), str(error)) from None


def _check_rules_of(study: Study, scenario: Study) -> None:
    """It runs through the study's own rules."""
    if scenario.simulation.method != study.simulation.method:
        problem = "a scenario has the study's method. For another, run a second study"
        raise ConflictError(("simulation", "method"), problem)
    if bool(scenario.course) != bool(study.course):
        problem = "a scenario has a change if the study has one. Otherwise, run a second study"
        raise ConflictError(("programme", "change"), problem)


def _check_cases(study: Study) -> None:
    for name, case in study.cases.items():
        if isinstance(study.strategies.get(case.decision.comparator), Measure):
            raise ConflictError(
                key_in(name, "decision", "comparator"),
                "a measure cannot be the current policy. Name a strategy or a mix, and state how "
                "it works today under `screening`",
            )
    if study.search:
        _check_search(study)
    check_dates(study.calibration, study.screening, study.programme)
    _check_changes(study)
    offered = (*study.catalogue.listed, *study.past.strategies)
    used = sorted({test for strategy in offered for test in strategy.referring_tests})
    variance = min(study.model(s).history.index.variance for s in study.structures)
    for name, case in study.cases.items():
        for test in case.decision.tests:
            check_test(key_in(name, "decision", "tests"), test, study.screening)
        if isinstance(groups := case.population.risk_groups, RiskGroups):
            check_groups(key_in(name, "population", "risk_groups"), groups, variance)
        check_items(key_in(name, "economics"), case.economics, study.screening, used)
        _check_prices_of_groups(key_in(name, "population", "groups"), case, study, used)
        if study.past.strategies and case.decision.participation.uniform < 1:
            raise ConflictError(
                key_in(name, "decision", "participation", "uniform"),
                "those people would have been screened in the past, and then stop. Give the "
                "share who never come as screening.adherence.invitation.never",
            )
        if case.population.trend.survival and study.simulation.method == "direct":
            problem = "the direct method has no trend in survival. Remove one of them"
            raise ConflictError(key_in(name, "population", "trend", "survival"), problem)
        for measure, cost in case.economics.measure_costs.items():
            if cost.per_year and not (study.course or case.population.entrants):
                raise ConflictError(
                    ("strategies", measure, "cost", "per_year"),
                    "say how many people share it. Give population.entrants, the number who "
                    f"turn {case.population.entry_age} in a year",
                )


def _check_changes(study: Study) -> None:
    groups = study.population.groups
    screenings = [
        check_changes(("population", "groups", name), group, study.screening)
        for name, group in groups.items()
    ]
    for name, entry in study.strategies.items():
        if isinstance(entry, Measure):
            for screening in screenings or [study.screening]:
                check_changes(("strategies", name), entry, screening)
            if (base := study.blender.base(name)) and not study.decision.allows(base):
                lacking = study.decision.lacks(base)
                problem = (
                    f"a measure is valued against its base, so add {lacking} to decision.tests"
                )
                raise ConflictError(("strategies", name, "base"), problem)
    variants = len(set(study.population.variants.values()))
    if variants * (count := len(study.catalogue.listed)) > MOST_COLUMNS:
        raise ConflictError(
            ("population", "groups"),
            f"{variants} groups with their own screening or survival, under {count:,} strategies, "
            f"are over {MOST_COLUMNS:,} to simulate. Merge groups, or shorten the lists",
        )


def _check_prices_of_groups(key: Key, case: Case, study: Study, used: list[str]) -> None:
    for name, group in case.population.groups.items():
        here = (*key, name, "economics")
        check_items(here, group.economics.applied(case.economics), study.screening, used)
        for item, by_age in group.economics.price_changes.items():
            if min(by_age, default=START_AGE + 1) > START_AGE:
                problem = f"it has no price at age {START_AGE}; add one"
                raise ConflictError((*here, "price_changes", item), problem)


def _check_search(study: Study) -> None:
    if not study.schedules(study.decision):
        raise ConflictError(("search",), "no schedule is allowed; add one to `strategies`")
    for kind in ("guidelines", "recalls"):
        for name in filter(WINNERS.fullmatch, getattr(study.screening, kind)):
            problem = "the search gives this name to a rule that it finds; pick another"
            raise ConflictError(("screening", kind, name), problem)
