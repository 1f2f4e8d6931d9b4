"""Every option in every draw, as it stands: how likely it is to be best, and what is at stake."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stratascope.analysis.frontier import best_strategy
from stratascope.analysis.noise import without_noise
from stratascope.analysis.policies import difference
from stratascope.analysis.resampling import COST, QALYS
from stratascope.analysis.value_of_information import ACROSS, Regressions, interval_columns
from stratascope.analysis.variables import HEADLINE
from stratascope.names import PER, is_open

WITH_INTERVALS = ("cost", "qalys_gained", "colonoscopies", "crc_deaths")


class OptionDraws:
    """Only the options that may be recommended compete."""

    def __init__(self, table: pd.DataFrame, halves: np.ndarray) -> None:
        """`table` has the rows of options.csv, and `halves` is [draw, half, variable, row]."""
        self._table, self._halves = table, halves
        # Options share most of their noise, and a decision rests on what they do not share.
        current = halves[..., np.flatnonzero(table.current)]
        self._totals = without_noise(current) + without_noise(halves - current)
        is_exact = halves[:, 0] == halves[:, 1]  # such as the gain without screening
        self._totals[is_exact] = halves[:, 0][is_exact]
        self._names = table.strategy.to_numpy()
        self._open = np.flatnonzero(is_open(table))

    def benefit(self, wtp: float) -> np.ndarray:
        """[draw, row]"""
        return wtp * self._totals[:, QALYS] - self._totals[:, COST]

    def simulated_benefit(self, wtp: float) -> np.ndarray:
        """[draw, half, row], with its noise. That does not bias a regression."""
        return wtp * self._halves[:, :, QALYS] - self._halves[:, :, COST]

    def _contest(self, wtp: float) -> pd.DataFrame:
        if not len(self._open):
            return pd.DataFrame(columns=["probability_best", "expected_loss"], dtype=float)
        cost, qalys = (self._totals[:, variable, self._open] for variable in (COST, QALYS))
        wins = np.bincount(best_strategy(cost, qalys, wtp), minlength=len(self._open))
        benefit = wtp * qalys - cost
        loss = difference(benefit.max(axis=1, keepdims=True), benefit).mean(axis=0)
        figures = {"probability_best": wins / len(cost), "expected_loss": loss}
        return pd.DataFrame(figures, self._names[self._open])

    def intervals(self, wtp: float) -> pd.DataFrame:
        current = np.flatnonzero(self._table.current)
        levels = {name: self._totals[:, list(HEADLINE).index(name)] for name in WITH_INTERVALS}
        figures = levels | {"net_benefit": self.benefit(wtp)}
        for name, values in list(figures.items()):
            change = "gain" if name == "net_benefit" else f"{name}_difference"
            figures[change] = difference(values, values[:, current])
        columns = {"probability_gain": np.mean(figures["gain"] > 0, axis=0)}
        for name, values in figures.items():
            columns |= interval_columns(name, values)
        table = self._contest(wtp).reindex(self._names).join(pd.DataFrame(columns, self._names))
        return table.reset_index(names="strategy")

    def acceptability(self, wtps: np.ndarray) -> pd.DataFrame:
        curves = pd.concat({wtp: self._contest(wtp) for wtp in wtps}, names=["wtp", "strategy"])
        return curves.reset_index()

    def informed(self, wtp: float) -> tuple[float, float]:
        """The EVPI, and the same with each half of a draw valued at the other half's choice."""
        if not len(self._open):
            return np.nan, np.nan
        halves = self.simulated_benefit(wtp)[..., self._open]
        crossfit = np.take_along_axis(halves[:, ::-1], halves.argmax(axis=-1)[..., None], -1)
        whole = self.benefit(wtp)[:, self._open]
        evpi = difference(
            np.array([whole.max(axis=1).mean(), crossfit.mean()]), whole.mean(0).max()
        )
        return evpi[0], evpi[1]

    def best(self, benefit: np.ndarray) -> np.ndarray:
        """[..., row] -> the most net benefit within the limits."""
        return (
            benefit[..., self._open].max(axis=-1) if len(self._open) else benefit[..., 0] * np.nan
        )

    def leads(self, regressions: Regressions, ends: np.ndarray) -> Iterator[dict]:
        """For each parameter: the recommended option's lead over the best other, across a range.

        `regressions` are of net benefit, and `ends` is [parameter, low and high].
        """
        chosen = np.flatnonzero(self._table.recommended)
        rivals = np.setdiff1d(self._open, chosen)
        for parameter, (low, high) in enumerate(ends):
            if not len(rivals) or not len(chosen):
                yield {}
                continue
            expected = regressions.expected(parameter, np.linspace(low, high, ACROSS))
            lead = difference(expected[:, chosen[0]], expected[:, rivals].max(axis=1))
            at_low, at_high = self._names[rivals[expected[[0, -1]][:, rivals].argmax(axis=1)]]
            yield {
                "lead_at_low": lead[0],
                "lead_at_high": lead[-1],
                "lead_min": lead.min(),
                "lead_max": lead.max(),
                "rival_at_low": at_low,
                "rival_at_high": at_high,
            }

    def per_person(self, variable: int) -> pd.DataFrame:
        """A row for each draw and a column for each option, as dampack and BCEA take them."""
        return pd.DataFrame(self._totals[:, variable] / PER, columns=self._names)
