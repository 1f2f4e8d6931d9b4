"""What a reader calls a parameter of the draws, or an input that a threshold varies."""

import re
from operator import attrgetter

from stratascope.inputs import STAGES
from stratascope.report.input_names import BLENDS, GROUPS, SHARE, blend_words, name_of
from stratascope.study import Study
from stratascope.study.thresholds import Range
from stratascope.study.wording import in_words, small, words_for_test

SHIPPED = {
    "risk_test_accuracy": "accuracy of the risk test",
    "risk_test_price": "price of the risk test",
    "crc_death_hazard": "survival after diagnosis",
    "onset_multiplier": "the population's level of risk",
    "colonoscopy_sensitivity_small": "colonoscopy's sensitivity to small adenomas",
    "colonoscopy_sensitivity_medium": "colonoscopy's sensitivity to medium adenomas",
    "colonoscopy_sensitivity_advanced": "colonoscopy's sensitivity to advanced lesions",
    "colonoscopy_specificity": "colonoscopy's specificity",
    "fit_sensitivity_adenomas": "FIT's sensitivity to adenomas",
    "fit_sensitivity_cancer": "FIT's sensitivity to cancer",
    "fit_specificity": "FIT's specificity",
    "colonoscopy_prices": "price of colonoscopy",
    "complication_prices": "cost of complications",
    "care_prices": "cost of cancer care",
    "fit_price": "price of FIT",
    "colonoscopy_disutilities": "burden of colonoscopy",
    "care_disutilities": "quality of life with cancer",
}
MONEY = "money"
NO_COUNTS = ("chance", "yearly", "part", "its")  # shares whose names count no people or things


def parameter_words(study: Study, name: str, structure: str | None = None) -> str:
    """`name` is a column of draws.csv."""
    if name in study.uncertainty.parameters:
        if words := study.uncertainty.parameters[name].collect:
            return words
        return SHIPPED.get(name) or re.sub(r"\bfit\b", "FIT", name.replace("_", " "))
    history = study.model(structure or study.structures[0]).history
    key, _, part = name.rpartition("_")
    if not part.isdigit():
        key, part = name, ""
    words = small(name_of(f"{history.section}.{key}", study).words)
    if part and isinstance(attrgetter(key)(history), dict):
        return f"{re.sub(', by age( of onset)?', '', words)}, at age {part}"
    if part and "stages I to IV" in words:
        return words.replace("stages I to IV", f"stage {STAGES[int(part) - 1]}")
    return f"{words} (number {part})" if part else words


def varied_words(study: Study, varied: Range) -> tuple[str, str]:
    """Its name within a sentence, and its unit: MONEY, SHARE, or any other."""
    match varied.vary.split("."):
        case ["economics", "prices" | "price_changes", item, *age]:
            thing = small(name_of(f"economics.prices.{item}", study).words)
            article = "the " if thing.endswith(" test") else ""
            words, unit = f"the price of {article}{thing}", MONEY
            words += f" from age {age[0]}" if age else ""
        case ["economics", "risk_test_cost"]:
            words, unit = "the price of the risk test", MONEY
        case ["economics", "wtp"]:
            words, unit = f"the willingness to pay for a {study.economics.health.name}", MONEY
        case ["economics", "disutilities", _]:
            item = small(name_of(varied.vary, study).words)
            words, unit = f"the {study.economics.health.loss} for {item}", ""
        case ["population", "risk_groups", "auc"]:
            words, unit = "the risk test's accuracy (AUC)", ""
        case ["strategies", name, "mix", part]:
            offered = in_words(study.blender.single((), part))
            words, unit = f"the share in {blend_words(name, study)} who get {offered}", SHARE
        case ["strategies" | "population", *_] if (
            named := name_of(varied.vary, study)
        ).section in (BLENDS, GROUPS):
            whose, _, what = named.words.partition(": ")
            words = f"the {what} {'in' if named.section == GROUPS else 'with'} {small(whose)}"
            unit = MONEY if named.unit == study.economics.currency else named.unit
        case ["strategies", _, "fallback", "every" | "after" as part]:
            known = {"every": "interval of the fallback test", "after": "number of missed rounds"}
            words, unit = f"the {known[part]}", ""
        case ["strategies", _, *_, part]:
            known = {
                "cutoff": "cut-off",
                "start": "first age",
                "end": "last age",
                "every": "interval",
            }
            words, unit = f"the {known.get(part, 'age')}", "µg/g" if part == "cutoff" else "years"
        case ["screening", "tests", test, "specificity" | "sensitivity", *_]:
            _, _, what = name_of(varied.vary, study).words.partition(": ")
            words, unit = f"the {words_for_test(test)}'s {what}", SHARE
        case _:
            _, name, unit = name_of(varied.vary, study)
            whose, _, what = name.rpartition(": ")
            counts = unit == SHARE and not what.lower().startswith(NO_COUNTS)
            words = f"the {'share of ' if counts else ''}{small(what)}"
            words += f" ({small(whose)})" if whose else ""
    return varied.label or words, unit
