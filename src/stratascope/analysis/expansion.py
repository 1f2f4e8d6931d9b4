"""A first programme that can grow: where to start, and what each further step of capacity buys."""

import numpy as np
import pandas as pd

from stratascope.analysis.incremental import Limits
from stratascope.analysis.limits import excesses, loads
from stratascope.analysis.menu import NONE
from stratascope.analysis.options import Options
from stratascope.analysis.policies import lead
from stratascope.analysis.resampling import COST, QALYS, Replicates
from stratascope.names import GAIN, PER, only_fills_limit, verdict
from stratascope.storage.tables import BOUGHT, TABLES
from stratascope.study.cases import Case

THOUSAND = 1000  # colonoscopies a year


def can_grow(options: Options, limits: Limits) -> bool:
    """Whether it is a new programme with a capacity, valued over everyone who is there."""
    programme = limits.programme
    return bool(programme and programme.change and programme.capacity and options.current == NONE)


def but_for_capacity(options: Options, limits: Limits, table: pd.DataFrame) -> np.ndarray:
    """Which options only the capacity could rule out. `table` has their rows of options.csv."""
    assert limits.programme
    assert limits.yearly is not None
    over = excesses(limits.programme, limits.yearly, options.names)
    del over[limits.programme.capacity_for]
    keeps = [by_year.max(axis=1) <= 0 for by_year in over.values()]
    keeps.append(table.colonoscopies.to_numpy() <= (limits.cap or np.inf))
    return np.all([*keeps, ~only_fills_limit(table)], axis=0)


def steps_from(start: int, need: np.ndarray, benefit: np.ndarray, is_open: np.ndarray) -> list[int]:
    """Each is the option that gains most for each further colonoscopy, of those that clearly gain.

    `benefit` is [replicate, option].
    """
    steps = [start]
    while True:
        gain, error = lead(benefit, steps[-1])
        more = need - need[steps[-1]]
        is_better = is_open & (more > 0) & (np.array(list(map(verdict, gain, error))) == GAIN)
        if not len(better := np.flatnonzero(is_better)):
            return steps[1:]
        steps.append(int(better[np.argmax(gain[better] / more[better])]))


def expansion(
    samples: Replicates, options: Options, case: Case, limits: Limits, table: pd.DataFrame
) -> pd.DataFrame:
    """expansion.csv: the start, and then each step. `table` holds the rows of options.csv."""
    if not can_grow(options, limits):  # a scenario may differ from its study in that
        return pd.DataFrame(columns=list(TABLES["expansion"].columns))
    programme, table = limits.programme, table.set_index("strategy").loc[options.names]
    assert programme
    assert limits.yearly is not None
    totals, outlay = options.totals(samples.values), options.outlay(case, programme)
    benefit = case.economics.wtp * totals[QALYS] - totals[COST] - outlay
    over = excesses(programme, limits.yearly, options.names)[programme.capacity_for]
    need, is_open = over.max(axis=1), but_for_capacity(options, limits, table)
    figures = ["crc_deaths_difference", "qalys_gained_difference", "cost_difference", "gain"]
    bought = table[figures].to_numpy() * [-1, 1, 1, 1]
    peak = table[f"peak_{programme.capacity_for}"].to_numpy()
    whole = np.column_stack([need, peak, bought])

    start, share = int(table.recommended.to_numpy().argmax()), 1.0  # no screening, if none is
    first = whole[start]
    if start == NONE and need[NONE] < 0:
        # Nothing that pays fits as a whole, so it is offered to some. Fixed costs stay whole.
        shares, fixed = 1 / np.maximum(loads(over), 1), np.zeros_like(whole)
        fixed[:, -2:] = np.outer(
            options.fixed_costs(programme, case.economics.discount_rate), [1, -1]
        )
        parts = whole[NONE] + shares[:, None] * (whole - whole[NONE] - fixed) + fixed
        pays = is_open & (need > 0) & (np.array(list(map(verdict, *lead(benefit, NONE)))) == GAIN)
        if (gains := np.where(pays, parts[:, -1], 0)).max() > 0:
            start = int(gains.argmax())
            share, first = shares[start], np.append(0, parts[start, 1:])
    steps = [start] if share < 1 else []
    steps += steps_from(start, need, benefit, is_open & (need > 0))

    rows = np.array([first, *whole[steps]])
    rows[:, 2:] *= options.people / PER
    added = np.diff(rows, axis=0, prepend=[whole[NONE]])
    with np.errstate(divide="ignore", invalid="ignore"):
        each = THOUSAND * added[:, 2:] / added[:, :1]
    return pd.DataFrame(
        {"step": range(len(rows)), "strategy": [options.names[i] for i in (start, *steps)]}
        | {"share": [share, *(1.0 for _ in steps)]}
        | {"capacity": rows[:, 1], "more_needed": np.maximum(rows[:, 0], 0)}
        | dict(zip(BOUGHT, rows[:, 2:].T, strict=True))
        | {f"{name}_per_thousand": x for name, x in zip(BOUGHT, each.T, strict=True)}
    )
