"""A population by predicted risk, from a wide table, a long one, or a file of individuals."""

import math
import re
from collections.abc import Callable
from itertools import pairwise
from typing import NoReturn

from stratascope.inputs import RiskGroups
from stratascope.tables import scores
from stratascope.tables.account import accounted
from stratascope.tables.cells import Span, is_number, key, quoted, span
from stratascope.tables.headings import REMARK, is_named
from stratascope.tables.layout import find_layout
from stratascope.tables.limits import MAX_GROUPS, MAX_GROUPS_PER_AXIS, MAX_RELATIVE_RISK, MAX_ROWS
from stratascope.tables.narrowing import narrowed
from stratascope.tables.source import Source
from stratascope.tables.table import Table, missing_columns, refuse_total

MIN_PEOPLE = 20

_CRC = "crc(risk|rr)?|rrcrc|(predicted|relative)crcrisk"
_OTHERS = {
    "ccd_risk": "ccd(rr)?|rrccd|((predicted|relative)ccd|competing(death)?|othercause)risk",
    "weight": "weights|counts?|n|people|population|share|proportion|percent(age)?|pct|freq(uency)?",
}
_NOT_INDIVIDUALS = "If each row is a person, delete or rename the weight column."


@accounted
def read_risks(source: Source) -> RiskGroups | list[list[float]]:
    """Groups; or everyone's CRC risk, and then their competing-death risk if it is given."""
    names = {"crc_risk": f"{_CRC}|{scores.SCORE}"}

    def missing(header: list[str]) -> list[str]:
        return missing_columns(header, names, source) if _corner(header) is None else []

    table = Table.of(source, find_layout(source, missing, MAX_ROWS)).filtered()
    refuse_total(table)
    if (corner := _corner(table.header)) is None:
        has_risk = any(is_named(heading, _CRC) for heading in table.header)
        table.name_columns({"crc_risk": _CRC if has_risk else scores.pattern(table)} | _OTHERS)
        if "%" in table.header:
            table.columns.setdefault("weight", table.header.index("%"))
        if "weight" not in table:
            return _individuals(table)
    if source.scale not in (None, "relative") or source.odds_ratio_per_sd:
        table.fail_header(f"groups must be by relative risk; remove the scale. {_NOT_INDIVIDUALS}")
    return _from_long(table) if corner is None else _from_wide(table, corner)


def _corner(header: list[str]) -> int | None:
    """In the header of a wide table, the place of the column that names the rows."""
    groups = {p: found for p, cell in enumerate(header) if (found := span(cell))}
    if not groups or min(group.low for group in groups.values()) > MAX_RELATIVE_RISK:
        return None
    for place, cell in enumerate(header):
        if is_named(cell, _CRC):
            return place
    corner = min(groups) - 1
    if corner < 0 or len(groups) < 2:
        return None
    # A person's row also reads as a word and then numbers.
    binned = any(group.low < group.high for group in groups.values())
    return corner if binned or re.search("^$|risk|crc", key(header[corner])) else None


def _from_wide(table: Table, corner: int) -> RiskGroups:
    if key(table.header[corner]).startswith(("ccd", "competing")):
        table.fail_header(
            "the rows must be CRC risk and the columns competing-death risk. "
            "Transpose the table if need be, and name its first column crc_risk."
        )
    first = next(place for place, heading in enumerate(table.header) if heading)
    places = [
        place
        for place in range(first, len(table.header))
        if place != corner and not is_named(table.header[place], REMARK)
    ]
    _check_count(table, len(table), len(places))
    columns = []
    for place in places:
        if (group := span(table.header[place])) is None or group.high < group.low:
            table.fail_header(
                f"{quoted(table.header[place])} is not a risk group. "
                "Write it like 0.2-0.4, >4 or 1.5, or delete the column."
            )
        if group in columns:
            table.fail_header(f"a duplicate of {quoted(table.header[place])}. Keep one of them.")
        columns.append(group)
    down = _risks_in_column(table, corner)
    table.refuse_duplicates(down, "risk group")
    labels = [table.header[place] for place in places]
    across = _risks(columns, labels, lambda _, text: table.fail_header(text))
    weights = {
        (row_risk, column_risk): weight
        for column_risk, place in zip(across, places, strict=True)
        for row_risk, weight in zip(down, table.numbers(place, minimum=0, scale=1), strict=True)
    }
    return _risk_groups(table, weights)


def _from_long(table: Table) -> RiskGroups:
    if len(table) > MAX_GROUPS:
        table.fail(None, f"more than {MAX_GROUPS:,} risk groups. Merge some. {_NOT_INDIVIDUALS}")
    table = narrowed(table, *(name for name in ("crc_risk", "ccd_risk") if name in table))
    crc = _risks_in_column(table, "crc_risk")
    ccd = _risks_in_column(table, "ccd_risk") if "ccd_risk" in table else [1.0] * len(table)
    rows, columns = len(set(crc)), len(set(ccd))
    if len(table) >= MIN_PEOPLE and min(rows, columns) > 0.75 * len(table):
        table.fail(None, f"the risks do not form a grid of groups. {_NOT_INDIVIDUALS}")
    _check_count(table, rows, columns)
    cells = list(zip(crc, ccd, strict=True))
    table.refuse_duplicates(cells, "risk group")
    return _risk_groups(table, dict(zip(cells, table.numbers("weight", minimum=0), strict=True)))


