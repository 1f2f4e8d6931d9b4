"""The inputs in which two studies differ, as a reader would name them."""

from typing import Any

from stratascope.report.cells import Rows
from stratascope.report.input_names import name_of
from stratascope.report.input_origins import fitted_to_what
from stratascope.report.input_values import simplest, value_text
from stratascope.study import Study
from stratascope.study.dotted_keys import PRICES, is_under
from stratascope.study.input_keys import all_inputs, used_inputs
from stratascope.study.wording import joined, words_for_test

MOST_NAMED = 6
LONGEST = 60  # characters of a value. A table's summary is longer.


def _text(key: str, value: Any, study: Study) -> str:
    unit = name_of(key, study).unit
    text = value_text(key, simplest(key, value, study), unit, study)
    return text if len(text) <= LONGEST else "other figures"


def changes(base: Study, study: Study) -> list[str]:
    """Such as "Blood test: specificity: 95%", for each that the changed study uses."""
    before, found = all_inputs(base), []
    for key, value in used_inputs(study).items():
        if before.get(key) != value and not fitted_to_what(key, study):
            words = name_of(key, study).words
            if is_under(key, PRICES, "economics.risk_test_cost", "economics.disutilities"):
                what = study.economics.health.harm if "disutilities" in key else "price"
                words += f" ({what})"
            found.append(f"{words}: {_text(key, value, study)}")
    if study.decision.tests != base.decision.tests:
        found.append(f"Tests on offer: {joined(list(map(words_for_test, study.decision.tests)))}")
    if base.population.groups and not study.population.groups:
        found.append("No groups")
    stated, kept = all_inputs(study), [f"population.groups.{g}." for g in study.population.groups]
    dropped = (key for key in before if key not in stated and key.startswith(tuple(kept)))
    found += [f"{name_of(key, study).words}: as for everyone" for key in dropped]
    if base.population.has_score and not study.population.has_score:
        found.append("No risk score")
    if study.simple_policies != base.simple_policies:
        found.append("The cap on colonoscopies, or the number of schedules")
    return found + (["The simulated people"] if study.simulation != base.simulation else [])


def of_scenarios(study: Study) -> Rows:
    rows = [["Scenario", "What it changes"]]
    for name, scenario in study.scenarios.items():
        found = changes(study, study.changed(scenario))
        more = [f"and {len(found) - MOST_NAMED} more"] if len(found) > MOST_NAMED else []
        words = "\n".join(found[:MOST_NAMED] + more) or "No input that the options use"
        rows.append([study.case_title(name), words])
    return rows
