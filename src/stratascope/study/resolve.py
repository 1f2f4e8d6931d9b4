"""What follows from the keys that a study, or one of its scenarios, states."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from stratascope.errors import InputError
from stratascope.inputs import START_AGE
from stratascope.paths import CONFIG
from stratascope.structures import STRUCTURES, Pathways, Stages
from stratascope.study.accuracy import with_kept
from stratascope.study.disease import keep_name
from stratascope.study.economics import CARE_ITEMS, COLONOSCOPY_ITEMS
from stratascope.study.following import follow_health_unit, follow_rates, is_standardised
from stratascope.study.layers import Layers, Replacing, merge
from stratascope.study.number_mistakes import listed
from stratascope.study.scenario import SCENARIOS, SECTIONS, WEIGHTS
from stratascope.study.shipped import (
    DEFAULT_FILE,
    MODEL_FILES,
    fit_file,
    shipped_tests,
    supply_targets,
)

DEFAULT_INPUTS = MODEL_FILES[-1]


def resolved(layers: Layers, config: Path) -> dict[str, Any]:
    """The values, with all that follows from what was stated."""
    layers = layers.copy()
    supply_targets(layers)
    follow_rates(layers, config)
    follow_health_unit(layers, config)
    _drop_orphans(layers, config)
    _place_cohort(layers)
    if Pathways.name in listed(layers.values.get("structures")):
        _keep_stated_accuracy(layers, config)
    elif isinstance(uncertainty := layers.values.get("uncertainty"), dict):
        uncertainty["posterior"] = None  # it is large, and would be stored with every result
    return by_guideline(_drop_nulls(_keep_stated(layers, config)))


def scenario_values(layers: Layers, name: str, base: dict[str, Any], config: Path) -> Any:
    """With its sections in full, just as if the study itself had stated its changes."""
    if not isinstance(given := layers.values[SCENARIOS][name], dict):
        return given
    changes = {key: value for key, value in given.items() if key in SECTIONS and value is not None}
    if "programme" in changes and "programme" not in base:
        key = (SCENARIOS, name, "programme")
        raise InputError(
            f"{layers.origin(key)}: {'.'.join(key)}: the base case has none to change. Give it one."
        )
    values = resolved(layers.with_changes((SCENARIOS, name), changes), config)
    return _drop_nulls({key: value for key, value in given.items() if key not in SECTIONS}) | {
        section: values[section]
        for section in SECTIONS
        if _differs(values.get(section), base.get(section)) or (section in changes.keys() & WEIGHTS)
    }


def _differs(one: Any, other: Any) -> bool:
    """Two files of one name may lie in different folders."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() != other.keys() or any(_differs(one[key], other[key]) for key in one)
    return bool(one != other) or getattr(one, "folder", None) != getattr(other, "folder", None)


def drop_risk_question(layers: Layers, config: Path) -> None:
    """The default study's title and scenarios are about its risk score, and go with that."""
    default, population = str(config / DEFAULT_FILE), layers.values.get("population")
    stated = {key[:2] for key, origin in layers.origins.items() if origin.source != default}
    if ("population", "risk_groups") not in stated or not isinstance(population, dict):
        return
    if population.get("risk_groups") is None:
        if ("title",) not in stated:
            layers.values["title"] = "Options for colorectal cancer screening"
        if isinstance(scenarios := layers.values.get(SCENARIOS), dict):
            own = (name for name in scenarios if (SCENARIOS, name) in stated)
            layers.values[SCENARIOS] = {name: scenarios[name] for name in own}


def _drop_orphans(layers: Layers, config: Path) -> None:
    """A shipped disutility goes with the test or the complication that a study drops."""
    match _drop_nulls(layers.values):
        case {
            "screening": {"tests": dict(tests)},
            "economics": {"complications": dict(harms), "disutilities": dict(losses)},
        }:
            results = (f"{test}_{result}" for test in tests for result in ("negative", "positive"))
            for item in losses.keys() - {*COLONOSCOPY_ITEMS, *CARE_ITEMS, *harms, *results}:
                origin = layers.origin(("economics", "disutilities", item))
                if origin and Path(origin.source) in (
                    config / DEFAULT_INPUTS,
                    CONFIG / DEFAULT_INPUTS,
                ):
                    layers.values["economics"]["disutilities"][item] = None


def _place_cohort(layers: Layers) -> None:
    """In a programme's trend, the cohort is by default the one that enters as the options begin."""
    match _drop_nulls(layers.values):
        case {"population": {"trend": dict()} as people, "programme": dict(programme)}:
            change = programme.get("change", programme.get("start"))
            year = change.get("year") if isinstance(change, dict) else change
            age = people.get("entry_age", START_AGE)
            if "birth_year" not in people and f"{year}".isdecimal() and f"{age}".isdecimal():
                layers.values["population"]["birth_year"] = int(f"{year}") - int(age)


def _is_stated(layers: Layers, config: Path, *key: str) -> bool:
    origin = layers.origins.get(key)
    return origin is not None and origin.source not in _shipped_files(config, fit_file(config))


@lru_cache(maxsize=8)
def _shipped_files(config: Path, fit: Path) -> set[str]:
    return set(map(str, [fit, CONFIG / DEFAULT_INPUTS, *(config / name for name in MODEL_FILES)]))


def _keep_stated_accuracy(layers: Layers, config: Path) -> None:
    """Also what was edited in a user's copy of config/."""
    shipped = shipped_tests()

    def is_own(key: str, value: Any) -> bool:
        path = ("screening", "tests", *key.split("."))
        return value != shipped.get(key) or _is_stated(layers, config, *path)

    layers.values["screening"] = with_kept(layers.values.get("screening"), is_own)


def _keep_stated(layers: Layers, config: Path) -> dict[str, Any]:
    """Stop calibration from undoing what the study states."""

    def stated(section: str, name: str) -> bool:
        return _is_stated(layers, config, section, name)

    def state(section: str, name: str, value: Any) -> None:
        if not stated(section, name) and isinstance(layers.values.get(section) or {}, dict):
            layers.add_value(f"{section}.{name}", value)

    # Fitting the multiplier to the paper's cases would cancel a user's own incidence.
    is_own_table = stated("calibration", "incidence") and not is_standardised(layers)
    if is_own_table and not stated("calibration", "unscreened_cases"):
        state(Stages.section, "multiplier", 1)
    keep = []
    for kind in STRUCTURES.values():
        if stated(Stages.section, "multiplier"):  # the level of risk is the same in each structure
            state(kind.section, "multiplier", layers.values[Stages.section]["multiplier"])
        if stated(kind.section, "sites"):
            state(kind.section, "rectum_odds", Replacing({"0": 1}))
        keep += [keep_name(kind, name) for name in kind.fitted if stated(kind.section, name)]
    calibration = layers.values.get("calibration")
    if isinstance(calibration, dict) and isinstance(given := calibration.get("keep", []), list):
        return merge(layers.values, {"calibration": {"keep": given + keep}})
    return layers.values


def by_guideline(values: Any) -> Any:
    """With a guideline's table, if `screening.surveillance` gives its name."""
    match values:
        case {"screening": {"surveillance": str(name), "guidelines": dict(known)}} if name in known:
            return values | {"screening": values["screening"] | {"surveillance": known[name]}}
    return values


def _drop_nulls(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return type(value)({key: _drop_nulls(v) for key, v in value.items() if v is not None})
