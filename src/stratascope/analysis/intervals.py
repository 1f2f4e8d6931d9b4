"""95% intervals for the ladder: its policies, as they stand, in draws of a posterior."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from scipy.stats import t as student

from stratascope.analysis.menu import menu
from stratascope.analysis.noise import noise_variance
from stratascope.analysis.options import named_policies, totals_under
from stratascope.analysis.resampling import COST, QALYS, Replicates
from stratascope.analysis.summary import differences
from stratascope.analysis.value_of_information import INTERVAL
from stratascope.names import AT_WTP, LADDER, PER
from stratascope.study.cases import Case
from stratascope.study.strategies import Strategy


class Ladder:
    def __init__(self, cube: xr.Dataset, case: Case, strategies: Sequence[Strategy]) -> None:
        """`cube` holds the base case's replicates."""
        mean, self._case = Replicates(cube).mean, case
        chosen = named_policies(
            menu(cube, case.decision, strategies), mean[COST], mean[QALYS], case
        )
        steps = {step: chosen[name] for step, name in LADDER.items() if name in chosen}
        used = np.unique([0, *np.concatenate(list(steps.values()))])
        self.strategies = [strategies[place] for place in used]
        """Those that a draw needs: no screening, and whatever any step gives anyone."""
        self._steps = {step: np.searchsorted(used, places) for step, places in steps.items()}
        self._choices = menu(cube, case.decision, self.strategies)

    def _gains(self, outcomes: np.ndarray) -> np.ndarray:
        """From one draw's [half, *group, strategy, variable] to [step after the first, half]."""
        by_group = outcomes.reshape(len(outcomes), -1, *outcomes.shape[-2:])
        values, economics = np.moveaxis(by_group, -1, 1), self._case.economics
        gains, below = [], None
        for step, strategy in self._steps.items():
            totals = totals_under(self._choices, LADDER[step], strategy, values)
            if below is not None:
                fee = PER * economics.risk_test_cost if LADDER[step] == AT_WTP else 0
                gains.append(
                    differences(totals, below, economics.wtp, fee)["net_benefit_difference"]
                )
            below = totals
        return np.array(gains)

    def intervals(self, draws: Iterable[np.ndarray]) -> pd.DataFrame:
        """Each step's gain is taken as normal, as few draws show its spread but not its tails."""
        _, *steps = self._steps
        by_step, rows = np.stack(list(map(self._gains, draws)), axis=1), []
        for step, halves in zip(steps, by_step, strict=True):
            gains, noise = halves.mean(axis=1), float(noise_variance(halves))
            variance = max(gains.var(ddof=1) - noise, 0)
            # The mean is itself uncertain, also where noise hides all of the spread.
            spread = np.sqrt(variance + gains.var(ddof=1) / len(gains))
            low, high = gains.mean() + spread * student.ppf(INTERVAL, len(gains) - 1)
            rows.append(
                {"step": step, "gain_mean": gains.mean(), "gain_low": low, "gain_high": high}
                | {
                    "gain_sd": np.sqrt(variance),
                    "gain_noise_sd": np.sqrt(noise),
                    "draws": len(gains),
                }
            )
        return pd.DataFrame(rows)