def _individuals(table: Table) -> list[list[float]]:
    needs_weights = "A table of groups needs a column 'weight', or groups as its headings."
    table = scores.once_each(table)
    table.account.other_columns = "more about each person"
    axes = [name for name in ("crc_risk", "ccd_risk") if name in table]
    for name in axes:
        first = table.take([0]).text(name)[0]
        if span(first) and not is_number(first):
            table.fail(0, f"{quoted(first)} is a group, not a person's risk. {needs_weights}", name)
    if len(table) < MIN_PEOPLE:
        table.fail(None, f"fewer than {MIN_PEOPLE} individuals, too few to smooth. {needs_weights}")
    if len(table) <= MAX_GROUPS and _is_grid([table.numbers(name) for name in axes]):
        for place in table.other_columns():
            heading = table.header[place]
            if not key(heading).endswith("id") and is_number(table.text(place, blank=True)[0]):
                table.fail_header(
                    f"the risks form a grid of groups. {needs_weights} "
                    f"Rename {quoted(heading)} if that is it, or delete it if rows are people."
                )
    return [scores.risks(table, name) for name in axes]


def _is_grid(risks: list[list[float]]) -> bool:
    """Groups come once each, and fill a lattice or come in order. People do not."""
    count = len(risks[0])
    if len(set(zip(*risks, strict=True))) < count:
        return False
    levels = [sorted(set(axis)) for axis in risks]
    if len(levels) == 2 and min(map(len, levels)) > 1:
        return math.prod(map(len, levels)) <= 4 * count
    steps = {round(after - before, 6) for axis in levels for before, after in pairwise(axis)}
    in_order = risks[0] in (levels[0], levels[0][::-1])
    return count <= MAX_GROUPS_PER_AXIS and (in_order or len(steps) <= count / 4)


def _check_count(table: Table, rows: int, columns: int) -> None:
    if max(rows, columns) > MAX_GROUPS_PER_AXIS or rows * columns > MAX_GROUPS:
        table.fail(
            None,
            f"{rows} x {columns} risk groups are too many. Merge them into at most "
            f"{MAX_GROUPS_PER_AXIS} a side and {MAX_GROUPS:,} in all."
            + (f" {_NOT_INDIVIDUALS}" if "weight" in table else ""),
        )


def _risks_in_column(table: Table, column: str | int) -> list[float]:
    labels = table.text(column)
    return _risks(table.spans(column), labels, lambda row, text: table.fail(row, text, column))


def _risks(
    groups: list[Span], labels: list[str], fail: Callable[[int, str], NoReturn]
) -> list[float]:
    """What each group stands for: its midpoint, or if open its edge plus half a step."""
    places = {group[:2]: place for place, group in reversed(list(enumerate(groups)))}
    ordered = sorted(places)
    binned = any(low < high < math.inf for low, high in ordered)
    risks = {(low, high): (low + high) / 2 for low, high in ordered}
    for before, after in pairwise(ordered):
        if before[1] > after[0] or (binned and before[1] < after[0]):
            fail(
                places[after],
                f"{'a gap' if before[1] < after[0] else 'an overlap'} between "
                f"{quoted(labels[places[before]])} and {quoted(labels[places[after]])}. "
                "Start each group where the one before it ends.",
            )
        if after[1] == math.inf:
            risks[after] = after[0] + (after[0] - before[0]) / 2
    for group, risk in risks.items():
        if not 0 < risk <= MAX_RELATIVE_RISK:
            fail(
                places[group],
                f"{quoted(labels[places[group]])} gives no relative risk above 0 and up to "
                f"{MAX_RELATIVE_RISK}. Write risks as multiples of the average.",
            )
    return [round(risks[group[:2]], 10) for group in groups]


def _risk_groups(table: Table, weights: dict[tuple[float, float], float]) -> RiskGroups:
    total = sum(weights.values())
    if not 0 < total < math.inf:
        table.fail(None, f"the weights sum to {total:g}. Give counts, shares or percentages.")
    # Rounded, so that counts, shares and percentages give the same study.
    shares = {cell: float(f"{weight / total:.13g}") for cell, weight in weights.items() if weight}
    crc_risk, ccd_risk = (tuple(sorted(set(axis))) for axis in zip(*shares, strict=True))
    return RiskGroups(
        crc_risk=crc_risk,
        ccd_risk=ccd_risk,
        weights=tuple(tuple(shares.get((crc, ccd), 0.0) for ccd in ccd_risk) for crc in crc_risk),
    )
