"""The probabilistic sensitivity analysis: the whole grid for each draw. Ledgers are not kept."""

import json
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from stratascope.analysis.cube import evaluate, pricing_for
from stratascope.analysis.draws import Draws
from stratascope.analysis.variables import HEADLINE
from stratascope.model.strata import Strata
from stratascope.population.groups import cohort, risk_groups
from stratascope.simulation.inputs import draw_inputs
from stratascope.simulation.store import Layout
from stratascope.simulation.tasks import Workload
from stratascope.source import source_hash
from stratascope.structures import NaturalHistory
from stratascope.study import Study
from stratascope.study.running import MAX_BATCHES
from stratascope.study.schema import BASE, fingerprint

STORE, ARRAY = "draws.zarr", "outcomes"
HALVES = 2  # independent, so that they show each draw's Monte Carlo noise


def simulate_draw(
    study: Study, histories: Sequence[NaturalHistory], draw: int, halves: Sequence[int]
) -> np.ndarray:
    """[half, *GRID, variable], from lives that neither the base case nor another draw has."""
    from stratascope.engine.simulator import Simulator  # numba is slow to import

    centre = study.with_history(histories[draw % len(histories)])
    model, case, _ = Draws.of(centre, study.structures[0]).draw(draw)
    drawn = study.with_history(model.history).replace(
        survival=model.survival, screening=model.screening, **case._asdict()
    )
    history = drawn.history
    strategies, people = study.base_strategies, cohort(drawn.population, history)
    pricing = pricing_for(drawn.cases[BASE], people.labels["ccd_risk"])
    simulator = Simulator.of(drawn, strategies)
    strata = Strata(history, study.people_per_draw // HALVES)
    ledgers = (
        simulator.run_strata(strata, study.simulation.seed, MAX_BATCHES + HALVES * draw + half)
        for half in halves
    )
    return np.array(
        [
            evaluate(ledger, strata.sizes, strategies, people, pricing, list(HEADLINE))
            for ledger in ledgers
        ],
        np.float32,
    )


def workload(study: Study, histories: Sequence[NaturalHistory]) -> Workload:
    # An AUC's groups follow the lifetime risk. Every draw must have the base case's.
    groups = risk_groups(study.population, study.history)
    inputs = draw_inputs(study) | {"source": source_hash("simulation.sampling")}
    study = study.replace(population=study.population.model_copy(update={"risk_groups": groups}))
    people = cohort(study.population, study.history)
    labels = xr.Dataset(
        coords={
            "draw": np.arange(study.uncertainty.draws),
            "half": np.arange(HALVES),
            **people.labels,
            "weight": (tuple(people.labels), people.weight),
            "strategy": np.array(inputs["strategies"]),
            "variable": np.array(list(HEADLINE)),
            "units": (
                "variable",
                [v.units.format(currency=study.economics.currency) for v in HEADLINE.values()],
            ),
        },
        attrs={"study": json.dumps(inputs), "seed": study.simulation.seed},
    )
    shared = fingerprint([inputs, [h.model_dump() for h in (study.history, *histories)]])
    layout = Layout(
        ARRAY,
        ("draw", "half", *people.labels, "strategy", "variable"),
        labels,
        [f"{shared}-{half}" for half in range(HALVES)],
    )
    return Workload(STORE, layout, partial(simulate_draw, study, histories), HALVES)
