"""Tells the rows of a table from the notes below it, and from the titles of its further blocks."""

import re
from itertools import pairwise
from typing import NamedTuple

from stratascope.tables.cells import holds_figures, is_number, is_year, key, span
from stratascope.tables.grid import COMMENT, Row

_LABEL = re.compile(
    r"(?:data )?(?:sources?|(?:foot)?notes?|abbreviations?|n\.?b\.?"
    r"|bron|quelle|fuente|fonte|källa)\s*:|[^\d:]{3,40}:$|_{5,}",
    re.I,
)
_MARK = re.compile(r"[*†‡§¹²³#~^©]|[(\[]?\w[)\]]\s")
_NO_VALUE = {"na", "nan", "null", "none", "tbd", "unknown", "div0", "value", "ref", ""}


class Block(NamedTuple):
    title: list[Row]
    rows: list[Row]


def text_of(row: Row) -> str:
    return " ".join(cell.strip() for cell in row[1] if cell.strip())


def is_comment(cells: list[str]) -> bool:
    """A row such as '#1,100,2' is data: a name may start with #."""
    if not (filled := [cell.strip() for cell in cells if cell.strip()]) or filled[0][0] != "#":
        return False
    if COMMENT.match(filled[0]):
        return True
    return key(filled[0]) not in _NO_VALUE and not any(map(_is_value, filled[1:]))


def is_note(row: Row) -> bool:
    return bool(_LABEL.match(text_of(row)) or _MARK.match(text_of(row)))


def _is_value(cell: str) -> bool:
    return is_number(cell) or span(cell) is not None or key(cell) in _NO_VALUE


def has_data(row: Row) -> bool:
    """A numbered footnote has a number in its first cell only."""
    return holds_figures(row[1][1:])


def notes_start(rows: list[Row], width: int) -> int:
    """Notes are the last rows, hold no values, and start with a label, a mark, a rule or a gap."""
    start = len(rows)
    # Whatever follows a label or a rule is a note, if no figures do.
    for index in range(start - 1, 0, -1):
        filled = [cell.strip() for cell in rows[index][1] if cell.strip()]
        is_whole = len(rows[index][1]) == width
        if filled[0] == "---" or _LABEL.match(" ".join(filled)):
            if is_whole and sum(map(is_number, filled)) > 1:
                break
            start = index
        elif has_data(rows[index]) or (width == 1 and is_number(filled[0])):
            break
    for index in range(start - 1, 0, -1):
        number, cells = rows[index]
        filled = [cell.strip() for cell in cells if cell.strip()]
        if _may_be_data(filled, fits=len(cells) == width):
            break
        text = " ".join(filled)
        under_values = len(filled) == 1 and cells[0].strip() and span(rows[0][1][0].strip())
        set_apart = number > rows[index - 1][0] + 1 or text.endswith(".") or under_values
        if _MARK.match(text) or (set_apart and len(text.split()) > 2):
            start = index
    return start


def _may_be_data(filled: list[str], fits: bool) -> bool:
    if fits and len(filled) > 1:
        return True
    if _MARK.match(filled[0]) and len(filled) == 1:
        return False
    # A row typed with another delimiter arrives as one cell that ends in numbers.
    ending = re.split(r"[\s;|,]+", filled[-1])[-2:]
    ends_in_numbers = all(map(is_number, ending)) and not is_year(ending[-1].rstrip("."))
    return ends_in_numbers or any(_is_value(cell) and not is_year(cell) for cell in filled)


def _stripped(cells: list[str]) -> list[str]:
    return "\0".join(cell.strip() for cell in cells).rstrip("\0").split("\0")


def stacked(title: list[Row], header: list[Row], rows: list[Row]) -> list[Block]:
    """The blocks under each repeat of the header, or else under each row that is only a name."""
    first = _stripped(header[0][1])
    lead = next(place for place, cell in enumerate(first) if cell)
    repeats = [
        index
        for index, (_, cells) in enumerate(rows)
        if len(cells) > lead and cells[lead].strip() == first[lead] and _stripped(cells) == first
    ]
    if not repeats:
        return _sections(title, rows) if len(first) > 1 else [Block(title, rows)]
    blocks, start = [], 0
    for repeat in repeats:
        end = repeat
        while end > start and not has_data(rows[end - 1]):
            end -= 1
        # A row without its figure belongs to the block whose rows it follows.
        while end < repeat and span(rows[end][1][0]) and not is_year(rows[end][1][0]):
            end += 1
        blocks.append(Block(title, rows[start:end]))
        title, start = rows[end:repeat], repeat + 1
        for _, lower in header[1:]:
            if start < len(rows) and _stripped(rows[start][1]) == _stripped(lower):
                start += 1
    return [*blocks, Block(title, rows[start:])]


def _sections(title: list[Row], rows: list[Row]) -> list[Block]:
    whole = [Block(title, rows)]
    names = [i for i, (_, cells) in enumerate(rows) if _is_name(cells)]
    blocks = [Block([rows[a]], rows[a + 1 : b]) for a, b in pairwise([*names, len(rows)])]
    if names and names[0]:
        if not title:
            return whole
        blocks.insert(0, Block(title[-1:], rows[: names[0]]))
    if len(blocks) < 2 or not all(block.rows for block in blocks):
        return whole
    # Rows that merely lack their figures do not divide the table into like parts.
    labels = [{_stripped(cells)[0] or cells[1] for _, cells in block.rows} for block in blocks]
    if not all(labels[0] & later for later in labels[1:]):
        return whole
    shared = title[:-1] if names[0] else title
    return [Block(shared + block.title, block.rows) for block in blocks]


def titles(blocks: list[Block]) -> tuple[list[str], list[str], list[str]]:
    """A name for each block, the title of them all, and any notes between them.

    A block's name is what sets its title apart, in as many last lines as every block has.
    """
    texts = [
        [text_of(row) for row in title if not is_comment(row[1]) and not is_figures(row)]
        for title, _ in blocks
    ]
    count = min(filter(None, map(len, texts)), default=0)
    last = [lines[max(len(lines) - count, 0) :] for lines in texts]
    own = [[line for line in lines if not all(line in each for each in last)] for lines in last]
    title, *others = (
        [line for line in lines if line not in name] for lines, name in zip(texts, own, strict=True)
    )
    between = [line for lines in others for line in lines if line not in title]
    return list(map(" ".join, own)), title, between


def is_figures(row: Row) -> bool:
    """A row of another table, where 'date,2024' or 'unit,1000' is part of a title."""
    numbers = sum(map(is_number, row[1]))
    return numbers > 1 and 2 * numbers >= sum(map(bool, row[1])) and has_data(row)


def _is_name(cells: list[str]) -> bool:
    if sum(map(bool, cells)) > 1:
        return False
    name = "".join(cells).strip()
    return is_year(name) or not _is_value(name)
