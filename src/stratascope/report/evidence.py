"""What the evidence commands print and write."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from stratascope.files import write_text
from stratascope.report.figure import Figure
from stratascope.report.terminal import print_rows


def _plain(value: object) -> Any:
    if isinstance(value, pd.DataFrame):
        return json.loads(value.to_json(orient="records", double_precision=15))  # NaN becomes null
    return value.model_dump() if isinstance(value, BaseModel) else str(value)


def publish(out: Path, name: str, content: Mapping[str, Any], figures: Mapping[str, Figure]) -> str:
    """Write the figures and NAME.json, and return the JSON."""
    for stem, figure in figures.items():
        figure.save(out, stem)
    text = json.dumps(content, default=_plain, indent=2, allow_nan=False)
    write_text(out / f"{name}.json", text + "\n")
    return text


def print_frame(frame: pd.DataFrame, formats: Mapping[str, str]) -> None:
    """Columns with a format are numbers, and come last."""
    header = [name[0].upper() + name[1:].replace("_", " ") for name in frame]
    rows = (
        [
            "" if pd.isna(value) else format(value, formats.get(name, ""))
            for name, value in row.items()
        ]
        for row in frame.to_dict("records")
    )
    print_rows([header, *rows], text_columns=len(header) - len(formats))
