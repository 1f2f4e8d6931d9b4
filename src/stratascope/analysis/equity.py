"""Who gains and who pays: each option's outcomes by named group, and what it does to inequality.

This is distributional cost-effectiveness analysis. Extra spending displaces health elsewhere, at
the threshold's rate. A group's net health is the QALYs that it gains, less its part of those.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from stratascope.analysis.incremental import statuses
from stratascope.analysis.menu import NONE
from stratascope.analysis.options import Options
from stratascope.analysis.policies import difference, lead
from stratascope.analysis.resampling import COST, QALYS, Replicates, error_of_mean
from stratascope.analysis.value_of_information import interval_columns
from stratascope.analysis.variables import HEADLINE, STANDARDISED, TOTALS
from stratascope.inputs import END_AGE, SEXES, at_each
from stratascope.names import NEAR_TIE, PER
from stratascope.population.life_tables import sex_shares, survival_curves
from stratascope.study.cases import Case
from stratascope.study.economics import MOST_AVERSION
from stratascope.study.programme import Programme

AVERSIONS = np.linspace(0, MOST_AVERSION, 4 * MOST_AVERSION + 1)
DEATHS = list(HEADLINE).index("crc_deaths")


class EquityTables(NamedTuple):
    groups: pd.DataFrame
    equity: pd.DataFrame


def healthy_years(case: Case) -> np.ndarray:
    """Of each group, as stated or else by its life table."""
    keys, found = case.population, []
    ages = np.arange(keys.entry_age, END_AGE)
    for group, economics in zip(keys.groups.values(), case.valuation.by_group, strict=True):
        table = (group.life_table or keys.life_table).scaled(group.ccd_risk)
        alive = survival_curves(table, [1], ages + 0.5, keys.entry_age)[:, 0]
        if utilities := economics.utilities:
            alive = alive * np.array([at_each(utilities[s], ages.tolist()) for s in SEXES])
        years = keys.entry_age + sex_shares(keys.male_share) @ alive.sum(axis=1)
        found.append(group.healthy_years or years)
    return np.array(found)


def equally_distributed(health: np.ndarray, shares: np.ndarray, aversion: float) -> np.ndarray:
    """Atkinson's equivalent of [..., group, option]: what would be as good if everyone had it."""
    scale = health.mean()  # keeps the powers within range
    if abs(aversion - 1) < 1e-6:
        return np.exp(shares @ np.log(health))
    return scale * (shares @ (health / scale) ** (1 - aversion)) ** (1 / (1 - aversion))


class Distribution:
    """Its arrays end in [named group, option], and are per 1000 of that group."""

    def __init__(self, samples: Replicates, options: Options, case: Case) -> None:
        self.options, self.names, self._wtp = (
            options,
            list(case.population.groups),
            case.economics.wtp,
        )
        members = [samples.groups["group"] == name for name in self.names]
        self.shares = np.array([options.choices.weight @ is_in for is_in in members])
        self._within = [options.among(options.choices.only(is_in)) for is_in in members]
        burden = np.array([group.opportunity_cost for group in case.population.groups.values()])
        self._burden = burden / (self.shares @ burden)
        self.health, deaths = healthy_years(case), samples.further(STANDARDISED)
        self.deaths = self.totals(deaths)
        self.unscreened = np.array(
            [deaths[..., NONE].mean(0) @ o.choices.weight for o in self._within]
        )
        self.order = np.lexsort((-self.deaths[..., options.current].mean(axis=0), self.health))
        """From the worst off up. Of groups that are as healthy, that has more CRC deaths today."""

    def totals(self, values: np.ndarray) -> np.ndarray:
        """From [..., the cube's group, strategy]."""
        return np.stack([options.totals(values) for options in self._within], axis=-2)

    def over_today(self, values: np.ndarray) -> np.ndarray:
        return difference(values, values[..., [self.options.current]])

    def opportunity_cost(self, cost: np.ndarray) -> np.ndarray:
        """In QALYs. NaN at a threshold of 0."""
        displaced = self.over_today(self.shares @ cost) / (self._wtp or np.nan)
        return self._burden[:, None] * displaced[..., None, :]

    def net_health(self, cost: np.ndarray, qalys: np.ndarray) -> np.ndarray:
        return self.over_today(qalys) - self.opportunity_cost(cost)

    def narrowing(self, net_health: np.ndarray) -> np.ndarray:
        """[..., option]: the fall in the slope index of inequality.

        That is the gap between the worst and the best off, on a line fitted through all groups.
        """
        rank = np.empty(len(self.shares))
        rank[self.order] = np.cumsum(self.shares[self.order]) - self.shares[self.order] / 2
        away = rank - self.shares @ rank
        above = difference(net_health, net_health[..., :1, :])
        return -(self.shares * away) @ above / (self.shares @ away**2 or 1)

    def weighted(self, net_health: np.ndarray, aversion: float) -> np.ndarray:
        """[..., option]: the whole population's net health, with weights for that aversion."""
        health = np.maximum(self.health[:, None] + net_health / PER, 1e-6)
        return PER * self.over_today(equally_distributed(health, self.shares, aversion))


