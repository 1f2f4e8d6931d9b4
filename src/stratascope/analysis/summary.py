"""Each policy's figures, against the comparator and against the step below it on the ladder."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stratascope.analysis.menu import NONE, Menu
from stratascope.analysis.policies import Policy, difference, untested_steps
from stratascope.analysis.resampling import COST, QALYS, Replicates, other_half, standard_error
from stratascope.analysis.variables import HEADLINE, TOTALS
from stratascope.names import (
    AT_WTP,
    BEST_UNIFORM,
    LADDER,
    NO_SCREENING,
    PER,
    STRATIFIED,
    TIE_PRICE,
    UNIFORM,
    verdict,
)
from stratascope.storage.csv import in_order

Figures = dict[str, np.ndarray]
"""Each figure in every sample: the whole, then its halves."""


def _with_errors(*figures: str) -> tuple[str, ...]:
    return (*figures, *(f"{name}_se" for name in figures))


DIFFERENCES = ("qalys_difference", "cost_difference", "net_benefit_difference")
MIXED = (*TOTALS, "total_cost", *DIFFERENCES)
COLUMNS = (
    "policy",
    *_with_errors(
        "wtp",
        *HEADLINE,
        "risk_test_cost",
        "total_cost",
        *DIFFERENCES,
        "break_even_price",
        *(f"{name}_crossfit" for name in DIFFERENCES),
        "schedules",
        "share_changed",
    ),
    "comparator",
    "note",
    "strategy",
    "verdict",
    "icer",
    *_with_errors(
        "net_benefit",
        "gain",
        "gain_crossfit",
        TIE_PRICE,
        "other_tests",
        *(f"{name}_exact" for name in MIXED),
    ),
)


class Valued(NamedTuple):
    """The totals of a policy that is chosen anew in each sample, as [sample, variable]."""

    totals: np.ndarray
    held_out: np.ndarray
    """Valued on the other half of the replicates, which had no say in the choice."""
    fee: float


def net_benefit(totals: np.ndarray, wtp: float, fee: float) -> np.ndarray:
    return wtp * totals[..., QALYS] - totals[..., COST] - fee


def differences(totals: np.ndarray, other: np.ndarray, wtp: float, fee: float) -> Figures:
    """Between two policies' totals, as [..., variable]. The first pays `fee`, the other none."""
    qalys = difference(totals[..., QALYS], other[..., QALYS])
    cost = difference(totals[..., COST] + fee, other[..., COST])
    return dict(zip(DIFFERENCES, (qalys, cost, wtp * qalys - cost), strict=True))


def summarise(
    samples: Replicates,
    choices: Menu,
    chosen: Sequence[Mapping[str, Policy]],
    best: np.ndarray,
    wtp: float,
    fee: float,
) -> pd.DataFrame:
    """`chosen` holds each sample's policies by group, and `best` its best uniform strategy."""
    names, values = samples.cube["strategy"].to_numpy(), samples.values
    unaffected = choices.unaffected(values)

    def valued(by_sample: Sequence[np.ndarray], fee: float) -> Valued:
        weights = samples.weights, other_half(samples.weights)
        totals, held_out = (np.einsum("sr,svr->sv", w, np.array(by_sample)) for w in weights)
        return Valued(totals, held_out, fee)

    def for_everyone(strategies: np.ndarray) -> Valued:
        totals = {strategy: choices.uniform(values, strategy) for strategy in set(strategies)}
        return valued([totals[strategy] for strategy in strategies], 0)

    def by_group(strategy: np.ndarray | None) -> np.ndarray:
        if strategy is None:
            return np.full(unaffected.shape, np.nan)
        return choices.followers(values, strategy) + unaffected

    def toward_match(policy: Policy) -> np.ndarray | float:
        if policy.strategy is None or policy.neighbour is None:
            return np.nan
        return policy.mix * choices.change(values, policy.strategy, policy.neighbour)

    single = {
        NO_SCREENING: np.full(len(best), NONE),
        UNIFORM: np.full(len(best), choices.comparator),
        BEST_UNIFORM: best,
    }
    unscreened, current, for_all = map(for_everyone, single.values())
    rows = {
        NO_SCREENING: _row(_levels(unscreened, current, wtp)),
        UNIFORM: _row(_levels(current, current, wtp)),
    }
    below, lower_rows = for_all, {}
    for name, menu in untested_steps(choices).items():
        strategies = [by_name[name].strategy for by_name in chosen]
        policy = valued([menu.stratified(values, s) for s in strategies if s is not None], 0)
        figures = _levels(policy, current, wtp) | _gains(policy, below, current, wtp)
        figures |= _variety(menu, strategies) | {"wtp": np.full(len(best), wtp)}
        offered = names[menu.by_unit(np.array(strategies[0]))]
        below, lower_rows[name] = policy, _row(figures) | {"strategy": " / ".join(offered)}
    for name in filter(chosen[0].__contains__, STRATIFIED):
        policies = [by_name[name] for by_name in chosen]
        totals = [by_group(policy.strategy) for policy in policies]
        policy = valued(totals, fee)
        figures = _levels(policy, current, wtp) | _gains(policy, below, current, wtp)
        figures |= _variety(choices, [p.strategy for p in policies])
        figures["wtp"] = np.array([p.wtp for p in policies])
        surplus = figures["wtp"] * figures["qalys_difference"] - figures["cost_difference"]
        figures["break_even_price"] = (surplus + fee) / PER
        figures[TIE_PRICE] = (_gains(policy, for_all, current, wtp)["gain"] + fee) / PER
        mixes = [total + toward_match(p) for p, total in zip(policies, totals, strict=True)]
        exact = _levels(valued(mixes, fee), current, wtp)
        figures |= {f"{figure}_exact": exact[figure] for figure in MIXED}
        rows[name] = _row(figures) | {"note": policies[0].note}
    rows[BEST_UNIFORM] = _row(
        _levels(for_all, current, wtp)
        | _gains(for_all, current, current, wtp)
        | _variety(choices, [np.full(len(choices.weight), strategy) for strategy in best])
        | {"wtp": np.full(len(best), wtp)}
    )
    for name, by_sample in single.items():
        rows[name]["strategy"] = names[by_sample[0]]
    shared = {"comparator": names[choices.comparator], "note": "", "strategy": "", "verdict": ""}
    return pd.DataFrame(
        [{"policy": name} | shared | row for name, row in (rows | lower_rows).items()],
        columns=COLUMNS,
    )


