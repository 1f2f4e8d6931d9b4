"""Choose each scenario's policies, and set the base case's ladder beside other structures'."""

import json

import pandas as pd

from stratascope.analysis.decision import decide
from stratascope.analysis.summary import ladder
from stratascope.files import write_text
from stratascope.pipeline.steps import Job
from stratascope.storage.csv import read_csv
from stratascope.storage.stores import open_store
from stratascope.study.schema import BASE


def run(job: Job) -> None:
    study, (replicates,) = job.calibrated, job.input["replicates"]
    cubes = {key: open_store(replicates, key) for key in study.cubes}
    tables = decide(cubes, study.cases, study.all_strategies)
    own = ladder(tables.summary[tables.summary.scenario == BASE], study.structures[0])
    value = pd.concat([own, *map(read_csv, job.input.get("others", []))])
    job.write_tables(tables._asdict() | {"value": value})
    resolved = study.model_dump(mode="json", exclude={"execution"})
    write_text(job.output["study"][0], json.dumps(resolved))
