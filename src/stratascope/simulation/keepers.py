"""Where a workload's results go on disk, and what of earlier runs is kept."""

import math
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stratascope.errors import StratascopeError
from stratascope.simulation.store import Filling, Keeper, Layout, Memory, Store, View, in_memory
from stratascope.storage.formats import DamagedError, attributes, partial_path
from stratascope.storage.rounding import EVENT_DIGITS, to_digits
from stratascope.storage.stores import link, replacing, swap

MOST_IN_MEMORY = 125_000_000  # numbers, of 4 bytes


@dataclass(frozen=True)
class OnDisk:
    """Work goes into a store beside `path`, which takes its place when it is complete.

    That takes over what is valid at `path`, in the `parts` and at the `lenders`. A store that is
    right as it stands is not touched.
    """

    path: Path
    parts: Sequence[Path] = ()
    afresh: bool = False
    """Keep nothing of the store at `path`."""
    quiet: bool = False
    lenders: Sequence[Path] = ()
    """Finished stores of other studies, which may hold some of the same columns."""

    @contextmanager
    def __call__(self, layout: Layout) -> Iterator[Filling]:
        rows, unfinished = range(layout.shape[0]), partial_path(self.path)
        name = "" if self.quiet else self.path.name
        earlier = [] if self.afresh else _opened([self.path], layout)
        for store in earlier:
            if store.fits(layout) and all(store.done(row).all() for row in rows):
                yield Filling(store, np.zeros(layout.shape[:2], bool), name)
                shutil.rmtree(unfinished, ignore_errors=True)
                return
        lenders = _opened(self.lenders, layout)
        if same := next((store for store in lenders if store.fits(layout)), None):
            _link(same.path, unfinished)
        resumed = (store for store in _opened([unfinished], layout) if store.fits(layout))
        new = next(resumed, None) or Store.create(unfinished, layout)
        missing = ~np.array([new.done(row) for row in rows])
        for store in earlier + _opened(self.parts, layout) + lenders:
            for row in np.flatnonzero(missing.any(axis=1)).tolist():
                for columns, values in store.holding(layout.keys, row):
                    if (wanted := missing[row, columns]).any():
                        new.write(row, columns[wanted], values[wanted])
                        missing[row, columns] = False
        yield Filling(new, missing, name)
        swap(unfinished, self.path)
        new.reopen(self.path)


@dataclass(frozen=True)
class PartOf:
    """What the whole lacks in some rows, in a store of its own, for the whole to take over."""

    whole: OnDisk
    path: Path
    rows: slice

    @contextmanager
    def __call__(self, layout: Layout) -> Iterator[Filling]:
        missing, whole = np.zeros(layout.shape[:2], bool), self.whole.path
        missing[self.rows] = True
        earlier = [] if self.whole.afresh else _opened([whole], layout)
        earlier += [each for each in _opened([partial_path(whole)], layout) if each.fits(layout)]
        for store in earlier + _opened(self.whole.lenders, layout):
            for row in range(len(missing))[self.rows]:
                for columns, _ in store.holding(layout.keys, row):
                    missing[row, columns] = False
        shutil.rmtree(self.path, ignore_errors=True)
        yield Filling(Store.create(self.path, layout), missing, whole.name)


@dataclass(frozen=True)
class Borrowed:
    """A lender's columns as they lie, if it has them all. Otherwise another keeper takes over."""

    lenders: Sequence[Path]
    otherwise: Keeper

    def __call__(self, layout: Layout) -> AbstractContextManager[Filling]:
        for store in _opened(self.lenders, layout):
            if set(layout.keys) <= set(store.keys):
                return nullcontext(Filling(View(layout, store), np.zeros(layout.shape[:2], bool)))
        return self.otherwise(layout)


def _link(store: Path, copy: Path) -> None:
    with replacing(copy) as new:
        shutil.copytree(store, new, ignore=shutil.ignore_patterns(".*"), copy_function=link)


@contextmanager
def scratch() -> Iterator[Keeper]:
    """For ledgers that are needed only for now: in memory, or if large, in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:

        def keeper(layout: Layout) -> AbstractContextManager[Filling]:
            if math.prod(layout.shape) <= MOST_IN_MEMORY:
                return in_memory(layout)
            return OnDisk(Path(tempfile.mkdtemp(dir=folder), "ledger.zarr"), quiet=True)(layout)

        yield keeper


class Archive:
    """A store that grows: it keeps every strategy that was ever asked for on the same lives.

    It keeps only their sums over the batches. So of its ledgers, only the `total` is to be read.
    """

    def __init__(self, path: Path) -> None:
        self._path, self.added = path, 0
        self._store: Store | None = None
        self._totals: dict[str, np.ndarray] = {}

    @contextmanager
    def __call__(self, layout: Layout) -> Iterator[Filling]:
        store, memory = self._store or self._open(layout), Memory(layout)
        known = np.array([key in self._totals for key in layout.keys])
        yield Filling(memory, np.tile(~known, (memory.rows, 1)))
        totals = to_digits(memory.values.sum(axis=0, dtype=float).astype(np.float32), EVENT_DIGITS)
        new = {key: totals[i] for i, key in enumerate(layout.keys) if not known[i]}
        if new:
            store.append(list(new), np.array([*new.values()]))
        self._totals |= new
        self.added += len(new)
        memory.values[:] = 0
        memory.values[0] = [self._totals[key] for key in layout.keys]

    def _open(self, layout: Layout) -> Store:
        with suppress(StratascopeError):
            store = Store(self._path, layout.name)
            if (attributes(self._path) or {}).get("lives") == layout.labels.attrs["lives"]:
                for columns, values in store.sound(0):
                    self._totals |= zip((store.keys[i] for i in columns), values, strict=True)
                self._store = store
                return store
        shutil.rmtree(self._path, ignore_errors=True)
        self._store = Store.create_empty(self._path, layout)
        return self._store


def _opened(paths: Iterable[Path], layout: Layout) -> list[Store]:
    stores = []
    for path in paths:
        with suppress(DamagedError):
            stores.append(Store(path, layout.name))
    return stores
