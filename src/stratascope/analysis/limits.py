"""The best strategy that keeps within a programme's capacity and budget in every year."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stratascope.analysis.frontier import best_strategy, frontier
from stratascope.analysis.options import Options
from stratascope.analysis.policies import lead
from stratascope.analysis.resampling import COST, QALYS, Replicates
from stratascope.inputs import at
from stratascope.names import BEST_FIXED, BEST_WITHIN, GAIN, PER, verdict
from stratascope.storage.tables import PEAKS
from stratascope.study.cases import Case
from stratascope.study.programme import Programme

LIMIT_COLUMNS = (
    *("figure", "shadow_price", "next_strategy", "more_needed", "gain", "gain_se"),
    *("lightest", "lightest_needs", "lightest_year"),
)


class Plans(NamedTuple):
    plans: pd.DataFrame
    limits: pd.DataFrame


def _by_year(
    programme: Programme, yearly: pd.DataFrame, figure: str, names: Sequence[str]
) -> np.ndarray:
    """[name, year ahead]. A table of an earlier release may lack the figure."""
    table = yearly.reindex(columns=["strategy", "year", figure])
    table = table.pivot(index="strategy", columns="year", values=figure)
    return table.reindex(index=names, columns=programme.ahead).to_numpy()


def ceilings(programme: Programme) -> dict[str, np.ndarray]:
    """Each limit, in each year ahead."""
    return {
        figure: np.array([at(cap, y) if y >= min(cap) else np.inf for y in programme.ahead])
        for figure, cap in programme.limits.items()
    }


def excesses(programme: Programme, yearly: pd.DataFrame, names: Sequence[str]) -> dict:
    """For each limit: by how much it is exceeded, as [name, year ahead]."""
    limits = ceilings(programme).items()
    return {figure: _by_year(programme, yearly, figure, names) - most for figure, most in limits}


def loads(excess: np.ndarray) -> np.ndarray:
    """From [..., option, year], no screening first: the share of the room that each needs at most.

    So where that is above 1, its inverse is the share of people whom the option can be offered.
    """
    limited = excess[..., np.isfinite(excess).reshape(-1, excess.shape[-1]).all(axis=0)]
    none = limited[..., :1, :]
    return ((limited - none) / np.maximum(-none, 1e-9)).max(axis=-1)


def needs(programme: Programme, yearly: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """By name: whether it keeps `within` the limits in every year, and its busiest year's use."""
    keeps = [over.max(axis=1) <= 0 for over in excesses(programme, yearly, names).values()]
    peaks = {f"peak_{f}": _by_year(programme, yearly, f, names).max(axis=1) for f in PEAKS}
    within = np.all([np.ones(len(names), bool), *keeps], axis=0)
    return pd.DataFrame({"within": within} | peaks, list(names))


def plan(
    samples: Replicates,
    options: Options,
    programme: Programme,
    case: Case,
    yearly: pd.DataFrame,
    colonoscopies: np.ndarray,
) -> Plans:
    """`yearly` and `colonoscopies` are of each strategy.

    The latter are discounted, and for one of the people whom the `samples` are of.
    """
    choices = options.for_everyone
    names = np.array(options.names[: len(choices.options)])
    totals, years = choices.each_uniform(samples.values), programme.ahead
    totals[COST] += options.fixed_costs(programme, case.economics.discount_rate)[: len(names)]
    benefit = case.economics.wtp * totals[QALYS] - totals[COST]  # [replicate, option]
    over, used = (each(programme, yearly, names.tolist()) for each in (excesses, needs))
    excess = {figure: by_year.max(axis=1) for figure, by_year in over.items()}
    keeps = {figure: most <= 0 for figure, most in excess.items()}
    everyone, within = np.ones(len(names), bool), used.pop("within").to_numpy()

    roles = np.full(len(names), "", object)
    cost, qalys = totals[COST].mean(axis=0), totals[QALYS].mean(axis=0)
    untuned = np.isin(choices.options, [*choices.untuned_options, *choices.blends])
    for role, allowed in ((BEST_FIXED, within & untuned), (BEST_WITHIN, within)):
        if len(among := np.flatnonzero(allowed)):
            roles[among[best_strategy(cost[among], qalys[among], case.economics.wtp)]] = role

    gain, error = lead(benefit, names.tolist().index(case.decision.comparator))
    plans = pd.DataFrame(
        {"strategy": names, "role": roles, "within": within, "net_benefit": benefit.mean(axis=0)}
        | {"gain": gain, "gain_se": error, "qalys_gained": qalys, "cost": cost}
        | {name: peaks.to_numpy() for name, peaks in used.items()}
    )
    # Net benefit is per person and discounted. Times these, it is in a usual year's own money.
    usual = np.median(_by_year(programme, yearly, "colonoscopies", names.tolist()), axis=1)
    rows, sizes = [], usual / colonoscopies[choices.options]
    for figure in excess:
        open_otherwise = np.all([everyone, *(keeps[f] for f in keeps if f != figure)], axis=0)
        row = {"figure": figure} | _worth(plans, benefit, excess[figure], open_otherwise, sizes)
        if len(screens := np.flatnonzero(choices.options)):
            lightest = screens[excess[figure][screens].argmin()]
            worst = over[figure][lightest].argmax()
            row |= {"lightest": names[lightest], "lightest_year": years[worst]}
            row["lightest_needs"] = _by_year(programme, yearly, figure, [names[lightest]])[0, worst]
        rows.append(row)
    return Plans(plans, pd.DataFrame(rows, columns=LIMIT_COLUMNS))


def _worth(
    plans: pd.DataFrame,
    benefit: np.ndarray,
    excess: np.ndarray,
    among: np.ndarray,
    sizes: np.ndarray,
) -> dict[str, Any]:
    """What more of one limit would buy, `among` the strategies that keep within the other."""
    if BEST_WITHIN not in set(plans.role):
        return {}
    gain, error = lead(benefit, plans.role.tolist().index(BEST_WITHIN))
    better = among & (np.array(list(map(verdict, gain, error))) == GAIN)
    if not better.any():
        return {"shadow_price": 0.0}
    nearest = np.flatnonzero(better)[excess[better].argmin()]
    # The slope of the frontier at the limit: as if regions could follow different strategies
    options = np.flatnonzero(among)
    steps, slopes = (each[0] for each in frontier(excess[None, options], gain[None, options]))
    beyond = np.argmax(excess[options][steps] > 0)
    return {
        "shadow_price": sizes[options][steps[beyond]] / PER / slopes[beyond],
        "next_strategy": plans.strategy[nearest],
        "more_needed": excess[nearest],
        "gain": gain[nearest],
        "gain_se": error[nearest],
    }
