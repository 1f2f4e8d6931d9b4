"""Set the guidelines and the search's winners side by side, in every structure."""

import pandas as pd

from stratascope.analysis.resampling import Replicates
from stratascope.analysis.rules import compare, label_roles
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.study.schema import BASE


def run(job: Job) -> None:
    tables, case, found = [], job.study.cases[BASE], job.study.found
    for structure, store in zip(job.study.structures, job.input["replicates"], strict=True):
        own = job._replace(study=job.study.under(structure), input={"replicates": [store]})
        tables.append(
            compare(
                Replicates(base_replicates(own)), structure, case, own.study.base_strategies, found
            )
        )
    job.write_tables(
        {"rules": label_roles(pd.concat(tables), case, job.study.base_strategies, found)}
    )
