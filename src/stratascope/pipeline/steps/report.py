"""Put the page together."""

from stratascope.files import write_text
from stratascope.pipeline.slices import Shipped
from stratascope.pipeline.steps import Job
from stratascope.report.page import page
from stratascope.report.results import Results


def run(_: Shipped, job: Job) -> None:
    explorer = "".join(file.read_text(encoding="utf-8") for file in job.input["explorer"])
    write_text(job.output["page"][0], page(Results(job.input["study"][0].parent), explorer))
