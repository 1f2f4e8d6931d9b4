"""The ladder in every draw, with each step's policy chosen anew.

The base case's stratified policies are valued there too, as they stand.
"""

import numpy as np
import pandas as pd

from stratascope.analysis.contest import ANEW, Contest
from stratascope.analysis.menu import Menu
from stratascope.analysis.noise import noise_variance, optimism, without_noise
from stratascope.analysis.options import named_policies
from stratascope.analysis.policies import difference
from stratascope.analysis.resampling import COST, QALYS
from stratascope.analysis.summary import DIFFERENCES, differences
from stratascope.analysis.value_of_information import ACROSS, INTERVAL, Regressions
from stratascope.names import AT_WTP, BEST_UNIFORM, STRATIFIED
from stratascope.study.cases import Case


class LadderDraws:
    """Draws are added one at a time, as each holds the whole grid."""

    def __init__(
        self, choices: Menu, mean: np.ndarray, case: Case, wtps: np.ndarray, regressors: np.ndarray
    ) -> None:
        """`mean` is the base case's [variable, group, strategy]."""
        self._choices, self._wtp, self._wtps = choices, case.economics.wtp, wtps
        base = named_policies(choices, mean[COST], mean[QALYS], case)
        self._fixed = {name: base[name] for name in STRATIFIED if name in base}
        self.contest = Contest(choices, case.population.has_score)
        self.on_offers, self._on_fixed = Regressions(regressors), Regressions(regressors)
        self._figures: list[dict[tuple[str, str], np.ndarray]] = []
        self._optimism: list[np.ndarray] = []
        self._by_wtp: list[list[tuple[int, float, float]]] = []
        self._best_uniform: list[int] = []
        self._total = np.zeros(())

    def add(self, values: np.ndarray, fee: float) -> None:
        """`values` is [half, variable, group, strategy]."""
        choices, contest, wtp, number = self._choices, self.contest, self._wtp, len(self._figures)
        uniform = choices.uniform(values)
        figures = {
            (name, figure): halves
            for name, strategy in self._fixed.items()
            for figure, halves in differences(
                choices.stratified(values, strategy), uniform, wtp, fee
            ).items()
        }
        # Net benefit is a straight line in the WTP, and so is each offer.
        slope, level = contest.offers(values[:, QALYS], 0), contest.offers(-values[:, COST], fee)
        halves = level + wtp * slope
        whole = halves.mean(axis=0)
        worth = contest.worth(np.broadcast_to(whole, halves.shape), halves)
        below = [contest.current(halves), *worth]
        for step, reached, lower in zip(contest.steps, worth, below, strict=False):
            figures[step, "gain"] = difference(reached, lower)
        crossfit = contest.worth(halves, halves[::-1]).mean(axis=1)
        self._optimism.append(np.diff(optimism(worth.mean(axis=1), crossfit), prepend=0))
        self._figures.append(figures)
        self._best_uniform.append(contest.uniform_strategy(whole))
        self._by_wtp.append([contest.outcome(level + each * slope) for each in self._wtps])
        self._total = self._total + np.array([level, slope]).mean(axis=1)
        self.on_offers.add(number, whole)
        if self._fixed:
            self._on_fixed.add(number, figures[AT_WTP, "net_benefit_difference"].mean())

    def _halves(self, policy: str, figure: str) -> np.ndarray:
        return np.array([figures[policy, figure] for figures in self._figures])

    def uncertainty(self) -> pd.DataFrame:
        flattered = dict(zip(self.contest.steps, np.transpose(self._optimism), strict=True))
        return pd.DataFrame(
            {"policy": policy, "figure": figure}
            | _spread(self._halves(policy, figure), flattered.get(policy, 0))
            for policy, figure in self._figures[0]
        )

    def acceptability(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"wtp": wtp, "policy": name, "probability": np.mean(winners == index)}
            for wtp, winners in zip(self._wtps, np.array(self._by_wtp)[..., 0].T, strict=True)
            for index, name in enumerate(self.contest.contenders)
        )

    def informed(self) -> np.ndarray:
        """[wtp, 2]: the EVPI, and the same with each half valued at the other half's choice."""
        level, slope = self._total / len(self._figures)
        uninformed = self.contest.best(level + self._wtps[:, None, None] * slope)
        worth, crossfit = np.array(self._by_wtp)[..., 1:].mean(axis=0).T
        fair = np.maximum(worth - optimism(worth, crossfit), uninformed)
        return difference(np.column_stack([fair, crossfit]), uninformed[:, None])

    def swing(self, parameter: int, ends: np.ndarray) -> dict[str, float]:
        """What the risk test gains across a parameter's range. Empty without one."""
        if ANEW not in self.contest.steps:
            return {}
        # The gain may turn between the ends, where the step below changes its policy.
        expected = self.on_offers.expected(parameter, np.linspace(ends[0], ends[1], ACROSS))
        *_, below, stratified = self.contest.worth(expected)
        (at_low, at_high), gain = self._on_fixed.expected(parameter, ends), stratified - below
        return {
            "net_benefit_at_low": at_low,
            "net_benefit_at_high": at_high,
            "gain_at_low": gain[0],
            "gain_at_high": gain[-1],
            "gain_min": gain.min(),
            "gain_max": gain.max(),
        }

    def draws(self, parameters: pd.DataFrame, names: np.ndarray) -> pd.DataFrame:
        """draws.csv. `names` are the strategies'."""
        fixed = {name: self._halves(AT_WTP, name).mean(1) for name in DIFFERENCES if self._fixed}
        gains = {f"{step}_gain": self._halves(step, "gain").mean(1) for step in self.contest.steps}
        anew = pd.DataFrame({BEST_UNIFORM: names[self._best_uniform]} | gains)
        return pd.concat([pd.DataFrame(fixed), parameters, anew], axis=1).reset_index(names="draw")


def _spread(halves: np.ndarray, flattered: np.ndarray | float) -> dict[str, float]:
    """The standard deviations are of the draws as they were simulated."""
    simulated = halves.mean(axis=1)
    values = np.maximum(without_noise(halves) - flattered, simulated.min())
    low, high = np.quantile(values, INTERVAL)
    noise = float(noise_variance(halves))
    return {
        "mean": values.mean(),
        "low": low,
        "high": high,
        "probability_positive": np.mean(values > 0),
        "sd": simulated.std(ddof=1),
        "parameter_sd": np.sqrt(max(simulated.var(ddof=1) - noise, 0)),
        "monte_carlo_sd": np.sqrt(noise),
    }
