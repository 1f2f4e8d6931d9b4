"""Work out the report's policy map at every WTP of its slider."""

from jinja2.utils import htmlsafe_json_dumps

from stratascope.analysis.resampling import Replicates
from stratascope.files import write_text
from stratascope.inputs import SEXES
from stratascope.pipeline.slices import BaseCase
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.report.explorer import explorer_data


def run(reads: BaseCase, job: Job) -> None:
    cube, strategies = base_replicates(reads, job)
    parts = [cube.sel(sex=sex) for sex in SEXES] if "sex" in cube.dims else [cube]
    data, *women = (explorer_data(Replicates(part), reads.case, strategies) for part in parts)
    data["women"] = next(iter(women), None)
    write_text(job.output["explorer"][0], htmlsafe_json_dumps(data))
