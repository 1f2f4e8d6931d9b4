"""Where a study's input comes from: the calibration, the shipped values, or its author's word."""

import re
from typing import Any

from stratascope.report.shipped_inputs import (
    ASSUMED,
    FITTED,
    OWN,
    US,
    Provenance,
    partly_shipped,
    shipped,
    shipped_comments,
)
from stratascope.structures import Stages
from stratascope.study import Study
from stratascope.study.dotted_keys import PRICE_CHANGES, PRICES, is_under, starts
from stratascope.study.economics import COLONOSCOPY_ITEMS
from stratascope.study.health import DALY, NO_WEIGHT, WEIGHTS_SOURCE, disability_weight
from stratascope.study.standardised import Standardised
from stratascope.study.table_files import Reading
from stratascope.tables.source import Remark

NOT_STATED = "Not stated"
# They frame the question, so no evidence stands behind them.
CHOICES = (
    *(f"strategies.*.{name}" for name in ("base", "groups", "strategy")),
    *("structures", "programme.start", "programme.years", "programme.budget_for"),
    "economics.health_unit",
    *("programme.change", "programme.capacity_for", "population.birth_year"),
    *(f"population.{name}" for name in ("entry_age", "by_sex", "*_edges", "only")),
    *(
        f"decision.{name}"
        for name in ("allow_no_screening", "use_competing_risk", "use_groups", "tiers")
    ),
)


def says_assumed(text: str) -> bool:
    return text.casefold().startswith(ASSUMED)


def provenance(key: str, value: Any, study: Study) -> Provenance:
    if fitted_to := fitted_to_what(key, study):
        return Provenance(FITTED, f"Fitted to {fitted_to}")
    if derived := _derived(key, value, study):
        return derived
    origin, source = _as_given(key, value, study)
    return Provenance(origin, _sentences(source, _adjusted(key, study)))


def _derived(key: str, value: Any, study: Study) -> Provenance | None:
    """Of a price or a loss of health that follows from other keys."""
    economics, (section, _, item) = study.economics, key.rpartition(".")
    if section == PRICES and item not in economics.price_changes:
        if item in COLONOSCOPY_ITEMS and economics.colonoscopy_price is not None:
            origin, source = _as_given(
                "economics.colonoscopy_price", economics.colonoscopy_price, study
            )
            more = ", times the table's ratio for a polypectomy" if item == "polypectomy" else ""
            return Provenance(origin, _sentences(source, f"The price of a colonoscopy{more}"))
        if value != economics.prices[item]:
            origin, source = _as_given(key, economics.prices[item], study)
            return Provenance(origin, _sentences(source, "Times the price level"))
    is_weight = section == "economics.disutilities" and economics.health is DALY
    if is_weight and value == disability_weight(item):
        return Provenance(ASSUMED, WEIGHTS_SOURCE if value else NO_WEIGHT)
    return None


def _adjusted(key: str, study: Study) -> str:
    """What the calibration makes of an input that it does not take as it stands."""
    calibration = study.calibration
    if key == "survival" and calibration.mortality:
        return "Its hazard of death is then fitted to mortality: see the calibration"
    if key == "calibration.incidence.standardised":
        return "It is assumed to have the shape by age and sex of 33 large registries (CI5 XII)"
    if not is_under(key, *(f"calibration.{name}" for name in calibration.following)):
        return ""
    if key != "calibration.stages":
        return "The odds are then assumed to be in proportion to incidence"
    return "Late stages are then fitted to mortality" if calibration.mortality else ""


def _as_given(key: str, value: Any, study: Study) -> Provenance:
    sources = study.report.sources
    named, *above = (sources.get(each, "") for each in _keys(key, study))
    general = next(filter(None, above), "")
    if key == "strategies" or is_under(key, *CHOICES):
        return _own(named or general or "A choice of this study")
    if key.endswith(".multiplier") and value == 1:
        return _own(named or "Assumed: people have the risk that the calibration targets show")
    of_item, of_table = _in_the_table(key, study)
    # What is said of a whole section or table does not cover the shipped values left in it.
    if found := shipped(key, value):
        return _shipped(found, _sentences(named, of_item), value)
    if found := partly_shipped(key, value):
        rest = f"At other ages: {named or general or NOT_STATED}"
        return Provenance(found.origin, _sentences(found.source, rest))
    return _own(_sentences(named, of_item, "" if named or of_item else general, of_table))


