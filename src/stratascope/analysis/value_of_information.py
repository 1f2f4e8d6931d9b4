"""What draws of net benefit say about a decision."""

from collections.abc import Callable

import numpy as np

from stratascope.analysis.policies import difference

INTERVAL = (0.025, 0.975)
DEGREE = 2  # few enough terms for a hundred draws
AT_ONCE = 100  # values of a parameter, which bounds the memory
ACROSS = 100  # values across a parameter's range, to find the least and the most gain


class Regressions:
    """Of any array on each parameter in turn (Strong, Oakley and Brennan 2014).

    Draws are added one at a time, so the memory does not grow with their number.
    """

    def __init__(self, parameters: np.ndarray) -> None:
        """`parameters` is [parameter, draw]."""
        self._centre, spread = parameters.mean(axis=1), parameters.std(axis=1)
        varies = np.ptp(parameters, axis=1) > 0
        self._scale = np.divide(1, spread, out=np.zeros(len(spread)), where=varies)
        self._powers = np.arange(min(DEGREE, parameters.shape[1] - 2) + 1)
        designs = [self._terms(i, values) for i, values in enumerate(parameters)]
        self._weights = np.linalg.pinv(designs)  # [parameter, term, draw]
        self._coefficients = np.zeros(())

    def _terms(self, parameter: int, values: np.ndarray) -> np.ndarray:
        return ((values - self._centre[parameter]) * self._scale[parameter])[
            :, None
        ] ** self._powers

    def add(self, draw: int, values: np.ndarray) -> None:
        if not self._coefficients.ndim:
            self._coefficients = np.zeros((*self._weights.shape[:2], *np.shape(values)))
        for coefficients, weights in zip(self._coefficients, self._weights[..., draw], strict=True):
            coefficients += np.multiply.outer(weights, values)

    def expected(self, parameter: int, at: np.ndarray) -> np.ndarray:
        """[value, ...]: the array's mean, given each of these values of one parameter."""
        return np.tensordot(self._terms(parameter, at), self._coefficients[parameter], axes=1)


def partial_evpi(
    best: Callable[[np.ndarray], np.ndarray],
    regressions: Regressions,
    parameter: int,
    values: np.ndarray,
) -> float:
    """The worth of choosing for each value of one parameter, over choosing once for all.

    `best` gives the worth of the best choice, from what is regressed.
    """
    informed, total = 0.0, np.zeros(())
    for first in range(0, len(values), AT_ONCE):
        expected = regressions.expected(parameter, values[first : first + AT_ONCE])
        informed, total = informed + best(expected).sum(), total + expected.sum(axis=0)
    return float(difference(np.array(informed), best(total))) / len(values)


def interval_columns(name: str, by_draw: np.ndarray) -> dict[str, np.ndarray]:
    low, high = np.quantile(by_draw, INTERVAL, axis=0)
    return {f"{name}_mean": by_draw.mean(axis=0), f"{name}_low": low, f"{name}_high": high}
