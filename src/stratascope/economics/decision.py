"""One case's decision, as rows of the summary and policy tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from stratascope.economics.menu import Menu, menu
from stratascope.economics.names import NEAR_TIE
from stratascope.economics.policies import policies
from stratascope.economics.resampling import COST, QALYS, Samples
from stratascope.economics.summary import summarise
from stratascope.economics.variables import HEADLINE, PER
from stratascope.study.schema import Case
from stratascope.study.strategies import Strategy


class Tables(NamedTuple):
    summary: pd.DataFrame
    policy: pd.DataFrame


def decide(
    cubes: Mapping[str, xr.Dataset], cases: Mapping[str, Case], strategies: Sequence[Strategy]
) -> Tables:
    """Every case's rows, under its name. `cubes` holds the replicates of each `Case.cube`."""
    tables = {}
    for key, cube in cubes.items():
        samples = Samples(cube)
        for name, case in cases.items():
            if case.cube == key:
                tables[name] = decide_case(samples, case, strategies)
    return Tables._make(
        pd.concat({name: tables[name][i] for name in cases}, names=["scenario"])
        .reset_index("scenario")
        .reset_index(drop=True)
        for i in range(len(Tables._fields))
    )


def decide_case(samples: Samples, case: Case, strategies: Sequence[Strategy]) -> Tables:
    choices = menu(samples.cube, case.decision, strategies)
    wtp, fee = case.economics.wtp, PER * case.economics.risk_test_cost
    chosen = [
        policies(choices, cost, qalys, efficient, wtp, fee)
        for cost, qalys, efficient in zip(
            samples.cost, samples.qalys, samples.frontiers(choices), strict=True
        )
    ]
    groups = [
        _groups(samples, choices, policy.strategy, policy.wtp).assign(policy=name)
        for name, policy in chosen[0].items()
        if policy.strategy is not None
    ]
    by_group = pd.concat(groups)
    return Tables(
        summarise(samples, choices, chosen, wtp, fee), by_group[["policy", *by_group.columns[:-1]]]
    )


def _groups(samples: Samples, choices: Menu, strategy: np.ndarray, wtp: float) -> pd.DataFrame:
    cube, groups = samples.cube, np.arange(len(strategy))
    names = cube["strategy"].to_numpy()
    crc_risk, ccd_risk = np.meshgrid(cube["crc_risk"], cube["ccd_risk"], indexing="ij")
    option = np.searchsorted(choices.options, strategy)

    efficient = samples.frontiers(choices)[0]
    step = (efficient.strategy[choices.unit] == option[:, None]).argmax(axis=1)
    benefit = choices.pooled(wtp * samples.qalys[0] - samples.cost[0])[choices.unit]
    benefit[groups, option] = -np.inf
    rival = benefit.argmax(axis=1)

    def lead(values: np.ndarray) -> np.ndarray:
        pooled = choices.pooled(values)
        return pooled[:, choices.unit, option].astype(float) - pooled[:, choices.unit, rival]

    margin = wtp * lead(samples.values[QALYS]) - lead(samples.values[COST])
    error = margin.std(axis=0, ddof=1) / np.sqrt(len(margin))
    return pd.DataFrame(
        {
            "crc_risk": crc_risk.ravel(),
            "ccd_risk": ccd_risk.ravel(),
            "weight": choices.weight,
            "strategy": names[strategy],
            "icer": efficient.icer[choices.unit, step],
            **dict(zip(HEADLINE, samples.mean[:, groups, strategy], strict=False)),
            "runner_up": np.where(rival == option, "", names[choices.options[rival]]),
            "margin": margin.mean(axis=0),
            "margin_se": error,
            "near_tie": margin.mean(axis=0) < NEAR_TIE * error,
        }
    )
