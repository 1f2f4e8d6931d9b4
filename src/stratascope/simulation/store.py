"""A Zarr store that tasks fill piece by piece, and that a later run can resume or borrow from.

Its array has rows and columns, and a block of a row's columns shares a file. Every column has a
key: a fingerprint of all that its values depend on. A row's column counts as done once its checksum
is recorded, and only while it fits.
"""

import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import xarray as xr
import zarr
from numpy.typing import ArrayLike

from stratascope.errors import writing_to
from stratascope.storage.formats import DamagedError, attributes, provenance
from stratascope.storage.stores import COMPRESSORS, DAMAGE, FLAT, replacing, save, stored_in

# Columns in a chunk, and rows in a chunk of checksums
BLOCK, RECORDED = 160, 64


class Layout(NamedTuple):
    name: str
    dims: tuple[str, ...]
    """Rows, columns, then the dimensions of a chunk."""
    labels: xr.Dataset
    """A coordinate for each dimension, and the store's attributes."""
    keys: Sequence[str]
    on_disk: tuple[str, ...] = ()
    """Another order of the dimensions within a chunk, in which it compresses better."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.labels.sizes[dim] for dim in self.dims)


def _checksums(chunks: np.ndarray) -> np.ndarray:
    return np.array(
        [zlib.crc32(np.ascontiguousarray(chunk).data) + 1 for chunk in chunks]
    )  # 0 is "not done"


def blocks_of(columns: int) -> list[slice]:
    return [slice(first, min(first + BLOCK, columns)) for first in range(0, columns, BLOCK)]


class Store:
    def __init__(self, path: Path, name: str) -> None:
        self._name = name
        self.reopen(path)

    def reopen(self, path: Path) -> None:
        """Also after it has been moved."""
        self.path = path
        try:
            self.keys: list[str] = (attributes(path) or {})["keys"]
            self._values = zarr.open_array(path / self._name, mode="r+")
            self._checksum = zarr.open_array(path / "checksum", mode="r+")
        except DAMAGE:
            raise DamagedError(path) from None

    @classmethod
    def create(cls, path: Path, layout: Layout) -> Self:
        return cls._create(path, layout, layout.shape, layout.shape[1])

    @classmethod
    def create_empty(cls, path: Path, layout: Layout) -> Self:
        """With one row, and no columns until some are appended. Their keys are their labels."""
        empty = layout._replace(labels=layout.labels.drop_vars(layout.dims[:2]), keys=[])
        return cls._create(path, empty, (1, 0, *layout.shape[2:]), BLOCK)

    @classmethod
    def _create(cls, path: Path, layout: Layout, shape: tuple[int, ...], columns: int) -> Self:
        """Its files are cut for so many `columns`."""
        rows, _, *cell = shape
        values: dict = {"chunks": (1, min(columns, BLOCK), *cell), "dtype": "float32"}
        if layout.on_disk:
            values |= stored_in(layout.on_disk, layout.dims)
        checksums: dict = {"chunks": (min(rows, RECORDED), columns), "dtype": "int64"}
        with replacing(path) as new:
            save(layout.labels.assign_attrs(provenance(), keys=list(layout.keys)), new)
            for name, rank, fill, options in (
                (layout.name, None, np.nan, values),
                ("checksum", 2, 0, checksums),
            ):
                zarr.create_array(
                    new,
                    name=name,
                    shape=shape[:rank],
                    fill_value=fill,
                    compressors=COMPRESSORS,
                    chunk_key_encoding=FLAT,
                    dimension_names=layout.dims[:rank],
                    **options,
                )
        return cls(path, layout.name)

    @property
    def rows(self) -> int:
        return self._values.shape[0]

    @property
    def blocks(self) -> list[slice]:
        """The columns of each file."""
        return blocks_of(len(self.keys))

    @property
    def labels(self) -> xr.Dataset:
        try:
            stored = xr.open_zarr(self.path, chunks=None, drop_variables=[self._name, "checksum"])
            return stored.load()
        except DAMAGE:
            raise DamagedError(self.path) from None

    def fits(self, layout: Layout) -> bool:
        try:
            return self.keys == list(layout.keys) and self.labels.equals(layout.labels)
        except DamagedError:
            return False

    def _file(self, array: zarr.Array, *place: int) -> Path:
        index = np.floor_divide(place, (array.shards or array.chunks)[: len(place)]).tolist()
        key = array.metadata.encode_chunk_key((*index, *[0] * (array.ndim - len(place))))
        return self.path / (self._name if array is self._values else "checksum") / key

    def _recorded(self, row: int) -> np.ndarray:
        try:
            return np.array(self._checksum[row, : len(self.keys)])
        except DAMAGE:
            return np.zeros(len(self.keys), int)

    def _try(self, row: int, columns: slice) -> np.ndarray:
        """With NaN for a damaged chunk."""
        try:
            return np.asarray(self._values[row, columns])
        except DAMAGE:
            return np.full((columns.stop - columns.start, *self._values.shape[2:]), np.nan, "f4")

    def sound(self, row: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The row's columns that are done, and their values, a block at a time."""
        recorded = self._recorded(row)
        for block in self.blocks:
            if recorded[block].any():
                values = self._try(row, block)
                done = np.flatnonzero(_checksums(values) == recorded[block])
                yield block.start + done, values if len(done) == len(values) else values[done]

    def holding(self, keys: Sequence[str], row: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Like `sound`, but by the places of their keys among these. A key may come twice."""
        column_of = {key: column for column, key in enumerate(self.keys)}
        sources = np.array([column_of.get(key, -1) for key in keys])
        if row < self.rows and (sources >= 0).any():
            for columns, values in self.sound(row):
                places = np.flatnonzero(np.isin(sources, columns))
                yield places, values[np.searchsorted(columns, sources[places])]

    def done(self, row: int) -> np.ndarray:
        found = np.zeros(len(self.keys), bool)
        for columns, _ in self.sound(row):
            found[columns] = True
        return found

    def read(self, row: int, columns: slice) -> np.ndarray:
        """Refuses what is not sound."""
        values = self._try(row, columns)
        if (_checksums(values) != self._recorded(row)[columns]).any():
            raise DamagedError(self._file(self._values, row, columns.start))
        return values

    def __iter__(self) -> Iterator[np.ndarray]:
        """Each row in turn."""
        return (self.read(row, slice(0, len(self.keys))) for row in range(self.rows))

    def write(self, row: int, columns: np.ndarray, values: np.ndarray) -> None:
        """`columns` must rise."""
        values = values.astype(np.float32, copy=False)
        for block in self.blocks:
            inside = slice(*np.searchsorted(columns, [block.start, block.stop]))
            if count := len(whole := values[inside]):
                if count < block.stop - block.start:
                    whole = self._try(row, block)
                    whole[columns[inside] - block.start] = values[inside]
                self._put(self._values, row, block, whole)
        recorded = self._recorded(row)
        recorded[columns] = _checksums(values)
        self._put(self._checksum, row, slice(0, len(recorded)), recorded)

    def append(self, keys: Sequence[str], values: np.ndarray) -> None:
        """Further columns of a store with one row. They count once their keys are written."""
        columns = len(self.keys) + np.arange(len(keys))
        self.keys = [*self.keys, *keys]
        for array in (self._values, self._checksum):
            array.resize((1, len(self.keys), *array.shape[2:]))
        self.write(0, columns, values)
        zarr.open_group(self.path, mode="r+", use_consolidated=False).attrs["keys"] = self.keys

    def _put(self, array: zarr.Array, row: int, columns: slice, values: np.ndarray) -> None:
        place = slice(row, row + 1), columns  # in a chunk's own shape, Zarr needs no copy
        with writing_to(self.path):
            try:
                array[place] = values[None]
            except DAMAGE:  # Zarr reads the file that it is to change
                self._file(array, row, columns.start).unlink()
                array[place] = values[None]


class Memory:
    """In place of a Store, for what need not outlast the process."""

    def __init__(self, layout: Layout) -> None:
        self.labels, self.values = layout.labels, np.zeros(layout.shape, np.float32)
        self.rows, self.blocks = layout.shape[0], blocks_of(layout.shape[1])

    def read(self, row: int, columns: slice) -> np.ndarray:
        return self.values[row, columns]

    def write(self, row: int, columns: np.ndarray, values: np.ndarray) -> None:
        self.values[row, columns] = values


class View:
    """In place of a Store: some of another's columns, which holds them all."""

    def __init__(self, layout: Layout, store: Store) -> None:
        self.labels, self.rows, self.blocks = layout.labels, store.rows, blocks_of(layout.shape[1])
        self._store, self._columns = store, np.array(list(map(store.keys.index, layout.keys)))

    def read(self, row: int, columns: slice) -> np.ndarray:
        return read_any(self._store, row, self._columns[columns])

    def write(self, row: int, columns: np.ndarray, values: np.ndarray) -> None:
        raise TypeError("a view lacks nothing")


AnyStore = Store | Memory | View


def read_any(store: AnyStore, row: int, columns: ArrayLike) -> np.ndarray:
    """These columns, which need not be neighbours."""
    runs = np.split(np.asarray(columns), np.flatnonzero(np.diff(columns) != 1) + 1)
    parts = [store.read(row, slice(int(run[0]), int(run[-1]) + 1)) for run in runs]
    return np.concatenate(parts) if len(parts) > 1 else parts[0]


class Filling(NamedTuple):
    store: AnyStore
    missing: np.ndarray
    """[row, column]: what is to be written."""
    announced_as: str = ""
    """Its name, if the user is to be told how it fills."""


Keeper = Callable[[Layout], AbstractContextManager[Filling]]
"""Says where results go, and which of them are there already."""


def in_memory(layout: Layout) -> AbstractContextManager[Filling]:
    return nullcontext(Filling(Memory(layout), np.ones(layout.shape[:2], bool)))
