"""Sample the natural history's posterior."""

import json

from stratascope.calibration.posterior import sample_posterior
from stratascope.files import write_text
from stratascope.pipeline.cluster.processes import process_map
from stratascope.pipeline.slices import PosteriorSteps
from stratascope.pipeline.steps import Job


def run(reads: PosteriorSteps, job: Job) -> None:
    # Threads would take turns, as the closed forms are many small calls to numpy.
    with process_map(job.threads) as mapped:
        result = sample_posterior(
            job.history, reads.calibration, reads.posterior_steps, reads.seed, mapped
        )
    histories = [history.model_dump() for history in result.histories]
    write_text(job.output["histories"][0], json.dumps(histories))
    job.write_tables({"posterior": result.summary})
