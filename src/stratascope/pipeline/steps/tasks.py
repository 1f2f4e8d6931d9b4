"""For the steps that have tasks."""

from stratascope.pipeline.steps import Job
from stratascope.simulation.keepers import OnDisk, PartOf
from stratascope.simulation.store import Keeper
from stratascope.simulation.tasks import Runner


def runner(job: Job) -> Runner:
    return Runner(job.run_tasks, job.per_task)


def keeper(job: Job) -> Keeper:
    """The step's store, or the part of it that the job is for."""
    (store,) = job.output["store"]
    if not job.part:
        return OnDisk(store, job.parts, job.afresh)
    number, count = job.part
    return PartOf(OnDisk(store, afresh=job.afresh), job.parts[0], slice(number - 1, None, count))
