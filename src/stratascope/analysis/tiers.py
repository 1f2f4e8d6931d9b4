"""The best policy that cuts the units, in their order, into a few runs with one option each."""

from functools import partial

import numpy as np

from stratascope.analysis.knapsack import (
    GAP,
    Knapsack,
    best_below,
    lowest_price,
    total,
    undominated,
)

# Multiples of the best price for the whole policy. The best for a part of it is another.
NEAR_PRICES = 2.0 ** np.append(0, np.outer(2.0 ** np.arange(-7, 3), [1, -1]))


def few_tiers(benefit: np.ndarray, use: np.ndarray, cap: float, count: int) -> np.ndarray | None:
    """Like `few_schedules`, for at most `count` runs."""
    whole = Knapsack(benefit.max(axis=1, keepdims=True) - benefit, use, cap)

    def fits(option: np.ndarray) -> bool:
        return total(use, option) <= cap

    if fits(option := _cheapest(whole.loss, count)):
        return option
    if not fits(lightest := _cheapest(use, count)):
        return None
    price = lowest_price(lambda price: fits(_cheapest(whole.charged(price), count)))
    known = next(filter(fits, [_cheapest(whole.charged(price), count), lightest]))
    prices = price * NEAR_PRICES
    onward = np.stack([_least_onward(whole.charged(each), count) for each in prices], axis=-1)
    bound = (onward[0, -1].min(axis=0) - prices * cap).max()
    search = partial(_search, whole, prices, onward)
    better = best_below(search, bound, total(whole.loss, known) * (1 - GAP))
    return known if better is None else better


def _least_onward(values: np.ndarray, count: int) -> np.ndarray:
    """[unit, cuts left, option]: the least sum from that unit on, if it gets that option."""
    least = np.zeros((len(values) + 1, count, values.shape[1]))
    for unit in reversed(range(len(values))):
        after_a_cut = np.append(np.inf, least[unit + 1, :-1].min(axis=1))
        least[unit] = values[unit] + np.minimum(least[unit + 1], after_a_cut[:, None])
    return least[:-1]


def _cheapest(values: np.ndarray, count: int) -> np.ndarray:
    """Each unit's option, for the least sum."""
    (first, *others), cuts = _least_onward(values, count), count - 1
    option = [first[cuts].argmin()]
    for least in others:
        if cuts > 0 and least[cuts - 1].min() < least[cuts, option[-1]]:
            cuts -= 1
            option.append(least[cuts].argmin())
        else:
            option.append(option[-1])
    return np.array(option)


def _search(
    whole: Knapsack, prices: np.ndarray, onward: np.ndarray, to_beat: float
) -> np.ndarray | None:
    """Extend policies unit by unit, and drop those that any of the prices shows to be hopeless."""
    count, options = onward.shape[1], np.arange(whole.loss.shape[1])
    policies, cuts, loss, use = np.zeros((1, 0), int), np.array([count]), np.zeros(1), np.zeros(1)
    for unit in range(len(whole.loss)):
        left = cuts[:, None] - (policies[:, -1:] != options if unit else options >= 0)
        earlier, option = np.nonzero(left >= 0)
        for i, price in enumerate(prices):
            so_far = loss[earlier] + price * (use[earlier] - whole.cap)
            hopeful = so_far + onward[unit, left[earlier, option], option, i] < to_beat
            earlier, option = earlier[hopeful], option[hopeful]
        if not len(earlier):
            return None
        cuts = left[earlier, option]
        loss, use = loss[earlier] + whole.loss[unit, option], use[earlier] + whole.use[unit, option]
        # Policies can be compared if they have the same option now, and as many cuts left.
        state = cuts * len(options) + option
        alike = (np.flatnonzero(state == each) for each in np.unique(state))
        kept = np.concatenate([peers[undominated(loss[peers], use[peers])] for peers in alike])
        policies = np.column_stack([policies[earlier[kept]], option[kept]])
        cuts, loss, use = cuts[kept], loss[kept], use[kept]
    loss[use > whole.cap] = np.inf
    return policies[loss.argmin()] if loss.min() < to_beat else None
