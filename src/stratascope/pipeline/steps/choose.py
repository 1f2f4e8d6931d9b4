"""Set the base case's options in one incremental table, beside those of other structures."""

from collections.abc import Sequence

import pandas as pd

from stratascope.analysis.expansion import expansion
from stratascope.analysis.incremental import Limits, all_years, incremental
from stratascope.analysis.options import Options, options_of
from stratascope.analysis.planning import planned_in
from stratascope.analysis.resampling import Replicates
from stratascope.pipeline.slices import Choose
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import valued
from stratascope.storage.csv import read_csv
from stratascope.study.cases import Case
from stratascope.study.programme import Programme
from stratascope.study.strategies import Strategy


def limits_of(reads: Choose, job: Job) -> Limits:
    yearly = all_years(*map(read_csv, job.input["years"])) if reads.programme else None
    return Limits(reads.cap, reads.programme, yearly)


def options_in(
    reads: Choose, job: Job, samples: Replicates, strategies: Sequence[Strategy]
) -> Options:
    planned = [planned_in(read_csv(file), strategies) for file in job.input["planned"]]
    return options_of(samples, reads.base.case, strategies, reads.cap, *planned)


def as_ranked(
    reads: Choose, job: Job
) -> tuple[Replicates, Options, Case, Programme | None, pd.DataFrame]:
    """For the steps that look further into this one's table."""
    (samples, _, strategies), table = valued(reads.base, job), read_csv(job.input["options"][0])
    options, rows = (
        options_in(reads, job, samples, strategies),
        table[table.structure == job.structure],
    )
    return samples, options, reads.base.case, reads.programme, rows


def run(reads: Choose, job: Job) -> None:
    samples, cohort, strategies = valued(reads.base, job)
    options = options_in(reads, job, samples, strategies)
    case, limits = reads.base.case, limits_of(reads, job)
    table = incremental(samples, options, case, limits, cohort)
    job.write_with_others({"options": table})
    if "expansion" in job.output:
        job.write_tables({"expansion": expansion(samples, options, case, limits, table)})
