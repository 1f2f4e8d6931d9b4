"""The part of the replicates that steps about the base case need."""

import xarray as xr

from stratascope.pipeline.steps import Job
from stratascope.storage.stores import open_store
from stratascope.study.schema import BASE


def base_replicates(job: Job) -> xr.Dataset:
    """Under `Study.base_strategies`."""
    cube = open_store(job.input["replicates"][0], job.study.cases[BASE].cube)
    wanted = [strategy.name for strategy in job.study.base_strategies]
    leading = cube["strategy"].to_numpy()[: len(wanted)].tolist() == wanted  # a slice reads faster
    return cube.isel(strategy=slice(len(wanted))) if leading else cube.sel(strategy=wanted)
