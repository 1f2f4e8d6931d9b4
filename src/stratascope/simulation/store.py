"""A Zarr store that tasks fill piece by piece, and that a later run can resume or borrow from.

Its array has rows and columns, and a row's columns share a file: a shard. Every column has a key:
a fingerprint of all that its values depend on. A row's column counts as done once its checksum is
recorded, and only while it fits.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
import zarr

from stratascope.storage.formats import DamagedError, attributes, partial_path, provenance
from stratascope.storage.stores import COMPRESSORS, DAMAGE, FLAT, replacing, save, swap

# Columns in a chunk and in a shard, and rows in a chunk of checksums
CHUNK, SHARD, RECORDED = 8, 160, 64


class Layout(NamedTuple):
    name: str
    dims: tuple[str, ...]
    """Rows, columns, then the dimensions of a chunk."""
    labels: xr.Dataset
    """A coordinate for each dimension, and the store's attributes."""
    keys: Sequence[str]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.labels.sizes[dim] for dim in self.dims)


def _checksums(chunks: np.ndarray) -> np.ndarray:
    return np.array(
        [zlib.crc32(np.ascontiguousarray(chunk).data) + 1 for chunk in chunks]
    )  # 0 is "not done"


class TaskStore:
    def __init__(self, path: Path, name: str) -> None:
        self.path, self._name = path, name
        try:
            self.keys: list[str] = (attributes(path) or {})["keys"]
            self._values = zarr.open_array(path / name, mode="r+")
            self._checksum = zarr.open_array(path / "checksum", mode="r+")
        except DAMAGE:
            raise DamagedError(path) from None

    @classmethod
    def create(cls, path: Path, layout: Layout) -> "TaskStore":
        rows, columns, *cell = layout.shape
        chunk = min(columns, CHUNK)
        shard = chunk * -(-min(columns, SHARD) // chunk)
        values: dict = {
            "chunks": (1, chunk, *cell),
            "shards": (1, shard, *cell),
            "dtype": "float32",
        }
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
                    shape=layout.shape[:rank],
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
        """The columns of each shard."""
        count = len(self.keys)
        return [slice(first, min(first + SHARD, count)) for first in range(0, count, SHARD)]

    def fits(self, layout: Layout) -> bool:
        try:
            stored = xr.open_zarr(self.path, consolidated=False, chunks=None)
            labels = stored.drop_vars([layout.name, "checksum"])
            return self.keys == list(layout.keys) and labels.equals(layout.labels)
        except DAMAGE:
            return False

    def _file(self, array: zarr.Array, *place: int) -> Path:
        index = np.floor_divide(place, (array.shards or array.chunks)[: len(place)]).tolist()
        key = array.metadata.encode_chunk_key((*index, *[0] * (array.ndim - len(place))))
        return self.path / (self._name if array is self._values else "checksum") / key

    def _recorded(self, row: int) -> np.ndarray:
        try:
            return np.array(self._checksum[row])
        except DAMAGE:
            return np.zeros(len(self.keys), int)

    def _try(self, row: int, columns: slice) -> np.ndarray:
        """With NaN for a damaged chunk."""
        try:
            return np.asarray(self._values[row, columns])
        except DAMAGE:
            first, end, chunk = columns.start, columns.stop, self._values.chunks[1]
            if end - first <= chunk:
                return np.full((end - first, *self._values.shape[2:]), np.nan, np.float32)
            pieces = (slice(i, min(i + chunk, end)) for i in range(first, end, chunk))
            return np.concatenate([self._try(row, piece) for piece in pieces])

    def sound(self, row: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The row's columns that are done, and their values, a shard at a time."""
        recorded = self._recorded(row)
        for block in self.blocks:
            if recorded[block].any():
                values = self._try(row, block)
                done = np.flatnonzero(_checksums(values) == recorded[block])
                yield block.start + done, values if len(done) == len(values) else values[done]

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

    def _put(self, array: zarr.Array, row: int, columns: slice, values: np.ndarray) -> None:
        try:
            array[row, columns] = values
        except DAMAGE:  # Zarr reads the file that it is to change
            self._file(array, row, columns.start).unlink()
            array[row, columns] = values


def _opened(paths: Iterable[Path], layout: Layout) -> Iterator[TaskStore]:
    for path in paths:
        with suppress(DamagedError):
            yield TaskStore(path, layout.name)


def _usable(store: TaskStore, layout: Layout, row: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Like `sound`, but by the layout's columns, which their keys tell."""
    column_of = {key: column for column, key in enumerate(layout.keys)}
    place = np.array([column_of.get(key, -1) for key in store.keys])
    if row < store.rows and (place >= 0).any():
        for columns, values in store.sound(row):
            known = np.flatnonzero(place[columns] >= 0)
            known = known[np.argsort(place[columns][known])]
            yield place[columns][known], values[known]


def lacking(path: Path, layout: Layout, rows: slice) -> np.ndarray:
    """Which [row, column] of these rows no earlier run has left."""
    missing = np.zeros(layout.shape[:2], bool)
    missing[rows] = True
    for store in _opened([path, partial_path(path)], layout):
        for row in range(len(missing))[rows]:
            for columns, _ in _usable(store, layout, row):
                missing[row, columns] = False
    return missing


@contextmanager
def filling(
    path: Path, layout: Layout, parts: Sequence[Path] = ()
) -> Iterator[tuple[TaskStore, np.ndarray]]:
    """A store to write in, and which [row, column] it lacks.

    Work goes into a store beside `path`, which takes over what is valid there and in the `parts`,
    and takes its place when complete. A store that is right as it stands is not touched.
    """
    rows = range(layout.shape[0])
    old, new = (next(_opened([place], layout), None) for place in (path, partial_path(path)))
    if old and old.fits(layout) and all(old.done(row).all() for row in rows):
        yield old, np.zeros(layout.shape[:2], bool)
        return
    if not (new and new.fits(layout)):
        new = TaskStore.create(partial_path(path), layout)
    missing = ~np.array([new.done(row) for row in rows])
    for store in _opened([path, *parts], layout):
        for row in np.flatnonzero(missing.any(axis=1)).tolist():
            for columns, values in _usable(store, layout, row):
                if (wanted := missing[row, columns]).any():
                    new.write(row, columns[wanted], values[wanted])
                    missing[row, columns] = False
    yield new, missing
    swap(new.path, path)
