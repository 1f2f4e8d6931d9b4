"""The answer as plain text that fits on a screen."""

import textwrap
from collections.abc import Container, Iterator
from itertools import zip_longest

from stratascope.report import buys, expansion, ladder, programme
from stratascope.report.cells import Rows
from stratascope.report.charts.names import has_ladder
from stratascope.report.findings import Findings
from stratascope.report.opening import first_table, opening

WIDTH = 80
MOST_LINES = 38  # which leaves one for a gap above, and one for where the report is
FOR_WARNINGS = 12
HEAD, NARROWEST, GAP = 8, 16, "  "  # a heading wraps at so many letters, and words at no fewer
HEADINGS = {"Colonoscopies": "Colonos- copies"}
MORE = "The report has more."

Block = list[str]
"""Paragraphs, and lines of a table, which are short enough never to wrap."""


def _height(block: Block) -> int:
    return sum(len(textwrap.wrap(each, WIDTH, break_on_hyphens=False)) or 1 for each in block)


def laid_out(rows: Rows, width: int = WIDTH, ruled: bool = True) -> Block:
    """Words on the left, wrapped to what the numbers leave them."""
    heads, body = [HEADINGS.get(name, name) for name in rows[0]], rows[1:]
    _, *columns = zip(heads, *body, strict=True)
    widths = [max(map(len, column)) for column in columns]
    if sum(widths) + len(GAP) * len(widths) + max(len(row[0]) for row in rows) > width:
        widths = [max(map(len, [*cells, *textwrap.wrap(head, HEAD)])) for head, *cells in columns]
    else:
        heads = rows[0]
    taken = sum(widths) + len(GAP) * len(widths)
    left = min(max(len(row[0]) for row in rows), max(width - taken, NARROWEST))

    def lines(words: str, *numbers: str) -> Iterator[str]:
        cells = (textwrap.wrap(*each) for each in zip(numbers, widths, strict=True))
        first = textwrap.wrap(words, left, subsequent_indent=" ")
        for start, *rest in zip_longest(first, *cells, fillvalue=""):
            yield GAP.join([start.ljust(left), *map(str.rjust, rest, widths)]).rstrip()

    rule = ["-" * (left + taken)] if ruled else []
    return [*lines(*heads), *rule, *(line for row in body for line in lines(*row))]


def _warnings(cautions: list[str]) -> Block:
    shown: Block = []
    for caution in cautions:
        if shown and _height([*shown, f"Warning: {caution}"]) >= FOR_WARNINGS:
            return [*shown, f"The report has {len(cautions) - len(shown)} more warnings."]
        shown.append(f"Warning: {textwrap.shorten(caution, (FOR_WARNINGS - 3) * WIDTH)}")
    return shown


def _table(findings: Findings, steps: int) -> Block:
    rows, units = first_table(findings, steps)
    return ["", *laid_out(rows), units]


def _extras(findings: Findings) -> list[Block]:
    tables = []
    if findings.study.programme and (years := programme.year_rows(findings, brief=True)):
        tables.append(
            ["", *laid_out(years, ruled=False), programme.year_units(findings, brief=True)]
        )
    gains = any(row["gain"] > 0 for row in findings.table("value"))
    if has_ladder(findings.study) and gains and not findings.limits:
        tables.append(["", *laid_out(ladder.gains(findings), ruled=False)])
    return tables


def brief(findings: Findings, warned: Container[str] = ()) -> Block:
    """`warned` holds the cautions that were printed before the run, and are left out here."""
    shown = opening(findings)
    lines = _warnings(
        [f"{c} {fix}".strip() for c, fix in shown.cautions.items() if c not in warned]
    )
    lines += [*([""] if lines else []), str(shown.recommendation)]
    notes = [[note] if place else ["", note] for place, note in enumerate(shown.notes)]
    rest = [*notes, *_extras(findings)]
    if findings.table("buys"):
        rest.insert(0, ["", *laid_out(buys.table(findings, brief=True), ruled=False)])
    # The longest table that leaves room for all the rest, or else as much as fits
    tables = [_table(findings, steps) for steps in (2, 1, 0)]
    if len(expansion.table(findings)) > 2:  # it says more to a country without a programme
        plans = (expansion.table(findings, steps, brief=True) for steps in (None, 2))
        tables = [["", expansion.IN_BRIEF, *laid_out(rows)] for rows in plans]
    room = MOST_LINES - _height(lines) - sum(map(_height, rest))
    if table := next((each for each in tables if _height(each) <= room), None):
        return lines + table + [line for block in rest for line in block]
    for block in (tables[-1], *rest):
        if _height(lines + block) < MOST_LINES:
            lines += block
    return [*lines, MORE]
