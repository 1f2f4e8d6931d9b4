"""CSV files that a spreadsheet opens without running anything."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stratascope.files import write_text
from stratascope.storage.tables import TABLES
from stratascope.tables.cells import FORMULA, unescape


def csv_text(frame: pd.DataFrame) -> str:
    """The frame's columns, without its index."""
    rows = [map(_cell, frame.columns), *zip(*(_cells(c) for _, c in frame.items()), strict=True)]
    return "".join((",".join(row) or '""') + "\n" for row in rows)


def in_order(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """With all the columns of this result table, in their order."""
    return frame.reindex(columns=list(TABLES[name].columns))


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    write_text(path, csv_text(frame))


def read_csv(path: Path) -> pd.DataFrame:
    """A result table, with the types of its columns, and its text as it was. A blank is NaN."""
    table = TABLES[path.stem]
    # Whole numbers are left to pandas, which has to make floats of them beside a blank.
    kinds: dict[str, Any] = {n: kind for n, kind in table.columns.items() if kind is not int}
    if table.others:
        kinds = defaultdict(lambda: table.others, table.columns)
    frame = pd.read_csv(path, dtype=kinds, keep_default_na=False, na_values=[""])
    for name, column in frame.select_dtypes(exclude=["number", "bool"]).items():
        if guarded := [text for text in column.dropna().unique() if text != unescape(text)]:
            frame[name] = column.replace({text: unescape(text) for text in guarded})
    return frame.rename(columns=unescape)


def _cells(column: pd.Series) -> Iterable[str]:
    # Long tables repeat their values. But 1, 1.0 and True would count as one in a mixed column.
    if column.dtype == object:
        return map(_cell, column)
    codes, distinct = pd.factorize(column)
    cell = _number if column.dtype.kind == "f" else _cell
    return np.array([*map(cell, distinct.tolist()), ""], object)[codes].tolist()


def _number(value: Any) -> str:
    return f"{value + 0.0:.10g}"  # adding zero turns -0 into 0


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating):
        return _number(value)
    if isinstance(value, int | np.integer):
        return str(value)
    text = str(value)
    text = f"'{text}" if FORMULA.match(text) else text
    # Quoted here, once for each distinct value: the csv module takes as long again over every cell.
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text
