"""Cubes of outcomes: risk group by strategy, per 1000 people."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from stratascope.analysis.names import PER
from stratascope.analysis.pricing import Pricing, against_no_screening, survival_ages
from stratascope.analysis.variables import VARIABLES
from stratascope.model.events import Event
from stratascope.model.strata import Strata
from stratascope.population.groups import Cohort, cohort
from stratascope.population.life_tables import survival_curves
from stratascope.study import Study
from stratascope.study.population import PopulationKeys
from stratascope.study.schema import Case
from stratascope.study.strategies import Strategy

MOST_THREADS = 4  # each holds a ledger in memory


def survival_to_price(population: PopulationKeys, ccd_risks: ArrayLike) -> np.ndarray:
    """[sex, competing-death group, `survival_ages`]"""
    start = population.entry_age
    return survival_curves(population.life_table, ccd_risks, survival_ages(start), start)


def pricing_for(case: Case, ccd_risks: ArrayLike, applied: bool = False) -> list[Pricing]:
    """For each sex."""
    survival = survival_to_price(case.population, ccd_risks)
    return [Pricing(case.economics, sex, own, applied) for sex, own in enumerate(survival)]


def evaluate(
    ledger: np.ndarray,
    sizes: np.ndarray,
    strategies: Sequence[Strategy],
    cohort: Cohort,
    pricing: Sequence[Pricing],
    variables: Sequence[str],
) -> np.ndarray:
    """A ledger, with people by sex and stratum in proportion to `sizes` -> [*GRID, variable]."""
    mixture = cohort.strata / sizes
    # Only those who are undiagnosed at the start have events, or count as people.
    enrolled = ledger[0, :, :, Event.ENROLLED].sum(axis=-1, dtype=float)
    mixture *= PER / (mixture * enrolled).sum(axis=-1, keepdims=True)
    mixture = (cohort.sexes[:, None, :, None] * mixture).reshape(-1, sizes.size)
    levels = [own.value(ledger[:, sex], strategies, variables) for sex, own in enumerate(pricing)]
    by_stratum = against_no_screening(np.concatenate(levels, axis=1), variables)
    by_group = mixture @ by_stratum.reshape(len(ledger), sizes.size, -1)
    return np.moveaxis(by_group.reshape(len(ledger), *cohort.weight.shape, -1), 0, -2)


def weigh(
    study: Study,
    ledger_of: Callable[[int], np.ndarray],
    wanted: Sequence[tuple[Case, Sequence[str]]],
    strategies: Sequence[Strategy] = (),
    threads: int = 1,
) -> list[np.ndarray]:
    """For each case and its variables: [replicate, *GRID, variable].

    `ledger_of` gives a batch under the `strategies`, by default all. The first is no screening.
    """
    sizes, simulation = Strata.of(study).sizes, study.simulation
    strategies, jobs = strategies or study.all_strategies, []
    for case, variables in wanted:
        people = cohort(case.population, study.history)
        shape = (len(variables), simulation.replicates, *people.weight.shape, len(strategies))
        values = np.moveaxis(np.empty(shape, np.float32), 0, -1)  # each variable in one piece
        jobs.append((values, people, pricing_for(case, people.labels["ccd_risk"]), variables))

    def price(replicate: int) -> None:
        first, *others = range(replicate, simulation.batches, simulation.replicates)
        ledger = ledger_of(first)
        for batch in others:
            ledger = np.add(ledger, ledger_of(batch), dtype=float)
        for values, people, pricing, variables in jobs:
            values[replicate] = evaluate(ledger, sizes, strategies, people, pricing, variables)

    with ThreadPoolExecutor(min(threads, MOST_THREADS)) as pool:
        list(pool.map(price, range(simulation.replicates)))
    return [values for values, *_ in jobs]


def replicate_cube(
    values: np.ndarray,
    variables: Sequence[str],
    study: Study,
    cohort: Cohort,
    case: Case,
    block: slice = slice(None),
) -> xr.Dataset:
    """Label independent estimates of a cube: [replicate, *GRID, variable].

    `block` says which of the study's strategies it holds.
    """
    strategies, currency = study.all_strategies, case.economics.currency
    data = {
        name: (
            ("replicate", *cohort.labels, "strategy"),
            values[..., i].astype(np.float32, copy=False),
            {
                "long_name": VARIABLES[name].label,
                "units": VARIABLES[name].units.format(currency=currency),
            },
        )
        for i, name in enumerate(variables)
    }
    relative = "relative to the population's mean"
    about = {
        "crc_risk": _about("Predicted CRC risk", relative),
        "ccd_risk": _about("Competing-death risk", relative),
    }
    return xr.Dataset(
        {
            **data,
            "weight": (
                tuple(cohort.labels),
                cohort.weight,
                _about("Share of the population", "share"),
            ),
            "true_crc_risk": (
                "crc_risk",
                cohort.true_risk.mean,
                _about("Mean true CRC risk", relative),
            ),
        },
        coords={
            **{axis: (axis, labels, about.get(axis)) for axis, labels in cohort.labels.items()},
            "strategy": np.array([strategy.name for strategy in strategies])[block],
            "schedule": ("strategy", np.array([strategy.words for strategy in strategies])[block]),
        },
        attrs={
            "copula_correlation": cohort.true_risk.correlation,
            "risk_mapping": "shifted" if cohort.true_risk.shifted else "copula",
        },
    )


def _about(long_name: str, units: str) -> dict[str, str]:
    return {"long_name": long_name, "units": units}
