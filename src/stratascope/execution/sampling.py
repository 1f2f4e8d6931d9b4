"""The probabilistic sensitivity analysis: the whole grid for each draw. Ledgers are not kept."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from stratascope.economics.cube import evaluate, pricing_for
from stratascope.economics.draws import Draws
from stratascope.economics.uncertainty import Appraisal, appraise
from stratascope.economics.variables import GRID, HEADLINE
from stratascope.execution.inputs import draw_inputs
from stratascope.execution.tasks import Runner, fill
from stratascope.model.strata import allocate
from stratascope.risk.cohort import cohort, risk_groups
from stratascope.storage.task_store import Layout, TaskStore
from stratascope.study import Study
from stratascope.study.disease import NaturalHistory
from stratascope.study.schema import BASE, MAX_BATCHES, fingerprint

STORE, ARRAY = "draws.zarr", "outcomes"
HALVES = 2  # independent, so that they show each draw's Monte Carlo noise


def simulate_draw(
    study: Study, histories: Sequence[NaturalHistory], draw: int, halves: Sequence[int]
) -> np.ndarray:
    """[half, *GRID, variable], from lives that neither the base case nor another draw has."""
    from stratascope.model.simulator import Simulator  # numba is slow to import

    drawn, _ = Draws(study.replace(natural_history=histories[draw % len(histories)])).draw(draw)
    history = drawn.natural_history
    strategies, people = study.base_strategies, cohort(drawn.population, history)
    pricing = pricing_for(drawn.cases[BASE], people.ccd_risk)
    simulator = Simulator(history, drawn.survival, drawn.screening, strategies)
    sizes = allocate(history, study.people_per_draw // HALVES)
    ledgers = (
        simulator.run_strata(sizes, study.simulation.seed, MAX_BATCHES + HALVES * draw + half)
        for half in halves
    )
    return np.array(
        [
            evaluate(ledger, sizes, strategies, people, pricing, list(HEADLINE))
            for ledger in ledgers
        ],
        np.float32,
    )


def sample(study: Study, histories: Sequence[NaturalHistory], out: Path, runner: Runner) -> None:
    # An AUC's groups follow the lifetime risk. Every draw must have the base case's.
    groups = risk_groups(study.population, study.natural_history)
    inputs = draw_inputs(study)
    study = study.replace(population=study.population.model_copy(update={"risk_groups": groups}))
    people = cohort(study.population, study.natural_history)
    labels = xr.Dataset(
        coords={
            "draw": np.arange(study.uncertainty.draws),
            "half": np.arange(HALVES),
            "crc_risk": people.crc_risk,
            "ccd_risk": people.ccd_risk,
            "weight": (GRID[:2], people.weight),
            "strategy": np.array(inputs["strategies"]),
            "variable": np.array(list(HEADLINE)),
            "units": (
                "variable",
                [v.units.format(currency=study.economics.currency) for v in HEADLINE.values()],
            ),
        },
        attrs={"study": json.dumps(inputs), "seed": study.simulation.seed},
    )
    shared = fingerprint([inputs, [h.model_dump() for h in (study.natural_history, *histories)]])
    layout = Layout(
        ARRAY,
        ("draw", "half", *GRID, "variable"),
        labels,
        [f"{shared}-{half}" for half in range(HALVES)],
    )
    fill(out / STORE, layout, partial(simulate_draw, study, histories), HALVES, runner)


def appraise_draws(
    study: Study, histories: Sequence[NaturalHistory], cube: xr.Dataset, out: Path
) -> Appraisal:
    """`cube` holds the base case's replicates."""
    draws, strategies = Draws(study.replace(natural_history=histories[0])), study.base_strategies
    numbers = range(study.uncertainty.draws)
    drawn = pd.DataFrame(histories[n % len(histories)].fitted_values() for n in numbers)
    drawn = drawn.loc[:, drawn.nunique() > 1]
    sources = dict.fromkeys(drawn, "calibration posterior")
    sources |= {name: parameter.source for name, parameter in study.uncertainty.parameters.items()}
    prices, means = zip(
        *((own.economics.risk_test_cost, values) for own, values in map(draws.draw, numbers)),
        strict=True,
    )
    parameters = drawn.assign(**pd.DataFrame(means))
    cube = cube.sel(strategy=[strategy.name for strategy in strategies])
    outcomes = zip(TaskStore(out / STORE, ARRAY), prices, strict=True)
    return appraise(cube, study.cases[BASE], strategies, outcomes, parameters, sources)
