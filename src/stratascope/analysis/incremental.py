"""The incremental table of all options, and which of them to recommend."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stratascope.analysis.edges import edges
from stratascope.analysis.fitting_in import by_lot
from stratascope.analysis.frontier import ROUNDING, best_strategy, frontier_table
from stratascope.analysis.limits import excesses, needs
from stratascope.analysis.menu import menu
from stratascope.analysis.options import Options
from stratascope.analysis.policies import difference, lead
from stratascope.analysis.resampling import COST, QALYS, USE, Replicates, error_of_mean
from stratascope.analysis.variables import TOTALS
from stratascope.names import (
    BY_GROUP,
    BY_RISK,
    BY_SEX,
    FOR_EVERYONE,
    LOSS,
    WITHIN_CAP,
    WITHIN_LIMITS,
    is_open,
    verdict,
)
from stratascope.storage.csv import in_order
from stratascope.storage.tables import FOR_COHORT
from stratascope.study.cases import Case
from stratascope.study.programme import Programme


class Limits(NamedTuple):
    cap: float | None = None
    """On lifetime colonoscopies per 1000 people."""
    programme: Programme | None = None
    yearly: pd.DataFrame | None = None
    """That programme's years, with every option in the column `strategy`."""


NO_LIMITS = Limits()


def statuses(names: np.ndarray, cost: np.ndarray, qalys: np.ndarray, today: str) -> pd.DataFrame:
    """Each option's `status` and `icer`, by name. Of identical options, today's is efficient."""
    order = np.argsort(names != today, kind="stable")
    table = frontier_table(names[order].tolist(), cost[order], qalys[order])
    return table.set_index("strategy")[["status", "icer"]]


def _increments(names: np.ndarray, cost: np.ndarray, qalys: np.ndarray, today: str) -> pd.DataFrame:
    """By name. `cost` and `qalys` are [replicate, option]."""
    table = statuses(names, cost.mean(axis=0), qalys.mean(axis=0), today)
    efficient = table[table.status == "frontier"]
    steps = pd.Index(names).get_indexer(efficient.index)
    extra, gain = np.diff(cost[:, steps]), np.diff(qalys[:, steps])
    # The delta method: the error of the net benefit at the ICER, over the QALYs gained
    error = error_of_mean(extra - efficient.icer.to_numpy()[1:] * gain) / gain.mean(axis=0)
    return table.assign(
        icer_se=pd.Series(error, efficient.index[1:]),
        icer_against=pd.Series(efficient.index[:-1], efficient.index[1:], dtype=object),
    )


def _over_lots(
    options: Options, worth: np.ndarray, within: np.ndarray, excess: np.ndarray
) -> np.ndarray:
    """For each policy by risk or group that was made to fit a limit: its gain over drawing lots.

    Even a worthless score, or identical groups, gain by filling a limit, which lots do for free.
    `excess` is by how much each exceeds the limits, as [limit, option].
    """
    gains, is_finite = np.full(len(worth), np.nan), np.isfinite(excess).all(axis=0)
    for i, (name, kind, *_) in enumerate(options.all):
        if name.endswith((WITHIN_CAP, WITHIN_LIMITS)) and kind in (BY_RISK, BY_GROUP):
            simpler = ~np.isin(options.kinds, (BY_RISK, kind))
            if within[simpler].any():
                drawn = by_lot(worth[simpler & is_finite], excess[:, simpler & is_finite])
                gains[i] = difference(worth[i], np.array(drawn))
    return gains


def recommend(options: Options, totals: np.ndarray, wtp: float, allowed: np.ndarray) -> int | None:
    """Of the options that are open, the simplest that is not clearly behind the best.

    The current policy is the simplest, then one option for everyone, then by sex, then by group.
    """
    benefit, mean = wtp * totals[QALYS] - totals[COST], totals.mean(axis=1)

    def best_of(wanted: np.ndarray) -> int | None:
        among = np.flatnonzero(wanted & allowed)
        best = best_strategy(mean[COST, among], mean[QALYS, among], wtp) if len(among) else None
        return None if best is None else int(among[best])

    if (best := best_of(allowed)) is None:
        return None
    gain, error = lead(benefit, best)
    is_current = np.arange(len(allowed)) == options.current
    kinds = (np.isin(options.kinds, each) for each in (FOR_EVERYONE, BY_SEX, BY_GROUP))
    simpler = map(best_of, (is_current, *kinds))
    return next((i for i in simpler if i is not None and verdict(gain[i], error[i]) != LOSS), best)


