"""Count the programme's calendar years, and find the best strategy within its limits."""

from collections.abc import Iterator

import numpy as np

from stratascope.analysis.limits import plan
from stratascope.analysis.menu import Menu, menu
from stratascope.analysis.resampling import Replicates
from stratascope.analysis.years import Calendar, Part, by_policy, by_strategy, cohort_sizes
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.simulation.cohorts import STORE
from stratascope.simulation.fast import ARRAY
from stratascope.simulation.store import TaskStore
from stratascope.storage.csv import read_csv
from stratascope.study.schema import BASE


def _policies(job: Job, choices: Menu) -> Iterator[tuple[str, np.ndarray]]:
    """Each group's strategy, under each of the base case's policies that exists."""
    place = {strategy.name: i for i, strategy in enumerate(job.study.base_strategies)}
    summary, groups = (
        read_csv(job.input[name][0]).query("scenario == @BASE", local_dict={"BASE": BASE})
        for name in ("summary", "policy")
    )
    for policy, names in zip(summary.policy, summary.strategy.fillna(""), strict=True):
        if names:  # one for everyone, or one for each sex
            by_sex = np.array([place[name] for name in names.split(" / ")])
            yield policy, by_sex[choices.sex % len(by_sex)]
        elif len(own := groups.strategy[groups.policy == policy]):
            yield policy, own.map(place).to_numpy()


def run(job: Job) -> None:
    study, store = job.calibrated, TaskStore(job.out / STORE, ARRAY)

    def ledgers() -> Iterator[tuple[slice, np.ndarray]]:
        for block in store.blocks:
            first, second = (store.read(row, block) for row in range(store.rows))
            yield block, first + second

    samples, calendar = Replicates(base_replicates(job)), Calendar(study, ledgers)
    choices = menu(samples.cube, study.decision, study.base_strategies)
    counts = calendar.count(list(map(Part, study.base_strategies)))
    yearly = by_strategy(counts.yearly, study, choices)
    years = by_policy(calendar, study, choices, dict(_policies(job, choices)))
    assert study.programme
    case, sizes = study.cases[BASE], cohort_sizes(counts, study)
    plans = plan(samples, choices, study.programme, case, study.base_strategies, yearly, sizes)
    job.write_tables({"years": years, "years_by_strategy": yearly} | plans._asdict())