def fitted_to_what(key: str, study: Study) -> str:
    """Empty unless each run fits the input."""
    for history in (study.model(name).history for name in study.structures):
        section, _, name = key.partition(".")
        is_fitted = name in history.fitted and name not in study.calibration.kept(history)
        if section == history.section and is_fitted:
            if name == "multiplier" and not isinstance(study.calibration.incidence, Standardised):
                return "the lifetime cases among unscreened people"
            return "the calibration targets"
    for name, test in study.screening.tests.items():
        if key == f"screening.tests.{name}.scale" and getattr(test, "positivity", None):
            return "the share of tests that were positive"
    return ""


def _keys(key: str, study: Study) -> list[str]:
    """Under which `report.sources` may speak of the input: its own key, then those above it."""
    sources, item = study.report.sources, key.removeprefix(f"{PRICES}.")
    if item in study.economics.price_changes:
        changed = starts(f"{PRICE_CHANGES}.{item}")
        return [key, *changed[1:]] if key in sources else changed
    if key.endswith(".multiplier") and key not in sources:
        return starts(f"{Stages.section}.multiplier")  # stating it there states it for all
    return starts(key)


def _in_the_table(key: str, study: Study) -> tuple[str, str]:
    """What the input's file says of the item, and what it says otherwise."""
    item = key.removeprefix(f"{PRICES}.")
    reading = study.sources.get(key if item == key else PRICES)
    if not reading or item in study.economics.price_changes:
        return "", ""
    remark = reading.remarks.get(item, Remark())
    if says_assumed(remark.note):
        return _sentences(remark.note, remark.source), ""
    note = remark.note and f"Note: {remark.note}"
    if remark.source:
        return _sentences(remark.source, note), ""
    is_stated = any(each in study.report.sources for each in starts(key))
    return "", _sentences(_comment(reading, is_stated), note, _read_from(reading))


def _comment(reading: Reading, is_stated: bool) -> str:
    # Whoever types their own figures into a copy of a shipped table may leave its comments.
    if reading.shipped or (reading.comment and reading.comment not in shipped_comments()):
        return reading.comment
    if is_stated:
        return ""
    return _sentences(NOT_STATED, reading.comment and f"Edited from this table: {reading.comment}")


def _read_from(reading: Reading) -> str:
    """With the sheet and the rows that were chosen. Which column held what is for `check`."""
    chosen = [note for note in reading.notes if not re.match(r"\w+ from '", note)]
    return f"File {reading.file}" + (f" ({'; '.join(chosen)})" if chosen else "")


def _shipped(found: Provenance, said: str, value: Any) -> Provenance:
    """`said` is what the study says of this very input."""
    if not said:
        return found
    if says_assumed(said) and found.origin != US:
        return Provenance(ASSUMED, _sentences(said))
    # One number, such as a discount rate, may be the shipped one by chance. A table may not.
    if isinstance(value, int | float | str) and not says_assumed(said):
        same = "It equals the shipped US value" if found.origin == US else ""
        return Provenance(OWN, _sentences(said, same))
    return Provenance(
        found.origin, _sentences(said, f"Source of the shipped value: {found.source}")
    )


def _own(source: str) -> Provenance:
    return Provenance(ASSUMED if says_assumed(source) else OWN, _sentences(source or NOT_STATED))


def _sentences(*texts: str) -> str:
    """Like the shipped sources, without a full stop at the end."""
    joined = ". ".join(text.removesuffix(".") for text in texts if text)
    return (
        joined.replace(ASSUMED, ASSUMED.capitalize(), 1) if joined.startswith(ASSUMED) else joined
    )
