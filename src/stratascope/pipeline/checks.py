"""What is checked and said before a run starts."""

from pathlib import Path

from stratascope.errors import InputError
from stratascope.pipeline.cluster.slurm_jobs import check_slurm
from stratascope.storage.formats import STORES, attributes, partial_path
from stratascope.study import Study
from stratascope.study.cluster import Slurm


def before_writing(study: Study, out: Path, slurm: Slurm | None) -> None:
    for store in (out / own / name for own in ("", *study.structures[1:]) for name in STORES):
        attributes(store)
        attributes(partial_path(store))
    if slurm and study.execution.scheduler:
        raise InputError(
            "execution.scheduler and SLURM both say where tasks run. "
            "Set execution.scheduler to null, or leave out the cluster."
        )
    if slurm:
        check_slurm(slurm)


def before_simulating(study: Study) -> None:
    """Refuse what only the model can tell is impossible."""
    from stratascope.analysis.draws import check_draws
    from stratascope.population.groups import cohort

    for case in study.cubes.values():
        cohort(case.population, study.history)
    check_draws(study)
