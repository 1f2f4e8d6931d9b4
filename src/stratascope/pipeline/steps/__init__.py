"""What each Snakemake rule does: a module with `run(job)`, from the study and files to files.

A step's source is whatever its module imports, so each imports only what it needs.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stratascope.structures import STRUCTURES
from stratascope.study import Study

if TYPE_CHECKING:
    import pandas as pd

    from stratascope.simulation.tasks import Runner


class UnfinishedError(Exception):
    """The step wrote all its files, but should be tried again by the next run."""


class Job(NamedTuple):
    study: Study
    out: Path
    input: Mapping[str, list[Path]]
    output: Mapping[str, list[Path]]
    """Both under the names that the rule gives them."""
    wildcards: Mapping[str, str]
    threads: int
    runner: "Runner"

    @property
    def calibrated(self) -> Study:
        """`history` has a file for the first structure, and for any others that the rule needs."""
        study = self.study
        for name, file in zip(study.structures, self.input["history"], strict=False):
            study = study.with_history(STRUCTURES[name].model_validate_json(file.read_bytes()))
        return study

    def write_tables(self, tables: Mapping[str, "pd.DataFrame"]) -> None:
        from stratascope.storage.csv import write_csv

        for name, table in tables.items():
            write_csv(table, *self.output[name])
