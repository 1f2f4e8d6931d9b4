"""Make the decision in every draw."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stratascope.analysis.draws import Draws
from stratascope.analysis.expansion import but_for_capacity, can_grow
from stratascope.analysis.limits import ceilings, excesses, loads
from stratascope.analysis.local_figures import Decision, Stakes, local_figures
from stratascope.analysis.sampling import ARRAY
from stratascope.analysis.uncertainty import Appraisal, Everyone, appraise
from stratascope.analysis.year_draws import Drawn
from stratascope.analysis.year_intervals import YearIntervals, year_intervals
from stratascope.analysis.years import FIGURES
from stratascope.names import PER, is_open
from stratascope.pipeline.slices import Appraise
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates, valued
from stratascope.pipeline.steps.choose import as_ranked, limits_of, options_in
from stratascope.pipeline.steps.sample import drawn_histories
from stratascope.simulation.store import Store
from stratascope.storage.csv import in_order
from stratascope.study.cases import Valuation
from stratascope.study.programme import Programme


def _years(job: Job, programme: Programme) -> Drawn:
    return Drawn.of(np.array(list(Store(job.input["year_draws"][0], ARRAY))), programme)


def _programme(
    reads: Appraise, job: Job, prices: Sequence[float]
) -> tuple[YearIntervals | None, Everyone | None]:
    if not (programme := reads.choice.programme):
        return None, None
    samples, _, strategies = valued(reads.choice.base, job)
    options = options_in(reads.choice, job, samples, strategies)
    drawn = _years(job, programme)
    totals = drawn.totals[..., 1:], drawn.by_group[..., 1:]
    everyone = Everyone(samples, options, *totals) if programme.change else None
    return year_intervals(drawn, options, programme, np.array(prices)), everyone


def _local_figures(
    reads: Appraise, job: Job, appraisal: Appraisal, parameters: pd.DataFrame
) -> pd.DataFrame:
    _, options, case, programme, table = as_ranked(reads.choice, job)
    table, limits = table.set_index("strategy").loc[options.names], limits_of(reads.choice, job)
    benefit = case.economics.wtp * appraisal.draws_qalys - appraisal.draws_cost
    values = PER * benefit[options.names].to_numpy()
    gain, allowed = values - values[:, [options.current]], is_open(table)
    base, drawn = Stakes(table.gain.to_numpy(), 0 * gain[0]), Stakes(gain, 0 * gain)
    if can_grow(options, limits):
        assert programme
        assert limits.yearly is not None
        figure, years = programme.capacity_for, _years(job, programme).years
        most = ceilings(programme)[figure]
        drawn = Stakes(gain, loads(years[:, 1:, FIGURES.index(figure), -len(most) :] - most))
        base = base._replace(load=loads(excesses(programme, limits.yearly, options.names)[figure]))
        allowed = but_for_capacity(options, limits, table)
    chosen = int(table.recommended.to_numpy().argmax()) if table.recommended.any() else None
    decision = Decision(options.names, base, np.asarray(allowed), chosen)
    wanted = [name for name, each in reads.parameters.items() if each.collect and np.any(allowed)]
    return local_figures(decision, drawn, parameters, wanted)


def run(reads: Appraise, job: Job) -> None:
    (cube, strategies), case = base_replicates(reads.choice.base, job), reads.choice.base.case
    posterior, numbers = drawn_histories(job), range(reads.draws)
    fitted = pd.DataFrame(posterior[n % len(posterior)].fitted_values() for n in numbers)
    fitted = fitted.loc[:, fitted.nunique() > 1]
    sources = dict.fromkeys(fitted, "calibration posterior")
    sources |= {name: parameter.source for name, parameter in reads.parameters.items()}
    priced = Valuation(case.population, case.economics)  # with the risk test, which is drawn too
    offered = [*strategies, *reads.earlier]
    draws = Draws(reads.care.model(job.history), priced, offered, reads.parameters, reads.seed)
    prices, means = zip(
        *(
            (each.valuation.economics.risk_test_cost, each.means)
            for each in map(draws.draw, numbers)
        ),
        strict=True,
    )
    outcomes = zip(Store(job.input["draws"][0], ARRAY), prices, strict=True)
    parameters = fitted.assign(**pd.DataFrame(means))
    limits, (years, everyone) = limits_of(reads.choice, job), _programme(reads, job, prices)
    appraisal = appraise(cube, case, strategies, outcomes, parameters, sources, limits, everyone)
    tables = {name: table for name, table in appraisal._asdict().items() if table is not None}
    uncertainty = appraisal.option_uncertainty
    if years:
        tables["year_intervals"] = years.table
        uncertainty = uncertainty.join(years.chances, on="strategy")
    tables["option_uncertainty"] = in_order("option_uncertainty", uncertainty)
    if any(parameter.collect for parameter in reads.parameters.values()):
        tables["local_figures"] = _local_figures(reads, job, appraisal, pd.DataFrame(means))
    fixed = draws.held_fixed() + ([] if len(fitted.columns) else ["the natural history"])
    job.write_tables(tables | {"held_fixed": pd.DataFrame({"input": fixed})})
