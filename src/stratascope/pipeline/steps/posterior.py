"""Sample the natural history's posterior."""

import json

from stratascope.calibration.posterior import sample_posterior
from stratascope.files import write_text
from stratascope.pipeline.cluster.processes import process_map
from stratascope.pipeline.steps import Job

ENOUGH = 400


def run(job: Job) -> None:
    study = job.calibrated
    steps, seed = study.uncertainty.steps, study.simulation.seed
    # Threads would take turns, as the closed forms are many small calls to numpy.
    with process_map(job.threads) as mapped:
        result = sample_posterior(study.history, study.calibration, steps, seed, mapped)
    if (effective := result.summary.ess.median()) < min(study.uncertainty.draws, ENOUGH) / 2:
        print(
            f"warning: the posterior has an effective sample size of only {effective:.0f}. "
            "Raise uncertainty.posterior_steps."
        )
    histories = [history.model_dump() for history in result.histories]
    write_text(job.output["histories"][0], json.dumps(histories))
    job.write_tables({"posterior": result.summary})
