"""Slices of a cube, for R and Excel."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from stratascope.analysis.variables import VARIABLES, group_axes
from stratascope.errors import InputError, did_you_mean
from stratascope.files import replacing_file
from stratascope.storage.csv import write_csv


def select(cube: xr.Dataset, strategies: Sequence[str], variables: Sequence[str]) -> xr.Dataset:
    """Nothing asked for means everything. A variable brings its standard error along."""
    for kind, wanted, known in (
        ("strategy", strategies, cube["strategy"].to_numpy().tolist()),
        ("variable", variables, list(map(str, cube.data_vars))),
    ):
        for name in wanted:
            if name not in known:
                raise InputError(f"--{kind}: the cube has no '{name}'. {did_you_mean(name, known)}")
    if strategies:
        cube = cube.sel(strategy=list(dict.fromkeys(strategies)))
    # A store lists its variables in no fixed order.
    wanted = variables or ["true_crc_risk", *VARIABLES]
    names = ["weight", *(name + twin for name in wanted for twin in ("", "_se"))]
    return cube[[name for name in dict.fromkeys(names) if name in cube]]


def export(cube: xr.Dataset, path: Path) -> None:
    if path.suffix.lower() == ".csv":
        dims = [*group_axes(cube), *cube.sizes.keys() & {"strategy"}]
        rows = cube.to_dataframe(dims)[
            [*(["schedule"] if "schedule" in cube else []), *cube.data_vars]
        ]
        write_csv(rows.reset_index(), path)
    elif path.suffix.lower() == ".nc":
        # Classic NetCDF needs no C library, and every reader knows it. It has no 64-bit integers.
        plain = cube.drop_encoding().assign_attrs({k: str(v) for k, v in cube.attrs.items()})
        with replacing_file(path) as draft:
            plain.to_netcdf(draft, engine="scipy")
    else:
        raise InputError(f"--export {path}: end the name in .csv or .nc, to say which format.")
