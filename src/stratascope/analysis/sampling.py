"""The probabilistic sensitivity analysis: the whole grid for each draw. Ledgers are not kept."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from stratascope.analysis.cube import Valuer, weigh
from stratascope.analysis.draws import Drawn, Draws
from stratascope.analysis.variables import HEADLINE
from stratascope.calibration.shifts import shifted
from stratascope.calibration.shipped_posterior import with_onset_refitted
from stratascope.fingerprint import fingerprint
from stratascope.population.groups import risk_groups
from stratascope.population.named_groups import populations_of
from stratascope.simulation.lineup import Lineup
from stratascope.simulation.sample import ONE_IN, Sample
from stratascope.simulation.simulate import simulate_all
from stratascope.simulation.store import Keeper, Layout, in_memory
from stratascope.simulation.tasks import IN_TURN, Workload
from stratascope.source import source_hash
from stratascope.storage.rounding import ESTIMATE_DIGITS, round_cube
from stratascope.structures import NaturalHistory
from stratascope.study.accuracy import with_quality
from stratascope.study.cases import Valuation
from stratascope.study.disease import Calibration
from stratascope.study.groups import models_of
from stratascope.study.model import Model
from stratascope.study.strategies import Strategy
from stratascope.study.uncertainty import Uncertain

ARRAY = "outcomes"
HALVES = 2  # independent, so that they show each draw's Monte Carlo noise


def _within_reach(model: Model, strategies: Sequence[Strategy]) -> Model:
    """A draw may have too few adenomas for a detection rate that the base case can reach."""
    from stratascope.engine.panel import refitted  # numba is slow to import

    tests = with_quality(model.screening, strategies)
    return model._replace(screening=refitted(model.history, model.screening, tests, nearest=True))


class Sampling(NamedTuple):
    """All that a draw depends on, but its number."""

    model: Model
    histories: Sequence[NaturalHistory]
    """The draws take these in turn."""
    valuation: Valuation
    strategies: Sequence[Strategy]
    parameters: Mapping[str, Uncertain]
    seed: int
    people: int
    refit_to: Calibration | None = None
    """What each history's onset has yet to be fitted to."""
    earlier: Sequence[Strategy] = ()
    """Those of a programme's past, whose tests are drawn too."""

    @property
    def key(self) -> str:
        """Of what is drawn. Where two parameters move one value, their order counts."""
        drawn = self._replace(strategies=())
        return fingerprint([drawn, list(self.parameters), source_hash(__name__)])

    def of(self, draw: int) -> tuple[Drawn, dict[str, Model], Sample]:
        """A draw's inputs, each group's model, and lives that no other draw or sample has."""
        keys, economics = self.valuation
        # An AUC's groups follow the lifetime risk. Every draw must have the base case's.
        if keys.has_score:
            keys = keys.model_copy(update={"risk_groups": risk_groups(keys, self.model.history)})
        # The risk test's price is no part of a cube: it is drawn where the decision is made.
        economics = economics.model_copy(update={"risk_test_cost": 0.0})
        history = self.histories[draw % len(self.histories)]
        if self.refit_to:
            history = with_onset_refitted(history, self.refit_to)
        model = self.model._replace(history=history)
        offered = [*self.strategies, *self.earlier]
        inputs = Valuation(keys, economics), offered, self.parameters, self.seed
        drawn = Draws(model, *inputs).draw(draw)
        history = shifted(drawn.model.history, drawn.model.survival, drawn.shifts)
        models = models_of(
            drawn.model._replace(history=history), drawn.valuation.population.variants
        )
        size, first = self.people // HALVES, HALVES * draw
        sample = Sample("draws", self.seed, size, HALVES, keys.entry_age, first, one_in=ONE_IN)
        return drawn, {name: _within_reach(m, offered) for name, m in models.items()}, sample

    def outcomes(self, draw: int, halves: Sequence[int]) -> np.ndarray:
        """[half, *group, strategy, variable]"""
        drawn, models, sample = self.of(draw)
        lineup = Lineup(models, list(map(drawn.option, self.strategies)))
        (ledger,) = simulate_all([(lineup.experiment(sample), in_memory)], IN_TURN)
        valuer = Valuer(lineup, drawn.valuation, list(HEADLINE))
        outcomes = np.ascontiguousarray(weigh(ledger, [valuer], HALVES)[0][list(halves)])
        return round_cube(outcomes, valuer.populations.weight.size, ESTIMATE_DIGITS)

    def workload(self, draws: int, keeper: Keeper) -> Workload:
        keys, economics = self.valuation
        population = populations_of(keys, self.model.history)
        units = [each.units.format(currency=economics.currency) for each in HEADLINE.values()]
        labels = xr.Dataset(
            coords={
                "draw": np.arange(draws),
                "half": np.arange(HALVES),
                **population.labels,
                "weight": (tuple(population.labels), population.weight),
                "strategy": np.array([strategy.name for strategy in self.strategies]),
                "variable": np.array(list(HEADLINE)),
                "units": ("variable", units),
            },
            attrs={"seed": self.seed},
        )
        dims = ("draw", "half", *population.labels, "strategy", "variable")
        shared = fingerprint([self.key, self.strategies])
        layout = Layout(ARRAY, dims, labels, [f"{shared}-{half}" for half in range(HALVES)])
        return Workload(layout, self.outcomes, HALVES, keeper)
