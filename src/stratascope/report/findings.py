"""What the sentences, tables and figures of a report share: a run's results, and their words."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING

from stratascope.names import (
    AT_WTP,
    BEST_UNIFORM,
    BY_FINDINGS,
    BY_GROUP,
    BY_SEX,
    EQUAL_COST,
    EQUAL_QALY,
    NO_SCREENING,
    PER,
    UNIFORM,
)
from stratascope.report.cells import in_millions, rounded, standard_error
from stratascope.report.choice import Choice
from stratascope.storage.tables import TABLES, Row
from stratascope.study import Study
from stratascope.study.cases import BASE
from stratascope.study.cautions import cautions, misses
from stratascope.study.wording import joined, model_words, recall_words

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from stratascope.report.results import Results

POLICY_LABELS = {
    NO_SCREENING: "No screening",
    UNIFORM: "Current policy",
    BEST_UNIFORM: "Best for everyone",
    BY_SEX: "By sex",
    BY_GROUP: "By group",
    BY_FINDINGS: "By findings",
    AT_WTP: "Stratified",
    EQUAL_QALY: "Stratified, equal {health.plural}",
    EQUAL_COST: "Stratified, equal cost",
}


class Findings:
    """Asks the results for each part once, and only if it is needed."""

    def __init__(self, results: Results, summary: Iterable[Row] = ()) -> None:
        """`summary` stands in for the stored one."""
        self.results, self.study, self._summary = results, results.study, summary
        self.table, self.choice = cache(results.rows), cache(self._choice)
        self.health = self.study.economics.health
        self.policy_labels = {k: v.format(health=self.health) for k, v in POLICY_LABELS.items()}

    def _choice(self, structure: str | None = None, scenario: str = BASE) -> Choice:
        structure = structure or self.study.structures[0]
        if scenario == BASE:
            rows = self.table("options", structure)
        else:
            rows = [
                r for r in self.table("scenario_options", structure) if r["scenario"] == scenario
            ]
        if not rows:  # an earlier release stored none
            table = self.results.frontier(scenario=scenario, structure=structure)
            text = [name for name, kind in TABLES["options"].columns.items() if kind is str]
            rows = (
                table.astype(dict.fromkeys(text, object))
                .fillna(dict.fromkeys(text, ""))
                .to_dict("records")
            )
        return Choice(rows)

    def differs_in(self, structure: str, name: str) -> bool:
        """A policy by sex or group may have other schedules in another structure."""
        first, here = self.choice().named(name), self.choice(structure).named(name)
        if not (first and here):
            return False
        return bool(first["kind"] in (BY_SEX, BY_GROUP) and first["schedule"] != here["schedule"])

    def option_words(self, name: str) -> str:
        row = self.choice().named(name)
        return row["schedule"] if row else name

    @cached_property
    def limits(self) -> str:
        """Such as "capacity and budget". Empty if the study has none."""
        names = [n for n in ("capacity", "budget") if getattr(self.study.programme, n, None)]
        if self.study.simple_policies.max_colonoscopies is not None:
            names.append("cap on colonoscopies")
        return joined(names)

    @property
    def change_year(self) -> int | None:
        """If the options begin in it, and are valued over everyone who is there."""
        programme = self.study.programme
        return programme.change.year if programme and programme.change else None

    @property
    def compares_groups(self) -> bool:
        return len(self.study.population.groups) > 1 and bool(self.table("equity"))

    @property
    def has_past(self) -> bool:
        return bool(self.study.past.strategies)

    @property
    def can_stop(self) -> bool:
        """Whether no screening means an end to a programme that is running."""
        return self.has_past and self.choice().screens_today

    @property
    def is_phased(self) -> bool:
        programme = self.study.programme
        return bool(programme and programme.change and programme.change.phasing)

    @property
    def everyone(self) -> str:
        """Those people, in words."""
        programme, age = self.study.programme, self.study.population.entry_age
        assert programme
        first, last = programme.ahead[0], programme.ahead[-1]
        people = in_millions(self.choice().current["people"])
        later = f" or turn {age} by {last}" if last > first else ""
        return f"the {people} people who are {age} or older in {first}{later}"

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
        """Such as " in the size-class model". Nothing if the study has only one structure."""
        return f"{lead} {model_words(structure)}" if len(self.study.structures) > 1 else ""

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

    def told_apart(self, scenario: str = BASE) -> str:
        """Those who may get a schedule of their own without a risk test."""
        steps = {BY_SEX: "sex", BY_GROUP: "group"}
        known = [words for step, words in steps.items() if step in self.rows[scenario]]
        return f"each {' and '.join(known)}" if known else "everyone"

    def below_risk_test(self, scenario: str) -> str:
        """That step, in words."""
        what = "rule" if BY_FINDINGS in self.rows[scenario] else "schedule"
        return f"the best {what} for {self.told_apart(scenario)}"

    def in_words(self, names: str, scenario: str = BASE) -> str:
        """A strategy, or one for each sex or group."""
        strategies = list(map(self.study_of(scenario).strategy, names.split(" / ")))
        return self.study.case(scenario).population.audience.offered(strategies)

    def study_of(self, scenario: str) -> Study:
        """The one that has this scenario's strategies."""
        return self.study.apart[scenario] if scenario in self.study.with_own_ledger else self.study

    def recalls(self, names: str) -> Iterator[str]:
        """A sentence for each recall rule of a strategy, or of one for each sex."""
        strategies = map(self.study.strategy, names.split(" / "))
        for recall in dict.fromkeys(each for s in strategies for each in s.recalls.values()):
            yield f"There {recall_words(recall)}."

    def money(self, amount: float, scenario: str = BASE, digits: int = 15) -> str:
        """Whole units, but cents where those would hide a small amount.

        With fewer `digits`, it is rounded to so many, and has cents if they are among them.
        """
        if math.isnan(amount):
            return "an unknown amount"
        currency, size = self.study.case(scenario).economics.currency, abs(amount)
        size = float(f"{size:.{digits}g}")
        has_cents = 0.005 <= size < 0.995 or (digits < 15 and size % 1 > 0 and size < 100)
        number = f"{size:,.{2 if has_cents else 0}f}"
        if digits < 15 and size >= 1e6:
            scale, word = (1e9, "billion") if size >= 1e9 else (1e6, "million")
            number = f"{rounded(size / scale, digits)} {word}"
        sign = "-" if amount <= -0.005 else ""
        return f"{sign}${number}" if currency == "USD" else f"{sign}{number} {currency}"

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
