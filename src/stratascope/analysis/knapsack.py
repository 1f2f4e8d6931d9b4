"""The multiple-choice knapsack: an option for each unit, with the least loss within a cap."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

GAP = 1e-6  # how far a solution's loss may lie above the least, as a share of it


def total(values: np.ndarray, option: np.ndarray) -> float:
    return values[np.arange(len(values)), option].sum()


def lowest_price(fits: Callable[[float], bool]) -> float:
    """At which the units' own choices fit the cap. It gives the best bound."""
    low, high = -30.0, 30.0  # as logs
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if fits(np.exp(middle)) else (middle, high)
    return np.exp(high)


def undominated(loss: np.ndarray, use: np.ndarray) -> np.ndarray:
    order = np.lexsort((loss, use))
    return order[np.diff(np.minimum.accumulate(loss[order]), prepend=np.inf) < 0]


def best_below(
    search: Callable[[float], np.ndarray | None], bound: float, to_beat: float
) -> np.ndarray | None:
    """`search` gives the best policy below a loss, and is far faster if that is near the bound."""
    tries = (search(bound + (to_beat - bound) / 2**halvings) for halvings in range(12, -1, -1))
    return next((found for found in tries if found is not None), None)


class Knapsack(NamedTuple):
    """With a price on use in place of the cap, units choose on their own.

    That Lagrangian relaxation bounds the loss from below, whatever the price.
    """

    loss: np.ndarray  # [unit, option]
    use: np.ndarray
    cap: float

    def of(self, options: np.ndarray) -> "Knapsack":
        return Knapsack(self.loss[:, options], self.use[:, options], self.cap)

    def charged(self, price: float) -> np.ndarray:
        return self.loss + price * self.use

    def bound(self, price: float) -> float:
        return self.charged(price).min(axis=1).sum() - price * self.cap

    def fits(self) -> bool:
        return self.use.min(axis=1).sum() <= self.cap

    def price(self) -> float:
        return lowest_price(lambda p: total(self.use, self.charged(p).argmin(axis=1)) <= self.cap)

    def solve(self, to_beat: float) -> np.ndarray | None:
        """Each unit's option, or None if no policy that fits has a loss below `to_beat`."""
        if not self.fits() or (bound := self.bound(price := self.price())) >= to_beat:
            return None
        favourite = self.charged(price).argmin(axis=1)
        known = favourite if total(self.use, favourite) <= self.cap else self.use.argmin(axis=1)
        if (loss := total(self.loss, known)) < to_beat:
            better = best_below(partial(self._expand_core, price), bound, loss)
            return known if better is None else better
        return best_below(partial(self._expand_core, price), bound, to_beat)

    def _expand_core(self, price: float, to_beat: float) -> np.ndarray | None:
        """Dynamic programming, as in Pisinger, Eur J Oper Res 1995;83:394.

        From their own choices, units are freed one by one, the cheapest to move first. A policy's
        loss is the bound, plus its regret, plus the price of what it leaves to spare.
        """
        option, bound = self.charged(price).argmin(axis=1), self.bound(price)
        regret, extra = (
            values - np.take_along_axis(values, option[:, None], axis=1)
            for values in (self.charged(price), self.use)
        )
        unmoved = np.full_like(regret, np.inf)
        rates = np.divide(regret, abs(extra), out=unmoved, where=extra != 0).min(axis=1)
        spare, regrets = np.array([self.cap - total(self.use, option)]), np.zeros(1)
        trail: list[_Step] = []
        margin, best = to_beat - bound, None
        for unit in np.argsort(rates, kind="stable")[: np.isfinite(rates).sum()]:
            # No unit that is left can give up or take up use for less than this rate.
            rate = np.where(spare < 0, rates[unit], min(rates[unit], price))
            hopeful = np.flatnonzero(regrets + rate * abs(spare) < margin - GAP * abs(bound))
            if not len(hopeful):
                break
            moves = np.flatnonzero(regret[unit] < margin)
            move, earlier = np.repeat(moves, len(hopeful)), np.tile(hopeful, len(moves))
            spare = spare[earlier] - extra[unit, move]
            regrets = regrets[earlier] + regret[unit, move]
            kept = undominated(regrets + price * spare, -spare)
            spare, regrets = spare[kept], regrets[kept]
            trail.append(_Step(unit, move[kept], earlier[kept]))
            if (losses := np.where(spare < 0, np.inf, regrets + price * spare)).min() < margin:
                margin, best = losses.min(), (len(trail), losses.argmin())
        if best is None:
            return None
        steps, policy = best
        for step in reversed(trail[:steps]):
            option[step.unit], policy = step.option[policy], step.earlier[policy]
        return option


class _Step(NamedTuple):
    """The policies that are left once a unit is freed."""

    unit: int
    option: np.ndarray  # that each gives to the unit
    earlier: np.ndarray  # the one before that each comes from
