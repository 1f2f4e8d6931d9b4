"""Any table of strategies with a cost and an effect each."""

from pathlib import Path
from typing import NamedTuple

from stratascope.tables.table import read_table

_COLUMNS = {
    "strategy": ("strategies", "name", "strategy_name", "intervention", "option", "policy"),
    "cost": ("costs", "total_cost", "total_costs", "mean_cost", "cost_usd", "cost_eur", "cost_gbp"),
    "effect": (
        *("effects", "effectiveness", "qaly", "qalys", "qalys_gained", "qalyg", "total_qalys"),
        *("life_years", "life_years_gained", "ly", "lyg", "dalys_averted"),
    ),
}
_MAX_STRATEGIES = 10_000
# Leaves room to take differences and products without overflow.
_LARGEST = 1e100


class StrategyResults(NamedTuple):
    names: list[str]
    cost: list[float]
    effect: list[float]


def read_strategy_results(path: Path) -> StrategyResults:
    table = read_table(path, _COLUMNS, max_rows=_MAX_STRATEGIES)
    if table.per("cost") != table.per("effect"):
        table.fail_header("cost and effect are not per the same number of people. Make them so.")
    names = table.text("strategy")
    cost, effect = (
        table.numbers(column, minimum=-_LARGEST, maximum=_LARGEST) for column in ("cost", "effect")
    )
    table.refuse_duplicates(names, "strategy name")
    return StrategyResults(names, cost, effect)
