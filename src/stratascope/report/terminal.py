"""Text and tables for the terminal. Users' text stays text: no markup, no control characters."""

import os
import re
import sys
import textwrap
from collections.abc import Container, Iterable, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from stratascope.report import agreement, answer, headline, programme, rules
from stratascope.report.assumptions import origin
from stratascope.report.charts.names import has_ladder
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


def say(text: str) -> None:
    """Wrapped where the width is known, and left on one line for files and pipes."""
    console = _console()
    console.print(printable(text), soft_wrap=not (console.is_terminal or "COLUMNS" in os.environ))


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
    for each in inputs:
        say(f"{each.key}: {origin(each)}")
        if each.taken:
            say(f"  Read: {each.taken}.")
        say(f"  {each.figures}.")


def print_headline(out: Path, warned: Container[str] = ()) -> None:
    """`warned` holds the cautions that were printed before the run, and are left out here."""
    findings = Findings(Results(out))
    if len(findings.rows) > 1:
        print()
        say(headline.scenario_units(findings))
        print_rows(headline.scenarios(findings))
    say(headline.policy_units(findings))
    rows = headline.policies(findings)
    print_rows([[re.sub(".*, ", "  ", label), *cells] for label, *cells in rows])
    warn(caution for caution in findings.cautions() if caution not in warned)
    *answers, (_, rest) = answer.paragraphs(findings)
    for question, words in answers:
        say(question)
        say(words)
        print()
    say(" ".join([rest, *answer.population(findings)]))
    if has_ladder(findings.study):
        print()
        say(f"Net benefit in {findings.study.economics.currency} a person, ± standard error:")
        print_rows(agreement.gains(findings))
    if findings.study.programme:
        print()
        say(programme.year_units(findings))
        print_rows(programme.year_rows(findings, brief=True))
        if observed := programme.observed_rows(findings):
            print_rows(observed)
    if card := rules.recommended(findings):
        say(f"{card.title}. {card.schedule}")
        print_rows(card.rows, text_columns=2)
        say(card.note)
