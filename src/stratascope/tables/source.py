"""A user's file, what they chose from it, and notes of what was taken."""

import logging
import re
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from stratascope.errors import InputError, first_few
from stratascope.inputs import Frozen, Sex
from stratascope.tables.cells import quoted

MOST_LISTED = 12
IGNORE = "ignore"  # the meaning of a label whose rows, column or words are to be left out
# What a refusal's setting has in place of an answer that only the user knows.
_BLANK = re.compile(r"\b(AGES|CELLS|FILE|HEADING|LABEL|MARK|MEANING|NUMBER|SCALE|SEX|SHEET|UNIT)\b")
YEAR = re.compile(r"(?<![\d.,])(?:1[789]|2[01])\d\d(?!\d)")


class Remark(Frozen):
    """What a table says beside one of its items."""

    source: str = ""
    note: str = ""


class Source(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)

    file: Path | dict[Sex, Path]
    sheet: str | dict[Sex, str] | None = None
    where: dict[str, str] = {}
    columns: dict[str, str] = {}
    cells: str | dict[Sex, str] | None = None
    labels: dict[str, str | dict[str, str]] = {}
    thousands_mark: Literal[",", ".", "none"] | None = None
    sex: Sex | Literal["both"] | None = None
    pool: str | None = None
    per: float | None = Field(default=None, gt=0)
    scale: Literal["absolute", "relative", "log_odds", "standardised"] | None = None
    ccd_scale: Literal["absolute", "relative", "log_odds"] | None = None
    odds_ratio_per_sd: float | None = Field(default=None, gt=1, le=10)
    allow_unusual: bool = False
    _notes: list[str] = PrivateAttr([])
    _left_out: list[str] = PrivateAttr([])
    _accounts: list[Any] = PrivateAttr([])
    _found_labels: set[str] = PrivateAttr(set())
    _comments: list[str] = PrivateAttr([])
    _remarks: dict[str, Remark] = PrivateAttr({})

    @classmethod
    def of(cls, given: "Path | Source") -> "Source":
        return given if isinstance(given, Source) else cls(file=given)

    @property
    def name(self) -> str:
        return (
            str(self.file)
            if isinstance(self.file, Path)
            else " and ".join(map(str, self.file.values()))
        )

    @property
    def notes(self) -> list[str]:
        return self._notes

    @property
    def left_out(self) -> list[str]:
        """What was not read, and why."""
        return self._left_out

    @property
    def accounts(self) -> list[Any]:
        """Of the tables that were opened, until they are settled."""
        return self._accounts

    @property
    def found_labels(self) -> set[str]:
        """Any other of `labels` is a slip."""
        return self._found_labels

    @property
    def comments(self) -> list[str]:
        """The lines above the header that start with #."""
        return self._comments

    @property
    def remarks(self) -> dict[str, Remark]:
        """By item, in a table of prices."""
        return self._remarks


class ChoiceError(InputError):
    """The user must choose. Callers that take settings add how to write `setting`."""

    def __init__(self, problem: str, setting: dict[str, Any]) -> None:
        super().__init__(problem)
        self.setting = setting
        blanks = blanks_in(setting)
        self.to_fill_in = f" this, with your answer for {' and '.join(blanks)}:" if blanks else ""


def blanks_in(setting: Any) -> list[str]:
    return list(dict.fromkeys(_BLANK.findall(" ".join(_answers(setting)))))


def _answers(setting: Any) -> Iterator[str]:
    if isinstance(setting, dict):
        for value in setting.values():
            yield from _answers(value)
    else:
        yield str(setting)


@cache  # a table is read again for each scenario
def warn_once(text: str) -> None:
    logging.getLogger(__name__).warning(f"Warning: {text}")


def listed(names: Collection[str], most: int = MOST_LISTED) -> str:
    return first_few([quoted(name) for name in names], most)


def row_numbers(numbers: Iterable[int]) -> str:
    """As in 'rows 3-5, 9'."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    texts = [f"{first}-{last}" if first < last else str(first) for first, last in runs]
    return f"{'row' if runs[0][0] == runs[-1][1] else 'rows'} {first_few(texts, 6)}"


def latest(labels: Collection[str]) -> str | None:
    """Of labels that differ only in their years, the latest that is not in the future."""
    years = {label: [int(year) for year in reversed(YEAR.findall(label))] for label in labels}
    if not all(years.values()) or len({re.sub(r"[\W\d]", "", label) for label in labels}) > 1:
        return None
    past = [label for label in labels if years[label][0] <= date.today().year]
    return max(past, key=years.__getitem__, default=None)
