"""Fill the direct method's cells."""

from stratascope.analysis.audit import Audit
from stratascope.pipeline.slices import CubeInputs
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.tasks import keeper, runner
from stratascope.simulation.tasks import compute


def audit_of(grid: CubeInputs, job: Job) -> Audit:
    strategies = grid.strategies.with_winners(job.found, job.structure)
    valuations = grid.valuation, *grid.scenarios
    return Audit(grid.care.model(job.history), strategies, valuations, grid.simulation)


def run(reads: CubeInputs, job: Job) -> None:
    compute([audit_of(reads, job).workload(keeper(job))], runner(job))
