"""The slips that people make in numbers: thousands marks, decimal commas, percent for a share."""

import re
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, TypeAdapter

from stratascope.inputs import NonNegative

MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
GROUPED = re.compile(r"[1-9]\d{0,2}([,. '\u2019\u00a0\u202f])\d{3}(\1\d{3})*")
DECIMAL_COMMA = re.compile(r"\d+,\d+")
PERCENT = re.compile(r"(\d+(?:[.,]\d+)?) ?%")


class Dotted(float):
    """Typed like 20.000, which in much of the world is twenty thousand."""


def _no_thousands_mark(value: Any) -> Any:
    if isinstance(value, Dotted):
        raise ValueError(
            f"the point in {value:.3f} may set off thousands. "
            f"Write {1000 * value:.0f}, or {value:.4f} if it is a decimal point"
        )
    return value


def _no_round_thousands(value: Any) -> Any:
    """A price of 21.825 may be meant. Nobody writes 1.500 for one and a half."""
    is_round = isinstance(value, Dotted) and f"{value:.3f}".endswith("0")
    return _no_thousands_mark(value) if is_round else value


WHOLE = BeforeValidator(_no_thousands_mark)
Thousands = Annotated[NonNegative, WHOLE]
Amount = Annotated[NonNegative, BeforeValidator(_no_round_thousands)]


def advice(given: Any, limit: float | None) -> str:
    """What a refused number was likely meant as. `limit` is the upper bound that it broke."""
    if isinstance(given, int | float):
        is_percent = limit is not None and limit <= 1 and given / 100 <= limit
        return f" It is a share: for {given:g}%, write {given / 100:g}." if is_percent else ""
    text = str(given).strip().strip("$€£ ")
    if percent := PERCENT.fullmatch(text):
        return f" Write a share: {float(percent[1].replace(',', '.')) / 100:g}."
    if GROUPED.fullmatch(text):
        return f" Leave out thousands marks: {re.sub(r'[^0-9]', '', text)}."
    if DECIMAL_COMMA.fullmatch(text):
        return f" Use a decimal point: {text.replace(',', '.')}."
    return " Write digits only, with no unit."


def listed(value: Any) -> Any:
    """One value where a list may stand."""
    return value if isinstance(value, list | tuple) else [] if value is None else [value]


_adapter = cache(TypeAdapter)  # making one takes far longer than using it


def checked_as(kind: Any, value: Any) -> Any:
    return _adapter(kind).validate_python(value)
