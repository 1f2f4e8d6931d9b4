"""Age bands, which tables write with their last age (50-59) or with the next one (50-60)."""

import math
import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from stratascope.tables.cells import Span, quoted, span
from stratascope.tables.headings import TOTAL, phrase
from stratascope.tables.source import listed
from stratascope.tables.table import Table

AGE = (
    "ages?(x|groups?|grp|band|range|interval|class|name|(in)?years|atdiagnosis|recode.*)?"
    "|x|exactage|(five|ten)yearagegroups?|leeftijd|(vollendetes)?alter|[aå]lder|edad|âge(x|révolu)?"
    "|età|idade"
)
MAX_AGE = 130
# The US Census Bureau writes 999.
_ALL_AGES = rf"(y |age ?group )?({TOTAL}|(years ?)?all( ?ages)?)( all ages| leeftijd\w*)?|t|999"
_UNKNOWN = r".*\b(unk|unknown|missing|not stated|onbekend|unbekannt)\b.*"
_STANDARDISED = r".*\b(asr|age standardi[sz]ed|age adjusted|crude|(median|mean|average) age)\b.*"
_OPEN = r"y open|open ended( age class)?"
_FEWEST_TO_SHOW_A_STEP = 5


class AgeBand(NamedTuple):
    start: int
    end: float
    """Exclusive; infinite for an open band."""


def is_age(label: str) -> bool:
    if found := span(label):
        edges = (edge for edge in found[:2] if edge != math.inf)
        return found.low <= found.high and all(e % 1 == 0 and e <= MAX_AGE for e in edges)
    return bool(re.fullmatch(_OPEN, phrase(label)))


def is_total(label: str) -> bool:
    return bool(re.fullmatch(_ALL_AGES, phrase(label)))


def is_unknown(label: str) -> bool:
    return bool(re.fullmatch(_UNKNOWN, phrase(label)))


def age_labels(table: Table) -> list[str]:
    """A total may be named in the first column."""
    rows = zip(table.cells("age"), table.layout.rows, strict=True)
    return [age or cells[0].strip() for age, (_, cells) in rows]


def with_ages(table: Table) -> tuple[Table, Table]:
    """The rows that are for an age, and those for all ages or an unknown one."""
    labels = age_labels(table)
    summaries = {
        label
        for label in set(labels)
        if is_total(label) or is_unknown(label) or re.fullmatch(_STANDARDISED, phrase(label))
    }
    if summaries == set(labels):
        table.fail(None, "no row is for an age. Give the table by age.", "age")
    rows = [row for row, label in enumerate(labels) if label in summaries]
    what = f"the rows for {listed(sorted(summaries))}"
    return table.without(rows, what, "not for one age"), table.take(rows)


def age_bands(table: Table, column: str = "age") -> list[AgeBand]:
    """Each row's band. Rows may share a band and come in any order, but leave no gap or overlap."""
    bands = written_bands(table, column)
    cells = table.cells(column)
    for before, after in pairwise(sorted(set(bands))):
        if before.end != after.start:
            row = bands.index(after)
            table.fail(
                row,
                f"{'a gap' if before.end < after.start else 'an overlap'} between "
                f"{quoted(cells[bands.index(before)])} and {quoted(cells[row])}. "
                "Start each age band where the one before it ends.",
                column,
            )
    return bands


def written_bands(table: Table, column: str = "age") -> list[AgeBand]:
    """A plain age is one year, unless all the ages are plain: then each runs up to the next."""
    cells = table.text(column)
    if unknown := [cell for cell in dict.fromkeys(cells) if not is_age(cell)]:
        table.ask_meaning(
            column,
            unknown[:30],
            f"{quoted(unknown[0])} is not an age in whole years up to {MAX_AGE}, or a rising "
            "range. Say what it means, like 2, 1-4 or 85+, or `total`, or `ignore` for a note.",
            "AGES",
        )
    spans = {cell: found for cell in set(cells) if (found := span(cell))}
    closed = [found for found in spans.values() if found.high < math.inf]
    if all(found.low == found.high for found in closed):
        ends = _ends_of_plain_ages(table, column, spans)
    else:
        ends = _ends_of_ranges(set(spans.values()))
    bands = {cell: AgeBand(int(found.low), ends[found]) for cell, found in spans.items()}
    rest = AgeBand(int(max((ends[found] for found in closed), default=0)), math.inf)
    return [bands.get(cell, rest) for cell in cells]


def _ends_of_plain_ages(table: Table, column: str, spans: dict[str, Span]) -> dict[Span, float]:
    ends = {found: math.inf for found in spans.values() if found.high == math.inf}
    ages = sorted({found.low for found in spans.values() if found not in ends})
    if not ages:
        return ends
    last_step = ages[-1] - ages[-2] if len(ages) > 1 else 1
    following = [found.low for found in ends if found.low > ages[-1]]
    edges = [*ages, min(following, default=ages[-1] + last_step)]
    if lost := _lost_age(edges if following else ages):
        after = next(cell for cell, found in spans.items() if found.low == lost[1])
        table.fail(
            table.text(column).index(after),
            f"a gap: age {lost[0]:g} is missing. Add its row, or write the ages as ranges.",
            column,
        )
    return ends | {Span(age, age): end for age, end in pairwise(edges)}


def _lost_age(ages: list[float]) -> tuple[float, float] | None:
    """An age that breaks an even run by its absence, and the one that comes instead."""
    steps = [after - before for before, after in pairwise(ages)]
    if len(steps) < _FEWEST_TO_SHOW_A_STEP - 1:
        return None
    ((usual, count),) = Counter(steps).most_common(1)
    wide = [i for i, step in enumerate(steps) if step > usual and (i or usual == 1)]
    for index in wide if 2 * count > len(steps) else ():
        # Single years may give way to wider bands, but not come back.
        if usual in steps[index:] or (len(wide) == 1 and steps[index] == 2 * usual):
            return ages[index] + usual, ages[index + 1]
    return None


def _ends_of_ranges(spans: set[Span]) -> dict[Span, float]:
    starts = {found.low for found in spans}
    highs = [s.high for s in spans if s.low < s.high < math.inf and not s.excludes_high]
    # The commoner way of writing wins, so that the odd band out is the one reported.
    last_age_included = sum(h + 1 in starts for h in highs) >= sum(h in starts for h in highs)

    def end(low: float, high: float, excludes_high: bool) -> float:
        is_first_year = (low, high) == (0, 1) and 1 in starts  # the WHO's 00-01, then 01-04
        is_included = last_age_included and not excludes_high and not is_first_year
        return high + 1 if low == high or is_included else high

    return {found: end(*found) for found in spans}


def finest(bands: set[AgeBand]) -> set[AgeBand]:
    """The most bands that cover all the ages once, if the others only regroup those ages."""
    chains: dict[float, list[AgeBand]] = {min(bands).start: []}
    for band in sorted(bands):
        if band.start in chains and len(chains[band.start]) >= len(chains.get(band.end, ())):
            chains[band.end] = [*chains[band.start], band]
    chain = chains.get(max(band.end for band in bands), [])
    edges = {edge for band in chain for edge in band}
    is_regrouping = all(
        edges >= set(band) or any(a <= band.start and band.end <= b for a, b in chain)
        for band in bands
    )
    return set(chain) if is_regrouping else bands
