"""Set each structure's risk after small adenomas beside the observed one."""

import pandas as pd

from stratascope.analysis.trials import for_trials
from stratascope.evidence.reproductions import published
from stratascope.evidence.surveillance import Clinic, observed_rate
from stratascope.pipeline.slices import SmallAdenomas
from stratascope.pipeline.steps import Job
from stratascope.simulation.tasks import IN_TURN


def run(reads: SmallAdenomas, job: Job) -> None:
    """On its own number of lives, so that noise cannot decide whether the report warns."""
    observed, rows = published().set_index("key").loc["click/small"], []
    for history in job.histories():
        model = for_trials(reads.care.model(history), reads.calibration)
        rate = observed_rate(Clinic(model, reads.population, reads.seed, IN_TURN), "small")
        rows.append(
            {"structure": history.name, "model": rate}
            | {"observed": observed.published, "low": observed.low, "high": observed.high}
        )
    job.write_tables({"small_adenomas": pd.DataFrame(rows)})
