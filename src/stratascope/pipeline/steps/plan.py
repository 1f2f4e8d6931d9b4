"""Count the programme's calendar years, and find the best strategy within its limits."""

from stratascope.analysis.limits import plan
from stratascope.analysis.menu import menu
from stratascope.analysis.options import with_capped
from stratascope.analysis.resampling import Replicates
from stratascope.analysis.years import Calendar, Part, by_policy, by_strategy, cohort_sizes
from stratascope.pipeline.slices import Choose
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.base_case import base_replicates
from stratascope.simulation.cohorts import cohort_strategies
from stratascope.simulation.ledger import Ledger


def run(reads: Choose, job: Job) -> None:
    assert reads.programme
    (cube, strategies), case = base_replicates(reads.base, job), reads.base.case
    ledger = Ledger.open(job.input["cohorts"][0], cohort_strategies(strategies))
    calendar = Calendar(ledger, strategies, job.history, reads.programme, case.valuation)
    samples = Replicates(cube)
    choices = menu(samples.cube, case.decision, strategies)
    counts = calendar.count(list(map(Part, strategies)))
    yearly = by_strategy(counts.yearly, strategies, choices, calendar.years)
    policies = with_capped(choices, samples.mean, case, reads.cap)
    years = by_policy(calendar, strategies, choices, policies, case.economics.risk_test_cost)
    sizes = cohort_sizes(counts, case)
    plans = plan(samples, choices, reads.programme, case, strategies, yearly, sizes)
    job.write_tables({"years": years, "years_by_strategy": yearly} | plans._asdict())
