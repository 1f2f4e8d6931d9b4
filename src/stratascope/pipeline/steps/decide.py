"""Choose each scenario's policies, and set the base case's ladder beside other structures'."""

import json

import pandas as pd

from stratascope.analysis.decision import decide
from stratascope.analysis.summary import ladder
from stratascope.files import write_text
from stratascope.pipeline.slices import Decide
from stratascope.pipeline.steps import Job
from stratascope.storage.csv import read_csv
from stratascope.storage.stores import open_store
from stratascope.study.cases import BASE


def run(reads: Decide, job: Job) -> None:
    study, (replicates,) = reads.study.replace(found=job.found), job.input["replicates"]
    for history in job.histories(study.structures):
        study = study.with_history(history)
    cubes = {key: open_store(replicates, key) for key in study.cubes}
    tables = decide(cubes, study.cases, study.strategies_in(job.structure))
    steps = ladder(tables.summary[tables.summary.scenario == BASE], job.structure)
    job.write_with_others({"value": steps})
    for name, table in tables._asdict().items():
        by_case = dict(iter(table.groupby("scenario", sort=False)))
        for scenario, file in zip(study.with_own_ledger, job.input[name], strict=True):
            by_case[scenario] = read_csv(file).assign(scenario=scenario)
        ordered = [by_case[case] for case in (BASE, *study.scenarios) if case in by_case]
        job.write_tables({name: pd.concat(ordered) if ordered else table})
    resolved = study.model_dump(mode="json", exclude={"execution"})
    write_text(job.output["study"][0], json.dumps(resolved))
