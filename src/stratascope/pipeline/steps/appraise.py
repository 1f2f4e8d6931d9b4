"""Make the decision in every draw."""

import pandas as pd

from stratascope.analysis.draws import Draws
from stratascope.analysis.sampling import ARRAY
from stratascope.analysis.uncertainty import appraise
from stratascope.pipeline.slices import Appraise
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.pipeline.steps.choose import limits_of
from stratascope.pipeline.steps.sample import drawn_histories
from stratascope.simulation.store import Store
from stratascope.study.cases import Valuation


def run(reads: Appraise, job: Job) -> None:
    (cube, strategies), case = base_replicates(reads.choice.base, job), reads.choice.base.case
    posterior, numbers = drawn_histories(job), range(reads.draws)
    fitted = pd.DataFrame(posterior[n % len(posterior)].fitted_values() for n in numbers)
    fitted = fitted.loc[:, fitted.nunique() > 1]
    sources = dict.fromkeys(fitted, "calibration posterior")
    sources |= {name: parameter.source for name, parameter in reads.parameters.items()}
    priced = Valuation(case.population, case.economics)  # with the risk test, which is drawn too
    draws = Draws(reads.care.model(job.history), priced, strategies, reads.parameters, reads.seed)
    prices, means = zip(
        *(
            (each.valuation.economics.risk_test_cost, each.means)
            for each in map(draws.draw, numbers)
        ),
        strict=True,
    )
    outcomes = zip(Store(job.input["draws"][0], ARRAY), prices, strict=True)
    parameters = fitted.assign(**pd.DataFrame(means))
    limits = limits_of(reads.choice, job)
    tables = appraise(cube, case, strategies, outcomes, parameters, sources, limits)._asdict()
    fixed = draws.held_fixed() + ([] if len(fitted.columns) else ["the natural history"])
    job.write_tables(tables | {"held_fixed": pd.DataFrame({"input": fixed})})
