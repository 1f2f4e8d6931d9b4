"""Choose each scenario's policies, and climb the base case's ladder."""

import json

from stratascope.economics.decision import decide
from stratascope.economics.summary import ladder
from stratascope.files import write_text
from stratascope.steps import Job
from stratascope.storage.stores import open_store
from stratascope.study.schema import BASE


def run(job: Job) -> None:
    study, (replicates,) = job.calibrated, job.input["replicates"]
    cubes = {key: open_store(replicates, key) for key in study.cubes}
    tables = decide(cubes, study.cases, study.all_strategies)
    value = ladder(tables.summary[tables.summary.scenario == BASE])
    job.write_tables(tables._asdict() | {"value": value})
    resolved = study.model_dump(mode="json", exclude={"execution"})
    write_text(job.output["study"][0], json.dumps(resolved))
