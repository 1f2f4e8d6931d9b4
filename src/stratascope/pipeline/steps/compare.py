"""Set the guidelines and the search's winners side by side, in every structure."""

import pandas as pd

from stratascope.analysis.resampling import Replicates
from stratascope.analysis.rules import compare, label_roles
from stratascope.pipeline.slices import BaseCase
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates


def run(reads: BaseCase, job: Job) -> None:
    tables, found = [], job.found
    for structure, store in zip(job.structures, job.input["replicates"], strict=True):
        cube, strategies = base_replicates(reads, job, structure, store)
        tables.append(compare(Replicates(cube), structure, reads.case, strategies, found))
    job.write_tables({"rules": label_roles(pd.concat(tables), reads.case, strategies, found)})
