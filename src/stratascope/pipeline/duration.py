"""How long a run will take, going by the benchmarks' machine."""

from collections.abc import Collection, Container, Sequence
from functools import partial

from stratascope.inputs import END_AGE
from stratascope.study import Study
from stratascope.study.running import COHORT_ROWS, COHORTS_IN_SAMPLE, FEWER_FOR_YEARS
from stratascope.study.scenario import WEIGHTS
from stratascope.study.strategies import Strategy, as_met_at_any_age

LONG = 600  # seconds
# CPU seconds, from `make bench`
LIFE, INVITATION = 9e-7, 1.3e-9  # to draw a life, and to replay one invitation on it
QUANTITATIVE = 3  # how many invitations one to a quantitative test counts as
STRATEGY_IN_BATCH = 0.002  # to store and price
COLUMN = 0.006  # the same for one of a programme's ledger
POSTERIOR_STEP, LADDER_DRAW = 0.06, 0.6
SLOWER = {"pathways": 1.3}
NEAR_TIE = 3  # values that a threshold usually tries, besides its grid
SEARCH = 4e-5  # for each life, under all the rules that a search tries


def _lives(people: int, strategies: Sequence[Strategy], per_task: int) -> float:
    passes = -(-len(strategies) // per_task)
    invitations = sum(
        len(s.invitations) * (QUANTITATIVE if any(o.cutoff for o in s.offers) else 1)
        for s in strategies
    )
    return people * (passes * LIFE + INVITATION * invitations)


def _simulated(study: Study, options: Sequence[Strategy]) -> list[Strategy]:
    """The parts of these, once for each group that differs in more than weights."""
    groups = study.population.variants.items() or [("", None)]
    parts = (
        (variant, each) for name, variant in groups for o in options for each, _ in o.portions(name)
    )
    return [strategy for _, strategy in dict.fromkeys(parts)]


def _with_a_past(study: Study, people: int) -> float:
    """The entrants' lives, and a sample for each cohort. Half of those are too old to invite."""
    strategies, cohorts = (
        _simulated(study, study.base_strategies),
        END_AGE - study.population.entry_age,
    )
    lives = people * (1 + cohorts / COHORTS_IN_SAMPLE / 2)
    replayed = _lives(round(lives), strategies, study.execution.strategies_per_task)
    return replayed + LIFE * lives + COLUMN * len(strategies) * cohorts / 2


def _threshold(study: Study, name: str) -> float:
    threshold, runs = study.thresholds[name], 0
    for varied in study.varied[name]:
        simulated = sum(each.places[0][0] not in WEIGHTS for each in varied.inputs)
        runs += threshold.points**simulated + NEAR_TIE if simulated else 0
    pair = [study.strategy_called(each) for each in (threshold.option, threshold.against)]
    strategies = list(filter(None, pair)) if all(pair) else study.base_strategies
    return runs * _lives(
        study.simulation.people, _simulated(study, strategies), study.execution.strategies_per_task
    )


def seconds(study: Study, due: Container[str], cores: int) -> float:
    """If nothing of the steps that are due can be kept."""
    simulation, uncertainty, strategies = (
        study.simulation,
        study.uncertainty,
        _simulated(study, study.all_strategies),
    )
    per_task, draws = study.execution.strategies_per_task, uncertainty.draws
    tasks = simulation.batches * -(-len(strategies) // per_task)
    draw = _lives(study.people_per_draw, _simulated(study, study.base_strategies), len(strategies))
    steps = {
        "simulate": _lives(simulation.people, strategies, per_task) / min(cores, tasks),
        "evaluate": STRATEGY_IN_BATCH * simulation.batches * len(strategies),
        "posterior": POSTERIOR_STEP * uncertainty.steps / cores,
        "sample": draw * draws / min(cores, draws or 1),
    }
    if study.course:
        steps["simulate_cohorts"] = _with_a_past(study, simulation.people) / cores
        steps["sample_years"] = _with_a_past(study, study.people_per_draw) * draws / cores
    elif study.programme:
        met = _simulated(
            study, list(as_met_at_any_age(s for s in study.base_strategies if not s.mix))
        )
        parts = COHORT_ROWS * -(-len(met) // per_task)
        steps["simulate_cohorts"] = _lives(simulation.people, met, per_task) / min(cores, parts)
        fewer = study.people_per_draw // FEWER_FOR_YEARS
        steps["sample_years"] = (_lives(fewer, met, len(met)) + COLUMN * len(met)) * draws / cores
    if study.thresholds:
        steps["thresholds"] = sum(map(partial(_threshold, study), study.thresholds)) / cores
    if study.search:
        steps["search"] = SEARCH * study.search.people / cores
        for step in steps.keys() & {"simulate", "simulate_cohorts"}:
            steps[step] *= 3  # the winners' tables come with every schedule
    for step in steps:
        steps[step] *= sum(SLOWER.get(structure, 1) for structure in study.structures)
    steps["intervals"] = LADDER_DRAW * study.ladder_draws / cores
    return sum(time for step, time in steps.items() if step in due)


def forecast(study: Study, due: Collection[str], cores: int) -> str:
    """Empty for a short run."""
    again = set(due) - {"search"}
    time = seconds(study, due, cores) + sum(seconds(s, again, cores) for s in study.apart.values())
    if time < LONG * 0.8:  # a slower machine must hear of it too
        return ""
    minutes, hours = time / 60, time / 3600
    length = (
        f"{minutes:.0f} minutes" if minutes < 100 else f"{hours:,.{1 if hours < 10 else 0}f} hours"
    )
    where = "1 core" if cores == 1 else f"{cores} cores"
    return (
        f"This will take about {length} on {where}, or less if finished "
        "tasks can be kept. A run that is stopped resumes with the same command."
    )
