"""Fill the ledger, or the direct method's cells."""

from importlib import import_module

from stratascope.pipeline.steps import Job
from stratascope.simulation.tasks import Workload, fill, fill_part


def carry_out(workload: Workload, job: Job) -> None:
    """The whole store, or the part that the rule's wildcards name."""
    if "part" in job.wildcards:
        share = slice(int(job.wildcards["part"]) - 1, None, int(job.wildcards["parts"]))
        fill_part(job.out, workload, job.runner, job.output["part"][0], share)
    else:
        fill(job.out, workload, job.runner)


def run(job: Job) -> None:
    # By name, so that the fast method's source leaves out pricing, which only the direct one does.
    method = import_module(f"stratascope.simulation.{job.study.simulation.method}")
    carry_out(method.workload(job.calibrated), job)
