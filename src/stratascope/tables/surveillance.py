"""What follows a colonoscopy, by what it and the one before found."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from stratascope.inputs import (
    BEFORE,
    END_AGE,
    START_AGE,
    YOUNGEST,
    Polyps,
    Surveillance,
    SurveillanceRule,
)
from stratascope.tables.account import accounted
from stratascope.tables.narrowing import narrowed
from stratascope.tables.source import Source
from stratascope.tables.table import Table, read_table

_REQUIRED = {"min_adenomas": "adenomas(atleast)?", "high_risk": "", "interval": "(interval)?years"}
_OPTIONAL = {
    "or_any_large": "(any|or)?large",
    "interval_after_high_risk": "yearsafterhighrisk",
    "with_large": "",
    "or_advanced_histology": "(or)?(advanced)?histology",
    "lesions": "",
    "before": "(found)?before|previous(finding)?",
    "from_age": "",
    "back_to_screening": "(back|return)toscreening",
    "stop_age": "(stop|last|until)age",
}
_FINDING = (
    *("min_adenomas", "or_any_large", "with_large", "or_advanced_histology", "lesions"),
    *("before", "from_age"),
)
_KINDS = ("adenomas", "serrated")
_MAX_RULES = 100


@accounted
def read_surveillance(source: Source) -> Surveillance:
    table = read_table(source, _REQUIRED, _OPTIONAL, _MAX_RULES)
    table = narrowed(table, *(name for name in _FINDING if name in table))
    rules = tuple(_rule(table.take([row])) for row in range(len(table)))
    first = rules[0]
    if first.min_adenomas != 0:
        table.fail(0, "the first rule is for a clean colonoscopy. Write 0.", "min_adenomas")
    if first.before or first.with_large or first.from_age > YOUNGEST:
        table.fail(0, "the first rule must fit anyone. Start with a row without conditions.")
    for row in sorted(set(range(len(rules))) - set(_counting(rules))):
        table.fail(
            row,
            "this rule never counts, because later ones cover all its findings. Order the rules "
            "from the mildest finding to the worst, and put each exception after its rule.",
        )
    return rules


def _rule(row: Table) -> SurveillanceRule:
    """An optional cell may be empty."""
    years = {"minimum": 1, "maximum": END_AGE - START_AGE}
    cells: dict[str, Any] = {"or_any_large": False, "or_advanced_histology": False}
    for name in row.columns:
        if name in _OPTIONAL and not row.cells(name)[0]:
            continue
        if name == "before":
            (cells[name],) = row.choices(name, {"any": None} | {each: each for each in BEFORE})
        elif name == "lesions":
            (cells[name],) = row.choices(name, {"any": None} | {each: each for each in _KINDS})
        elif name == "min_adenomas":
            (cells[name],) = row.integers(name, maximum=1000)
        elif name.startswith("interval"):
            (cells[name],) = row.integers(name, **years)
        elif name.endswith("_age"):
            (cells[name],) = row.integers(
                name, minimum=START_AGE if name == "stop_age" else 0, maximum=END_AGE - 1
            )
        else:
            (cells[name],) = row.flags(name)
    if cells["or_any_large"] and cells.get("with_large"):
        row.fail(0, "or_any_large and with_large exclude each other. Write no for one of them.")
    if cells.get("lesions") and not cells["min_adenomas"]:
        row.fail(0, "a row for one kind of lesion needs at least 1 of them.", "min_adenomas")
    if cells["or_advanced_histology"] and cells.get("lesions") == "serrated":
        row.fail(0, "only adenomas have advanced histology. Write no.", "or_advanced_histology")
    cells.setdefault("interval_after_high_risk", cells["interval"])
    large, histology = cells.pop("or_any_large"), cells.pop("or_advanced_histology")
    return SurveillanceRule(large=large, histology=histology, **cells)


def _counting(rules: Surveillance) -> Iterator[int]:
    """The row that counts, for each kind of colonoscopy that the table tells apart."""
    counts, ages = {1, *(rule.min_adenomas for rule in rules)}, {rule.from_age for rule in rules}
    for kind, number, before in product(_KINDS, counts, BEFORE):
        for large, histology in product((False, True), repeat=2) if number else [(False, False)]:
            found = Polyps(number, large, histology and kind != "serrated")
            fitting = [
                i
                for i, rule in enumerate(rules)
                if rule.lesions in (kind, None) and rule.fits(found, before)
            ]
            for age in ages:
                yield from [i for i in fitting if rules[i].from_age <= age][-1:]
