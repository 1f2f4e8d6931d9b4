"""An input's value as text."""

import re
from typing import Any

from scipy.special import expit

from stratascope.inputs import LifeTable, RiskGroups, Survival, at
from stratascope.report.cells import rounded
from stratascope.report.input_names import SHARE, blend_words
from stratascope.study import Study
from stratascope.study.blends import Mix
from stratascope.study.dotted_keys import PRICES, as_in_study, is_under
from stratascope.study.economics import Complication
from stratascope.study.input_summary import check_figures
from stratascope.study.past_summary import past_words, phasing_words
from stratascope.study.wording import (
    in_words,
    joined,
    model_words,
    parts_in_words,
    recall_words,
    words_for_test,
)

TABLES = (
    *("calibration.incidence", "screening.surveillance", "screening.guidelines"),
    "calibration.mortality",
    *("programme.population", "programme.population_in", "economics.utilities"),
    "population.groups.*.economics.utilities",
)
COMPLICATION_AGES = (50, 75)
LONGEST_LIST = 12
LIMITED = {
    "colonoscopies": "the programme's colonoscopies, and one for each cancer with symptoms",
    "programme_colonoscopies": "colonoscopies for screening, follow-up and surveillance",
    "screening_cost": "screening, follow-up, surveillance and complications",
    "budget_impact": "all costs over those of no screening",
    "cost": "all costs",
}
WHO = {"male": "men", "female": "women", "both": "people"}


def number_text(number: float, unit: str, digits: int = 10) -> str:
    """Never with an exponent."""
    if unit == SHARE:
        return f"{number_text(100 * number, '', digits)}%"
    text = rounded(number, digits)
    return text.replace(",", "") if unit == "calendar year" else text


def simplest(key: str, value: Any, study: Study) -> Any:
    """One number in place of a mapping, if the same holds at every age or in every year."""
    if is_under(key, "population.groups.*.c??_risk"):
        return value["male"] if value["male"] == value["female"] else value
    if as_in_study(key).startswith(f"{PRICES}."):
        if age := study.economics.prices_at_age:
            return at(value, age)
        return min(value.values()) if len(set(value.values())) == 1 else value
    if is_under(key, "programme.capacity", "programme.budget") and len(value) == 1:
        assert study.programme
        ((year, limit),) = value.items()
        return limit if year <= study.programme.ahead.start else value
    return 1.0 if key == "economics.utilities" and value is None else value


def value_text(key: str, value: Any, unit: str, study: Study) -> str:
    """`value` is the simplest."""
    is_table = isinstance(value, LifeTable | RiskGroups | Survival) or is_under(key, *TABLES)
    if is_table and not isinstance(value, float):
        return check_figures(study, key)
    if isinstance(value, Complication):
        return _complication(value)
    match as_in_study(key).split("."):
        case ["economics", "prices"]:
            return check_figures(study, key)
        case ["population", "groups", _, _] if isinstance(value, dict):
            return "; ".join(f"{_text(each, unit)} for {WHO[sex]}" for sex, each in value.items())
        case ["strategies", name, "mix"]:
            return parts_in_words(study.strategy(name))
        case ["strategies", _, "groups"]:
            return joined([study.population.titles[name] for name in value])
        case ["strategies", _, "base" | "strategy"]:
            is_mix = isinstance(study.strategies.get(value), Mix)
            return (
                blend_words(value, study) if is_mix else in_words(study.blender.single((), value))
            )
        case ["structures"]:
            return joined(list(map(model_words, value)))
        case ["strategies"]:
            return _strategies(study)
        case ["decision", "comparator"]:
            return in_words(study.strategy(value))
        case ["screening", "recalls", name]:
            return recall_words(study.screening.recall(name))
        case ["screening", "tests", _, "positivity"] if isinstance(value, tuple):
            return "; ".join(
                f"{number_text(seen.positive, SHARE)} of {WHO[seen.sex]} aged {seen.ages[0]} to "
                f"{seen.ages[1]}, at {seen.cutoff:g} µg/g{f' in {seen.year}' if seen.year else ''}"
                for seen in value
            )
        case ["programme", "budget_for" | "capacity_for"]:
            return LIMITED[value]
        case ["programme", "phasing"] | ["programme", "change", "phasing"]:
            return phasing_words(value)
        case ["programme", "past"]:
            return " ".join(past_words(study))
        case ["population", "trend", _]:
            return _by_age(value, unit, "in")
        case ["economics", "prices", _]:
            text = _by_age(value, unit, "from") if isinstance(value, dict) else _text(value, unit)
            return re.sub(r"\.\d\b", r"\g<0>0", text)  # cents have two digits
        case ["programme", _] if isinstance(value, dict):
            return _by_age(value, unit, "from")
        case ["calibration", "prior", "onset_ages" | "progressive_ages"]:
            return _ages(value)
    return _text(value, unit)


def _text(value: Any, unit: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number_text(value, unit)
    if isinstance(value, dict):
        return _by_age(value, unit, "at")
    if not isinstance(value, tuple):
        return str(value)
    texts = [_text(each, unit) for each in value]
    if len(texts) > LONGEST_LIST:
        return f"{len(texts)} values: {', '.join(texts[:3])} ... {texts[-1]}"
    return ", ".join(texts)


def _ages(ages: tuple[int, ...]) -> str:
    return ", ".join(map(str, ages))


def _by_age(values: dict[int, Any], unit: str, word: str) -> str:
    if list(values) == [0]:
        return f"{_text(values[0], unit)} at all ages"
    return "; ".join(f"{_text(each, unit)} {word} {age}" for age, each in sorted(values.items()))


def _complication(risk: Complication) -> str:
    chances = (
        f"{number_text(expit(risk.b * age - risk.a) - expit(risk.b * age - risk.c), SHARE, 2)} "
        f"at {age}"
        for age in COMPLICATION_AGES
    )
    return f"{'; '.join(chances)} (coefficients {_text((risk.a, risk.b, risk.c), '')})"


def _strategies(study: Study) -> str:
    screening = [strategy for strategy in study.base_strategies if strategy.tests]
    tests = dict.fromkeys(words_for_test(test) for each in screening for test in each.tests)
    ways = "1 way" if len(screening) == 1 else f"{len(screening)} ways"
    return f"{ways} to screen, with {' or '.join(tests)}" if tests else "none"
