"""Screening trials and programmes, replayed on the model."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

from stratascope.inputs import STAGES
from stratascope.model.events import AGES, FIRST_DURING_YEAR, Event
from stratascope.model.simulator import Simulator
from stratascope.model.strata import allocate
from stratascope.paths import CONFIG
from stratascope.risk.cohort import EVERYONE, cohort
from stratascope.risk.life_tables import survival_curves
from stratascope.study import Study
from stratascope.study.population import Only
from stratascope.study.schema import MIN_BATCH
from stratascope.study.strategies import NO_SCREENING, Invitation, Strategy

OUTCOMES: dict[str, list[int]] = {
    "cases": [
        first + s
        for first in (Event.SCREEN_DETECTED_1, Event.SYMPTOMATIC_1)
        for s in range(len(STAGES))
    ],
    "stage_4": [Event.SCREEN_DETECTED_4, Event.SYMPTOMATIC_4],
    "distal": [Event.SCREEN_DETECTED_DISTAL, Event.SYMPTOMATIC_DISTAL],
    "deaths": [Event.CRC_DEATH],
}


class Trial(NamedTuple):
    test: str
    entry: tuple[int, int]
    """The first and last age at entry."""
    rounds: tuple[int, ...]
    every: int
    uptake: float
    years: float
    """Of follow-up."""


def shipped_trials() -> dict[str, Trial]:
    designs = yaml.safe_load((CONFIG / "evidence/trials.yaml").read_text(encoding="utf-8"))
    return {name: Trial(**design) for name, design in designs.items()}


def replay_trial(study: Study, trial: Trial, people: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """OUTCOMES by age per person undiagnosed at entry: among the invited, and among controls."""
    history = study.natural_history.model_copy(update={"multiplier": 1})
    population = study.population.model_copy(update={"risk_groups": EVERYONE, "only": Only()})
    entries = range(trial.entry[0], trial.entry[1] + 1)
    sizes = allocate(history, max(people // len(entries), MIN_BATCH))
    (strata,) = cohort(population, history).strata / sizes
    ages = np.array(AGES)
    times = ages + 0.5 * (np.array(Event) >= FIRST_DURING_YEAR)[:, None]

    def alive(at: np.ndarray) -> np.ndarray:
        life_table, men = study.calibration.life_table, study.calibration.male_share
        return survival_curves(life_table, men, [1], at.ravel()).reshape(at.shape)

    invited, controls = np.zeros((2, len(Event), len(AGES)))
    for entry in entries:
        arms = [
            Strategy("", tuple(Invitation(entry + trial.every * i, trial.test) for i in range(n)))
            for n in trial.rounds
        ]
        simulator = Simulator(history, study.survival, study.screening, [NO_SCREENING, *arms])
        ledger = simulator.run_strata(sizes, study.simulation.seed, entry, entry)
        events = np.einsum("k,skea->sea", strata, ledger)
        followed = np.clip(entry + trial.years - ages, 0, 1) * alive(times) / alive(np.array(entry))
        events *= followed / events[0, Event.ENROLLED].sum() / len(entries)
        controls += events[0]
        invited += trial.uptake * events[1:].mean(axis=0) + (1 - trial.uptake) * events[0]

    def by_age(arm: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(
            {name: arm[kinds].sum(axis=0) for name, kinds in OUTCOMES.items()}, ages
        )

    return by_age(invited), by_age(controls)
