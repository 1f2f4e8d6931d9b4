"""What is checked before a run starts."""

from itertools import product

from stratascope.errors import InputError
from stratascope.pipeline.cluster.slurm_jobs import check_slurm
from stratascope.study import Study
from stratascope.study.accuracy import with_quality
from stratascope.study.cluster import Slurm


def check_cluster(study: Study, slurm: Slurm | None) -> None:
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
    from stratascope.population.groups import population_of

    studies = [study, *study.apart.values()]
    for name, threshold in study.thresholds.items():
        ranges = [each.between for each in (threshold, threshold.by) if each]
        studies += [study.changed(study.varied[name][-1].at(ends)) for ends in product(*ranges)]
    for structure in study.structures:
        for each in studies:
            for valuation in each.cubes.values():
                population_of(valuation.population, each.model(structure).history)
        check_draws(study.under(structure))
    _check_quality(study)
    for name, scenario in study.apart.items():
        try:
            _check_quality(scenario)
        except InputError as error:
            raise InputError(f"scenarios.{name}: {error}") from None


def _check_quality(study: Study) -> None:
    """Which detection rates can be reached depends on the calibrated structure."""
    if tests := with_quality(study.screening, (*study.all_strategies, *study.past.strategies)):
        from stratascope.analysis.past_fit import checked_fit
        from stratascope.engine.panel import refitted  # numba is slow to import

        for structure in study.structures:
            history, _ = checked_fit(study.fitting(structure))
            refitted(history, study.screening, tests)
