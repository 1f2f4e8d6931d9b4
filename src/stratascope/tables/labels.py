"""The setting `labels`: the user's word for a heading, a cell, or some words of a title."""

import re
from collections.abc import Iterator

from stratascope.errors import InputError
from stratascope.tables.cells import is_number, quoted, tidy
from stratascope.tables.grid import Grid, Row
from stratascope.tables.source import IGNORE, Source, blanks_in


def _spelling(text: str) -> str:
    return " ".join(tidy(text).casefold().split())


class Labels:
    def __init__(self, source: Source) -> None:
        if blanks := blanks_in(source.labels):
            raise InputError(
                f"{source.name}: in `labels`, put your answer in place of {blanks[0]}."
            )
        self._given = source.labels
        self._plain = {_spelling(k): k for k, v in source.labels.items() if isinstance(v, str)}
        self._found = source.found_labels

    def of_heading(self, *names: str) -> str | None:
        """What a column means, given each name that it goes by."""
        label = next(filter(None, (self._plain.get(_spelling(name)) for name in names)), None)
        if label is None:
            return None
        self._found.add(label)
        return str(self._given[label])

    def of_cell(self, cell: str) -> str | None:
        # A number could be any figure of the table, so its column must be named.
        if _spelling(cell) in self._plain and not is_number(cell):
            return self.of_heading(cell)
        return None

    def within(self, *names: str) -> dict[str, str]:
        """The labels given for one column, by their spelling."""
        for heading, labels in self._given.items():
            if isinstance(labels, dict) and _spelling(heading) in map(_spelling, names):
                self._found.add(heading)
                return {_spelling(label): meaning for label, meaning in labels.items()}
        return {}

    def applied_to(self, grid: Grid) -> Grid:
        """Before the header is sought, so that a heading can be given its meaning."""

        def renamed(cell: str) -> str:
            meaning = self.of_cell(cell)
            return cell if meaning in (None, IGNORE) else str(meaning)

        def rows() -> Iterator[Row]:
            return ((number, list(map(renamed, cells))) for number, cells in grid.rows())

        return grid._replace(rows=rows) if self._plain else grid

    def ignored_rows(
        self, rows: list[Row], by_column: list[dict[str, str]], header: list[str]
    ) -> list[int]:
        """Renames the cells of single columns, and gives the places of the rows to leave out.

        A label that is also a heading means that column alone.
        """
        ignored, headings = [], set(map(_spelling, header))
        for index, (_, cells) in enumerate(rows if self._given else ()):
            for place, labels in enumerate(by_column):
                label = _spelling(cells[place])
                meaning = labels.get(label) or (
                    label not in headings and self.of_cell(cells[place])
                )
                if meaning == IGNORE:
                    ignored.append(index)
                elif meaning and labels:
                    cells[place] = meaning
        return ignored

    def in_text(self, line: str) -> str:
        for label in self._plain.values():
            words = re.compile(rf"(?<!\w){re.escape(label)}(?!\w)", re.I)
            if not is_number(label) and words.search(line):
                self._found.add(label)
                meaning = str(self._given[label])
                line = ("" if meaning == IGNORE else meaning).join(words.split(line))
        return line


def refuse_unused_labels(source: Source) -> None:
    for label in source.labels:
        if label not in source.found_labels:
            raise InputError(
                f"{source.name}: `labels` has {quoted(label)}, but no heading, cell or title reads "
                "so. Copy it from the file. Put a number under its column's heading, as in "
                "labels: {Sex: {1: male, 2: female}}."
            )
