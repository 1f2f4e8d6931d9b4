"""The best strategy that keeps within a programme's capacity and budget in every year."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stratascope.analysis.frontier import best_strategy, frontier
from stratascope.analysis.menu import Menu
from stratascope.analysis.policies import lead
from stratascope.analysis.resampling import COST, QALYS, Replicates
from stratascope.inputs import at
from stratascope.names import BEST_FIXED, BEST_WITHIN, GAIN, PER, verdict
from stratascope.study.cases import Case
from stratascope.study.programme import Programme
from stratascope.study.strategies import Strategy

PEAKS = ("colonoscopies", "screening_cost", "budget_impact", "cost")
LIMIT_COLUMNS = (
    *("figure", "shadow_price", "next_strategy", "more_needed", "gain", "gain_se"),
    *("lightest", "lightest_needs", "lightest_year"),
)


class Plans(NamedTuple):
    plans: pd.DataFrame
    limits: pd.DataFrame


def _by_year(yearly: pd.DataFrame, figure: str, names: Sequence[str]) -> np.ndarray:
    return yearly.pivot(index="strategy", columns="year", values=figure).reindex(names).to_numpy()


def _over(programme: Programme, yearly: pd.DataFrame, names: Sequence[str]) -> dict:
    """For each limit: by how much it is exceeded, as [name, year]."""
    return {
        figure: _by_year(yearly, figure, names)
        - [at(cap, year) if year >= min(cap) else np.inf for year in programme.calendar]
        for figure, cap in programme.limits.items()
    }


def needs(programme: Programme, yearly: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """By name: whether it keeps `within` the limits in every year, and its busiest year's use."""
    keeps = [over.max(axis=1) <= 0 for over in _over(programme, yearly, names).values()]
    peaks = {f"peak_{figure}": _by_year(yearly, figure, names).max(axis=1) for figure in PEAKS}
    within = np.all([np.ones(len(names), bool), *keeps], axis=0)
    return pd.DataFrame({"within": within} | peaks, list(names))


def plan(
    samples: Replicates,
    choices: Menu,
    programme: Programme,
    case: Case,
    strategies: Sequence[Strategy],
    yearly: pd.DataFrame,
    cohort_sizes: np.ndarray,
) -> Plans:
    """`yearly` and `cohort_sizes` are of each strategy. Net benefit is that of a cohort."""
    names = np.array([strategies[option].name for option in choices.options])
    totals, years = choices.each_uniform(samples.values), programme.calendar
    benefit = case.economics.wtp * totals[QALYS] - totals[COST]  # [replicate, option]
    over, used = _over(programme, yearly, names.tolist()), needs(programme, yearly, names.tolist())
    excess = {figure: by_year.max(axis=1) for figure, by_year in over.items()}
    keeps = {figure: most <= 0 for figure, most in excess.items()}
    everyone, within = np.ones(len(names), bool), used.pop("within").to_numpy()

    roles = np.full(len(names), "", object)
    cost, qalys = totals[COST].mean(axis=0), totals[QALYS].mean(axis=0)
    untuned = np.isin(choices.options, choices.untuned_options)
    for role, allowed in ((BEST_FIXED, within & untuned), (BEST_WITHIN, within)):
        if len(among := np.flatnonzero(allowed)):
            roles[among[best_strategy(cost[among], qalys[among], case.economics.wtp)]] = role

    gain, error = lead(benefit, names.tolist().index(case.decision.comparator))
    plans = pd.DataFrame(
        {"strategy": names, "role": roles, "within": within, "net_benefit": benefit.mean(axis=0)}
        | {"gain": gain, "gain_se": error, "qalys_gained": qalys, "cost": cost}
        | {name: peaks.to_numpy() for name, peaks in used.items()}
    )
    rows = []
    for figure in excess:
        open_otherwise = np.all([everyone, *(keeps[f] for f in keeps if f != figure)], axis=0)
        row = {"figure": figure} | _worth(
            plans, benefit, excess[figure], open_otherwise, cohort_sizes[choices.options]
        )
        if len(screens := np.flatnonzero(choices.options)):
            lightest = screens[excess[figure][screens].argmin()]
            worst = over[figure][lightest].argmax()
            row |= {"lightest": names[lightest], "lightest_year": years[worst]}
            row["lightest_needs"] = _by_year(yearly, figure, [names[lightest]])[0, worst]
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
