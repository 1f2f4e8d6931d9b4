"""List the inputs, and put them and every table in a workbook."""

import pandas as pd

from stratascope.files import replacing_file
from stratascope.pipeline.slices import Shipped
from stratascope.pipeline.steps import Job
from stratascope.report.inputs import borrowed, input_rows
from stratascope.report.results import Results
from stratascope.report.workbook import workbook
from stratascope.study import Study


def run(_: Shipped, job: Job) -> None:
    (stored,) = job.input["study"]
    study = Study.model_validate_json(stored.read_bytes())
    rows = input_rows(study)
    inputs = pd.DataFrame(rows).assign(assumed=[row.is_assumed for row in rows])
    job.write_tables({"inputs": inputs, "borrowed": pd.DataFrame({"input": borrowed(rows)})})
    with replacing_file(*job.output["workbook"]) as draft:
        draft.write_bytes(workbook(Results(stored.parent, study)))
