"""Screening trials and programmes, replayed on the model."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from stratascope.analysis.names import PER
from stratascope.analysis.trial_designs import Offer, Trial
from stratascope.calibration.fit import calibrated
from stratascope.engine.simulator import Simulator
from stratascope.inputs import END_AGE, STAGES
from stratascope.machine import default_cores
from stratascope.model.events import FIRST_DURING_YEAR, Event
from stratascope.model.strata import Strata
from stratascope.population.copula import true_risk
from stratascope.population.groups import EVERYONE, strata_weights
from stratascope.population.life_tables import sex_shares, survival_curves
from stratascope.study import Study
from stratascope.study.disease import keep_name
from stratascope.study.running import MIN_BATCH
from stratascope.study.schedules import cutoff_at
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.strategies import Invitation, Strategy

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


class Part(NamedTuple):
    group: Group
    invited: float
    """Its share of each arm."""
    controls: float
    rounds: dict[int, int]
    """The age at each of the trial's rounds."""


def for_trials(study: Study) -> Study:
    """Calibrated, at the targets' level of risk unless the study states a multiplier."""
    history = study.history
    if "multiplier" not in study.calibration.kept(history):
        keep = (*study.calibration.keep, keep_name(type(history), "multiplier"))
        study = study.with_history(history.model_copy(update={"multiplier": 1.0}))
        study = study.replace(calibration=study.calibration.model_copy(update={"keep": keep}))
    return calibrated(study)


def _parts(trial: Trial) -> Iterator[Part]:
    entries = range(trial.entry[0], trial.entry[1] + 1)

    def split(offer: Offer, entry: int) -> Iterator[tuple[float, Group, dict[int, int]]]:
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
            yield Part(group, share if ages else 0, 0, ages)
        for share, group, _ in split(trial.controls or Offer(test="", uptake=(0,)), entry):
            yield Part(group, never * share, share, {})


def alive_at_events(study: Study, ages: range) -> np.ndarray:
    """[sex, event, age]: the chance of having escaped other causes of death."""
    times = np.array(ages) + 0.5 * (np.array(Event) >= FIRST_DURING_YEAR)[:, None]
    survival = survival_curves(study.population.life_table, [1], times.ravel(), ages.start)
    return survival.reshape(-1, *times.shape)


def replay_trial(study: Study, trial: Trial) -> Replayed:
    """In the study's first structure. Every life enters at each age, and in both arms."""
    history, simulation, parts = study.history, study.simulation, list(_parts(trial))
    groups = list(dict.fromkeys(part.group for part in parts))
    entries = np.array([group.entry for group in groups])
    strategies = [Strategy.of(group.invitations) for group in groups]
    simulator = Simulator(history, study.survival, trial.protocol, strategies, entries.tolist())
    people = simulation.people // simulation.batches // max(len(set(entries)), FEWEST_REPLAYS)
    strata = Strata(history, max(people, MIN_BATCH))
    (mixture,) = strata_weights(true_risk(EVERYONE, history.index), history) / strata.sizes

    ages, alive = simulator.ages, alive_at_events(study, simulator.ages)
    followed = np.clip(entries[:, None, None] + trial.years - np.array(ages), 0, 1)

    def batch(number: int) -> Replayed:
        events = np.zeros((len(groups), *alive.shape[1:]))
        for sex, share in enumerate(sex_shares(trial.male_share(study))):
            if share:
                own = alive[sex] * sum(
                    weight * simulator.run(strata.people(sex, stratum, simulation.seed, number))
                    for stratum, weight in enumerate(mixture[sex])
                )
                enrolled = own[:, Event.ENROLLED].sum(axis=-1)
                events += share * own / np.maximum(enrolled, 1e-300)[:, None, None]
        invited, controls = np.zeros((2, *alive.shape[1:]))
        rounds = np.zeros((len(Event), trial.most_rounds))
        for part in parts:
            row = groups.index(part.group)
            invited += part.invited * events[row] * followed[row]
            controls += part.controls * events[row] * followed[row]
            for k, age in part.rounds.items():
                rounds[:, k] += part.invited * events[row, :, ages.index(age)]
        return Replayed(invited, controls, rounds)

    with ThreadPoolExecutor(default_cores()) as pool:
        batches = list(pool.map(batch, range(simulation.batches)))
    return Replayed(*map(np.array, zip(*batches, strict=True)))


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
    error = np.std(top - ratio * bottom, ddof=1) / np.sqrt(len(top)) / bottom.mean()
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
