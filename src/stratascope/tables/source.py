"""A user's file, what they chose from it, and notes of what was taken."""

import re
from collections.abc import Collection
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from stratascope.errors import InputError
from stratascope.inputs import Frozen, Sex
from stratascope.tables.cells import quoted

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
    per: float | None = Field(default=None, gt=0)
    scale: Literal["absolute", "relative", "log_odds", "standardised"] | None = None
    ccd_scale: Literal["absolute", "relative", "log_odds"] | None = None
    odds_ratio_per_sd: float | None = Field(default=None, gt=1, le=10)
    allow_unusual: bool = False
    _notes: list[str] = PrivateAttr([])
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


def listed(names: Collection[str], most: int = 12) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, list(names)[:most])) + more


def latest(labels: Collection[str]) -> str | None:
    """Of labels that differ only in their years, the latest that is not in the future."""
    years = {label: [int(year) for year in reversed(YEAR.findall(label))] for label in labels}
    if not all(years.values()) or len({re.sub(r"[\W\d]", "", label) for label in labels}) > 1:
        return None
    past = [label for label in labels if years[label][0] <= date.today().year]
    return max(past, key=years.__getitem__, default=None)
