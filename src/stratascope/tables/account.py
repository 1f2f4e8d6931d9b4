"""The one rule of every reader: no figure is dropped in silence.

Each row and each column of numbers is read, or left out for a reason that `check` lists. If there
is no such reason, the table is refused.
"""

import logging
import re
from collections.abc import Callable, Sequence
from functools import wraps
from itertools import islice
from pathlib import Path
from typing import Concatenate, NamedTuple, ParamSpec, TypeVar

from stratascope.errors import InputError, first_few
from stratascope.tables.cells import is_number, quoted
from stratascope.tables.headings import REMARK, SPREAD, wording
from stratascope.tables.labels import refuse_unused_labels
from stratascope.tables.layout import TableLayout
from stratascope.tables.source import MOST_LISTED, ChoiceError, Source, listed, row_numbers

P = ParamSpec("P")
T = TypeVar("T")

ANOTHER_MEASURE = "another measure"
# What a heading may say that shows its column to be beside the point. The first that fits counts.
_UNDERSTOOD = {
    "the precision of a figure": rf"{SPREAD}|\b(p ?value|percentile|quartile|iqr|min|max)\b",
    "a code or a note": (
        rf"\b(id|codes?|index|order|sort|rank|row|line|nr|fips|iso\d?|sumlev|coordinate|vector"
        rf"|decimals|version|flags?|status|foot ?notes?|references?|page|{REMARK})\b"
    ),
    "more on the ages": r"\bage\b|\b(interval|width|span|mid ?point)\b",
    ANOTHER_MEASURE: (
        r"\b(\d*n?[a-z]x[on]?|[a-z] x( n)?|n|pct|percent\w*|shares?|proportions?|ratios?|rates?"
        r"|crude|[ew]?asr|cum\w*|mean|median|average|density|growth|change|births?|deaths?|dying"
        r"|mortality|incidence|cases|counts?|numbers?|population|people|person|patients|sample"
        r"|respondents|exposure|weights?|expecta\w+|surviv\w+|prevalen\w+|\w*migra\w+|[qd]alys?"
        r"|yl[ld]s?|vas|alpha|beta|exp|life|lives|lived|alive|living|prob\w*|hazard|risk|pop\w*"
        r"|\w*base\w*|standard\w*|std|observed|expected|obs|size|households?|area"
        r"|disutilit\w+|decrements?|loss)\b"
    ),
    "a date": r"\b(years?|period\w*|date|time|month|año|ano|année|jahr|jaar|år)\b",
}
_SAMPLE_ROWS = 500


def understood(heading: str) -> str | None:
    """Why a column with this heading is not what is being read."""
    text = wording(heading)
    return next((why for why, words in _UNDERSTOOD.items() if re.search(words, text)), None)


class Omission(NamedTuple):
    what: str
    why: str
    rows: Sequence[int]
    place: int | None
    """None for whole rows."""


class Account:
    """Which cells of a table were read, and why others may not be."""

    def __init__(self, source: Source, layout: TableLayout) -> None:
        self.source, self.layout = source, layout
        self.other_columns: str | None = None
        """Why no further column matters in this kind of table, if none does."""
        self._labels: set[int] = set()
        self._read: dict[int, bytearray] = {}
        self._omissions: list[Omission] = []
        source.accounts.append(self)

    def use_as_labels(self, place: int) -> None:
        self._labels.add(place)

    def read(self, rows: Sequence[int], place: int) -> None:
        marks = self._read.setdefault(place, bytearray(len(self.layout.rows)))
        for row in rows:
            marks[row] = 1

    def leave_out(self, omission: Omission) -> None:
        """Listed only if none of its cells is read. A later reason for them goes first."""
        self._omissions.append(omission)

    def settle(self) -> None:
        unread = bytes(len(self.layout.rows))
        read = bytes(map(any, zip(unread, *self._read.values(), strict=True)))
        explained = bytearray(read)
        reasons: dict[str, str] = {}
        listed_cells = set()
        for what, why, rows, place in reversed(self._omissions):
            marks = read if place is None else self._read.get(place, unread)
            cells = (place, *rows[:1], len(rows))
            if rows and cells not in listed_cells and not any(marks[row] for row in rows):
                reasons.setdefault(what, why)
                listed_cells.add(cells)
            for row in rows:
                explained[row] = 1
        if 0 in explained:
            lost = (
                row[0] for row, done in zip(self.layout.rows, explained, strict=True) if not done
            )
            raise InputError(
                f"{self.layout.name}, {row_numbers(lost)}: these figures fit nowhere in the "
                "table. Give their label the meaning `ignore` in `labels`, or delete them."
            )
        by_reason: dict[str, list[str]] = {}
        for what, why in [*reversed(reasons.items()), *self._unread_columns(read).items()]:
            by_reason.setdefault(why, []).append(what)
        for why, each in by_reason.items():
            self.source.left_out.append(f"{first_few(each, MOST_LISTED)} ({why})")

    def _unread_columns(self, read: bytes) -> dict[str, str]:
        used = (
            cells for (_, cells), is_read in zip(self.layout.rows, read, strict=True) if is_read
        )
        columns = list(zip(*islice(used, _SAMPLE_ROWS), strict=True))
        done = {*self._labels, *self._read, *(omission.place for omission in self._omissions)}
        known = [cells for place, cells in enumerate(columns) if place in done]
        reasons = {
            self.layout.heading(place): self._reason(place, cells, known)
            for place, cells in enumerate(columns)
            if place not in done and _are_numbers(cells)
        }
        if unknown := [heading for heading, why in reasons.items() if not why]:
            raise ChoiceError(
                f"{self.layout.name}, row {self.layout.header[0]}: it is not clear what the "
                f"numbers under {listed(unknown)} are. Give each heading its meaning, such as "
                "male or female, or `ignore` to leave its column out.",
                {"labels": dict.fromkeys(unknown, "MEANING")},
            )
        return {quoted(heading): why for heading, why in reasons.items() if why}

    def _reason(self, place: int, cells: Sequence[str], known: list[tuple[str, ...]]) -> str | None:
        heading = self.layout.header[1][place]
        if why := understood(heading):
            return why
        if cells in known:
            return "a copy of another column"
        if len(cells) > 2 and len(set(cells)) == 1:
            return "the same in every row"
        if len(heading) < 2 and all(cell.strip().isdigit() for cell in cells):
            numbers = list(map(int, cells))
            if numbers == list(range(numbers[0], numbers[0] + len(numbers))):
                return "row numbers"
        return self.other_columns


def _are_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    return 2 * sum(map(is_number, filled)) > len(filled)


def accounted(
    reader: Callable[Concatenate[Source, P], T],
) -> Callable[Concatenate[Path | Source, P], T]:
    """Holds a reader to the rule."""

    @wraps(reader)
    def read(file: Path | Source, /, *arguments: P.args, **options: P.kwargs) -> T:
        source = Source.of(file)
        try:
            result = reader(source, *arguments, **options)
            refuse_unused_labels(source)
            for account in source.accounts:
                account.settle()
        finally:
            source.accounts.clear()
        if source is not file and source.left_out:  # nobody else holds the list, to show it
            logging.getLogger(__name__).warning(
                f"Left out of {file}: {'; '.join(source.left_out)}."
            )
        return result

    return read
