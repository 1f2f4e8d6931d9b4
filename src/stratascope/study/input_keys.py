"""A study's inputs under their dotted keys, and which of them the base case uses.

They are found by walking the study, so a new key is an input unless it is named here.
"""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from stratascope import inputs
from stratascope.inputs import RiskGroups
from stratascope.structures import STRUCTURES, Stages
from stratascope.study.accuracy import own_values
from stratascope.study.changes import ScreeningChanges
from stratascope.study.conflicts import disutility_items, price_items
from stratascope.study.costs import Cost
from stratascope.study.dotted_keys import PRICE_CHANGES, PRICES, is_under, leaves
from stratascope.study.economics import INVITATION, SYMPTOMS, Complication
from stratascope.study.groups import GroupEconomics
from stratascope.study.health import QALY
from stratascope.study.modalities import Reach
from stratascope.study.population import Auc
from stratascope.study.schedules import Schedules
from stratascope.study.schema import Study
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.standardised import Standardised
from stratascope.study.strategies import Strategy

NOT_INPUTS = (
    # How the analysis is run and shown
    *(
        "title",
        "scenarios",
        "thresholds",
        "varied",
        "search",
        "simple_policies",
        "simulation",
        "uncertainty",
    ),
    *("report", "execution", "sources", "found", "calibration.keep", "calibration.allow_misfit"),
    # Labels, checks, and figures that are only set beside the results
    *("economics.currency", "screening.tests.*.short", "screening.tests.*.keep"),
    "screening.*.sometimes",
    *("programme.observed", "calibration.cancers_found", "calibration.sojourn"),
    *(f"{kind.section}.era" for kind in STRUCTURES.values()),  # follows from the past
    *(f"{kind.section}.outlook" for kind in STRUCTURES.values()),  # and from mortality
    "calibration.following",
    "pathways.serrated.histology",  # always 0
    *(f"calibration.tolerance.{name}" for name in ("cancers_found", "sojourn", "unscreened_cases")),
    # Part of the prices, and of the strategies
    *(PRICE_CHANGES, "decision.tests", "economics.measure_costs"),
)
# Mappings by name that are one input
WHOLE = ("economics.utilities", "programme.population", "screening.recalls.*")
# At 0 or false, each switches its feature off.
FEATURES = (
    *(f"screening.tests.*.{name}" for name in ("non_bleeding", "endoscopic", "removes_up_to")),
    *(f"screening.tests.*.{name}" for name in ("serrated", "serrated_ratio", "left_behind")),
    *(f"screening.tests.*.{name}" for name in ("lasting", "endoscopist_sd", "skill")),
    *("screening.*.always", "screening.*.never", "decision.keep_uniform"),
    *("programme.setup_cost", "programme.yearly_cost"),
)
RATIOS = (  # at 1
    *("screening.tests.*.serrated_left_odds", "screening.tests.*.before_cancer_ratio"),
    "economics.price_level",
)
RISK_SCORE = (
    *(f"population.{name}" for name in ("risk_groups", "*_edges", "calibration_slope", "only")),
    *(f"decision.{name}" for name in ("use_competing_risk", "tiers", "risk_cuts", "keep_uniform")),
    *(f"decision.participation.{level}" for level in ("low", "medium", "high")),
    *("economics.risk_test_cost", "calibration.risk_groups"),
)


def all_inputs(study: Study) -> dict[str, Any]:
    """In the schema's order, used or not. A price is `economics.prices.ITEM`, as in the draws."""
    economics = study.economics.model_copy(update={"prices": study.economics.all_prices})
    sections = {name: getattr(study, name) for name in Study.model_fields}
    return dict(_walk(sections | {"economics": economics}))


