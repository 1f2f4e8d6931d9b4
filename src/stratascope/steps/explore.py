"""Work out the report's policy map at every WTP of its slider."""

from jinja2.utils import htmlsafe_json_dumps

from stratascope.economics.resampling import Samples
from stratascope.files import write_text
from stratascope.report.explorer import explorer_data
from stratascope.steps import Job
from stratascope.steps.base_case import base_replicates


def run(job: Job) -> None:
    data = explorer_data(Samples(base_replicates(job)), job.study)
    write_text(job.output["explorer"][0], htmlsafe_json_dumps(data))
