"""Net benefit and colonoscopies of any rule, on the search's own lives.

Two cards on one schedule part only after a finding, so common random numbers make their
difference precise. Two schedules part at once. So each schedule is also run, under the study's
surveillance table, on many more lives, and that corrects every rule that has the schedule.

Events are kept for the population as a whole, so the search takes CRC risk and competing-death
risk for independent, and knows no named groups. The winners are valued without these shortcuts.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from stratascope.analysis.pricing import Pricing, survival_ages
from stratascope.analysis.search.rules import Measure
from stratascope.analysis.survival_trend import with_survival
from stratascope.names import PER
from stratascope.population.groups import population_of
from stratascope.population.life_tables import sex_shares
from stratascope.simulation.keepers import Archive
from stratascope.simulation.ledger import Ledger, per_entrant
from stratascope.simulation.sample import ONE_IN, Sample, as_mixture
from stratascope.simulation.simulate import Experiment, simulate_all
from stratascope.simulation.tasks import Runner
from stratascope.study.economics import Economics
from stratascope.study.model import Model
from stratascope.study.population import PopulationKeys
from stratascope.study.strategies import Strategy

MORE_LIVES = 10
BATCH_SIZE, FEWEST_BATCHES, MOST_BATCHES = 500_000, 2, 64
SCOUTED, FEWEST_SCOUTED = 8, 50_000  # a scout has this part of the lives, if that is enough


class Lives:
    """A sample in one structure. What was simulated on it once is kept, to be priced again."""

    def __init__(
        self,
        model: Model,
        keys: PopulationKeys,
        economics: Economics,
        seed: int,
        people: int,
        path: Path,
    ) -> None:
        population = population_of(keys, model.history)
        batches = min(max(FEWEST_BATCHES, people // BATCH_SIZE), MOST_BATCHES)
        mixture = as_mixture(population.strata_by_sex())
        size = people // batches
        self.sample = Sample(
            "search", seed, size, batches, keys.entry_age, mixture=mixture, one_in=ONE_IN
        )
        self.model, self.archive = model, Archive(path)
        self._wtp, self._sexes = economics.wtp, sex_shares(keys.male_share)
        self._hazard_ratios = population.fortune.hazard_ratios
        survival = population.survival(survival_ages(keys.entry_age))
        self._pricing = [
            Pricing(economics, sex, (shares @ survival[sex][population.mortality.ravel()])[None])
            for sex, shares in enumerate(population.among_sex)
        ]

    def measures(self, ledger: Ledger) -> np.ndarray:
        """Net benefit, but for a constant, and colonoscopies per 1000, as [strategy, measure]."""
        events = with_survival(
            per_entrant(ledger.total()), self.model.fitted_survival, self._hazard_ratios
        )
        variables = ("qalys_gained", "cost", "colonoscopies")
        totals = np.zeros((len(events), len(variables)))
        for sex, share in enumerate(self._sexes):
            priced = self._pricing[sex].value(events[:, [sex]], ledger.strategies, variables)
            totals += share * PER * priced[:, 0, 0]
        qalys, cost, colonoscopies = totals.T
        return np.column_stack([self._wtp * qalys - cost, colonoscopies])


class Measurer:
    def __init__(
        self,
        models: Sequence[Model],
        keys: PopulationKeys,
        economics: Economics,
        schedules: Sequence[Strategy],
        seed: int,
        people: int,
        folder: Path,
        runner: Runner,
    ) -> None:
        def lives(size: int, kind: str) -> dict[str, Lives]:
            return {
                model.structure: Lives(
                    model, keys, economics, seed, size, folder / f"{model.structure}-{kind}.zarr"
                )
                for model in models
            }

        self._runner = runner
        self._rules, many = lives(people, "rules"), lives(MORE_LIVES * people, "schedules")
        self._few = lives(people // SCOUTED, "scout") if people >= SCOUTED * FEWEST_SCOUTED else {}
        self._samples = [*self._rules.values(), *self._few.values()]
        measured = self._measure(dict.fromkeys([*many.values(), *self._samples], schedules))
        self._correction = {
            (lives, schedule.name): correction
            for lives in self._samples
            for schedule, correction in zip(
                schedules, measured[many[lives.model.structure]] - measured[lives], strict=True
            )
        }

    @property
    def simulated(self) -> int:
        """The rules that no earlier search had left."""
        return sum(lives.archive.added for lives in self._samples)

    @property
    def roughly(self) -> Measure | None:
        """The same on fewer lives, unless there are few already."""
        return partial(self._corrected, self._few) if self._few else None

    def __call__(self, wanted: Mapping[str, Sequence[Strategy]]) -> dict[str, np.ndarray]:
        """For each structure's strategies: [strategy, measure]."""
        return self._corrected(self._rules, wanted)

    def _corrected(
        self, lives: Mapping[str, Lives], wanted: Mapping[str, Sequence[Strategy]]
    ) -> dict[str, np.ndarray]:
        measured = self._measure({lives[name]: rules for name, rules in wanted.items()})
        return {
            name: measured[lives[name]]
            + [self._correction.get((lives[name], rule.schedule), (0, 0)) for rule in rules]
            for name, rules in wanted.items()
        }

    def _measure(self, wanted: Mapping[Lives, Sequence[Strategy]]) -> dict[Lives, np.ndarray]:
        experiments = [
            (Experiment(lives.model, lives.sample, [*dict.fromkeys(rules)]), lives.archive)
            for lives, rules in wanted.items()
        ]
        measured = {}
        for lives, ledger in zip(wanted, simulate_all(experiments, self._runner), strict=True):
            by_rule = dict(zip(ledger.strategies, lives.measures(ledger), strict=True))
            measured[lives] = np.array([by_rule[rule] for rule in wanted[lives]])
        return measured
