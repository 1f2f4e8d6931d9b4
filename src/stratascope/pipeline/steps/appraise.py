"""Make the decision in every draw."""

import pandas as pd

from stratascope.analysis.draws import Draws
from stratascope.analysis.uncertainty import appraise
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.pipeline.steps.sample import histories
from stratascope.simulation.sampling import ARRAY, STORE
from stratascope.simulation.store import TaskStore
from stratascope.study.schema import BASE


def run(job: Job) -> None:
    study, posterior = job.calibrated, histories(job)
    numbers = range(study.uncertainty.draws)
    fitted = pd.DataFrame(posterior[n % len(posterior)].fitted_values() for n in numbers)
    fitted = fitted.loc[:, fitted.nunique() > 1]
    sources = dict.fromkeys(fitted, "calibration posterior")
    sources |= {name: parameter.source for name, parameter in study.uncertainty.parameters.items()}
    drawn = map(Draws.of(study, study.structures[0]).draw, numbers)
    prices, means = zip(*((d.case.economics.risk_test_cost, d.means) for d in drawn), strict=True)
    appraisal = appraise(
        base_replicates(job),
        study.cases[BASE],
        study.base_strategies,
        zip(TaskStore(job.out / STORE, ARRAY), prices, strict=True),
        fitted.assign(**pd.DataFrame(means)),
        sources,
    )
    job.write_tables(appraisal._asdict())
