"""Cubes of outcomes: group by strategy, per 1000 people."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr

from stratascope.analysis.pricing import Pricing, against_no_screening, overheads, survival_ages
from stratascope.analysis.survival_trend import with_survival
from stratascope.analysis.variables import KNOWN, label_of
from stratascope.names import PER
from stratascope.population.life_tables import survival_curves
from stratascope.population.named_groups import Populations, populations_of
from stratascope.simulation.ledger import ALL, Ledger
from stratascope.simulation.lineup import Lineup, Slate
from stratascope.study.cases import Valuation
from stratascope.study.economics import Economics
from stratascope.study.strategies import Strategy

MOST_THREADS = 4  # each holds a part of the ledger in memory
RELATIVE = "relative to the population's mean"
AXES = {
    "crc_risk": {"long_name": "Predicted CRC risk", "units": RELATIVE},
    "ccd_risk": {"long_name": "Competing-death risk", "units": RELATIVE},
}


def pricing_for(populations: Populations, valuation: Valuation) -> list[list[Pricing]]:
    """For each named group and each sex."""
    keys, pricings = valuation.population, []
    ages, risks = survival_ages(keys.entry_age), populations.members[0].ccd_risks
    standard = survival_curves(keys.life_table, risks, ages, keys.entry_age)
    for population, economics in zip(populations.members, valuation.by_group, strict=True):
        by_sex = enumerate(population.survival(ages))
        pricings.append([Pricing(economics, s, own, standard=standard[s]) for s, own in by_sex])
    return pricings


class Valuer:
    """Turns the events of a lineup's columns into some outcomes of its options."""

    def __init__(self, lineup: Lineup, valuation: Valuation, variables: Sequence[str]) -> None:
        self.lineup, self.variables, self.valuation = lineup, list(variables), valuation
        self.populations = populations_of(valuation.population, lineup.history)
        self._pricing = pricing_for(self.populations, valuation)

    def of_group(self, group: int, ledger: Ledger, events: np.ndarray, slate: Slate) -> np.ndarray:
        """The events of the slate's columns -> [*risk group, option, variable]."""
        population, variables = self.populations.members[group], self.variables
        mixtures = PER * population.sexes[..., None] * ledger.weights(population.strata, events[0])
        survival = self.lineup.models[group].fitted_survival
        events = with_survival(events, survival, population.fortune.hazard_ratios)
        strategies = [self.lineup.strategies[column] for column in slate.columns]
        levels = [
            pricing.value(events[:, sex], strategies, variables)
            for sex, pricing in enumerate(self._pricing[group])
        ]
        by_stratum = slate.mixed(against_no_screening(np.concatenate(levels, axis=1), variables))
        mixed = mixtures.reshape(len(mixtures), -1) @ by_stratum.reshape(*by_stratum.shape[:2], -1)
        mixed = mixed.reshape(len(by_stratum), len(mixtures), -1, len(variables))
        return np.moveaxis(mixed, 0, -2)[population.mixture, population.mortality]

    def add_overheads(self, values: np.ndarray, group: int, block: slice = ALL) -> None:
        """To a group's [..., option, variable]: what its measures cost by the person and the year.

        One cohort enters each year, and so bears one year's cost, spread over its invitations.
        """
        keys, economics = self.valuation
        for place, option in enumerate(self.lineup.options[block]):
            if not (option.measure and option.measure.includes(self.lineup.groups[group])):
                continue
            ages = [each.age for each in option.invitations]
            later = np.arange(min(ages), max(ages) + 1) - keys.entry_age
            sharing = (keys.entrants or np.nan) * self.populations.share_of(option.measure.groups)
            years = PER * np.mean((1.0 + economics.discount_rate) ** -later) / sharing
            added = overheads(economics.measure_costs[option.name], PER, years)
            values[..., place, :] += [added.get(name, 0) for name in self.variables]

    def cube(self, values: np.ndarray, block: slice = ALL) -> xr.Dataset:
        economics, options = self.valuation.economics, self.lineup.options
        return as_cube(values, self.variables, self.populations, options, economics, block)


def as_cube(
    values: np.ndarray,
    variables: Sequence[str],
    populations: Populations,
    options: Sequence[Strategy],
    economics: Economics,
    block: slice = ALL,
) -> xr.Dataset:
    """Label independent estimates of a block: [replicate, *group, option, variable].

    Labels are as wide as those of all the options, so that blocks can be joined.
    Variables after those that are named are left out.
    """
    labels, true_risk = populations.labels, populations.members[0].true_risk
    currency, health = economics.currency, economics.health
    data = {
        name: (
            ("replicate", *labels, "strategy"),
            values[..., i].astype(np.float32, copy=False),
            {
                "long_name": label_of(name, health),
                "units": KNOWN[name].units.format(currency=currency),
            },
        )
        for i, name in enumerate(variables)
    }
    share = {"long_name": "Share of the population", "units": "share"}
    mean_risk = {"long_name": "Mean true CRC risk", "units": RELATIVE}
    return xr.Dataset(
        {
            **data,
            "weight": (tuple(labels), populations.weight, share),
            "true_crc_risk": ("crc_risk", true_risk.mean, mean_risk),
        },
        coords={
            **{axis: (axis, along, AXES.get(axis)) for axis, along in labels.items()},
            "strategy": np.array([option.name for option in options])[block],
            "schedule": ("strategy", np.array([option.words for option in options])[block]),
        },
        attrs={
            "copula_correlation": true_risk.correlation,
            "risk_mapping": "shifted" if true_risk.shifted else "copula",
        },
    )


def weigh(
    ledger: Ledger, valuers: Sequence[Valuer], replicates: int, block: slice = ALL, threads: int = 1
) -> list[np.ndarray]:
    """For each valuer: [replicate, *group, option, variable], of a block of the options.

    The valuers' lineups must have the same columns, which are then read once for all of them.
    """
    groups = range(len(valuers[0].lineup.groups))
    slates = [[valuer.lineup.slate(group, block) for group in groups] for valuer in valuers]
    readers: dict[tuple[int, ...], list[int]] = {}
    for group, slate in enumerate(slates[0]):
        readers.setdefault(slate.columns, []).append(group)
    cubes = []
    for valuer in valuers:
        risks, options = valuer.populations.members[0].weight.shape, len(slates[0][0].parts)
        shape = (len(valuer.variables), replicates, len(groups), *risks, options)
        cubes.append(np.moveaxis(np.empty(shape, np.float32), 0, -1))  # each variable in one piece

    def price(replicate: int) -> None:
        for columns, alike in readers.items():
            events = ledger.total(columns, range(replicate, ledger.rows, replicates))
            for cube, valuer, own in zip(cubes, valuers, slates, strict=True):
                for group in alike:
                    values = valuer.of_group(group, ledger, events, own[group])
                    valuer.add_overheads(values, group, block)
                    cube[replicate, group] = values

    with ThreadPoolExecutor(min(threads, MOST_THREADS)) as pool:
        list(pool.map(price, range(replicates)))
    return [cube if valuers[0].populations.names else cube[:, 0] for cube in cubes]
