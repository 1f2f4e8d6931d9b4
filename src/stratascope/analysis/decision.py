"""One case's decision, as rows of the summary and policy tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from stratascope.analysis.frontier import Frontier
from stratascope.analysis.menu import Menu, menu
from stratascope.analysis.policies import (
    Policy,
    Steps,
    best_by_unit,
    best_uniform,
    policies,
    untested_steps,
)
from stratascope.analysis.resampling import COST, QALYS, Replicates, error_of_mean
from stratascope.analysis.summary import summarise
from stratascope.analysis.variables import HEADLINE
from stratascope.names import NEAR_TIE, PER
from stratascope.study.cases import Case
from stratascope.study.strategies import Strategy


class Tables(NamedTuple):
    summary: pd.DataFrame
    policy: pd.DataFrame


def decide(
    cubes: Mapping[str, xr.Dataset], cases: Mapping[str, Case], strategies: Sequence[Strategy]
) -> Tables:
    """Every case's rows, under its name. `cubes` holds the replicates of each `Case.cube`."""
    tables: dict[str, Tables] = {}
    keys = {name: case.cube for name, case in cases.items()}
    for key, cube in cubes.items():
        tables |= _on_one_cube(
            Replicates(cube), {n: c for n, c in cases.items() if keys[n] == key}, strategies
        )
    return Tables._make(
        pd.concat({name: tables[name][i] for name in cases}, names=["scenario"])
        .reset_index("scenario")
        .reset_index(drop=True)
        for i in range(len(Tables._fields))
    )


def _on_one_cube(
    samples: Replicates, cases: Mapping[str, Case], strategies: Sequence[Strategy]
) -> dict[str, Tables]:
    menus = {name: menu(samples.cube, case.decision, strategies) for name, case in cases.items()}
    terms = {name: (c.economics.wtp, PER * c.economics.risk_test_cost) for name, c in cases.items()}
    stratified: dict[str, list[dict[str, Policy]]] = {name: [] for name in cases}
    uniform: dict[str, list[np.ndarray]] = {name: [] for name in cases}
    lower = {name: untested_steps(choices) for name, choices in menus.items()}
    groups = dict.fromkeys(cases, pd.DataFrame(columns=["policy", *samples.groups, "strategy"]))
    for sample, (cost, qalys) in enumerate(samples):
        steps: dict[bytes, Steps] = {}
        for name, choices in menus.items():
            chosen = {}
            if cases[name].population.has_score:
                if choices.key not in steps:
                    steps[choices.key] = Steps(choices.pooled(cost), choices.pooled(qalys))
                chosen = policies(choices, cost, qalys, steps[choices.key], *terms[name])
            stratified[name].append(
                chosen
                | {
                    policy: Policy(terms[name][0], best_by_unit(step, cost, qalys, terms[name][0]))
                    for policy, step in lower[name].items()
                }
            )
            uniform[name].append(best_uniform(choices, cost, qalys, terms[name][0]))
            if chosen and not sample:  # the whole, before its halves
                efficient = steps[choices.key].efficient
                groups[name] = pd.concat(
                    _groups(samples, choices, efficient, policy, each.strategy, each.wtp)
                    for policy, each in chosen.items()
                    if each.strategy is not None
                )
    return {
        name: Tables(
            summarise(
                samples, menus[name], stratified[name], np.array(uniform[name]), *terms[name]
            ),
            groups[name],
        )
        for name in cases
    }


def _groups(
    samples: Replicates,
    choices: Menu,
    efficient: Frontier,
    policy: str,
    strategy: np.ndarray,
    wtp: float,
) -> pd.DataFrame:
    cube, groups = samples.cube, np.arange(len(strategy))
    names = cube["strategy"].to_numpy()
    option = np.searchsorted(choices.options, strategy)

    step = (efficient.strategy[choices.unit] == option[:, None]).argmax(axis=1)
    benefit = choices.pooled(wtp * samples.mean[QALYS] - samples.mean[COST])[choices.unit]
    benefit[groups, option] = -np.inf
    rival = benefit.argmax(axis=1)

    def lead(values: np.ndarray) -> np.ndarray:
        pooled = choices.pooled(values)
        return pooled[:, choices.unit, option].astype(float) - pooled[:, choices.unit, rival]

    margin = wtp * lead(samples.values[QALYS]) - lead(samples.values[COST])
    error = error_of_mean(margin)
    return pd.DataFrame(
        {
            "policy": policy,
            **samples.groups,
            "strategy": names[strategy],
            "icer": efficient.icer[choices.unit, step],
            **dict(zip(HEADLINE, samples.mean[:, groups, strategy], strict=False)),
            "runner_up": np.where(rival == option, "", names[choices.options[rival]]),
            "margin": margin.mean(axis=0),
            "margin_se": error,
            "near_tie": margin.mean(axis=0) < NEAR_TIE * error,
        }
    )
