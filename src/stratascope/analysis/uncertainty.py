"""The decision in every draw of the uncertain inputs.

Acceptability and the value of information choose the policy anew in each draw. The base case's
own policies are valued there too, as they stand.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from stratascope.analysis.contest import Contest
from stratascope.analysis.menu import Menu, menu
from stratascope.analysis.names import AT_WTP, BEST_UNIFORM, PER
from stratascope.analysis.policies import Steps, difference, policies
from stratascope.analysis.resampling import COST, QALYS, Replicates
from stratascope.analysis.summary import DIFFERENCES, differences
from stratascope.analysis.value_of_information import Regressions, noise_variance
from stratascope.study.schema import Case
from stratascope.study.strategies import Strategy

INTERVAL = (0.025, 0.975)
WTP_STEPS = 20  # up to the study's WTP, and as many beyond
USUAL_WTP = 100_000  # scales that range for a study whose own is 0
SHUFFLES = 30
AT_ONCE = 100  # values of a parameter, which bounds the memory
ACROSS = 100  # values across a parameter's range, to find the least and the most gain


class Appraisal(NamedTuple):
    uncertainty: pd.DataFrame
    acceptability: pd.DataFrame
    evpi: pd.DataFrame
    evppi: pd.DataFrame
    draws: pd.DataFrame


def wtp_range(wtp: float) -> np.ndarray:
    return np.arange(2 * WTP_STEPS + 1) * (wtp or USUAL_WTP) / WTP_STEPS


def appraise(
    cube: xr.Dataset,
    case: Case,
    strategies: Sequence[Strategy],
    draws: Iterable[tuple[np.ndarray, float]],
    parameters: pd.DataFrame,
    sources: Mapping[str, str],
) -> Appraisal:
    """`cube` holds the base case's replicates, and `parameters` a row for each draw.

    A draw is its [half, *axes, strategy, variable], with the axes of the cube's `weight` in their
    order, and its price of the risk test.
    """
    choices, wtp = menu(cube, case.decision, strategies), case.economics.wtp
    fixed, wtps = _base_policies(Replicates(cube).mean, choices, case), wtp_range(wtp)
    contest = Contest(choices)
    # A regression finds some value even in a parameter that has none. Shuffled ones show how much.
    random, drawn = np.random.default_rng(0), parameters.to_numpy().T
    order = np.arange(len(parameters), dtype=float)
    regressors = np.array([*drawn, *(random.permutation(order) for _ in range(SHUFFLES))])
    on_offers, on_fixed = Regressions(regressors), Regressions(regressors)

    by_half, by_wtp, anew, total = [], [], [], np.zeros(())
    for number, (draw, price) in enumerate(draws):
        values = np.moveaxis(draw.reshape(len(draw), -1, *draw.shape[-2:]), -1, 1).astype(float)
        fee, uniform = PER * price, choices.uniform(values)
        figures = {
            (name, figure): halves
            for name, strategy in fixed.items()
            for figure, halves in differences(
                choices.stratified(values, strategy), uniform, wtp, fee
            ).items()
        }
        # Net benefit is a straight line in the WTP, and so is each offer.
        slope, level = contest.offers(values[:, QALYS], 0), contest.offers(-values[:, COST], fee)
        halves = level + wtp * slope
        whole = halves.mean(axis=0)
        worth = contest.worth(np.broadcast_to(whole, halves.shape), halves)
        below = [contest.current(halves), *worth]
        for step, reached, lower in zip(contest.steps, worth, below, strict=False):
            figures[step, "gain"] = difference(reached, lower)
        by_half.append(figures)
        anew.append(strategies[contest.uniform_strategy(whole)].name)
        by_wtp.append([contest.outcome(level + each * slope) for each in wtps])
        total = total + np.array([level, slope]).mean(axis=1)
        on_offers.add(number, whole)
        on_fixed.add(number, figures[AT_WTP, "net_benefit_difference"].mean())

    winner, informed, crossfit = np.moveaxis(np.array(by_wtp), -1, 0)  # each [draw, wtp]
    level, slope = total / len(parameters)
    uninformed = contest.best(level + wtps[:, None, None] * slope)
    spreads = {key: np.array([figures[key] for figures in by_half]) for key in by_half[0]}
    results = {name: spreads[AT_WTP, name].mean(axis=1) for name in DIFFERENCES}
    gains = {f"{step}_gain": spreads[step, "gain"].mean(axis=1) for step in contest.steps}
    return Appraisal(
        uncertainty=pd.DataFrame(
            {"policy": policy, "figure": figure} | _spread(halves)
            for (policy, figure), halves in spreads.items()
        ),
        acceptability=pd.DataFrame(
            {"wtp": each, "policy": name, "probability": np.mean(won == index)}
            for each, won in zip(wtps, winner.T, strict=True)
            for index, name in enumerate(contest.contenders)
        ),
        evpi=pd.DataFrame(
            {
                "wtp": wtps,
                "evpi": difference(informed.mean(axis=0), uninformed),
                "evpi_crossfit": difference(crossfit.mean(axis=0), uninformed),
            }
        ),
        evppi=_ranking(contest, list(parameters), regressors, on_offers, on_fixed, sources),
        draws=pd.concat(
            [pd.DataFrame(results), parameters, pd.DataFrame({BEST_UNIFORM: anew} | gains)], axis=1
        ).reset_index(names="draw"),
    )


def _base_policies(mean: np.ndarray, choices: Menu, case: Case) -> dict[str, np.ndarray]:
    cost, qalys, economics = mean[COST], mean[QALYS], case.economics
    steps = Steps(choices.pooled(cost), choices.pooled(qalys))
    fee = PER * economics.risk_test_cost
    chosen = policies(choices, cost, qalys, steps, economics.wtp, fee)
    return {name: p.strategy for name, p in chosen.items() if p.strategy is not None}


def _spread(halves: np.ndarray) -> dict[str, float]:
    values = halves.mean(axis=1)
    low, high = np.quantile(values, INTERVAL)
    noise = float(noise_variance(halves))
    return {
        "mean": values.mean(),
        "low": low,
        "high": high,
        "probability_positive": np.mean(values > 0),
        "sd": values.std(ddof=1),
        "parameter_sd": np.sqrt(max(values.var(ddof=1) - noise, 0)),
        "monte_carlo_sd": np.sqrt(noise),
    }


def partial_evpi(
    contest: Contest, regressions: Regressions, parameter: int, values: np.ndarray
) -> float:
    """The worth of choosing for each value of one parameter, over choosing once for all."""
    informed, total = 0.0, np.zeros(())
    for first in range(0, len(values), AT_ONCE):
        expected = regressions.expected(parameter, values[first : first + AT_ONCE])
        informed, total = informed + contest.best(expected).sum(), total + expected.sum(axis=0)
    return float(difference(np.array(informed), contest.best(total))) / len(values)


def _ranking(
    contest: Contest,
    names: Sequence[str],
    regressors: np.ndarray,
    on_offers: Regressions,
    on_fixed: Regressions,
    sources: Mapping[str, str],
) -> pd.DataFrame:
    worth = [
        partial_evpi(contest, on_offers, index, values) for index, values in enumerate(regressors)
    ]
    chance, rows = np.mean(worth[len(names) :]), []
    for index, name in enumerate(names):
        ends = np.quantile(regressors[index], INTERVAL)
        # The gain may turn between the ends, where the step below changes its policy.
        expected = on_offers.expected(index, np.linspace(ends[0], ends[1], ACROSS))
        *_, below, stratified = contest.worth(expected)
        swing, gain = on_fixed.expected(index, ends), stratified - below
        gains = gain[0], gain[-1], gain.min(), gain.max()
        rows.append((name, worth[index], chance, *ends, *swing, sources[name], *gains))
    columns = [
        "parameter",
        "evppi",
        "evppi_by_chance",
        "low",
        "high",
        "net_benefit_at_low",
        "net_benefit_at_high",
        "source",
        "gain_at_low",
        "gain_at_high",
        "gain_min",
        "gain_max",
    ]
    return pd.DataFrame(rows, columns=columns).sort_values("evppi", ascending=False, kind="stable")
