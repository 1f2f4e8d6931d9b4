"""Monte Carlo error of figures that depend on a choice, by balanced half-samples.

Each pair splits the replicates in two. The whole decision is made again on each half, and the
halves' differences give the error. For a fixed policy that is exactly the usual standard error.
"""

from functools import cached_property

import numpy as np
import xarray as xr

from stratascope.economics.frontier import Frontier, frontier
from stratascope.economics.menu import Menu
from stratascope.economics.variables import GRID, TOTALS

COST, QALYS, USE = map(list(TOTALS).index, ("cost", "qalys_gained", "colonoscopies"))


def half_samples(replicates: int) -> np.ndarray:
    """Weights as [sample, replicate]: all replicates, the first halves, then their complements."""
    index = np.arange(replicates)
    hadamard = (-1.0) ** np.bitwise_count(index[:, None] & index)
    return np.vstack([hadamard[:1], 1 + hadamard[1:], 1 - hadamard[1:]]) / replicates


def other_half(by_sample: np.ndarray) -> np.ndarray:
    """Swap each half-sample with its complement."""
    first, second = np.split(by_sample[1:], 2)
    return np.concatenate([by_sample[:1], second, first])


def standard_error(by_sample: np.ndarray) -> float:
    """Pairs in which a half has no such figure, as when no WTP matches, are left out."""
    first, second = np.split(by_sample[1:], 2)
    gaps = (first - second)[~np.isnan(first - second)]
    return float(np.sqrt(np.mean(gaps**2)) / 2) if len(gaps) else np.nan


def with_errors(replicates: xr.Dataset) -> xr.Dataset:
    """The mean of the replicates, and each variable's standard error as its `_se` twin."""
    outcomes = replicates.drop_dims("replicate")
    for name, estimates in replicates.data_vars.items():
        if "replicate" in estimates.dims:
            values = estimates.to_numpy().astype(float)
            error = values.std(axis=0, ddof=1) / np.sqrt(len(values))
            label = f"{estimates.attrs['long_name']}: standard error"
            outcomes[name] = GRID, values.mean(axis=0), estimates.attrs
            outcomes[f"{name}_se"] = GRID, error, estimates.attrs | {"long_name": label}
    return outcomes


class Samples:
    """A cube's replicates as arrays, with what scenarios on the same cube can share."""

    def __init__(self, cube: xr.Dataset) -> None:
        self.cube = cube
        # Laid out by group and strategy, since policies pick from those.
        unknown = np.full(cube["cost"].shape, np.nan, np.float32)  # format 1 has no other_tests
        arrays = (cube[name].values if name in cube else unknown for name in TOTALS)
        stacked = np.stack([np.moveaxis(array, 0, -1) for array in arrays], axis=-2)
        self.values = stacked.reshape(-1, *stacked.shape[2:]).transpose(2, 3, 0, 1)
        """[variable, replicate, group, strategy]"""
        self.weights = half_samples(cube.sizes["replicate"])
        self._frontiers: dict[bytes, list[Frontier]] = {}

    @cached_property
    def mean(self) -> np.ndarray:
        """[variable, group, strategy]"""
        return self.values.mean(axis=1, dtype=float)

    @cached_property
    def cost(self) -> np.ndarray:
        """[sample, group, strategy]"""
        return self._resampled(COST)

    @cached_property
    def qalys(self) -> np.ndarray:
        return self._resampled(QALYS)

    def _resampled(self, variable: int) -> np.ndarray:
        return np.tensordot(self.weights, self.values[variable], axes=1)

    def frontiers(self, menu: Menu) -> list[Frontier]:
        """Of the menu's units, in each sample."""
        key = menu.options.tobytes() + menu.unit.tobytes()
        if menu.merges_groups:
            key += menu.own.tobytes()
        if key not in self._frontiers:
            self._frontiers[key] = list(
                map(frontier, menu.pooled(self.cost), menu.pooled(self.qalys))
            )
        return self._frontiers[key]
