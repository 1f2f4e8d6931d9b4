"""Zarr stores of whole datasets: written aside, swapped in, and checked when read."""

import filecmp
import os
import shutil
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec, TransposeCodec

from stratascope.errors import writing_to
from stratascope.storage.formats import STATE, DamagedError, attributes

# In large blocks, as what repeats lies far apart
BLOSC = BloscCodec(cname="zstd", clevel=1, shuffle="shuffle", blocksize=2**20)
COMPRESSORS = (BLOSC, Crc32cCodec())
# What a damaged store can raise in Zarr, its codecs and xarray
DAMAGE = (ValueError, KeyError, TypeError, RuntimeError, FileNotFoundError)

# With dots, a chunk needs no folders of its own. Some sites count every file.
FLAT: Any = {"name": "default", "configuration": {"separator": "."}}

# Otherwise a chunk of zeros is not written, and cannot be told from a lost one.
zarr.config.set({"array.write_empty_chunks": True})
zarr.config.set({"threading.max_workers": 4})  # not one for each core of a login node


def save(
    dataset: xr.Dataset, path: Path, group: str | None = None, along: str | None = None
) -> None:
    """One checksummed chunk for each variable. With `along`, it is added to what is there."""
    options: dict[str, Any] = {"mode": "a", "consolidated": False, "write_empty_chunks": True}
    if along:
        options["append_dim"] = along
    else:
        options["encoding"] = {
            name: {"compressors": COMPRESSORS, "chunks": variable.shape, "chunk_key_encoding": FLAT}
            | ({"fill_value": np.nan} if variable.dtype.kind == "f" else {})
            | _smoothest(variable.dims)
            for name, variable in dataset.variables.items()
        }
    dataset.drop_encoding().to_zarr(path, group=group, **options)


def _smoothest(dims: Sequence[Hashable]) -> dict[str, Any]:
    """A cube compresses best with CRC risk innermost, as neighbours along it differ least."""
    if not {"strategy", "crc_risk"} <= set(dims):
        return {}
    order = sorted(dims, key=lambda dim: (dim != "strategy", dim == "crc_risk"))
    return stored_in(order, dims)


def stored_in(order: Sequence[Hashable], dims: Sequence[Hashable]) -> dict[str, Any]:
    """The options of an array whose chunks hold its dimensions in another order."""
    return {"filters": [TransposeCodec(order=list(map(dims.index, order)))]}


def link(source: str | Path, copy: str | Path) -> None:
    """A copy that takes no space, where the disk allows. Zarr replaces files, and edits none."""
    try:
        os.link(source, copy)
    except OSError:
        shutil.copyfile(source, copy)


def share_chunks(first: Path, other: Path) -> None:
    """Those that are the same in two groups of a store take space only once."""
    for chunk in other.glob("*/c.*"):
        same = first / chunk.relative_to(other)
        if same.exists() and filecmp.cmp(same, chunk, shallow=False):
            chunk.unlink()
            link(same, chunk)


def _scratch(path: Path, use: str) -> Path:
    scratch = path.parent / STATE / f"{use}-{path.name}"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.parent.mkdir(parents=True, exist_ok=True)
    return scratch


def swap(new: Path, path: Path) -> None:
    old = _scratch(path, "old")
    if attributes(path) is not None:
        path.rename(old)
    new.rename(path)
    shutil.rmtree(old, ignore_errors=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A folder to write in. It takes the place of `path` only when all went well."""
    new = _scratch(path, "new")
    try:
        with writing_to(path), warnings.catch_warnings():
            # Two extensions of Zarr 3 that xarray's users need. Without consolidated metadata a
            # bare open_zarr warns, and with variable-length labels idxmax("strategy") fails.
            warnings.filterwarnings("ignore", ".*Zarr (V3|format 3) specification")
            yield new
            zarr.consolidate_metadata(new)
        swap(new, path)
    finally:
        shutil.rmtree(new, ignore_errors=True)


@contextmanager
def _blaming(place: Path) -> Iterator[None]:
    try:
        yield
    except DAMAGE:
        raise DamagedError(place) from None


def open_store(path: Path, group: str = "") -> xr.Dataset:
    """Its variables are read when used, and not kept. A lost chunk is refused by name."""
    if attributes(path) is None:
        raise DamagedError(path, "is missing")
    with _blaming(path / group):
        dataset = xr.open_dataset(
            path, engine="zarr", group=group or None, cache=False, create_default_indexes=False
        )
    for name, variable in dataset.variables.items():
        place = path / group / str(name)
        chunks = np.ceil(np.divide(variable.shape, variable.encoding["chunks"])).prod()
        if sum(file != "zarr.json" for *_, files in os.walk(place) for file in files) < chunks:
            raise DamagedError(place)
        if name in dataset.coords:
            with _blaming(place):
                variable.load()
    return dataset.assign_coords({name: dataset[name].variable for name in dataset.coords})


def read_store(path: Path, group: str = "", variables: Sequence[str] = ()) -> xr.Dataset:
    """Those variables, or else all, in memory. A damaged chunk is refused by name."""
    dataset = open_store(path, group)
    dataset = dataset[list(variables)] if variables else dataset
    for name, variable in dataset.variables.items():
        with _blaming(path / group / str(name)):
            variable.load()
    return dataset


def sizes(out: Path) -> dict[str, float]:
    """In MB, for each store and for the whole output folder."""

    def size(folder: Path) -> float:
        files = (file.stat() for file in folder.rglob("*") if file.is_file())
        return sum({file.st_ino: file.st_size for file in files}.values()) / 1e6

    return {store.name: size(store) for store in sorted(out.glob("*.zarr"))} | {"in all": size(out)}
