"""Zarr stores of whole datasets: written aside, swapped in, and checked when read."""

import os
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec

from stratascope.storage.formats import STATE, DamagedError, attributes, provenance

COMPRESSORS = (BloscCodec(cname="zstd", clevel=1, shuffle="shuffle"), Crc32cCodec())
# What a damaged store can raise in Zarr, its codecs and xarray
DAMAGE = (ValueError, KeyError, TypeError, RuntimeError, FileNotFoundError)

# Otherwise a chunk of zeros is not written, and cannot be told from a lost one.
zarr.config.set({"array.write_empty_chunks": True})


def save(dataset: xr.Dataset, path: Path, group: str | None = None) -> None:
    """One checksummed chunk for each variable."""
    encoding = {
        name: {"compressors": COMPRESSORS, "chunks": variable.shape}
        | ({"fill_value": np.nan} if variable.dtype.kind == "f" else {})
        for name, variable in dataset.variables.items()
    }
    dataset.drop_encoding().to_zarr(
        path, group=group, mode="a", encoding=encoding, consolidated=False, write_empty_chunks=True
    )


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
        with warnings.catch_warnings():
            # Two extensions of Zarr 3 that xarray's users need. Without consolidated metadata a
            # bare open_zarr warns, and with variable-length labels idxmax("strategy") fails.
            warnings.filterwarnings("ignore", ".*Zarr (V3|format 3) specification")
            yield new
            zarr.consolidate_metadata(new)
        swap(new, path)
    finally:
        shutil.rmtree(new, ignore_errors=True)


def write_store(
    path: Path, dataset: xr.Dataset, groups: Mapping[str, xr.Dataset] = {}, **attrs: Any
) -> None:
    with replacing(path) as new:
        save(dataset.assign_attrs(attrs | provenance()), new)
        for name, member in groups.items():
            save(member, new, name)


def read_store(path: Path, group: str = "") -> xr.Dataset:
    """The whole dataset, in memory. A lost or damaged chunk is refused by name."""
    if attributes(path) is None:
        raise DamagedError(path, "is missing")
    place = path / group
    try:
        for array in (folder for folder in place.iterdir() if folder.is_dir()):
            if not group and '"group"' in (array / "zarr.json").read_text():
                continue
            place = array / "c"
            if not any(files for _, _, files in os.walk(place)) and not place.is_file():
                raise FileNotFoundError
        place = path / group
        dataset = xr.open_zarr(
            path, group=group or None, consolidated=False, chunks=None, create_default_indexes=False
        )
        for name, variable in dataset.variables.items():
            place = path / group / str(name)
            variable.load()
    except DAMAGE:
        raise DamagedError(place) from None
    return dataset.assign_coords({name: dataset[name].variable for name in dataset.coords})