def _excess(options: Options, use: np.ndarray, limits: Limits) -> np.ndarray:
    """[limit, option], for the cap and for each year that has a limit."""
    rows = [use - limits.cap] if limits.cap is not None else []
    if limits.programme and limits.yearly is not None:
        for over in excesses(limits.programme, limits.yearly, options.names).values():
            rows += [year for year in over.T if not np.isinf(year).any()]
    return np.reshape(rows, (len(rows), len(use)))


def _for_cohort(cohort: Replicates, options: Options, case: Case) -> dict[str, np.ndarray]:
    options = options.among(menu(cohort.cube, case.decision, options.strategies))
    totals = options.totals(cohort.values)
    totals[COST] += options.fees(case.economics.risk_test_cost)
    benefit = case.economics.wtp * totals[QALYS] - totals[COST]
    figures = dict(zip(TOTALS, totals.mean(axis=1), strict=True))
    figures["gain"], figures["gain_se"] = lead(benefit, options.current)
    figures["net_benefit"] = benefit.mean(axis=0)
    return {f"cohort_{name}": figures[name] for name in FOR_COHORT}


def incremental(
    samples: Replicates,
    options: Options,
    case: Case,
    limits: Limits,
    cohort: Replicates | None = None,
) -> pd.DataFrame:
    """A row for each option, by rising cost, with the columns of options.csv.

    If the `samples` are of everyone who is there at a change, a young `cohort` is set beside them.
    """
    names, wtp = np.array(options.names), case.economics.wtp
    totals, fees = options.totals(samples.values), options.fees(case.economics.risk_test_cost)
    totals[COST] += options.outlay(case, limits.programme)
    cost, qalys, mean = totals[COST], totals[QALYS], totals.mean(axis=1)
    benefit, places = wtp * qalys - cost, np.arange(len(names))
    yearly = pd.DataFrame({"within": True}, names)
    if limits.programme and limits.yearly is not None:
        yearly = needs(limits.programme, limits.yearly, options.names)
    cap = np.inf if limits.cap is None else limits.cap * (1 + ROUNDING)
    within = yearly.within.to_numpy() & (mean[USE] <= cap)
    over_lots = _over_lots(
        options, benefit.mean(axis=0), within, _excess(options, mean[USE], limits)
    )
    allowed = is_open({"within": within, "gain_over_lots": over_lots})
    # If nothing fits, that is a finding about the limits, and no case for not screening.
    nothing_fits = options.screens.any() and not (options.screens & within).any()
    chosen = None if nothing_fits else recommend(options, totals, wtp, allowed)
    columns = {
        **dict(zip(TOTALS, mean, strict=True)),
        "net_benefit": benefit.mean(axis=0),
        "best": places == best_strategy(mean[COST], mean[QALYS], wtp),
        "within": within,
        "recommended": places == chosen,
        "current": places == options.current,
        "kind": options.kinds,
        "schedule": [option.words for option in options.all],
        "risk_test_cost": fees,
        "cost_se": error_of_mean(cost),
        "qalys_gained_se": error_of_mean(qalys),
        "at_edge": edges(options),
        "people": options.people,
        "gain_over_lots": over_lots,
    }
    if cohort:
        columns |= _for_cohort(cohort, options, case)
    for name, over in (("gain", options.current), ("lead", chosen)):
        if over is not None:
            columns[name], columns[f"{name}_se"] = lead(benefit, over)
    for name, values in zip(TOTALS, mean, strict=True):
        columns[f"{name}_difference"] = difference(values, values[options.current])
    today = options.names[options.current]
    table = _increments(names, cost, qalys, today).join(pd.DataFrame(columns, names))
    if allowed.any():
        feasible = _increments(names[allowed], cost[:, allowed], qalys[:, allowed], today)
        table = table.join(feasible.add_suffix("_within"))
    table = table.join(yearly.drop(columns="within")).reset_index(names="strategy")
    return in_order("options", table).drop(columns="structure")


def all_years(by_policy: pd.DataFrame, by_strategy: pd.DataFrame) -> pd.DataFrame:
    """years.csv and years_by_strategy.csv together, for `Limits`."""
    return pd.concat([by_strategy, by_policy.rename(columns={"policy": "strategy"})])
