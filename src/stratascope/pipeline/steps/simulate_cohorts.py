"""Fill a programme's ledger."""

from stratascope.pipeline.slices import Simulate
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.tasks import keeper, runner
from stratascope.simulation.cohorts import cohort_sample, cohort_strategies
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import simulate


def run(reads: Simulate, job: Job) -> None:
    sample = cohort_sample(Sample.of(reads.simulation, reads.entry_age))
    strategies = cohort_strategies(reads.strategies.with_winners(job.found, job.structure))
    simulate(reads.care.model(job.history), sample, strategies, runner(job), keeper(job))
