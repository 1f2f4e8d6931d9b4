"""Numbers as text. A figure or its standard error may be unknown, and never prints as nan."""

import math
from collections.abc import Callable

from stratascope.names import PER
from stratascope.storage.tables import Row

Rows = list[list[str]]
"""A table as text, with its header first."""


def cell(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, form)


def rounded(number: float, digits: int = 3) -> str:
    """To so many digits, which is as much as the model can promise, and with no exponent."""
    if math.isnan(number):
        return ""
    places = 12 if abs(number) < 1000 else 7  # more would show a float's error
    return f"{float(f'{number:.{digits}g}'):z,.{places}f}".rstrip("0").rstrip(".")


def in_millions(number: float, digits: int = 3) -> str:
    """Such as "1.2 million", or else as `rounded`."""
    if abs(float(f"{number:.{digits}g}")) < 1e6:
        return rounded(number, digits)
    return f"{rounded(number / 1e6, digits)} million"


def counted(number: float, thing: str) -> str:
    """Such as "1,200 deaths", whatever its sign."""
    text = in_millions(abs(number), 2)
    return f"{text} {thing}" if text == "1" else f"{text} {thing}s"


def plus_minus(figure: str, error: float, form: str) -> str:
    return figure if math.isnan(error) else f"{figure} ± {error:{form}}"


def gain_cell(row: Row, column: str = "gain") -> str:
    """A person, such as "+19 ± 4"."""
    gain, error = row[column] / PER, row[f"{column}_se"] / PER
    form = ",.2f" if 0.01 <= abs(gain) < 0.5 and not error >= 0.5 else ",.0f"  # or it would be 0
    return plus_minus(cell(gain, f"+z{form}"), error, form)


def standard_error(error: float, text: Callable[[float], str]) -> str:
    return "standard error unknown" if math.isnan(error) else f"standard error {text(error)}"
