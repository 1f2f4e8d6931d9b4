"""For the steps that have tasks."""

from stratascope.pipeline.steps import Job
from stratascope.simulation.keepers import OnDisk, PartOf
from stratascope.simulation.store import Keeper
from stratascope.simulation.tasks import Runner


def runner(job: Job) -> Runner:
    return Runner(job.run_tasks, job.per_task)


def keeper(job: Job) -> Keeper:
    """The step's store, or the part of it that the job is for."""
    (store,), lenders = job.output["store"], job.input.get("lenders", [])
    if not job.part:
        return OnDisk(store, sorted(job.parts.glob("*of*")), job.afresh, lenders=lenders)
    number, count = job.part
    whole, rows = OnDisk(store, afresh=job.afresh, lenders=lenders), slice(number - 1, None, count)
    return PartOf(whole, job.parts / f"{number}of{count}", rows)
