"""Screening trials and programmes, replayed on the model."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from stratascope.analysis.designs.trial import Arm, Trial
from stratascope.analysis.past_fit import checked_fit
from stratascope.calibration import fit
from stratascope.inputs import END_AGE, STAGES, LifeTable
from stratascope.model.events import FIRST_DURING_YEAR, Event
from stratascope.names import PER
from stratascope.population.groups import general_population
from stratascope.population.life_tables import sex_shares, survival_curves
from stratascope.simulation.keepers import scratch
from stratascope.simulation.ledger import Ledger, per_entrant
from stratascope.simulation.sample import Sample, as_mixture
from stratascope.simulation.simulate import Experiment, simulate_all
from stratascope.simulation.tasks import Runner
from stratascope.study.disease import Calibration, keep_name
from stratascope.study.fitting import Era, Fitting
from stratascope.study.model import Model
from stratascope.study.phases import Invitation
from stratascope.study.population import PopulationKeys
from stratascope.study.running import MIN_BATCH, Simulation
from stratascope.study.schedules import cutoff_at
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.strategies import Strategy

FEWEST_REPLAYS = 4  # the study's people are shared among the entry ages, or among this many
CASES = [first + s for first in (Event.SCREEN_DETECTED_1, Event.SYMPTOMATIC_1) for s in range(4)]
DISTAL = [Event.SCREEN_DETECTED_DISTAL, Event.SYMPTOMATIC_DISTAL]
FINDINGS = {
    "adenomas": Event.ADENOMA_FOUND,
    "advanced_adenomas": Event.LARGE_FOUND,
    "cancers": Event.CANCER_FOUND,
}


class Replayed(NamedTuple):
    """Events per person at entry, in each batch."""

    invited: np.ndarray
    """[batch, event, age from the first at entry], within the years of follow-up."""
    controls: np.ndarray
    rounds: np.ndarray
    """[batch, event, round]: what happens at each round, among the invited."""


class Group(NamedTuple):
    """People who enter at one age, and come to the same tests."""

    entry: int
    invitations: tuple[Invitation, ...]


class Share(NamedTuple):
    group: Group
    invited: float
    """Its share of each arm."""
    controls: float
    rounds: dict[int, int]
    """The age at each of the trial's rounds."""


def for_trials(model: Model, calibration: Calibration, era: Era | None = None) -> Model:
    """Calibrated, at the targets' level of risk unless the study states a multiplier.

    A history that was calibrated before knows the effects of its `era`.
    """
    history = model.history
    if "multiplier" not in calibration.kept(history):
        keep = (*calibration.keep, keep_name(type(history), "multiplier"))
        history = history.model_copy(update={"multiplier": 1.0})
        calibration = calibration.model_copy(update={"keep": keep})
    if era:
        fitting = Fitting(history, calibration, era, model.survival)
        return model._replace(history=checked_fit(fitting).history)
    fitted = fit.checked(fit.calibrate(history, calibration, model.survival), calibration)
    return model._replace(history=fitted.history)


