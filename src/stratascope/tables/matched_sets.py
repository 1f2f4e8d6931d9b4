"""Matched sets of a case-control study: a row for each person."""

from collections import defaultdict
from typing import NamedTuple

from stratascope.tables.account import accounted
from stratascope.tables.cells import is_number, key, quoted
from stratascope.tables.limits import MAX_ROWS
from stratascope.tables.odds_ratios import DAYS
from stratascope.tables.source import Source
from stratascope.tables.table import Table, read_estimators_table

_COLUMNS = {
    "set": "setid|matchedset|matchid|stratum",
    "case": "iscase|status|casecontrol",
    "days": DAYS,
}
_OPTIONAL = {"age": "age(atdiagnosis|years)", "stage": "dukes(stage)?"}
_IS_CASE = {
    **dict.fromkeys(("1", "case", "yes", "y", "true"), True),
    **dict.fromkeys(("0", "control", "no", "n", "false"), False),
}
_STAGES = {
    prefix + name: dukes
    for prefix in ("", "dukes ", "stage ")
    for dukes, roman, number in zip("ABCD", ("I", "II", "III", "IV"), "1234", strict=True)
    for name in (dukes, roman, number, f"{number}.0")  # pandas writes 4.0 beside empty cells
} | dict.fromkeys(("unknown", "na", ""), "")
_NEVER = ("never", "nevertested", "neverscreened")
# statsmodels' likelihood recurses once for each member of a set.
MAX_CONTROLS = 100


class MatchedSet(NamedTuple):
    case: float | None
    """Days since the last test; None if never tested."""
    controls: list[float | None]
    age: int | None
    """The case's; None if the table has no ages."""
    stage: str | None
    """The case's Dukes stage; empty if unknown, None if the table has no stages."""


@accounted
def read_matched_sets(source: Source, ages: range) -> list[MatchedSet]:
    table = read_estimators_table(source, _COLUMNS, _OPTIONAL, max_rows=MAX_ROWS)
    is_case, days = _is_case(table), _days(table)
    members = defaultdict(list)
    for row, name in enumerate(table.text("set")):
        members[name].append(row)
    case_rows, controls = [], []
    for name, rows in members.items():
        cases = [row for row in rows if is_case[row]]
        if not cases:
            table.fail(rows[0], f"set {quoted(name)} has no case. Add it, or delete the set.")
        if len(cases) > 1:
            table.fail(cases[1], f"a second case in set {quoted(name)}. Give each its own set.")
        if len(rows) > MAX_CONTROLS + 1:
            table.fail(
                rows[-1], f"set {quoted(name)} has over {MAX_CONTROLS} controls. Keep a sample."
            )
        case_rows += cases
        controls.append([days[row] for row in rows if not is_case[row]])
    of_cases, absent = table.take(case_rows), [None] * len(case_rows)
    case_ages = _ages(of_cases, ages) if "age" in table else absent
    stages = of_cases.choices("stage", _STAGES) if "stage" in table else absent
    return list(map(MatchedSet, [days[row] for row in case_rows], controls, case_ages, stages))


def _is_case(table: Table) -> list[bool]:
    if all(map(is_number, set(table.text("case")))):
        return list(map(bool, table.integers("case", maximum=1)))
    return table.choices("case", _IS_CASE)


def _days(table: Table) -> list[float | None]:
    cells = table.text("days", blank=True)
    never = {cell for cell in set(cells) if key(cell) in _NEVER}
    for cell in dict.fromkeys(cells):
        # An empty cell could be a lost record as well as no test.
        if cell not in never and not is_number(cell):
            table.fail(
                cells.index(cell),
                f"{quoted(cell) if cell else 'an empty cell'} is not a number of days. "
                "Give the days since the last test, or write 'never'.",
                "days",
            )
    tested = [row for row, cell in enumerate(cells) if cell not in never]
    if len(tested) in (0, len(cells)):
        table.fail(
            None,
            "the tested are compared with the never tested, and one of the two is missing. "
            "Give days for the first, and write 'never' for the second.",
            "days",
        )
    days = dict(zip(tested, table.take(tested).numbers("days", minimum=0), strict=True))
    return [days.get(row) for row in range(len(cells))]


def _ages(cases: Table, ages: range) -> list[int]:
    years = list(map(int, cases.numbers("age", minimum=0)))
    for row, age in enumerate(years):
        if age not in ages:
            cases.fail(
                row, f"the case is {age}, not {ages.start} to {ages[-1]}. Delete the set.", "age"
            )
    return years
