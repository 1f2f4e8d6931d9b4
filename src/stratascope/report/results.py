"""An output folder, opened."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from stratascope.analysis.decision import Tables, decide
from stratascope.analysis.frontier import best_strategy, frontier_table
from stratascope.analysis.menu import menu
from stratascope.analysis.resampling import with_errors
from stratascope.analysis.summary import ladder
from stratascope.errors import InputError, did_you_mean
from stratascope.report import headline
from stratascope.report.findings import Findings, stored_study
from stratascope.report.templating import render
from stratascope.report.verdict import Verdict, judge, paragraphs
from stratascope.storage.csv import read_csv
from stratascope.storage.formats import attributes
from stratascope.storage.stores import read_store
from stratascope.study import Study
from stratascope.study.schema import BASE, Case


class Results:
    """Everything is read when first asked for. A damaged chunk is refused by name."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        finished = all(
            (self.folder / name).exists() for name in ("study.json", "tables/summary.csv")
        )
        if attributes(self.folder / "outcomes.zarr") is None or not finished:
            raise InputError(
                f"{folder} holds no finished results. Give the output folder of `stratascope run`, "
                "or run the study again to finish it."
            )

    @cached_property
    def study(self) -> Study:
        """As it was run, with the calibrated natural history."""
        return stored_study(self.folder)

    def _findings(self, scenario: str = BASE, wtp: float | None = None) -> Findings:
        """Of one case, decided anew if need be: a folder of format 1 has no ladder."""
        case = self._case(scenario, wtp)
        if (scenario, wtp) == (BASE, None) and (self.folder / "tables/value.csv").exists():
            return Findings(self.folder, self.study)
        summary = self.decide(case.economics.wtp, scenario).summary
        study = self.study.replace(**case._asdict(), scenarios={}, programme=None)
        study = study.under(study.structures[0])
        return Findings(self.folder, study, summary.to_dict("records"))

    def verdict(self, scenario: str = BASE, wtp: float | None = None) -> Verdict:
        """Is the current schedule the best one for everyone, and does tailoring beat the best?"""
        return judge(self._findings(scenario, wtp))

    @property
    def value(self) -> pd.DataFrame:
        """The base case's ladder, as in value.csv."""
        if (self.folder / "tables/value.csv").exists():
            return self.table("value")
        return ladder(self.decide(self.study.economics.wtp).summary, self.study.structures[0])

    @cached_property
    def outcomes(self) -> xr.Dataset:
        """The base case's cube."""
        return read_store(self.folder / "outcomes.zarr")

    @property
    def summary(self) -> pd.DataFrame:
        return self.table("summary")

    @property
    def policy(self) -> pd.DataFrame:
        return self.table("policy")

    def table(self, name: str) -> pd.DataFrame:
        """Any table in tables/, by its name without .csv."""
        tables = {path.stem: path for path in (self.folder / "tables").glob("*.csv")}
        if name not in tables:
            raise InputError(f"{self.folder} has no table '{name}'. {did_you_mean(name, tables)}")
        return read_csv(tables[name])

    def cube(self, scenario: str = BASE) -> xr.Dataset:
        """A scenario's cube. Only the base case's has more than the headline variables."""
        if self._case(scenario).cube == self._case(BASE).cube:
            return self.outcomes
        return with_errors(self.replicates(scenario))

    def replicates(self, scenario: str = BASE) -> xr.Dataset:
        """Independent estimates of a scenario's cube, for standard errors of your own figures."""
        return read_store(self.folder / "replicates.zarr", self._case(scenario).cube)

    def decide(self, wtp: float, scenario: str = BASE) -> Tables:
        """The `summary` and `policy` tables at another willingness to pay. Nothing is written."""
        case = self._case(scenario, wtp)
        return decide(
            {case.cube: self.replicates(scenario)}, {scenario: case}, self.study.all_strategies
        )

    def frontier(
        self,
        crc_risk: float,
        ccd_risk: float = 1,
        scenario: str = BASE,
        wtp: float | None = None,
        sex: str | None = None,
    ) -> pd.DataFrame:
        """The strategies open to the nearest risk group, with the `best` at the WTP marked.

        `attrs` says which group that is. A study by sex needs the `sex`.
        """
        case, cube = self._case(scenario, wtp), self.cube(scenario)
        if sex not in (known := cube["sex"].values.tolist() if "sex" in cube.dims else [None]):
            raise InputError(
                f"sex is {sex!r}, but in this study must be {' or '.join(map(repr, known))}."
            )
        options = menu(cube, case.decision, self.study.all_strategies).options
        group = (
            nearest(cube.sel(sex=sex) if sex else cube, crc_risk=crc_risk, ccd_risk=ccd_risk)
            .isel(strategy=options)
            .squeeze(["crc_risk", "ccd_risk"])
        )
        names = group["strategy"].to_numpy()
        table = frontier_table(names.tolist(), group["cost"], group["qalys_gained"])
        table["schedule"] = group["schedule"].sel(strategy=table.strategy.tolist()).to_numpy()
        best = best_strategy(group["cost"], group["qalys_gained"], case.economics.wtp)
        table["best"] = table.strategy == names[best]
        table.attrs = {name: float(group[name]) for name in ("crc_risk", "ccd_risk", "weight")}
        table.attrs["wtp"] = case.economics.wtp
        return table

    def _case(self, scenario: str, wtp: float | None = None) -> Case:
        if scenario not in (cases := self.study.cases):
            raise InputError(f"There is no scenario '{scenario}'. {did_you_mean(scenario, cases)}")
        if wtp is None:
            return cases[scenario]
        if not 0 <= wtp < np.inf:
            raise InputError(f"A willingness to pay of {wtp} is impossible. Give 0 or more.")
        return cases[scenario]._replace(
            economics=cases[scenario].economics.model_copy(update={"wtp": wtp})
        )

    def __repr__(self) -> str:
        findings = self._findings()
        header, *rows = headline.policies(findings)
        table = pd.DataFrame(rows, columns=header).to_string(index=False)
        return "\n".join(
            [self.study.title, headline.policy_units(findings), table]
            + [f"Warning: {caution}" for caution in findings.cautions()]
            + [" ".join(parts).strip() for parts in paragraphs(findings)]
        )

    def _repr_html_(self) -> str:
        return render("notebook.html", study=self.study, **opening(self._findings()))


def opening(findings: Findings) -> dict[str, Any]:
    """What a page shows first."""
    return {
        "cautions": findings.cautions(),
        "answer": paragraphs(findings),
        "headline": headline.policies(findings),
        "units": headline.policy_units(findings),
    }


def nearest(cube: xr.Dataset, **risks: float | None) -> xr.Dataset:
    """Just the groups nearest to the risks that are given. Their dimensions stay."""
    for axis, risk in risks.items():
        if risk is not None:
            if not 0 <= risk < np.inf:
                raise InputError(f"{axis} is {risk}. Give a relative risk, such as 1.5.")
            cube = cube.isel({axis: [np.abs(cube[axis].to_numpy() - risk).round(9).argmin()]})
    return cube
