"""What the report's figures are drawn from, each part read once and only if needed."""

from functools import cached_property
from pathlib import Path

import pandas as pd
import xarray as xr

from stratascope.report.findings import Findings
from stratascope.storage.csv import read_csv
from stratascope.storage.stores import read_store
from stratascope.study import Study
from stratascope.study.schema import BASE


class Sources:
    def __init__(self, study: Study, out: Path) -> None:
        self.study, self._out = study, out

    @cached_property
    def findings(self) -> Findings:
        return Findings(self._out, self.study)

    @cached_property
    def cube(self) -> xr.Dataset:
        variables = "weight", "qalys_gained", "cost", "colonoscopies"
        return read_store(self._out / "outcomes.zarr", variables=variables)

    @cached_property
    def _policy(self) -> pd.DataFrame:
        return self.table("policy")

    def table(self, name: str) -> pd.DataFrame:
        return read_csv(self._out / f"tables/{name}.csv")

    def groups(self, policy: str, scenario: str = BASE) -> pd.DataFrame:
        """A policy's rows of policy.csv."""
        rows = self._policy
        # By position, since the CSV guards names that look like formulas
        guarded = rows.scenario.unique()[list(self.study.cases).index(scenario)]
        return rows[(rows.scenario == guarded) & (rows.policy == policy)]
