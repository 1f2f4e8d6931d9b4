"""Checks the totals that a file states against their parts."""

import math
from collections.abc import Sequence
from dataclasses import replace

from stratascope.tables.ages import AgeBand, age_labels, finest, is_total, is_unknown, written_bands
from stratascope.tables.cells import is_number, quoted
from stratascope.tables.headings import scale
from stratascope.tables.source import listed
from stratascope.tables.table import Table

# Offices round or perturb each figure on its own.
_SLACK = 0.002
# The share of people, at most, who are older than a last band that ends at 100.
_CENTENARIANS, _CENTURY = 0.002, 100
# Registries differ on the junction, the appendix and the anus.
_OTHER_SUBSITES = 0.2
_FIX = (
    "Correct the figures or add the missing rows. If it is a total of more, ignore it in `labels`."
)


def _allowance(total: float, parts: Sequence[float]) -> float:
    """What rounding to the figures' last digit can explain."""
    units = (10.0**power for power in range(3, -7, -1))
    figures = [total, *parts]
    unit = next((u for u in units if all(abs(x / u - round(x / u)) < 1e-6 for x in figures)), 0)
    # Round figures may be round by chance.
    return min(unit * len(figures) / 2, max(0.05 * total, min(unit, 1))) + _SLACK * total


def _figures(table: Table) -> dict[int, float]:
    """By row, where there is one."""
    rows = [row for row, cell in enumerate(table.cells("value")) if is_number(cell)]
    return dict(zip(rows, table.take(rows).as_written("value", counts=True)[0], strict=True))


def without_broad_bands(table: Table, summaries: Table, adds_up: bool, is_everyone: bool) -> Table:
    """Without the bands that regroup finer ones. Counts must add up to them, and to `summaries`.

    `is_everyone` says that ages which the table lacks would be taken to have nobody.
    """
    bands = written_bands(table)
    fine = finest(set(bands))
    broad = [row for row, band in enumerate(bands) if band not in fine]
    if adds_up:
        _check_ages(table, bands, fine, summaries, is_everyone)
    labels = listed(dict.fromkeys(table.take(broad).cells("age")))
    return table.without(broad, f"ages {labels}", "other bands cover them")


def _check_ages(
    table: Table, bands: list[AgeBand], fine: set[AgeBand], summaries: Table, is_everyone: bool
) -> None:
    layout = table.layout._replace(rows=[*table.layout.rows, *summaries.layout.rows])
    both = replace(table, layout=layout, index=[*table.index, *summaries.index])
    figures, labels = _figures(both), age_labels(both)
    parts = {band: figures.get(row) for row, band in enumerate(bands) if band in fine}
    if len(parts) < sum(band in fine for band in bands):
        return  # duplicates, which the reader refuses
    unknown = [figures[row] for row in figures if row >= len(bands) and is_unknown(labels[row])]
    first, last = min(fine), max(fine)
    for row, total in figures.items():
        if row < len(bands) and bands[row] not in fine:
            inside = [
                parts[b] for b in fine if bands[row].start <= b.start and b.end <= bands[row].end
            ]
            lacking = 0.0 if inside else math.inf
        elif row >= len(bands) and is_total(labels[row]):
            inside = [*parts.values(), *unknown]
            lacking = _may_lack(first, last, is_everyone) * total
        else:
            continue
        known = [part for part in inside if part is not None]
        excess, allowance = total - sum(known), _allowance(total, known)
        if excess < -allowance or (excess > allowance + lacking and None not in inside):
            problem = (
                f"{quoted(labels[row])} is {total:,.10g}, but its ages add up to {sum(known):,.10g}"
            )
            both.fail(row, f"{problem}. {_FIX}", "value")
        if not lacking or abs(excess) <= allowance:
            table.note("its totals agree with their parts")


def _may_lack(first: AgeBand, last: AgeBand, is_everyone: bool) -> float:
    """The share of a total that may be at ages which the table does not give."""
    if first.start > 0 or (last.end < math.inf and not is_everyone):
        return 1
    return _CENTENARIANS if _CENTURY <= last.end < math.inf else 0


def check_sum(whole: Table, parts: Sequence[Table], what: str) -> None:
    """Band by band, where all of them have a figure."""
    total, *others = (_by_band(table) for table in (whole, *parts))
    for band, (row, stated) in total.items():
        if all(band in other for other in others):
            each = [other[band][1] for other in others]
            if abs(stated - sum(each)) > _allowance(stated, each):
                problem = f"the total is {stated:,.10g}, but {what} add up to {sum(each):,.10g}"
                whole.fail(row, f"{problem}. {_FIX}", "value")
            whole.note("its totals agree with their parts")
    whole.leave_out(quoted(whole.heading("value")), f"the total of {what}", "value")


def check_sites(whole: Table, parts: Sequence[Table]) -> None:
    """Over all the ages at which each has a figure."""
    total, *others = (_by_band(table) for table in (whole, *parts))
    bands = [band for band in total if all(band in other for other in others)]
    stated = sum(total[band][1] for band in bands)
    summed = sum(other[band][1] for other in others for band in bands)
    if not math.isclose(stated, summed, rel_tol=_OTHER_SUBSITES, abs_tol=len(bands)):
        names = listed([part.heading("value") for part in parts])
        problem = f"over the ages it adds up to {stated:,.10g}, but {names} to {summed:,.10g}"
        whole.fail(None, f"{problem}. Correct the figures, or ignore a label in `labels`.", "value")


def _by_band(table: Table) -> dict[AgeBand, tuple[int, float]]:
    bands, times = written_bands(table), scale(table.heading("value"))
    return {bands[row]: (row, figure * times) for row, figure in _figures(table).items()}
