"""Sample the natural history's posterior."""

import json

from stratascope.calibration.posterior import sample_posterior
from stratascope.files import write_text
from stratascope.steps import Job


def run(job: Job) -> None:
    study = job.calibrated
    result = sample_posterior(
        study.natural_history, study.calibration, study.uncertainty.steps, study.simulation.seed
    )
    if result.warning:
        print(f"warning: {result.warning} The key is uncertainty.posterior_steps.")
    histories = [history.model_dump() for history in result.histories]
    write_text(job.output["histories"][0], json.dumps(histories))
    job.write_tables({"posterior": result.summary})
