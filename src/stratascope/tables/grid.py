"""From a file's bytes to rows of cells, in each way that the file might be split."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from stratascope.errors import InputError
from stratascope.tables.compression import unpacked
from stratascope.tables.encoding import decode, tell_guess
from stratascope.tables.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS, MAX_TITLE_ROWS
from stratascope.tables.workbook import ZIPPED, read_sheets

# A row's number as an editor or a spreadsheet shows it, and its cells.
Row = tuple[int, list[str]]

SHEET, SPACES, ONE_COLUMN = "sheet", " ", "\0"
# Its bulk files have commas between the labels and tabs between the years.
_EUROSTAT = re.compile(r"\w+(,\w+)+\\\w+\t")
COMMENT = re.compile(r"\s*#+(?:\s|$)")


class Grid(NamedTuple):
    """One reading of a file: a workbook's sheet, or text split at one delimiter."""

    name: str
    sheet: str
    delimiter: str
    rows: Callable[[], Iterator[Row]]
    top: list[str]
    """The first lines as they were written, comments included."""
    comments: Mapping[int, str] = {}
    """The lines of text that start with #, which `rows` gives as empty."""


def read_grids(path: Path) -> list[Grid]:
    """The readings of a file, likeliest first. Only the right one holds the expected header."""
    data = unpacked(path, _read_bytes(path))
    if data.startswith((ZIPPED, b"\xd0\xcf\x11\xe0")):
        return [
            Grid(
                f"{path}, sheet {name!r}",
                name,
                SHEET,
                partial(enumerate, rows, 1),
                [" ".join(cells) for cells in rows[:MAX_TITLE_ROWS]],
            )
            for name, rows in read_sheets(path, data).items()
        ]
    decoded = decode(path, data)
    text = decoded.text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text table. Save it as CSV, TSV or .xlsx.")
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path}: more than {MAX_ROWS:,} rows. Use a sample of them.")
    if max(map(text.count, "\t;,|")) > MAX_CELLS:
        raise InputError(f"{path}: more than {MAX_CELLS:,} cells. Delete the unused columns.")
    # Comments go before splitting, so that a quotation mark in one opens no cell.
    lines = text.split("\n")
    top = lines[:MAX_TITLE_ROWS]
    remarks = {number: line for number, line in enumerate(lines, 1) if COMMENT.match(line)}
    lines = ["\n" if number in remarks else line + "\n" for number, line in enumerate(lines, 1)]
    if decoded.guess:
        for number, line in enumerate(lines, 1):
            if not line.isascii():
                tell_guess(f"{path}, row {number}", decoded.guess, line.strip())
                break
    return [
        Grid(str(path), "", delimiter, partial(_split, path, lines, delimiter), top, remarks)
        for delimiter in ("\t", ";", ",", "|", ONE_COLUMN, SPACES)
    ]


def comments(lines: list[str]) -> Iterator[str]:
    """The text of those that start with #, without the quotes and empty cells that Excel adds."""
    for line in map(str.strip, lines):
        bare = line.rstrip(",;")
        if line.startswith('"#'):
            yield bare.removesuffix('"')[1:].replace('""', '"').lstrip("# ")
        elif line.startswith("#"):
            # One comma may be the sentence's own.
            yield (line if len(line) == len(bare) + 1 else bare).lstrip("# ")


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: larger than {MAX_FILE_BYTES // 10**6} MB. Delete the unused columns or rows."
        )
    return data


def _with_tabs(line: str) -> str:
    labels, tab, values = line.partition("\t")
    return labels.partition("\\")[0].replace(",", "\t") + tab + values


def _split(path: Path, lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter == SPACES:
        yield from enumerate(map(str.split, lines), 1)
        return
    if delimiter == "\t" and _EUROSTAT.match(lines[0]):
        lines = [_with_tabs(line) for line in lines]
    # No line holds a form feed between its cells, so that delimiter leaves lines whole.
    delimiter = "\f" if delimiter == ONE_COLUMN else delimiter
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                # A quotation mark left open would swallow the rows below it.
                record = lines[done : reader.line_num]
                next(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f"{path}, row {done + 1}: a quotation mark is never closed, or a cell is too long. "
            "Close the quotation or shorten the cell."
        ) from None
