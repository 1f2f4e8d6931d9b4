"""What one option gains over another, in studies that differ from the base case in some input."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stratascope.analysis.cube import Valuer, weigh
from stratascope.analysis.menu import menu
from stratascope.analysis.options import named_policies, totals_under
from stratascope.analysis.policies import difference
from stratascope.calibration.fit import checked_fit
from stratascope.fingerprint import fingerprint
from stratascope.names import PER, TESTED
from stratascope.population.groups import population_of
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import Experiment, simulate
from stratascope.simulation.store import Keeper
from stratascope.simulation.tasks import Runner
from stratascope.structures import NaturalHistory
from stratascope.study import Study
from stratascope.study.cases import BASE
from stratascope.study.model import met_under
from stratascope.study.scenario import Scenario
from stratascope.study.strategies import NO_SCREENING, Strategy

VALUED = ("cost", "qalys_gained")
AT_ONCE = 8  # studies that are priced from one reading of a ledger, which bounds the memory


class HeadToHead(NamedTuple):
    study: Study
    """With one structure, and with the search's winners."""
    history: NaturalHistory
    """The base case's, as calibrated."""
    runner: Runner
    keeper_for: Callable[[str], Keeper]
    """Gives the keeper of a ledger, from a name for its content."""
    threads: int = 1

    def gains(self, pair: Sequence[str], changes: Sequence[Scenario]) -> np.ndarray:
        """The first option's net benefit over the second's, as [change, replicate].

        Every change meets the same lives, and those that differ only in weights share a ledger.
        """
        studies, found = [self.study.changed(each) for each in changes], {}
        experiments = [self._experiment(study, pair) for study in studies]
        alike: dict[str, list[int]] = {}
        for place, experiment in enumerate(experiments):
            alike.setdefault(fingerprint(experiment), []).append(place)
        for name, places in alike.items():
            model, sample, strategies, _ = experiments[places[0]]
            ledger = simulate(model, sample, strategies, self.runner, self.keeper_for(name))
            for first in range(0, len(places), AT_ONCE):
                some = places[first : first + AT_ONCE]
                valuers = [_valuer(studies[place], model.history) for place in some]
                count = self.study.simulation.replicates
                blocks = [weigh(ledger, valuers, count, b, self.threads) for b in ledger.blocks]
                for place, valuer, parts in zip(
                    some, valuers, zip(*blocks, strict=True), strict=True
                ):
                    values = np.concatenate(parts, axis=-2)
                    found[place] = _gain(studies[place], pair, strategies, valuer, values)
        return np.array([found[place] for place in range(len(studies))])

    def _experiment(self, study: Study, pair: Sequence[str]) -> Experiment:
        (structure,), history = study.structures, self.history
        model, base = study.model(structure), self.study.model(structure)
        if (model.history, study.calibration) != (base.history, self.study.calibration):
            history = checked_fit(model.history, study.calibration).history
        singles = [study.strategy_called(name) for name in pair]
        others = (
            [study.strategy(study.decision.comparator)] if all(singles) else study.base_strategies
        )
        wanted = {NO_SCREENING, *others, *singles}
        strategies = [strategy for strategy in study.all_strategies if strategy in wanted]
        model = model._replace(history=history, screening=met_under(model.screening, strategies))
        return Experiment(
            model, Sample.of(study.simulation, study.population.entry_age), strategies
        )


def _valuer(study: Study, history: NaturalHistory) -> Valuer:
    return Valuer(population_of(study.population, history), study.economics, VALUED)


def _gain(
    study: Study,
    pair: Sequence[str],
    strategies: Sequence[Strategy],
    valuer: Valuer,
    values: np.ndarray,
) -> np.ndarray:
    """`values` is [replicate, *group, strategy, variable]."""
    choices = menu(valuer.cube(values, strategies), study.decision, strategies)
    cost, qalys = np.moveaxis(values.reshape(len(values), -1, *values.shape[-2:]), -1, 0).astype(
        float
    )
    benefit = study.economics.wtp * qalys - cost

    def worth(name: str) -> np.ndarray:
        if strategy := study.strategy_called(name):
            return choices.uniform(benefit, strategies.index(strategy))
        chosen = named_policies(choices, cost.mean(axis=0), qalys.mean(axis=0), study.case(BASE))
        fee = PER * study.economics.risk_test_cost if name in TESTED else 0
        return totals_under(choices, name, chosen[name], benefit) - fee

    return difference(*map(worth, pair))