def _stated(entry: BaseModel, prefix: str) -> Iterator[tuple[str, Any]]:
    """The keys of a group, a mix or a measure that are not at their defaults."""
    for name, field in type(entry).model_fields.items():
        key, value = f"{prefix}{name}", getattr(entry, name)
        if name in ("title", "varied") or value == field.get_default(call_default_factory=True):
            continue
        if isinstance(value, ScreeningChanges | GroupEconomics | Cost):
            yield from _stated(value, f"{key}.")
        elif name == "price_changes":
            yield from ((f"{prefix}prices.{item}", price) for item, price in value.items())
        elif name in ("adherence", "tests"):
            yield from leaves(value, f"{key}.")
        else:
            yield key, value


def _walk(section: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in dict(section).items():
        key = f"{prefix}{name}"
        if is_under(key, *NOT_INPUTS):
            continue
        if key == "programme.population_in":
            yield from ((f"{key}.{year}", table) for year, table in value.items())
        elif key == "population.groups":
            for name, group in value.items():
                yield from _stated(group, f"{key}.{name}.")
        elif key == "strategies":
            yield key, value
            for name, entry in value.items():
                yield from () if isinstance(entry, Schedules) else _stated(entry, f"{key}.{name}.")
        elif not is_under(key, *WHOLE) and _has_keys(value):
            yield from _walk(value, f"{key}.")
        else:
            yield key, value


def _has_keys(value: Any) -> bool:
    """Tables, values by age and a formula's coefficients are one input each."""
    if isinstance(value, dict):
        return bool(value) and all(isinstance(name, str) for name in value)
    is_table = type(value).__module__ == inputs.__name__
    return isinstance(value, BaseModel) and not is_table and not isinstance(value, Complication)


def used_inputs(study: Study) -> dict[str, Any]:
    """Those that the base case's results depend on."""
    strategies = [s for name in study.structures for s in study.under(name).base_strategies]
    strategies += study.past.strategies
    offered = list(dict.fromkeys(test for strategy in strategies for test in strategy.tests))
    unused = [
        *_unused_by_risk(study),
        *_unused_in_calibration(study),
        *_unused_of_tests(study, offered),
        *_unused_after_tests(study, strategies),
    ]
    if not (study.programme and study.programme.budget):
        unused.append("programme.budget_for")
    if not (study.programme and study.programme.capacity):
        unused.append("programme.capacity_for")
    if not (study.population.trend.risk or study.population.trend.survival):
        unused.append("population.birth_year")
    if study.economics.health is QALY:
        unused.append("economics.health_unit")
    else:
        unused.append("economics.utilities")
    if len(study.population.groups) < 2:
        unused += ["decision.use_groups", "decision.aversion"]
    if study.course or not any(cost.per_year for cost in study.economics.measure_costs.values()):
        unused.append("population.entrants")
    items = set(_used_items(study, offered))
    return {
        key: value
        for key, value in all_inputs(study).items()
        if _is_set(key, value)
        and not is_under(key, *unused)
        and (key in items or not is_under(key, PRICES, "economics.disutilities"))
    }


def _is_set(key: str, value: Any) -> bool:
    if key == "economics.utilities":  # without a table they are 1, which is an assumption too
        return True
    if is_under(key, *RATIOS):
        return value != 1
    return bool(value) if is_under(key, *FEATURES) else value not in (None, (), {})


def _unused_by_risk(study: Study) -> Iterator[str]:
    groups, decision = study.population.risk_groups, study.decision
    if groups is None:
        yield from RISK_SCORE
    is_binned = isinstance(groups, RiskGroups) and bool(groups.description)
    has_two_axes = isinstance(groups, RiskGroups) and len(groups.ccd_risk) > 1
    if not (is_binned or isinstance(groups, Auc)):
        yield "population.crc_edges"
    if not (is_binned and has_two_axes):
        yield "population.ccd_edges"
    if not has_two_axes:
        yield "decision.use_competing_risk"
    by_risk = decision.participation, decision.keep_uniform
    if all(each.low == each.medium == each.high for each in by_risk):
        yield "decision.risk_cuts"


def _unused_in_calibration(study: Study) -> Iterator[str]:
    calibration = study.calibration
    yield from (kind.section for name, kind in STRUCTURES.items() if name not in study.structures)
    histories = [study.model(name).history for name in study.structures]
    fitted = [h for h in histories if set(h.fitted) - {"multiplier", *calibration.kept(h)}]
    for target in ("incidence", "prevalence", "detected", "stages", "sizes", "dwell"):
        if not getattr(calibration, target) or all(target in h.ignores for h in fitted):
            yield from (f"calibration.{target}", f"calibration.tolerance.{target}")
    if not (fitted and calibration.detected):
        yield "calibration.detection"
    if not any(isinstance(history, Stages) for history in fitted):
        yield "calibration.prior"
    if not isinstance(calibration.mortality, tuple):
        yield "calibration.tolerance.mortality"
    is_kept = all("multiplier" in calibration.kept(history) for history in histories)
    if is_kept or isinstance(calibration.incidence, Standardised):
        yield from ("calibration.unscreened_cases", "calibration.risk_groups")
        if is_kept and not (fitted or calibration.mortality):
            yield "calibration"


def _unused_of_tests(study: Study, offered: list[str]) -> Iterator[str]:
    tests, histories = study.screening.tests, [study.model(s).history for s in study.structures]
    if not any(history.has_serrated for history in histories):
        yield "screening.tests.*.serrated*"
    for name, test in tests.items():
        replaced = set.intersection(*(set(own_values(h, name, test)) for h in histories))
        yield from (f"screening.tests.{name}.{key}" for key in replaced)
        if name not in offered:
            # Follow-up and surveillance use colonoscopy, even if nobody is invited to it.
            yield f"screening.tests.{name}{'.attendance' if name == COLONOSCOPY else ''}"
        if name != COLONOSCOPY and getattr(test, "reach", None) == Reach():
            yield f"screening.tests.{name}.reach"
    if not any(getattr(tests[name], "endoscopic", False) for name in {*offered} - {COLONOSCOPY}):
        yield f"screening.tests.{COLONOSCOPY}.endoscopic"
    if all(tests[name].attendance is not None for name in offered):
        yield "screening.adherence.invitation"
    if COLONOSCOPY not in offered:
        yield "screening.cap_surveillance"
    if set(offered) <= {COLONOSCOPY}:
        yield "screening.adherence.follow_up"
        if not study.search:  # its rules may send people back to screening after the pause
            yield "screening.pause"


def _unused_after_tests(study: Study, strategies: list[Strategy]) -> Iterator[str]:
    screening, phases = study.screening, [phase for s in strategies for phase in s.all_phases]
    named = {phase.names.guideline for phase in phases} | study.past_guidelines
    for name in screening.guidelines.keys() - named:
        yield f"screening.guidelines.{name}"
    for name in screening.recalls.keys() - {phase.names.recall for phase in phases}:
        yield f"screening.recalls.{name}"
    if all(phase.surveillance for phase in phases):
        yield "screening.surveillance"
    tables = {phase.surveillance or screening.surveillance for phase in phases}
    if all(rule.stop_age or rule.back_to_screening for table in tables for rule in table):
        yield "screening.surveillance_end"
    if not any(phase.fallback for phase in phases):
        yield "screening.adherence.fallback"


def _used_items(study: Study, offered: list[str]) -> Iterator[str]:
    economics, referring = study.economics, [test for test in offered if test != COLONOSCOPY]
    unused, unpaid = set(), set()
    if COLONOSCOPY not in offered:
        unused = {"screening_colonoscopy", f"{COLONOSCOPY}_{INVITATION}"}
    if all(f"{test}_{INVITATION}" in economics.all_prices for test in offered):
        unpaid.add(INVITATION)
    if not referring and SYMPTOMS in economics.all_prices:
        unpaid.add("diagnostic_colonoscopy")
    for item in set(price_items(economics, referring)) - unused - unpaid:
        yield f"{PRICES}.{item}"
    for item in set(disutility_items(economics, referring)) - unused:
        yield f"economics.disutilities.{item}"
