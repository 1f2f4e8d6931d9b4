"""Each strategy as the one rule for everyone, with the guidelines and the search's winners marked.

A winner was chosen on other lives, so its figures here need no correction for that choice.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from stratascope.analysis.frontier import frontier
from stratascope.analysis.menu import menu
from stratascope.analysis.policies import best_uniform, lead
from stratascope.analysis.resampling import COST, QALYS, USE, Replicates
from stratascope.analysis.variables import TOTALS
from stratascope.names import CURRENT, GUIDELINE, verdict
from stratascope.study.cases import Case
from stratascope.study.search import BEST, CAPPED, Winner
from stratascope.study.strategies import UNDER, Strategy


def compare(
    samples: Replicates,
    structure: str,
    case: Case,
    strategies: Sequence[Strategy],
    found: Mapping[str, Winner],
) -> pd.DataFrame:
    """One structure's base case, as rows of rules.csv. `label_roles` completes them."""
    wtp = case.economics.wtp
    choices = menu(samples.cube, case.decision, strategies)
    totals = choices.each_uniform(samples.values)  # [variable, replicate, option]
    names = [strategies[option].name for option in choices.options]
    benefit, mean = wtp * totals[QALYS] - totals[COST], totals.mean(axis=1)

    def against(column: str, other: str, sign: int = 1) -> dict[str, np.ndarray]:
        gain, error = lead(benefit, names.index(other))
        return {column: sign * gain, f"{column}_se": error}

    uniform = strategies[int(best_uniform(choices, samples.mean[COST], samples.mean[QALYS], wtp))]
    winners = [
        f"{winner.schedule}{UNDER}{name}"
        for name, winner in found.items()
        if (winner.goal, winner.structure) == (BEST, structure)
    ]
    table = pd.DataFrame(
        {"structure": structure, "strategy": names, "role": "", "chosen_in": ""}
        | {"net_benefit": benefit.mean(axis=0)}
        | against("gain", uniform.name)
        | against("gain_over_current", case.decision.comparator)
        | against("loss", winners[0] if winners else names[benefit.mean(axis=0).argmax()], -1)
        | dict(zip(TOTALS, mean, strict=True))
    )
    efficient = frontier(mean[None, USE], mean[None, QALYS]).strategy
    judged = list(map(verdict, table.gain, table.gain_se))
    return table.assign(verdict=judged, efficient=table.index.isin(efficient[0]))


def label_roles(
    table: pd.DataFrame, case: Case, strategies: Sequence[Strategy], found: Mapping[str, Winner]
) -> pd.DataFrame:
    """For the rows of all structures."""
    table = table.reset_index(drop=True)
    for strategy, role, chosen_in in _roles(table, case, strategies, found):
        table.loc[table.strategy == strategy, ["role", "chosen_in"]] = role, chosen_in
    return table


def _roles(
    table: pd.DataFrame, case: Case, strategies: Sequence[Strategy], found: Mapping[str, Winner]
) -> Iterator[tuple[str, str, str]]:
    current = next(s for s in strategies if s.name == case.decision.comparator)
    for strategy in strategies:
        if strategy.schedule == current.schedule and strategy.guideline not in found:
            yield strategy.name, CURRENT if strategy == current else GUIDELINE, ""
    use, filled = table.set_index(["structure", "strategy"]).colonoscopies, set()
    for name, winner in found.items():
        rule, role = f"{winner.schedule}{UNDER}{name}", (winner.goal, winner.structure)
        if winner.goal == CAPPED and use[role[1], rule] > use[role[1], current.name]:
            continue
        if role not in filled:
            filled.add(role)
            yield rule, *role
