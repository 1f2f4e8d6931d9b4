"""What the sentences, tables and figures of a report share: a run's results, and their words."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING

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
from stratascope.report.cells import standard_error
from stratascope.storage.tables import Row
from stratascope.study.cautions import cautions, misses
from stratascope.study.schema import BASE
from stratascope.study.strategies import recall_words

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from stratascope.report.results import Results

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


class Findings:
    """Asks the results for each part once, and only if it is needed."""

    def __init__(self, results: Results, summary: Iterable[Row] = ()) -> None:
        """`summary` stands in for the stored one."""
        self.results, self.study, self._summary = results, results.study, summary
        self.table = cache(results.rows)

    @cached_property
    def rows(self) -> dict[str, dict[str, Row]]:
        """The summary, by scenario and then by policy."""
        rows: dict[str, dict[str, Row]] = {}
        for row in self._summary or self.table("summary"):
            rows.setdefault(row["scenario"], {})[row["policy"]] = row
        return rows

    @cached_property
    def cube(self) -> xr.Dataset:
        """Only what the figures show."""
        variables = "weight", "qalys_gained", "cost", "colonoscopies"
        return self.results.read_outcomes(variables=variables)

    @cached_property
    def _policy(self) -> pd.DataFrame:
        return self.results.policy.fillna({"scenario": ""})

    def groups(self, policy: str, scenario: str = BASE) -> pd.DataFrame:
        """A policy's rows of policy.csv."""
        rows = self._policy
        return rows[(rows.scenario == scenario) & (rows.policy == policy)]

    def where(self, structure: str, lead: str = " in") -> str:
        """Such as " in growth". Nothing if the study has only one structure."""
        return f"{lead} {structure}" if len(self.study.structures) > 1 else ""

    def cautions(self) -> list[str]:
        """To stand above the answer."""
        return [
            f"{missed} The answer{self.where(structure)} rests on that fit."
            for structure in self.study.structures
            if (missed := misses(self.table("calibration", structure)))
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
        for name, recall in dict(each for s in strategies for each in s.recalls.items()).items():
            yield f"Under {name} {recall_words(recall)}."

    def money(self, amount: float, scenario: str = BASE) -> str:
        """Whole units, but cents where those would hide a small amount."""
        if math.isnan(amount):
            return "an unknown amount"
        currency = self.study.cases[scenario].economics.currency
        digits = f"{abs(amount):,.{2 if 0.005 <= abs(amount) < 0.995 else 0}f}"
        sign = "-" if amount <= -0.005 else ""
        return f"{sign}${digits}" if currency == "USD" else f"{sign}{digits} {currency}"

    def change(self, row: Row, column: str = "gain", scenario: str = BASE) -> str:
        """Such as "gains $19 a person (standard error $4)"."""
        gain = self.money(abs(row[column]) / PER, scenario)
        error = standard_error(row[f"{column}_se"] / PER, lambda se: self.money(se, scenario))
        return f"{'loses' if row[column] < 0 else 'gains'} {gain} a person ({error})"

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
