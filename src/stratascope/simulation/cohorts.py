"""The ledger of a programme: each strategy, for people who first meet it at any of its ages.

That serves every population, start and phasing-in. It has the lives of the study's own ledger, but
keeps only the sums of the even and the odd batches, as it has several times as many strategies.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from stratascope.model.strata import Strata
from stratascope.simulation.fast import ledger_layout
from stratascope.simulation.tasks import Workload
from stratascope.study import Study
from stratascope.study.running import COHORT_ROWS
from stratascope.study.strategies import Strategy, as_met_at_any_age

STORE = "cohorts.zarr"


def _simulate(
    study: Study, strategies: Sequence[Strategy], row: int, columns: Sequence[int]
) -> np.ndarray:
    from stratascope.engine.simulator import Simulator  # numba is slow to import

    simulator = Simulator.of(study, [strategies[column] for column in columns])
    batches = range(row, study.simulation.batches, COHORT_ROWS)
    return simulator.run_strata(Strata.of(study), study.simulation.seed, *batches)


def workload(study: Study) -> Workload:
    met = as_met_at_any_age(study.base_strategies)
    layout = ledger_layout(study, list(met), list(met.values()), COHORT_ROWS, "cohorts")
    work = partial(_simulate, study, list(met))
    return Workload(STORE, layout, work, study.execution.strategies_per_task)
