"""Draw the figures that the rule lists. One that fails leaves a note, and the rest go on."""

import html
import logging
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from stratascope.files import write_text
from stratascope.pipeline.steps import Job, UnfinishedError
from stratascope.report.charts.names import BY_AXIS
from stratascope.report.charts.sources import Sources

if TYPE_CHECKING:
    from stratascope.report.figure import Figure

BLANK = '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="1"><desc>{}</desc></svg>\n'


def _charts() -> dict[str, Callable[[Sources], "Figure"]]:
    from stratascope.report.charts import policy, risk, rules, uncertainty, years  # may fail too

    plain = [policy.policy_map, policy.against_uniform, policy.scenarios, policy.simple_policies]
    plain += [policy.ladder, rules.frontier, risk.copula, risk.price_by_auc, risk.cost_by_auc]
    plain += [uncertainty.acceptability, uncertainty.evpi, uncertainty.tornado]
    plain += [years.colonoscopies_by_year, years.budget_impact, years.cancers_by_year, years.plans]
    charts: dict[str, Callable] = {chart.__name__: chart for chart in plain}
    for axis in policy.AXES:
        charts[f"distribution_of_{axis}"] = partial(risk.distribution, axis=axis)
        for name in BY_AXIS:
            charts[f"{name}_by_{axis}"] = partial(policy.along_axis, variable=name, axis=axis)
    for name in ("percent", "colonoscopies"):
        charts[f"{name}_by_risk_and_auc"] = partial(risk.by_risk_and_auc, variable=name)
    for target in uncertainty.CURVES:
        charts[f"calibration_{target}"] = partial(uncertainty.calibration, target=target)
    return charts


def run(job: Job) -> None:
    sources, failed = Sources(job.calibrated, job.out), []
    for svg, data in zip(job.output["figures"], job.output["data"], strict=True):
        try:
            _charts()[svg.stem](sources).save(svg.parent, svg.stem)
        except Exception as error:
            if isinstance(error, OSError) and error.errno:  # a full disk is no fault of the figure
                raise
            logging.exception("%s failed", svg.name)
            problem = f"The figure {svg.stem} could not be drawn ({type(error).__name__}: {error})."
            write_text(svg, BLANK.format(html.escape(problem)))
            write_text(data, "")
            failed.append(problem)
    if failed:
        raise UnfinishedError(f"{' '.join(failed)} The rest of the report is still written.")
