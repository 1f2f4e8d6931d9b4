"""Set the guidelines and the search's winners side by side, in every structure."""

import pandas as pd

from stratascope.analysis.resampling import Replicates
from stratascope.analysis.rules import compare, label_roles
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates


def run(job: Job) -> None:
    tables = []
    for structure, store in zip(job.study.structures, job.input["replicates"], strict=True):
        own = job._replace(study=job.study.under(structure), input={"replicates": [store]})
        tables.append(compare(Replicates(base_replicates(own)), own.study))
    job.write_tables({"rules": label_roles(pd.concat(tables), job.study)})
