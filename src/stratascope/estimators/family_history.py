"""Family history's observed relative risk, by generation and by uptake."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stratascope.population.family_history import generations as follow_generations
from stratascope.study import load_study
from stratascope.study.population import FamilyHistory
from stratascope.tables.account import accounted
from stratascope.tables.source import Source
from stratascope.tables.table import read_estimators_table

UPTAKES = [step / 10 for step in range(11)]


class FamilyHistoryResult(NamedTuple):
    settings: FamilyHistory
    by_generation: pd.DataFrame
    by_uptake: pd.DataFrame
    """The last generation, for each pair of uptakes."""


def estimate_family_history(
    uptakes: str | Path | None = None,
    *,
    efficacy: float | None = None,
    uptake_history: float | None = None,
    uptake_others: float | None = None,
    generations: int = 3,
) -> FamilyHistoryResult:
    """What is not given comes from the study `family_history`.

    `uptakes` is a table of the pairs to try; by default, every pair of tenths.
    """
    given = {
        "efficacy": efficacy,
        "uptake_history": uptake_history,
        "uptake_others": uptake_others,
        "generation": generations,
    }
    settings = {f"population.risk_groups.{k}": v for k, v in given.items() if v is not None}
    family = FamilyHistory.model_validate(
        load_study("family_history", settings).population.risk_groups
    )
    pairs = _read_uptakes(Path(uptakes)) if uptakes else [(a, b) for a in UPTAKES for b in UPTAKES]
    rows = []
    for pair in pairs:
        changes = dict(zip(("uptake_history", "uptake_others"), pair, strict=True))
        rows.append(changes | follow_generations(family.model_copy(update=changes))[-1]._asdict())
    return FamilyHistoryResult(family, pd.DataFrame(follow_generations(family)), pd.DataFrame(rows))


@accounted
def _read_uptakes(source: Source) -> list[tuple[float, ...]]:
    columns = {"uptake_history": "f1", "uptake_others": "f0"}
    table = read_estimators_table(source, columns, max_rows=2000)
    return list(zip(*(table.numbers(name, minimum=0, maximum=1) for name in columns), strict=True))