def distribute(
    samples: Replicates,
    options: Options,
    case: Case,
    programme: Programme | None,
    ranked: pd.DataFrame,
) -> EquityTables:
    """`ranked` holds the options' rows of options.csv, whose order these tables keep."""
    spread = Distribution(samples, options, case)
    totals = spread.totals(samples.values)
    totals[COST] += options.outlay(case, programme)
    net_health = spread.net_health(totals[COST], totals[QALYS])
    rows = pd.Index(options.names).get_indexer(ranked.strategy)
    by_group = [
        _of_group(spread, group, totals, net_health, case.economics.wtp)
        .iloc[rows]
        .reset_index(drop=True)
        for group in range(len(spread.names))
    ]
    equity = _inequality(spread, totals, net_health)
    if case.decision.aversion is not None:
        weighted = spread.weighted(net_health, case.decision.aversion)
        equity = equity.assign(**_with_error("weighted_net_health", weighted))
        if len(among := rows[ranked.status_within.notna()]):
            best = among[weighted.mean(axis=0)[among].argmax()]
            equity["weighted_lead"], equity["weighted_lead_se"] = lead(weighted, best)
    if ranked.recommended.any():
        (chosen,) = rows[ranked.recommended]
        equity["overtakes_at"], equity["clearly_from"] = _overtaking(spread, net_health, chosen)
    return EquityTables(pd.concat(by_group).sort_index(kind="stable"), equity.iloc[rows])


def _with_error(name: str, by_replicate: np.ndarray) -> dict[str, np.ndarray]:
    return {name: by_replicate.mean(axis=0), f"{name}_se": error_of_mean(by_replicate)}


def _of_group(
    spread: Distribution, group: int, totals: np.ndarray, net_health: np.ndarray, wtp: float
) -> pd.DataFrame:
    own, names = totals[:, :, group], spread.options.names
    mean, benefit = own.mean(axis=1), wtp * own[QALYS] - own[COST]
    today = names[spread.options.current]
    steps = statuses(np.array(names), mean[COST], mean[QALYS], today).loc[names]
    gain, error = lead(benefit, spread.options.current)
    changes = zip(TOTALS, spread.over_today(mean), strict=True)
    return pd.DataFrame(
        {
            "strategy": names,
            "group": spread.names[group],
            "share": spread.shares[group],
            **dict(zip(TOTALS, mean, strict=True)),
            "status": steps.status.to_numpy(),
            "icer": steps.icer.to_numpy(),
            "net_benefit": benefit.mean(axis=0),
            "cost_se": error_of_mean(own[COST]),
            "qalys_gained_se": error_of_mean(own[QALYS]),
            "gain": gain,
            "gain_se": error,
            **{f"{name}_difference": values for name, values in changes},
            "opportunity_cost": spread.opportunity_cost(totals[COST])[:, group].mean(axis=0),
            **_with_error("net_health", net_health[:, group]),
            STANDARDISED: spread.deaths[:, group].mean(axis=0),
            f"{STANDARDISED}_unscreened": spread.unscreened[group],
            "healthy_years": spread.health[group],
        }
    )


def _inequality(spread: Distribution, totals: np.ndarray, net_health: np.ndarray) -> pd.DataFrame:
    worst, best = spread.order[[0, -1]]
    gap = difference(spread.deaths[:, worst], spread.deaths[:, best])
    deaths, crude = spread.deaths.mean(axis=0), totals[DEATHS].mean(axis=0)
    return pd.DataFrame(
        {
            "strategy": spread.options.names,
            "worst_off": spread.names[worst],
            "best_off": spread.names[best],
            **_with_error("net_health", spread.shares @ net_health),
            **_with_error("inequality_reduction", spread.narrowing(net_health)),
            **_with_error("death_gap", gap),
            **_with_error("death_gap_difference", spread.over_today(gap)),
            "death_gap_unscreened": float(difference(*spread.unscreened[[worst, best]])),
            "death_ratio": deaths[worst] / deaths[best],
            "death_ratio_unscreened": spread.unscreened[worst] / spread.unscreened[best],
            "crude_death_gap": difference(crude[worst], crude[best]),
        }
    )


def _overtaking(spread: Distribution, net_health: np.ndarray, chosen: int) -> np.ndarray:
    """[2, option]: the aversions from which it is better than the chosen one, and clearly so.

    For one that noise alone keeps from being chosen, both are the second.
    """

    def leads(aversion: float) -> tuple[np.ndarray, np.ndarray]:
        return lead(spread.weighted(net_health, aversion), chosen)

    ahead, error = np.swapaxes(list(map(leads, AVERSIONS)), 0, 1)
    is_clear, found = ahead > NEAR_TIE * error, np.full((2, ahead.shape[1]), np.nan)
    for option in np.flatnonzero(is_clear.any(axis=0)):
        first = is_clear[:, option].argmax()
        found[:, option] = AVERSIONS[first]
        if len(behind := np.flatnonzero(ahead[:first, option] < 0)):
            between = AVERSIONS[behind[-1] : behind[-1] + 2]
            found[0, option] = brentq(lambda x, i: leads(x)[0][i], *between, args=(option,))
    return found


def in_draws(spread: Distribution, totals: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From [draw, HEADLINE, named group, option]: intervals by group, and those of inequality."""
    net_health = spread.net_health(totals[:, COST], totals[:, QALYS])
    figures = {
        "qalys_gained_difference": spread.over_today(totals[:, QALYS]),
        "crc_deaths_difference": spread.over_today(totals[:, DEATHS]),
        "net_health": net_health,
    }
    index = pd.MultiIndex.from_product(
        [spread.options.names, spread.names], names=["strategy", "group"]
    )
    by_group = pd.DataFrame(index=index)
    for name, values in figures.items():
        by_group = by_group.assign(
            **interval_columns(name, values.swapaxes(1, 2).reshape(len(values), -1))
        )
    narrowing = spread.narrowing(net_health)
    overall = interval_columns("inequality_reduction", narrowing)
    overall["probability_narrows"] = np.mean(narrowing > 0, axis=0)
    return by_group.reset_index(), pd.DataFrame(overall, spread.options.names)
