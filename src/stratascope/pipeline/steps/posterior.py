"""Sample the natural history's posterior."""

import json
import multiprocessing
import signal

from stratascope.calibration.posterior import sample_posterior
from stratascope.files import write_text
from stratascope.pipeline.steps import Job

ENOUGH = 400


def _end_at_once() -> None:
    """The step itself says that it was interrupted."""
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, signal.SIG_DFL)


def run(job: Job) -> None:
    study = job.calibrated
    steps, seed = study.uncertainty.steps, study.simulation.seed
    # Threads would take turns, as the closed forms are many small calls to numpy.
    with multiprocessing.get_context("fork").Pool(job.threads, _end_at_once) as pool:
        result = sample_posterior(study.history, study.calibration, steps, seed, pool.imap)
    if (effective := result.summary.ess.median()) < min(study.uncertainty.draws, ENOUGH) / 2:
        print(
            f"warning: the posterior has an effective sample size of only {effective:.0f}. "
            "Raise uncertainty.posterior_steps."
        )
    histories = [history.model_dump() for history in result.histories]
    write_text(job.output["histories"][0], json.dumps(histories))
    job.write_tables({"posterior": result.summary})
