"""What one cell says: a name, a number or a range."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

# Text that a spreadsheet would run. Apostrophes before it count, so that escaping can be undone.
FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")

_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])
_PLAIN = {**_DASHES, **_INVISIBLE, 0xA0: " ", 0x2009: " ", 0x202F: " ", 0x2019: "'"}

_CURRENCY = re.compile(r"(?:US|CA|AU|NZ|[ACR])?\$|[€£¥₹]|USD|EUR|GBP|CHF|CAD|AUD|SEK|NOK|DKK|kr")


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+)"
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


# By decimal mark.
NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class Stored(str):
    """A number that a workbook stores as such. Its point is a decimal point in any locale."""


class Amount(NamedTuple):
    digits: str
    unit: str
    """A currency, % or nothing."""


class Span(NamedTuple):
    """A range as written. A plain number has low == high; an open range ends at infinity."""

    low: float
    high: float
    excludes_high: bool = False
    """Whether the wording says so, as in 'under 50'."""


def words(text: str) -> list[str]:
    """The letters and digits of `text`, in lower case; q(x) is the one word qx."""
    return re.findall(r"[^\W_]+", _folded(text))


def key(name: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return "".join(words(re.sub(r"\(.*?\)|\[.*?\]", "", _folded(name[:200]))))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(_INVISIBLE)).casefold().replace("(x)", "x")


def tidy(cell: str) -> str:
    """Text in one spelling, so that names which look alike are alike."""
    return unescape(unicodedata.normalize("NFC", cell).replace("\xa0", " "))


def unescape(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the cell."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def amount(cell: str) -> Amount:
    """Splits off a currency or percent sign, and reads an accountant's (5) as -5 and $- as 0."""
    text = cell.translate(_PLAIN).strip().removeprefix("'")
    unit = ""
    if text.endswith("%"):
        text, unit = text[:-1], "%"
    elif found := _CURRENCY.search(text):
        before, after = text[: found.start()].strip(), text[found.end() :].strip()
        if before in ("", "-", "+", "(") or after in ("", ")"):
            text, unit = before + after, found[0]
    text = text.strip()
    if unit not in ("", "%") and text == "-":
        text = "0"
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    return Amount(text, unit)


def decimal_marks(digits: str) -> set[str]:
    """The decimal marks under which this is a number: none, one, or both as for 1,234."""
    return {mark for mark, pattern in NUMBER.items() if pattern.fullmatch(digits)}


def is_number(cell: str) -> bool:
    return bool(decimal_marks(amount(cell).digits))


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(1[89]|2[01])\d\d", cell.strip()))


def holds_figures(cells: Iterable[str]) -> bool:
    """Whether a row has numbers other than years, as a title or a header has not."""
    return any(is_number(cell) and not is_year(cell) for cell in cells)


_EDGE = r"((?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d\d?)?)"
_CLOSED = re.compile(
    rf"{_EDGE}(?:(?:-+|to|_|t|t/m|à|a|bis|till?|(-?<|to<|tounder|tot|bisunter)){_EDGE})?"
)
_INTERVAL = re.compile(rf"[\[(]{_EDGE}[,;](?:{_EDGE}|inf)([\])])")
_ABOVE = re.compile(
    rf"(?:>=?|≥|_?ge|over|above|from|ab|vanaf){_EDGE}"
    rf"|{_EDGE}_?(?:\+|plus|(?:and|or|&)(?:over|older|above|more|up)|(?:of|en)(?:ouder|meer)"
    r"|(?:und|oder)(?:mehr|älter)|(?:et|ou)plus|[yo]m[aá]s|(?:e|ou)(?:più|oltre|mais)"
    r"|(?:eller|och|og)(?:äldre|eldre|mer|over|derover))"
)
_BELOW = re.compile(
    r"(?:(<|&lt;|_?lt|under|below|lessthan|unter|jongerdan|moins|menos|menores|meno)|<=|≤|upto)"
    + _EDGE
)
# Words around the numbers of an age, and the codes of Eurostat and the WHO.
_FILLER = re.compile(
    r"^age_?group_?|\bage[sd]?|years?(?: olds?| of age)?|yrs?|jaar|jahr(?:en?)?|-?jährige"
    r"|(?<![a-z])ans?\b|años?|anos?|ann[io]|år|\b(?:de|di|von)\b|^y|\*+$|\s+"
)


def span(cell: str) -> Span | None:
    """Reads 0.1-0.2, 0,1-0,2, [0.1, 0.2), > 4.0, 4+, under 50, Y_GE85 or a plain number.

    Risks and ages stay far below 1000, so a point or a comma is always a decimal mark.
    """
    text = unescape(cell).translate(_PLAIN).casefold()
    if len(text) > 60 or re.search(r"\d\s+\d", text):
        return None
    text = _FILLER.sub("", text)
    if found := _CLOSED.fullmatch(text):
        return Span(_edge(found[1]), _edge(found[3] or found[1]), bool(found[2]))
    if found := _INTERVAL.fullmatch(text):
        return Span(_edge(found[1]), _edge(found[2] or "inf"), found[3] == ")")
    if found := _ABOVE.fullmatch(text):
        return Span(_edge(found[1] or found[2]), math.inf)
    if found := _BELOW.fullmatch(text):
        return Span(0, _edge(found[2]), bool(found[1]))
    return None


def _edge(text: str) -> float:
    # Rounded, because programs write edges such as 0.30000000000000004.
    return round(float(text.replace(",", ".")), 10)


def shortened(text: str, most: int) -> str:
    """On one line, without control characters, and cut at that many characters."""
    line = " ".join(text.split())
    line = line if len(line) <= most else line[: most - 3] + "..."
    return "".join(letter for letter in line if letter.isprintable())


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and with no control characters."""
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")
