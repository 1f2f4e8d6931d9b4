"""Find where options tie. Only what the base case's ledger lacks is simulated."""

import shutil
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from stratascope.analysis.head_to_head import HeadToHead
from stratascope.analysis.thresholds import analyse
from stratascope.pipeline.slices import Thresholds
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.tasks import runner
from stratascope.simulation.keepers import Borrowed, OnDisk
from stratascope.simulation.store import Keeper
from stratascope.study.thresholds import Threshold, Varied


def run(reads: Thresholds, job: Job) -> None:
    (folder,), lenders, used = job.output["ledgers"], job.input["lenders"], set()
    study = reads.study.replace(found=job.found).under(job.structure)
    if job.afresh:
        shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)

    def keeper_for(name: str) -> Keeper:
        used.add(path := folder / f"{name}.zarr")
        return Borrowed(lenders, OnDisk(path, lenders=lenders, quiet=True))

    def gains(
        threshold: Threshold, varied: Varied, values: Sequence[Sequence[float]]
    ) -> np.ndarray:
        return contest.gains((threshold.option, threshold.against), list(map(varied.at, values)))

    contest = HeadToHead(study, job.history, runner(job), keeper_for, job.threads)
    rows, curves = [], []
    for name, threshold in study.thresholds.items():
        row, curve = analyse(threshold, study.varied[name], partial(gains, threshold))
        rows.append(row | {"name": name})
        curves.append(curve.assign(name=name))
    for path in set(folder.glob("*.zarr")) - used:
        shutil.rmtree(path)
    job.write_with_others({"thresholds": pd.DataFrame(rows), "threshold_curves": pd.concat(curves)})
