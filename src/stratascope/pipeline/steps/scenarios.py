"""The incremental table of every scenario: from the base case's ledger, or from its own folder."""

from functools import lru_cache

import pandas as pd

from stratascope.analysis.incremental import Limits, incremental
from stratascope.analysis.options import options_of
from stratascope.analysis.resampling import Replicates
from stratascope.pipeline.slices import Scenarios
from stratascope.pipeline.steps import Job
from stratascope.storage.csv import read_csv
from stratascope.storage.stores import open_store


def run(reads: Scenarios, job: Job) -> None:
    strategies, tables = reads.strategies.with_winners(job.found, job.structure), {}
    samples = lru_cache(1)(lambda cube: Replicates(open_store(job.input["replicates"][0], cube)))
    for name, case in sorted(reads.cases, key=lambda each: each[1].cube):
        options = options_of(samples(case.cube), case, strategies, reads.cap)
        tables[name] = incremental(samples(case.cube), options, case, Limits(reads.cap))
    apart = [name for name in reads.names if name not in tables]
    for name, table in zip(apart, map(read_csv, job.input["options"]), strict=True):
        tables[name] = table[table.structure == job.structure]
    in_turn = (tables[name].assign(scenario=name) for name in reads.names)
    job.write_with_others({"scenario_options": pd.concat(in_turn)})
