"""The decision in every draw of the uncertain inputs, and what knowing them would be worth.

For a cohort with no limit in the way, information may change any policy, down to a risk group's
schedule. Otherwise it chooses among the options that keep within the limits.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from stratascope.analysis import equity
from stratascope.analysis.incremental import NO_LIMITS, Limits, incremental
from stratascope.analysis.ladder_draws import LadderDraws
from stratascope.analysis.option_draws import OptionDraws
from stratascope.analysis.options import Options, options_of
from stratascope.analysis.resampling import COST, QALYS, Replicates
from stratascope.analysis.value_of_information import INTERVAL, Regressions, partial_evpi
from stratascope.names import PER
from stratascope.storage.csv import in_order
from stratascope.study.cases import Case
from stratascope.study.strategies import Strategy

WTP_STEPS = 20  # up to the study's WTP, and as many beyond
USUAL_WTP = 100_000  # scales that range for a study whose own is 0
SHUFFLES = 30


class Appraisal(NamedTuple):
    option_uncertainty: pd.DataFrame
    option_acceptability: pd.DataFrame
    draws_cost: pd.DataFrame
    draws_qalys: pd.DataFrame
    uncertainty: pd.DataFrame
    acceptability: pd.DataFrame
    evpi: pd.DataFrame
    evppi: pd.DataFrame
    draws: pd.DataFrame
    group_uncertainty: pd.DataFrame | None


def wtp_range(wtp: float) -> np.ndarray:
    return np.arange(2 * WTP_STEPS + 1) * (wtp or USUAL_WTP) / WTP_STEPS


class Everyone(NamedTuple):
    """The options for all who are there at a programme's change, which then decide."""

    samples: Replicates
    options: Options
    totals: np.ndarray
    """[draw, half, variable, option], without the risk test and the fixed costs."""
    by_group: np.ndarray
    """The same as [draw, variable, named group, option]."""


def appraise(
    cube: xr.Dataset,
    case: Case,
    strategies: Sequence[Strategy],
    draws: Iterable[tuple[np.ndarray, float]],
    parameters: pd.DataFrame,
    sources: Mapping[str, str],
    limits: Limits = NO_LIMITS,
    everyone: Everyone | None = None,
) -> Appraisal:
    """`cube` holds the base case's replicates, and `parameters` a row for each draw.

    A draw is its [half, *axes, strategy, variable], with the axes of the cube's `weight` in their
    order, and its price of the risk test.
    """
    samples, wtp = Replicates(cube), case.economics.wtp
    options, wtps = options_of(samples, case, strategies, limits.cap), wtp_range(wtp)
    cohort = options.choices
    if everyone:
        options = everyone.options
    valued = everyone.samples if everyone else samples
    table, by_group = incremental(valued, options, case, limits), []
    spread = equity.Distribution(valued, options, case) if case.population.groups else None
    fixed = options.fixed_costs(limits.programme, case.economics.discount_rate)
    # A regression finds some value even in a parameter that has none. Shuffled ones show how much.
    random, drawn = np.random.default_rng(0), parameters.to_numpy().T
    order = np.arange(len(parameters), dtype=float)
    regressors = np.array([*drawn, *(random.permutation(order) for _ in range(SHUFFLES))])

    ladder, totals = LadderDraws(cohort, samples.mean, case, wtps, regressors), []
    for number, (draw, price) in enumerate(draws):
        values = np.moveaxis(draw.reshape(len(draw), -1, *draw.shape[-2:]), -1, 1).astype(float)
        ladder.add(values, PER * price)
        totals.append(everyone.totals[number].copy() if everyone else options.totals(values))
        totals[-1][:, COST] += (outlay := options.fees(price) + fixed)
        if spread:
            by_group.append(
                everyone.by_group[number].copy() if everyone else spread.totals(values.mean(0))
            )
            by_group[-1][COST] += outlay
    rows = pd.Index(options.names).get_indexer(table.strategy)
    as_they_stand = OptionDraws(table, np.array(totals)[..., rows])
    on_options = Regressions(regressors)
    for number, benefit in enumerate(as_they_stand.simulated_benefit(wtp).mean(axis=1)):
        on_options.add(number, benefit)

    best: Callable[[np.ndarray], np.ndarray]
    if table.within.all() and not everyone:
        best, regressions, evpi = ladder.contest.best, ladder.on_offers, ladder.informed()
    else:
        best, regressions = as_they_stand.best, on_options
        evpi = np.array([as_they_stand.informed(each) for each in wtps])
    worth = [partial_evpi(best, regressions, *each) for each in enumerate(regressors)]
    ends, chance = np.quantile(regressors[: len(drawn)], INTERVAL, axis=1).T, worth[len(drawn) :]
    ranking: list[dict] = [
        {"parameter": name, "evppi": worth[i], "evppi_by_chance": np.mean(chance)}
        | {"low": ends[i, 0], "high": ends[i, 1], "source": sources[name]}
        | ladder.swing(i, ends[i])
        | leads
        for (i, name), leads in zip(
            enumerate(parameters), as_they_stand.leads(on_options, ends), strict=True
        )
    ]
    intervals, in_groups = as_they_stand.intervals(wtp), None
    if spread:
        in_groups, inequality = equity.in_draws(spread, np.array(by_group))
        intervals = intervals.join(inequality, on="strategy")
    return Appraisal(
        option_uncertainty=intervals,
        group_uncertainty=in_groups,
        option_acceptability=as_they_stand.acceptability(wtps),
        draws_cost=as_they_stand.per_person(COST),
        draws_qalys=as_they_stand.per_person(QALYS),
        uncertainty=ladder.uncertainty(),
        acceptability=ladder.acceptability(),
        evpi=pd.DataFrame({"wtp": wtps, "evpi": evpi[:, 0], "evpi_crossfit": evpi[:, 1]}),
        evppi=in_order("evppi", pd.DataFrame(sorted(ranking, key=lambda row: -row["evppi"]))),
        draws=ladder.draws(parameters, cube["strategy"].to_numpy()),
    )
