"""Count the programme's calendar years, and find the best strategy within its limits."""

from collections.abc import Iterator, Sequence

import numpy as np

from stratascope.analysis.limits import plan
from stratascope.analysis.menu import Menu, menu
from stratascope.analysis.resampling import Replicates
from stratascope.analysis.years import Calendar, Part, by_policy, by_strategy, cohort_sizes
from stratascope.pipeline.slices import Plan
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.simulation.cohorts import cohort_strategies
from stratascope.simulation.ledger import Ledger
from stratascope.storage.csv import read_csv
from stratascope.study.schema import BASE
from stratascope.study.strategies import Strategy


def _policies(
    job: Job, strategies: Sequence[Strategy], choices: Menu
) -> Iterator[tuple[str, np.ndarray]]:
    """Each group's strategy, under each of the base case's policies that exists."""
    place = {strategy.name: i for i, strategy in enumerate(strategies)}
    summary, groups = (
        read_csv(job.input[name][0]).query("scenario == @BASE", local_dict={"BASE": BASE})
        for name in ("summary", "policy")
    )
    for policy, names in zip(summary.policy, summary.strategy.fillna(""), strict=True):
        if names:  # one for everyone, or one for each sex
            by_known = np.array([place[name] for name in names.split(" / ")])
            yield policy, by_known[choices.known % len(by_known)]
        elif len(by_group := groups.strategy[groups.policy == policy]):
            yield policy, by_group.map(place).to_numpy()


def run(reads: Plan, job: Job) -> None:
    (cube, strategies), case = base_replicates(reads.base, job), reads.base.case
    ledger = Ledger.open(job.input["cohorts"][0], cohort_strategies(strategies))
    calendar = Calendar(ledger, strategies, job.history, reads.programme, case.valuation)
    samples = Replicates(cube)
    choices = menu(samples.cube, case.decision, strategies)
    counts = calendar.count(list(map(Part, strategies)))
    yearly = by_strategy(counts.yearly, strategies, choices, calendar.years)
    policies = dict(_policies(job, strategies, choices))
    years = by_policy(calendar, strategies, choices, policies, case.economics.risk_test_cost)
    sizes = cohort_sizes(counts, case)
    plans = plan(samples, choices, reads.programme, case, strategies, yearly, sizes)
    job.write_tables({"years": years, "years_by_strategy": yearly} | plans._asdict())
