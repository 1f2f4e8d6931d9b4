"""Age bands, which tables write with their last age (50-59) or with the next one (50-60)."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from stratascope.tables.cells import Span, quoted
from stratascope.tables.headings import phrase
from stratascope.tables.source import listed
from stratascope.tables.table import Table

AGE = (
    "ages?(x|groups?|grp|band|range|interval|class|name|(in)?years|atdiagnosis|recode.*)?"
    "|x|exactage|(five|ten)yearagegroups?|leeftijd|alter"
)
MAX_AGE = 130
_NO_AGE = (
    r"(grand )?total|all( ages)?|.*\b(unk|unknown|missing|not stated|asr|age standardi[sz]ed)\b.*"
)


class AgeBand(NamedTuple):
    start: int
    end: float
    """Exclusive; infinite for an open band."""


def with_ages(table: Table) -> Table:
    """Without the rows of totals and of unknown ages."""
    ages = table.cells("age")
    # A total may be named in another column.
    cells = [
        age or " ".join(row[:1]) for age, (_, row) in zip(ages, table.layout.rows, strict=True)
    ]
    left_out = sorted(cell for cell in set(cells) if re.fullmatch(_NO_AGE, phrase(cell)))
    if left_out:
        table.note(f"without the rows for {listed(left_out)}")
    if len(left_out) == len(set(cells)):
        table.fail(None, "no row is for an age. Give the table by age.", "age")
    return table.take(row for row, cell in enumerate(cells) if cell not in left_out)


def age_bands(table: Table, column: str = "age") -> list[AgeBand]:
    """Each row's band. Rows may share a band and come in any order, but leave no gap or overlap.

    A plain age is one year, unless all the ages are plain: then each runs up to the next.
    """
    spans, cells = table.spans(column), table.text(column)
    for row, (low, high, _) in enumerate(spans):
        if any(age != math.inf and (age % 1 or age > MAX_AGE) for age in (low, high)):
            table.fail(row, f"{quoted(cells[row])} is not in whole years up to {MAX_AGE}.", column)
    ordered = sorted(set(spans))
    if all(found.high in (found.low, math.inf) for found in ordered):
        ends = _ends_of_plain_ages(ordered)
    else:
        ends = _ends_of_ranges(ordered)
    for (before, after), end in zip(pairwise(ordered), ends, strict=False):
        if end != after.low or before.low == after.low:
            row = spans.index(after)
            table.fail(
                row,
                f"{'a gap' if end < after.low else 'an overlap'} between "
                f"{quoted(cells[spans.index(before)])} and {quoted(cells[row])}. "
                "Start each age band where the one before it ends.",
                column,
            )
    bands = {found: AgeBand(int(found.low), end) for found, end in zip(ordered, ends, strict=True)}
    return [bands[found] for found in spans]


def _ends_of_plain_ages(ages: list[Span]) -> list[float]:
    last_step = ages[-1].low - ages[-2].low if len(ages) > 1 else 1
    following = [age.low for age in ages[1:]] + [ages[-1].low + last_step]
    return [max(age.high, end) for age, end in zip(ages, following, strict=True)]


def _ends_of_ranges(ranges: list[Span]) -> list[float]:
    steps = [
        after.low - before.high
        for before, after in pairwise(ranges)
        if before.high > before.low and not before.excludes_high
    ]
    # The commoner way of writing wins, so that the odd band out is the one reported.
    last_age_included = steps.count(1) >= steps.count(0)
    return [
        high + 1 if low == high or (last_age_included and not excludes_high) else high
        for low, high, excludes_high in ranges
    ]
