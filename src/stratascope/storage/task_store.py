"""A Zarr store that tasks fill chunk by chunk, and that a later run can resume or borrow from.

Its array has a chunk for each row and column. Every column has a key: a fingerprint of all that
its values depend on. A chunk counts as done once its checksum is recorded, and only while it fits.
"""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
import zarr

from stratascope.storage.formats import DamagedError, attributes, provenance
from stratascope.storage.stores import COMPRESSORS, DAMAGE, replacing, save, swap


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
    return np.array([zlib.crc32(chunk.tobytes()) + 1 for chunk in chunks])  # 0 is "not done"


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
        with replacing(path) as new:
            save(layout.labels.assign_attrs(provenance(), keys=list(layout.keys)), new)
            for name, rank, chunks, dtype, fill in (
                (layout.name, None, (1, 1, *layout.shape[2:]), "float32", np.nan),
                ("checksum", 2, (1, layout.shape[1]), "int64", 0),
            ):
                zarr.create_array(
                    new,
                    name=name,
                    shape=layout.shape[:rank],
                    chunks=chunks,
                    dtype=dtype,
                    fill_value=fill,
                    compressors=COMPRESSORS,
                    dimension_names=layout.dims[:rank],
                )
        return cls(path, layout.name)

    @property
    def rows(self) -> int:
        return self._values.shape[0]

    def fits(self, layout: Layout) -> bool:
        try:
            stored = xr.open_zarr(self.path, consolidated=False, chunks=None)
            labels = stored.drop_vars([layout.name, "checksum"])
            return self.keys == list(layout.keys) and labels.equals(layout.labels)
        except DAMAGE:
            return False

    def _recorded(self, row: int) -> np.ndarray:
        try:
            return np.array(self._checksum[row])
        except DAMAGE:
            return np.zeros(len(self.keys), int)

    def read(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        """A row's chunks, and which of them are sound."""
        recorded = self._recorded(row)
        try:
            chunks = np.asarray(self._values[row])
        except DAMAGE:
            chunks = np.stack([self._chunk(row, column) for column in range(len(self.keys))])
        return chunks, _checksums(chunks) == recorded

    def _chunk(self, row: int, column: int) -> np.ndarray:
        try:
            return np.asarray(self._values[row, column])
        except DAMAGE:
            return np.full(self._values.shape[2:], np.nan, np.float32)

    def sound(self, row: int) -> np.ndarray:
        started = self._recorded(row) > 0
        return self.read(row)[1] if started.any() else started

    def __iter__(self) -> Iterator[np.ndarray]:
        """Each row in turn. Refuses a chunk that is not sound."""
        for row in range(self.rows):
            chunks, sound = self.read(row)
            if not sound.all():
                raise DamagedError(self.path / self._name / f"c/{row}/{sound.argmin()}")
            yield chunks

    def write(self, row: int, columns: np.ndarray, chunks: np.ndarray) -> None:
        chunks = chunks.astype(np.float32, copy=False)
        for run in np.split(np.arange(len(columns)), np.flatnonzero(np.diff(columns) != 1) + 1):
            # Whole chunks in a slice are written without reading what is there, sound or not.
            self._values[row, columns[run[0]] : columns[run[-1]] + 1] = chunks[run]
        recorded = self._recorded(row)
        recorded[columns] = _checksums(chunks)
        self._checksum[row] = recorded


def partial_path(path: Path) -> Path:
    return path.with_suffix(".partial.zarr")


@contextmanager
def filling(path: Path, layout: Layout) -> Iterator[tuple[TaskStore, np.ndarray]]:
    """A store to write in, and which [row, column] it lacks.

    Work goes into a store beside `path`, which takes over what is still valid there, and takes its
    place when complete. A store that is right as it stands is not touched.
    """
    rows = range(layout.shape[0])
    old, new = (_opened(place, layout) for place in (path, partial_path(path)))
    if old and old.fits(layout) and all(old.sound(row).all() for row in rows):
        yield old, np.zeros(layout.shape[:2], bool)
        return
    if not (new and new.fits(layout)):
        new = TaskStore.create(partial_path(path), layout)
    missing = ~np.array([new.sound(row) for row in rows])
    if old:
        _borrow(old, new, missing)
    yield new, missing
    swap(new.path, path)


def _opened(path: Path, layout: Layout) -> TaskStore | None:
    try:
        return TaskStore(path, layout.name)
    except DamagedError:
        return None


def _borrow(old: TaskStore, new: TaskStore, missing: np.ndarray) -> None:
    known = {key: column for column, key in enumerate(old.keys)}
    source = np.array([known.get(key, -1) for key in new.keys])
    for row in range(min(old.rows, new.rows)):
        if (wanted := missing[row] & (source >= 0)).any():
            chunks, sound = old.read(row)
            if len(columns := np.flatnonzero(wanted & sound[source])):
                new.write(row, columns, chunks[source[columns]])
                missing[row, columns] = False
