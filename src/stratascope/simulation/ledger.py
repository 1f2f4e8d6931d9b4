"""What a simulation gives: events by batch, strategy, sex, stratum and age."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import xarray as xr

from stratascope.model.events import Event
from stratascope.simulation.store import AnyStore, Store, read_any
from stratascope.study.strategies import Strategy

ARRAY = "events"
DIMS = ("batch", "strategy", "sex", "stratum", "event", "age")
ON_DISK = ("batch", "event", "sex", "stratum", "strategy", "age")  # so that like lies beside like
ALL = slice(None)


class Ledger:
    """Totals over the people of each stratum. A stored one is read piece by piece."""

    def __init__(self, store: AnyStore, strategies: Sequence[Strategy]) -> None:
        self._store, self.strategies = store, strategies
        self.rows, self.blocks = store.rows, store.blocks
        """The number of batches, and the runs of strategies that are best read together."""

    @classmethod
    def open(cls, path: Path, strategies: Sequence[Strategy]) -> Self:
        return cls(Store(path, ARRAY), strategies)

    @cached_property
    def labels(self) -> xr.Dataset:
        """A coordinate for each of DIMS, and the `people` of each sex and stratum in a batch."""
        return self._store.labels

    def batch(self, row: int, block: slice | Sequence[int] = ALL) -> np.ndarray:
        """[strategy, sex, stratum, event, age]"""
        columns = range(len(self.strategies))[block] if isinstance(block, slice) else block
        return read_any(self._store, row, columns)

    def total(
        self, block: slice | Sequence[int] = ALL, rows: Iterable[int] | None = None
    ) -> np.ndarray:
        """The sum of those batches, or else of all."""
        first, *others = range(self.rows) if rows is None else rows
        events = self.batch(first, block)
        for row in others:
            events = np.add(events, self.batch(row, block), dtype=float)
        return events

    def weights(self, shares: np.ndarray, events: np.ndarray) -> np.ndarray:
        """What turns one strategy's `events` into those of a man and of a woman who enter.

        `shares` are a group's, as [..., sex, stratum]. Whoever has a diagnosis by the entry age
        has no events, and does not count as a person.
        """
        weights = shares / self.labels["people"].to_numpy()
        enrolled = events[:, :, Event.ENROLLED].sum(axis=-1, dtype=float)
        return weights / (weights * enrolled).sum(axis=-1, keepdims=True)


def per_entrant(events: np.ndarray) -> np.ndarray:
    """Of a ledger with one stratum: [strategy, sex, event, age], for one person who enters."""
    events = events[:, :, 0].astype(float)
    enrolled = events[:, :, Event.ENROLLED].sum(axis=-1)
    return events / np.maximum(enrolled, 1e-300)[..., None, None]