def _shares(trial: Trial, most_ages: int) -> Iterator[Share]:
    span, bands = trial.ages, min(len(trial.ages), most_ages)
    entries = [span[(2 * band + 1) * len(span) // (2 * bands)] for band in range(bands)]

    def split(offer: Arm, entry: int) -> Iterator[tuple[float, Group, dict[int, int]]]:
        for share, years in offer.attended():
            ages = {k: entry + year for k, year in years.items() if entry + year < END_AGE}
            invitations = tuple(
                Invitation(age, offer.test, cutoff_at(offer.cutoff, age)) for age in ages.values()
            )
            yield share / len(entries), Group(entry, invitations), ages

    for entry in entries:
        never = 0.0
        for share, group, ages in split(trial, entry):
            never += 0 if ages else share * len(entries)
            yield Share(group, share if ages else 0, 0, ages)
        for share, group, _ in split(trial.controls or Arm(test="", uptake=(0,)), entry):
            yield Share(group, never * share, share, {})


def alive_at_events(life_table: LifeTable, ages: range) -> np.ndarray:
    """[sex, event, age]: the chance of having escaped other causes of death."""
    times = np.array(ages) + np.where(np.array(Event) >= FIRST_DURING_YEAR, 0.5, 0)[:, None]
    survival = survival_curves(life_table, [1], times.ravel(), ages.start)
    return survival.reshape(-1, *times.shape)


def replay_trial(
    trial: Trial,
    models: Sequence[Model],
    population: PopulationKeys,
    simulation: Simulation,
    runner: Runner,
    most_ages: int = END_AGE,
) -> list[Replayed]:
    """In each of the models. Every life enters at each age, and in both arms.

    With `most_ages`, the middles of so many equal bands stand for all the ages at entry.
    """
    shares = list(_shares(trial, most_ages))
    groups = list(dict.fromkeys(share.group for share in shares))
    strategies = [Strategy.of(group.invitations) for group in groups]
    entries, sexes = [group.entry for group in groups], sex_shares(trial.male_share(population))
    seed, batches = simulation.seed, simulation.batches
    size = max(simulation.people // batches // max(len(trial.ages), FEWEST_REPLAYS), MIN_BATCH)
    with scratch() as keeper:
        wanted = []
        for model in models:
            mixture = as_mixture(np.where(sexes[:, None], general_population(model.history), 0))
            sample = Sample("study", seed, size, batches, min(entries), mixture=mixture)
            under_protocol = model._replace(screening=trial.protocol)
            wanted.append((Experiment(under_protocol, sample, strategies, entries), keeper))
        alive = alive_at_events(population.life_table, range(min(entries), END_AGE))
        return [
            _by_arm(trial, ledger, groups, shares, sexes, alive)
            for ledger in simulate_all(wanted, runner)
        ]


def _by_arm(
    trial: Trial,
    ledger: Ledger,
    groups: Sequence[Group],
    shares: Sequence[Share],
    sexes: np.ndarray,
    alive: np.ndarray,
) -> Replayed:
    ages = range(END_AGE - alive.shape[-1], END_AGE)
    shares_of: dict[Group, list[Share]] = {}
    for share in shares:
        shares_of.setdefault(share.group, []).append(share)
    invited, controls = np.zeros((2, ledger.rows, len(Event), len(ages)))
    rounds = np.zeros((ledger.rows, len(Event), trial.most_rounds))
    for batch, block in product(range(ledger.rows), ledger.blocks):
        by_sex = per_entrant(ledger.batch(batch, block))[:, :, : len(Event)] * alive
        for group, events in zip(groups[block], by_sex, strict=True):
            at_entry = alive[:, Event.ENROLLED, ages.index(group.entry)]
            events = np.tensordot(sexes / np.maximum(at_entry, 1e-300), events, 1)
            followed = events * np.clip(group.entry + trial.years - np.array(ages), 0, 1)
            for share in shares_of[group]:
                invited[batch] += share.invited * followed
                controls[batch] += share.controls * followed
                for k, age in share.rounds.items():
                    rounds[batch, :, k] += share.invited * events[:, ages.index(age)]
    return Replayed(invited, controls, rounds)


def outcomes(events: np.ndarray) -> dict[str, np.ndarray]:
    """[batch, event, age] -> each outcome as [batch, age]."""
    cases, distal = (events[:, kinds].sum(axis=1) for kinds in (CASES, DISTAL))
    return {
        "incidence": cases,
        "distal_incidence": distal,
        "proximal_incidence": cases - distal,
        "stage_4_incidence": events[:, CASES[len(STAGES) - 1 :: len(STAGES)]].sum(axis=1),
        "mortality": events[:, Event.CRC_DEATH],
    }


def _ratio(name: str, top: np.ndarray, bottom: np.ndarray) -> dict[str, float | None]:
    """Of sums over batches, with its standard error by the delta method."""
    if not bottom.any():
        return {name: None, f"{name}_se": None}
    ratio = top.sum() / bottom.sum()
    error = np.std(top - ratio * bottom) / np.sqrt(max(len(top) - 1, 1)) / bottom.mean()
    return {name: float(ratio), f"{name}_se": float(error)}


def predictions(trial: Trial, replayed: Replayed) -> dict[str, Any]:
    """Ratios of the invited to controls, and each round's yield per 1000 tested."""
    invited, controls = outcomes(replayed.invited), outcomes(replayed.controls)
    found: dict[str, Any] = {}
    for name in invited:
        found |= _ratio(name, invited[name].sum(axis=1), controls[name].sum(axis=1))
    found["controls"] = {name: PER * float(n.sum(axis=1).mean()) for name, n in controls.items()}
    scoped = trial.test == COLONOSCOPY
    negative = Event.SCREENING_COLONOSCOPY if scoped else Event.FIRST_TEST_NEGATIVE
    found["rounds"] = []
    for events in replayed.rounds.T:
        tested = events[negative] + events[negative + 1]
        yields: dict[str, Any] = {"tested": PER * float(tested.mean())}
        for name, event in {"positive": negative + 1, **FINDINGS}.items():
            yields |= _ratio(name, PER * events[event], tested)
        found["rounds"].append(yields)
    return found
