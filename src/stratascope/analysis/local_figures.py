"""Which local figure is most worth collecting, from few draws.

A regression on one parameter takes all the others for noise, and needs hundreds of draws. Here
one linear regression on all of them gives each option's slopes. They move the base case's own
values, which are far more exact than the draws' means.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stratascope.analysis.value_of_information import INTERVAL
from stratascope.storage.tables import TABLES

REPEATS = 200  # of the bootstrap, and of a shuffled parameter
CLEAR = 2.5  # standard errors, as there are many slopes
DRAWS_EACH = 2  # the fewest for each term of the regression


class Stakes(NamedTuple):
    """Each is [..., option]."""

    gain: np.ndarray
    """Net benefit over the current policy."""
    load: np.ndarray
    """The share of the capacity that it needs."""


class Decision(NamedTuple):
    names: list[str]
    base: Stakes
    is_open: np.ndarray
    """Whatever the capacity."""
    chosen: int | None
    """None if no way of screening fits. Each may then be offered to a share."""

    def values(self, stakes: Stakes) -> np.ndarray:
        """A plan that has begun reaches fewer people if it does not fit. Another must fit."""
        values = stakes.gain / np.maximum(stakes.load, 1)
        fits = (stakes.load <= 1) | (self.chosen is None)
        fits |= np.arange(len(self.names)) == self.chosen
        return np.where(self.is_open & fits, values, -np.inf)

    @property
    def plan(self) -> int:
        return int(self.values(self.base).argmax()) if self.chosen is None else self.chosen

    def moved(self, slopes: Stakes, by: np.ndarray) -> Stakes:
        """[value, option], for these distances of one parameter from its mean."""
        return Stakes(
            *(x + np.outer(by, slope) for x, slope in zip(self.base, slopes, strict=True))
        )

    def regret(self, stakes: Stakes) -> np.ndarray:
        values = self.values(stakes)
        return values.max(axis=-1) - values[..., self.plan]

    def instead(self, slopes: Stakes, by: np.ndarray) -> int:
        """The option that would beat the plan by most, at any of these distances. Or the plan."""
        stakes = self.moved(slopes, by)
        worst = (regret := self.regret(stakes)).argmax()
        is_beaten = regret[worst] > self.regret(self.base)
        return int(self.values(stakes)[worst].argmax()) if is_beaten else self.plan

    def worth(self, slopes: Stakes, by: np.ndarray) -> float:
        """Of choosing again once the parameter is known. A near tie in the base case is no gain."""
        return max(float(self.regret(self.moved(slopes, by)).mean() - self.regret(self.base)), 0)


def _slopes(design: np.ndarray, drawn: Stakes) -> list[Stakes]:
    """For each column of [draw, parameter]."""
    terms = np.column_stack([design, np.ones(len(design))])
    gains, loads = (np.linalg.lstsq(terms, values)[0][:-1] for values in drawn)
    return list(map(Stakes, gains, loads))


def local_figures(
    decision: Decision, drawn: Stakes, parameters: pd.DataFrame, wanted: list[str]
) -> pd.DataFrame:
    """local_figures.csv, the first to collect first. Empty if there are too few draws.

    Those that could change the choice are ranked by their worth. If none could, they are ranked
    by how far they move the gain of the plan, or of the best option beside the current policy.
    A range that noise could explain is left empty.
    """
    parameters = parameters.loc[:, parameters.nunique() > 1]
    places = [place for place, name in enumerate(parameters) if name in wanted]
    if not places or len(parameters) < DRAWS_EACH * (len(parameters.columns) + 1):
        return pd.DataFrame(columns=list(TABLES["local_figures"].columns))
    design = ((parameters - parameters.mean()) / parameters.std()).to_numpy()
    random, slopes = np.random.default_rng(0), _slopes(design, drawn)
    shuffled = (random.permutation(design[:, random.choice(places)]) for _ in range(REPEATS))
    by_chance = max(
        decision.worth(_slopes(np.column_stack([design, each]), drawn)[-1], each)
        for each in shuffled
    )
    worth = np.array([decision.worth(slopes[i], design[:, i]) for i in places])
    watched, matters = decision.plan, worth > by_chance
    if not drawn.gain[:, watched].any():
        watched = int(np.where(drawn.gain.any(axis=0), decision.base.gain, -np.inf).argmax())

    def scores(slopes: list[Stakes]) -> np.ndarray:
        if matters.any():
            return matters * np.array([decision.worth(slopes[i], design[:, i]) for i in places])
        return np.abs([slopes[i].gain[watched] for i in places])

    samples = random.integers(len(design), size=(REPEATS, len(design)))
    again = [_slopes(design[each], Stakes(*(x[each] for x in drawn))) for each in samples]
    firsts = np.zeros(len(places))
    for found in map(scores, again):
        firsts[found.argmax()] += found.any() / REPEATS
    # [parameter, gain or load]
    is_clear = np.abs(slopes)[..., watched] > CLEAR * np.std(again, axis=0)[..., watched]

    rows = []
    for number, place in enumerate(places):
        ends = decision.moved(slopes[place], np.quantile(design[:, place], INTERVAL))
        sides = (np.minimum(design[:, place], 0), np.maximum(design[:, place], 0))
        best = [
            decision.instead(slopes[place], by) if matters[number] else decision.plan
            for by in sides
        ]
        row = {"parameter": parameters.columns[place], "strategy": decision.names[watched]}
        row |= {"worth": worth[number], "worth_by_chance": by_chance}
        row |= {"probability_first": firsts[number]}
        for i, end in enumerate(("low", "high")):
            row[end] = np.quantile(parameters.iloc[:, place], INTERVAL[i])
            row[f"best_at_{end}"] = decision.names[best[i]]
            for name, values, shown in zip(Stakes._fields, ends, is_clear[place], strict=True):
                row[f"{name}_at_{end}"] = values[i, watched] if shown else np.nan
        rows.append(row)
    swings = np.abs([slopes[i].gain[watched] for i in places])
    order = np.lexsort((-swings, -scores(slopes)))
    return pd.DataFrame(rows, columns=list(TABLES["local_figures"].columns)).iloc[order]
