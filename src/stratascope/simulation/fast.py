"""The fast method: one ledger by lesion count, weighed for every risk group."""

import json
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from stratascope.inputs import END_AGE, SEXES
from stratascope.model.events import Event
from stratascope.model.strata import EDGES, Strata
from stratascope.simulation.inputs import history_inputs, life_inputs, strategy_key, test_inputs
from stratascope.simulation.store import Layout
from stratascope.simulation.tasks import Workload
from stratascope.source import source_hash
from stratascope.study import Study
from stratascope.study.schema import fingerprint
from stratascope.study.strategies import Strategy

STORE, ARRAY = "ledger.zarr", "events"


def simulate_batch(study: Study, batch: int, columns: Iterable[int]) -> np.ndarray:
    """One task: a batch of people under some of the strategies."""
    from stratascope.engine.simulator import Simulator  # numba is slow to import

    strategies = [study.all_strategies[column] for column in columns]
    return Simulator.of(study, strategies).run_strata(
        Strata.of(study), study.simulation.seed, batch
    )


def workload(study: Study) -> Workload:
    names = [strategy.name for strategy in study.all_strategies]
    layout = ledger_layout(study, study.all_strategies, names, study.simulation.batches)
    size = study.execution.strategies_per_task
    return Workload(STORE, layout, partial(simulate_batch, study), size)


def ledger_layout(
    study: Study,
    strategies: Sequence[Strategy],
    names: Sequence[str],
    rows: int,
    code: str = "fast",
) -> Layout:
    """`code` is the module in this folder that fills it."""
    shared = life_inputs(study) | history_inputs(study)
    shared["source"] = source_hash(f"simulation.{code}")
    labels = xr.Dataset(
        coords={
            "batch": np.arange(rows),
            "strategy": np.array(names),
            "sex": np.array(SEXES),
            "stratum": ("stratum", np.array(EDGES), {"long_name": "Fewest lesions by age 100"}),
            "people": (
                ("sex", "stratum"),
                Strata.of(study).sizes,
                {"long_name": "Simulated in each batch"},
            ),
            "event": np.array([event.name.lower() for event in Event]),
            "age": np.arange(study.population.entry_age, END_AGE),
        },
        attrs={
            "study": json.dumps(shared | {"tests": test_inputs(study, *strategies)}),
            "seed": study.simulation.seed,
        },
    )
    lives = fingerprint(shared)
    keys = [strategy_key(study, lives, strategy) for strategy in strategies]
    return Layout(ARRAY, ("batch", "strategy", "sex", "stratum", "event", "age"), labels, keys)
