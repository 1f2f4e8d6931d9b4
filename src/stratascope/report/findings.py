"""A run's tables, as the sentences and the headline need them.

Reads them plainly, as pandas is slow to import.
"""

import csv
import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from stratascope.analysis.names import (
    AT_WTP,
    BEST_UNIFORM,
    BY_FINDINGS,
    BY_SEX,
    EQUAL_COST,
    EQUAL_QALY,
    NO_SCREENING,
    PER,
    UNIFORM,
)
from stratascope.study import Study
from stratascope.study.cautions import cautions, misses
from stratascope.study.schema import BASE
from stratascope.study.strategies import recall_words

POLICY_LABELS = {
    NO_SCREENING: "No screening",
    UNIFORM: "Uniform today",
    BEST_UNIFORM: "Best uniform",
    BY_SEX: "By sex",
    BY_FINDINGS: "By findings",
    AT_WTP: "Stratified",
    EQUAL_QALY: "Stratified, equal QALYs",
    EQUAL_COST: "Stratified, equal cost",
}
TEXT = (
    *("scenario", "policy", "comparator", "note", "figure"),
    *("who_gets_what", "strategy", "verdict", "step", "target", "group", "fitted", "structure"),
    *("role", "chosen_in", "efficient", "within", "next_strategy", "lightest"),
)

Row = dict[str, Any]


def stored_study(out: Path) -> Study:
    return Study.model_validate_json((out / "study.json").read_bytes())


class Findings:
    def __init__(self, out: Path, study: Study | None = None, summary: Iterable[Row] = ()) -> None:
        """`summary` stands in for the stored one, with the rows of each of the study's cases."""
        self.study, self._out = study or stored_study(out), out
        cases = groupby(summary or self.table("summary"), lambda row: row["scenario"])
        # By position, since the CSV guards names that look like formulas
        self.rows: dict[str, dict[str, Row]] = {
            name: {row["policy"]: row for row in rows}
            for name, (_, rows) in zip(self.study.cases, cases, strict=False)
        }

    def table(self, name: str, folder: str = "") -> list[Row]:
        """Empty if the folder is from a release that had no such table."""
        if not (path := self._out / folder / f"tables/{name}.csv").exists():
            return []
        with path.open(encoding="utf-8", newline="") as file:
            return [
                {key: text if key in TEXT else float(text or "nan") for key, text in row.items()}
                for row in csv.DictReader(file)
            ]

    def table_in(self, structure: str, name: str) -> list[Row]:
        """The first structure's are in the output folder itself."""
        return self.table(name, structure * (structure != self.study.structures[0]))

    def cautions(self) -> list[str]:
        """To stand above the answer."""
        others = self.study.structures[1:]
        fits = {s: self.table_in(s, "calibration") for s in self.study.structures}
        return [
            f"{missed} The answer{f' in {structure}' * bool(others)} rests on that fit."
            for structure, fit in fits.items()
            if (missed := misses(fit))
        ] + cautions(self.study)

    def break_even(self, scenario: str) -> float:
        """The price of the risk test at which it ties with the step below."""
        row = self.rows[scenario][AT_WTP]
        return (row["gain"] + row["risk_test_cost"]) / PER

    def below_risk_test(self, scenario: str) -> str:
        """That step, in words."""
        if BY_FINDINGS in (rows := self.rows[scenario]):
            return "the best rule for each sex" if BY_SEX in rows else "the best rule for everyone"
        return "the best schedule for each sex" if BY_SEX in rows else "the best uniform strategy"

    def in_words(self, names: str) -> str:
        """A strategy, or one for each sex."""
        words = [self.study.strategy(name).words for name in names.split(" / ")]
        return words[0] if len(set(words)) == 1 else f"{words[0]} for men, and {words[1]} for women"

    def recalls(self, names: str) -> Iterator[str]:
        """A sentence for each recall rule of a strategy, or of one for each sex."""
        strategies = map(self.study.strategy, names.split(" / "))
        for name, recall in {s.guideline: s.recall for s in strategies if s.recall}.items():
            yield f"Under {name} {recall_words(recall)}."

    def money(self, amount: float, scenario: str = BASE) -> str:
        """Whole units, but cents where those would hide a small amount."""
        currency = self.study.cases[scenario].economics.currency
        digits = f"{abs(amount):,.{2 if 0.005 <= abs(amount) < 0.995 else 0}f}"
        return "-" * (amount <= -0.005) + (
            f"${digits}" if currency == "USD" else f"{digits} {currency}"
        )

    def change(self, row: Row, column: str = "gain", scenario: str = BASE) -> str:
        """Such as "gains $19 a person (standard error $4)"."""
        gain, error = (self.money(abs(row[c]) / PER, scenario) for c in (column, f"{column}_se"))
        return f"{'loses' if row[column] < 0 else 'gains'} {gain} a person (standard error {error})"

    def exact(self, scenario: str, policy: str) -> Row:
        """A policy's row. A matched one has the figures of the exact match, if there is one."""
        row = self.rows[scenario][policy]
        if math.isnan(row["total_cost_exact"]):
            return row
        return row | {k.replace("_exact", ""): v for k, v in row.items() if "_exact" in k}

    def percent(self, scenario: str, policy: str) -> tuple[float, float]:
        """The change in QALYs at equal cost, or in cost at equal QALYs, and its standard error."""
        figure, whole = (
            ("qalys_difference_exact", "qalys_gained")
            if policy == EQUAL_COST
            else ("cost_difference_exact", "total_cost")
        )
        row, base = self.rows[scenario][policy], abs(self.rows[scenario][UNIFORM][whole])
        scale = 100 / base if base else math.nan
        return scale * row[figure], scale * row[f"{figure}_se"]
