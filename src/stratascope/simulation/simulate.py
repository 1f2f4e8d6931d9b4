"""The one way to simulate: a model, a sample and strategies give a ledger."""

import json
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
import xarray as xr
from pydantic_core import to_jsonable_python

from stratascope.fingerprint import fingerprint
from stratascope.inputs import END_AGE, SEXES, STAGES
from stratascope.model.events import event_names
from stratascope.model.parameters import People
from stratascope.model.survival import cured
from stratascope.simulation.ledger import ARRAY, DIMS, ON_DISK, Ledger
from stratascope.simulation.sample import Sample
from stratascope.simulation.store import Keeper, Layout, in_memory
from stratascope.simulation.tasks import IN_TURN, Runner, Workload, compute
from stratascope.source import source_hash
from stratascope.storage.rounding import round_totals
from stratascope.study.model import Model, met_under
from stratascope.study.strategies import Strategy


class Experiment(NamedTuple):
    """All that a ledger depends on."""

    model: Model
    sample: Sample
    strategies: Sequence[Strategy]
    entry_ages: Sequence[int] = ()
    """Of each strategy, where people enter later than the sample says."""
    samples: Sequence[Sample] = ()
    """Of each strategy, where it has lives of its own. The ledger's `people` are not those."""
    models: Sequence[Model] = ()
    """Of groups that differ in survival or screening."""
    groups: Sequence[int] = ()
    """Of each strategy: its place among those."""


def simulate(
    model: Model,
    sample: Sample,
    strategies: Sequence[Strategy],
    runner: Runner = IN_TURN,
    keeper: Keeper = in_memory,
) -> Ledger:
    """Only what the `keeper` lacks is simulated. No result depends on it, or on the `runner`."""
    return simulate_all([(Experiment(model, sample, strategies), keeper)], runner)[0]


def simulate_all(wanted: Sequence[tuple[Experiment, Keeper]], runner: Runner) -> list[Ledger]:
    """Several at once, so that their tasks share the workers."""
    workloads = [
        Workload(_layout(experiment), partial(replay_row, experiment), runner.per_task, keeper)
        for experiment, keeper in wanted
    ]
    return [
        Ledger(store, experiment.strategies)
        for store, (experiment, _) in zip(compute(workloads, runner), wanted, strict=True)
    ]


def _entry_ages(experiment: Experiment) -> Sequence[int]:
    return experiment.entry_ages or [experiment.sample.entry_age] * len(experiment.strategies)


def _samples(experiment: Experiment) -> Sequence[Sample]:
    return experiment.samples or [experiment.sample] * len(experiment.strategies)


def _models(experiment: Experiment) -> Sequence[Model]:
    own = [experiment.models[group] for group in experiment.groups]
    return own or [experiment.model] * len(experiment.strategies)


def replay_row(experiment: Experiment, row: int, columns: Sequence[int]) -> np.ndarray:
    """One task: a row of the ledger, under some of the strategies."""
    strategies, models = experiment.strategies, _models(experiment)
    entry_ages, samples, parts = _entry_ages(experiment), _samples(experiment), []
    for (sample, model), run in groupby(columns, lambda i: (samples[i], models[i])):
        met, ages = zip(*((strategies[i], entry_ages[i]) for i in run), strict=True)
        parts.append(_replay_on(sample, model, met, ages, row))
    return np.concatenate(parts) if len(parts) > 1 else parts[0]


def _replay_on(
    sample: Sample, model: Model, strategies: Sequence[Strategy], entry: Sequence[int], row: int
) -> np.ndarray:
    from stratascope.engine.simulator import Simulator  # numba is slow to import

    simulator = Simulator(*model, strategies, entry)

    def selected(lives: People) -> People:
        if not (only := sample.selection):
            return lives
        # The others die at birth. Leaving them out would change everyone's random numbers.
        is_kept = only.holds(simulator.findings(lives, only.age))
        return lives._replace(deaths=np.where(is_kept, lives.deaths, 0.0))

    def run(sex: int, stratum: int) -> np.ndarray:
        return simulator.run(map(selected, sample.lives(model.history, row, sex, stratum)))

    sizes, ages = sample.sizes(model.history), END_AGE - sample.entry_age
    strata = 1 if sample.mixture else sizes.shape[1]
    events = len(event_names(model.survival.anniversaries))
    ledger = np.zeros((len(strategies), len(SEXES), strata, events, ages), np.float32)
    after_entry = ledger[..., ages - len(simulator.ages) :]
    for sex, people in enumerate(sizes):
        if not sample.mixture:
            for stratum in np.flatnonzero(people).tolist():
                after_entry[:, sex, stratum] = run(sex, stratum)
                round_totals(after_entry[:, sex, stratum], people[stratum])
        elif any(sample.mixture[sex]):
            weights = sample.mixture[sex] / people
            after_entry[:, sex, 0] = sum(w * run(sex, k) for k, w in enumerate(weights))
    return ledger


def _layout(experiment: Experiment) -> Layout:
    model, sample, strategies, *_ = experiment
    people, ages = sample.sizes(model.history), np.arange(sample.entry_age, END_AGE)
    if sample.mixture:
        people = people.sum(axis=1, keepdims=True)
    lives = fingerprint([model.history, sample, source_hash(__name__)])
    described = {
        model.history.section: model.history,
        "screening": met_under(model.screening, strategies),
        "sample": sample,
    }
    labels = xr.Dataset(
        coords={
            "batch": np.arange(sample.rows),
            "strategy": np.array([strategy.name for strategy in strategies]),
            "sex": np.array(SEXES),
            "stratum": (
                "stratum",
                np.array(model.history.strata[: people.shape[1]]),
                {"long_name": "Fewest lesions by age 100"},
            ),
            "people": (("sex", "stratum"), people, {"long_name": "Simulated in each batch"}),
            "event": np.array(event_names(model.survival.anniversaries)),
            "age": ages,
            "stage": np.array(STAGES),
            "cured": (
                ("stage", "age"),
                cured(model.fitted_survival, ages),
                {"long_name": "Share of patients who never die of their cancer"},
            ),
        },
        attrs={
            "study": json.dumps(to_jsonable_python(described), sort_keys=True),
            "seed": sample.seed,
            "lives": lives,
        },
    )
    met, keys = dict[tuple, str](), []
    for strategy, used, *whom in zip(
        strategies, _models(experiment), _entry_ages(experiment), _samples(experiment), strict=True
    ):
        if (alike := (id(used), strategy.tests)) not in met:
            met[alike] = fingerprint([used.survival, met_under(used.screening, [strategy])])
        keys.append(fingerprint([lives, met[alike], strategy.content, *whom]))
    return Layout(ARRAY, DIMS, labels, keys, ON_DISK)
