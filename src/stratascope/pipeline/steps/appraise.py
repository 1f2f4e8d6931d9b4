"""Make the decision in every draw."""

import pandas as pd

from stratascope.analysis.draws import Draws
from stratascope.analysis.sampling import ARRAY
from stratascope.analysis.uncertainty import appraise
from stratascope.pipeline.slices import Appraise
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.pipeline.steps.sample import drawn_histories
from stratascope.simulation.store import Store
from stratascope.storage.csv import read_csv
from stratascope.study.schema import Valuation

ENOUGH = 400  # effective draws from the posterior


def run(reads: Appraise, job: Job) -> None:
    for file in job.input["convergence"]:
        if (effective := read_csv(file).ess.median()) < min(reads.draws, ENOUGH) / 2:
            print(
                f"warning: the posterior of {job.structure} has an effective sample size of only "
                f"{effective:.0f}. Raise uncertainty.posterior_steps."
            )
    (cube, strategies), case = base_replicates(reads.base, job), reads.base.case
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
    job.write_tables(appraise(cube, case, strategies, outcomes, parameters, sources)._asdict())
