"""Cubes of outcomes: risk group by strategy, per 1000 people."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from stratascope.economics.pricing import SURVIVAL_AGES, Pricing, against_no_screening
from stratascope.economics.variables import GRID, PER, VARIABLES
from stratascope.model.events import Event
from stratascope.model.strata import stratum_sizes
from stratascope.risk.cohort import Cohort, cohort
from stratascope.risk.life_tables import survival_curves
from stratascope.study import Study
from stratascope.study.schema import Case
from stratascope.study.strategies import Strategy


def pricing_for(case: Case, ccd_risks: np.ndarray, applied: bool = False) -> Pricing:
    people = case.population
    survival = survival_curves(people.life_table, people.male_share, ccd_risks, SURVIVAL_AGES)
    return Pricing(case.economics, survival, applied)


def evaluate(
    ledger: np.ndarray,
    sizes: np.ndarray,
    strategies: Sequence[Strategy],
    cohort: Cohort,
    pricing: Pricing,
    variables: Sequence[str],
) -> np.ndarray:
    """One batch of the ledger, with `sizes` people by stratum -> [*GRID, variable]."""
    mixture = cohort.strata / sizes
    # Only those who are undiagnosed at the start have events, or count as people.
    mixture *= PER / (mixture @ ledger[0, :, Event.ENROLLED].sum(axis=-1))[:, None]
    by_stratum = against_no_screening(pricing.value(ledger, strategies, variables), variables)
    by_group = mixture @ by_stratum.reshape(*ledger.shape[:2], -1)
    return np.moveaxis(by_group.reshape(len(ledger), len(mixture), -1, len(variables)), 0, 2)


def weigh(
    study: Study, batches: Iterable[np.ndarray], wanted: Sequence[tuple[Case, Sequence[str]]]
) -> list[np.ndarray]:
    """For each case and its variables: [replicate, crc_risk, ccd_risk, strategy, variable]."""
    sizes, strategies, simulation = stratum_sizes(study), study.all_strategies, study.simulation
    jobs = []
    for case, variables in wanted:
        people = cohort(case.population, study.natural_history)
        shape = (simulation.replicates, *people.weight.shape, len(strategies), len(variables))
        jobs.append(
            (np.zeros(shape, np.float32), people, pricing_for(case, people.ccd_risk), variables)
        )
    share = simulation.replicates / simulation.batches
    for batch, ledger in enumerate(batches):
        for values, people, pricing, variables in jobs:
            cube = evaluate(ledger, sizes, strategies, people, pricing, variables)
            values[batch % len(values)] += share * cube
    return [values for values, *_ in jobs]


def replicate_cube(
    values: np.ndarray,
    variables: Sequence[str],
    strategies: Sequence[Strategy],
    cohort: Cohort,
    currency: str,
) -> xr.Dataset:
    """Label independent, equally sized estimates of a cube: [replicate, *GRID, variable]."""
    data = {
        name: (
            ("replicate", *GRID),
            values[..., i].astype(np.float32),
            {
                "long_name": VARIABLES[name].label,
                "units": VARIABLES[name].units.format(currency=currency),
            },
        )
        for i, name in enumerate(variables)
    }
    relative = "relative to the population's mean"
    return xr.Dataset(
        {
            **data,
            "weight": (GRID[:2], cohort.weight, _about("Share of the population", "share")),
            "true_crc_risk": (
                GRID[0],
                cohort.true_risk.mean,
                _about("Mean true CRC risk", relative),
            ),
        },
        coords={
            "crc_risk": (GRID[0], cohort.crc_risk, _about("Predicted CRC risk", relative)),
            "ccd_risk": (GRID[1], cohort.ccd_risk, _about("Competing-death risk", relative)),
            "strategy": np.array([strategy.name for strategy in strategies]),
            "schedule": (GRID[2], np.array([strategy.words for strategy in strategies])),
        },
        attrs={
            "copula_correlation": cohort.true_risk.correlation,
            "risk_mapping": "shifted" if cohort.true_risk.shifted else "copula",
        },
    )


def _about(long_name: str, units: str) -> dict[str, str]:
    return {"long_name": long_name, "units": units}
