"""Tailored policies that are made to fit a programme's limits, in every year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stratascope.analysis.fitting_in import best_fit
from stratascope.analysis.limits import ceilings
from stratascope.analysis.menu import NONE, Menu
from stratascope.analysis.options import Policies, tailoring_steps
from stratascope.analysis.resampling import COST, QALYS, USE, Replicates
from stratascope.analysis.year_tables import Years
from stratascope.names import AT_WTP, WITHIN_LIMITS
from stratascope.study.strategies import Strategy


def within_limits(
    years: Years, choices: Menu, mean: np.ndarray, found: Policies, wtp: float, cap: float | None
) -> Policies:
    """For each tailored policy that was `found` and exceeds a limit, the best that does not."""
    steps = {name: s for name, s in tailoring_steps(choices, found).items() if s.unit.any()}
    programme = years.calendar.census.programme
    if not (steps and programme.change and (limits := ceilings(programme))):
        return {}
    use = years.calendar.by_group(["cost" if f == "budget_impact" else f for f in limits])
    if "budget_impact" in limits:
        use[-1] -= use[-1, ..., NONE : NONE + 1]
    use = use.reshape(-1, *use.shape[2:]) / np.maximum(choices.weight, 1e-300)[:, None]
    use, benefit, planned = np.append(use, mean[[USE]], axis=0), wtp * mean[QALYS] - mean[COST], {}
    for name, step in steps.items():
        spent = np.array(programme.fixed_costs(screens=True, is_new=True))
        if name == AT_WTP:
            spent += years.risk_tests(step.options)
        left = [
            most - spent[-len(most) :] if figure == programme.budget_for else most
            for figure, most in limits.items()
        ]
        room = np.append(left, np.inf if cap is None else cap)
        if (step.stratified(use, found[name]) <= room).all():
            continue
        limited, room = use[np.isfinite(room)], room[np.isfinite(room)]
        worth, used = (step.mass[:, None] * step.pooled(values) for values in (benefit, limited))
        if (option := best_fit(worth, used, room - step.unaffected(limited))) is not None:
            planned[name + WITHIN_LIMITS] = step.assign(option)
    return planned


def by_group(samples: Replicates, strategies: Sequence[Strategy], found: Policies) -> pd.DataFrame:
    """plan_groups.csv"""
    names = np.array([strategy.name for strategy in strategies])
    return pd.concat(
        pd.DataFrame({"policy": policy, **samples.groups, "strategy": names[chosen]})
        for policy, chosen in found.items()
    )


def planned_in(table: pd.DataFrame, strategies: Sequence[Strategy]) -> Policies:
    """Those of such a table that were made to fit."""
    names = pd.Index([strategy.name for strategy in strategies])
    fitted = table[table.policy.str.endswith(WITHIN_LIMITS)].groupby("policy", sort=False)
    return {str(policy): names.get_indexer(rows.strategy) for policy, rows in fitted}
