"""A trial's cancers among those who refused screening and among the uninvited."""

from typing import NamedTuple

from stratascope.tables.account import accounted
from stratascope.tables.cells import words
from stratascope.tables.source import Source
from stratascope.tables.table import read_estimators_table

OUTCOME = "stage|endpoint"
_COLUMNS = {
    "outcome": OUTCOME,
    "refuser_cases": "refuserscases|casesinrefusers|nonattendercases",
    "refusers": "nonattenders",
    "uninvited_cases": "casesinuninvited|controlcases",
    "uninvited": "controls",
}


class TrialCounts(NamedTuple):
    outcome: str
    refuser_cases: int
    refusers: int
    uninvited_cases: int
    uninvited: int


def outcome_key(name: str) -> str:
    """Tables name the same outcome whatever their case and punctuation."""
    return "".join(words(name))


@accounted
def read_trial_counts(source: Source) -> list[TrialCounts]:
    table = read_estimators_table(source, _COLUMNS, max_rows=100)
    outcomes = table.text("outcome")
    table.refuse_duplicates(map(outcome_key, outcomes), "outcome")
    counts = {name: table.integers(name, minimum=1) for name in TrialCounts._fields[1:]}
    for cases, people in (("refuser_cases", "refusers"), ("uninvited_cases", "uninvited")):
        for row, (ill, size) in enumerate(zip(counts[cases], counts[people], strict=True)):
            if ill >= size:
                table.fail(
                    row,
                    f"{ill:,} cases among {size:,} people. Give the whole group under '{people}'.",
                    cases,
                )
    return [TrialCounts(*row) for row in zip(outcomes, *counts.values(), strict=True)]
