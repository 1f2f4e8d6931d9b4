"""Counts from the rounds of a screening trial or programme, by age at entry."""

from typing import NamedTuple

from stratascope.tables.account import accounted
from stratascope.tables.ages import AGE, MAX_AGE
from stratascope.tables.cells import quoted
from stratascope.tables.headings import per
from stratascope.tables.source import Source
from stratascope.tables.table import Table, read_estimators_table

MAX_ROUNDS = 100
MAX_GROUPS = 20
_COLUMNS = {
    "entry_age": f"ageatentry|(initial|start)age|{AGE}",
    "round": "screeninground|screen|exam",
    "screened": "n|people|participants|numberscreened|tested",
    "screen_detected": "s|detected|screendetected(cancers|cases)",
    "interval_cancers": "r|interval(cases|cancer)",
}
_GROUP = {"group": "", "sex": "gender"}


class Round(NamedTuple):
    entry_age: float
    number: int
    """The first round is 1."""
    screened: int
    screen_detected: int
    interval_cancers: int
    """Diagnosed from symptoms within one interval after this round."""


@accounted
def read_rounds(source: Source) -> dict[str, tuple[Round, ...]]:
    """The rounds of each group, sorted. A table without groups has the one group 'all'."""
    table = read_estimators_table(source, _COLUMNS, optional=_GROUP)
    # Names that differ only in case are one group, under the first spelling.
    groups: dict[str, tuple[str, list[int]]] = {}
    labels = [table.text(column) for column in _GROUP if column in table] or [["all"] * len(table)]
    for row, label in enumerate(map(", ".join, zip(*labels, strict=True))):
        name = "".join(letter if letter.isprintable() else " " for letter in label)
        groups.setdefault(name.casefold(), (name, []))[1].append(row)
        if len(groups) > MAX_GROUPS:
            table.fail(row, f"over {MAX_GROUPS} groups. Merge some, or split the file.")
    rounds = _rounds(table)
    for name, rows in groups.values():
        _check_group(table.take(rows), name, [rounds[row] for row in rows])
    return {name: tuple(sorted(rounds[row] for row in rows)) for name, rows in groups.values()}


def _rounds(table: Table) -> list[Round]:
    counts = ("screened", "screen_detected", "interval_cancers")
    for column in counts:
        if per(table.heading(column)):
            table.fail(None, "this is a rate. Give the number of people.", column)
    columns = (
        _entry_ages(table),
        table.integers("round", minimum=1, maximum=MAX_ROUNDS),
        *map(table.integers, counts),
    )
    rounds = [Round(*cells) for cells in zip(*columns, strict=True)]
    for row, (*_, screened, detected, interval_cancers) in enumerate(rounds):
        if detected + interval_cancers > screened:
            table.fail(
                row,
                f"{detected} screen-detected and {interval_cancers} interval cancers are more "
                f"than the {screened} people screened. Correct the counts.",
            )
    return rounds


def _entry_ages(table: Table) -> list[float]:
    spans = table.spans("entry_age")
    for row, span in enumerate(spans):
        if span.low < 1 or span.high > MAX_AGE:
            table.fail(
                row,
                f"give an age from 1 to {MAX_AGE}, or a band with both ends, such as 50-54.",
                "entry_age",
            )
    return [(span.low + span.high) / 2 for span in spans]


def _check_group(table: Table, name: str, rounds: list[Round]) -> None:
    places = [(age, number) for age, number, *_ in rounds]
    table.refuse_duplicates(places, "entry age and round")
    present = set(places)
    for row, (age, number) in enumerate(places):
        if number > 1 and (age, number - 1) not in present:
            table.fail(
                row,
                f"entry age {age:g} has round {number} but no round {number - 1} in group "
                f"{quoted(name)}. Add it, with zeros if nobody came. "
                "The age is that at round 1, in every round's row.",
            )
    if not any(each.screened for each in rounds if each.number == 1):
        table.fail(0, f"nobody in group {quoted(name)} was screened in round 1. Check the counts.")
