"""Text and tables for the terminal. Users' text stays text: no markup, no control characters."""

import os
import sys
import textwrap
from collections.abc import Container, Iterable, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from stratascope.report.brief import brief
from stratascope.report.findings import Findings
from stratascope.report.results import Results
from stratascope.study.input_summary import Described


def printable(text: str) -> str:
    """Without control characters, or letters that the terminal's encoding lacks."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)


def _console() -> Console:
    return Console(highlight=False, markup=False, emoji=False)


def say(text: str, wrap: bool = True) -> None:
    """Wrapped where the width is known, and left on one line for files and pipes."""
    console = _console()
    wrap = wrap and (console.is_terminal or "COLUMNS" in os.environ)
    console.print(printable(text), soft_wrap=not wrap)


def print_rows(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """The first row is the header. Columns after the text ones hold numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    for i, label in enumerate(rows[0]):
        number, width = i >= text_columns, 11 if len(rows[0]) < 8 else 6  # to fit 80 columns
        lines = textwrap.fill(printable(label), width if number else 40, break_long_words=False)
        table.add_column(
            lines, justify="right" if number else "left", no_wrap=number, overflow="fold"
        )
    for row in rows[1:]:
        table.add_row(*map(printable, row))
    _console().print("", table, "")


def warn(cautions: Iterable[str]) -> None:
    for caution in cautions:
        say(f"Warning: {caution}")


def print_inputs(inputs: Iterable[Described]) -> None:
    first_keys: dict[Described, str] = {}
    for each in inputs:
        if (first := first_keys.setdefault(each._replace(key=""), each.key)) != each.key:
            say(f"{each.key}: {each.file}, as for {first}")
            continue
        say(f"{each.key}: {each.file}{' (shipped)' if each.shipped else ''}")
        if each.taken:
            say(f"  Read: {each.taken}.")
        if each.left_out:
            say(f"  Left out: {each.left_out}.")
        say(f"  {each.figures}.")


def print_headline(out: Path, warned: Container[str] = ()) -> None:
    """`warned` holds the cautions that were printed before the run, and are left out here."""
    print()
    for line in brief(Findings(Results(out)), warned):
        say(line)
