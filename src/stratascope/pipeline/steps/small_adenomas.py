"""Set each structure's risk after small adenomas beside the observed one."""

import pandas as pd

from stratascope.analysis.trials import for_trials
from stratascope.evidence.reproductions import published
from stratascope.evidence.surveillance import MOST_PEOPLE, observed_rate
from stratascope.pipeline.steps import Job


def run(job: Job) -> None:
    study, observed = job.calibrated, published().set_index("key").loc["click/small"]
    # However few lives the study has, noise must not decide whether the report warns.
    study = study.replace(simulation=study.simulation.model_copy(update={"people": MOST_PEOPLE}))
    rows = (
        {"structure": name, "model": observed_rate(for_trials(study.under(name)), "small")}
        | {"observed": observed.published, "low": observed.low, "high": observed.high}
        for name in study.structures
    )
    job.write_tables({"small_adenomas": pd.DataFrame(rows)})