def _levels(policy: Valued, current: Valued, wtp: float) -> Figures:
    cost = policy.totals[:, COST]
    return {
        **dict(zip(TOTALS, policy.totals.T, strict=True)),
        "risk_test_cost": np.where(np.isnan(cost), np.nan, policy.fee),
        "total_cost": cost + policy.fee,
        "net_benefit": net_benefit(policy.totals, wtp, policy.fee),
        **differences(policy.totals, current.totals, wtp, policy.fee),
    }


def _gains(policy: Valued, below: Valued, current: Valued, wtp: float) -> Figures:
    def crossfit(halves: np.ndarray) -> np.ndarray:
        known = halves[1:][~np.isnan(halves[1:])]
        exists = len(known) and not np.isnan(halves[0])
        return np.append(known.mean() if exists else np.nan, halves[1:])

    def gain(totals: np.ndarray, other: np.ndarray) -> np.ndarray:
        return differences(totals, other, wtp, policy.fee)["net_benefit_difference"]

    held_out = differences(policy.held_out, current.held_out, wtp, policy.fee)
    return {
        "gain": gain(policy.totals, below.totals),
        "gain_crossfit": crossfit(gain(policy.held_out, below.held_out)),
        **{f"{name}_crossfit": crossfit(halves) for name, halves in held_out.items()},
    }


def _variety(choices: Menu, by_sample: Sequence[np.ndarray | None]) -> Figures:
    schedules, changed = np.full((2, len(by_sample)), np.nan)
    for sample, strategy in enumerate(by_sample):
        if strategy is not None:
            schedules[sample] = np.count_nonzero(np.bincount(strategy, choices.weight))
            changed[sample] = choices.weight @ (strategy != choices.comparator)
    return {"schedules": schedules, "share_changed": changed}


def _row(figures: Figures) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, by_sample in figures.items():
        if not np.isnan(by_sample[0]):
            row |= {name: by_sample[0], f"{name}_se": standard_error(by_sample)}
    if "gain" in row:
        row["verdict"] = verdict(row["gain"], row["gain_se"])
    if row.get("cost_difference", 0) * row.get("qalys_difference", 0) > 0:
        row["icer"] = row["cost_difference"] / row["qalys_difference"]
    return row


def ladder(summary: pd.DataFrame, structure: str) -> pd.DataFrame:
    """One case's rows of the summary, as the steps of value.csv."""
    open_steps = {step: name for step, name in LADDER.items() if name in set(summary.policy)}
    steps = summary.set_index("policy").loc[list(open_steps.values())].reset_index()
    price = ((steps.gain + steps.risk_test_cost) / PER).where(steps.policy == AT_WTP)
    steps = steps.assign(structure=structure, step=list(open_steps), break_even_price=price)
    return in_order("value", steps.fillna({"schedules": 1}))
