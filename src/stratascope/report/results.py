"""An output folder, opened: the one way in which a run's tables and cubes are read.

Pandas, xarray and Zarr are imported when used, so that a run that is up to date answers at once.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stratascope.errors import InputError, did_you_mean
from stratascope.report.brief import brief
from stratascope.report.findings import Findings
from stratascope.report.opening import opening
from stratascope.report.verdict import Verdict, judge
from stratascope.storage.formats import attributes
from stratascope.storage.tables import TABLES, Row, read_rows
from stratascope.study import Study
from stratascope.study.cases import BASE, Case
from stratascope.study.scenario import folder_of
from stratascope.study.strategies import Strategy

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from stratascope.analysis.decision import Tables


class Results:
    """Everything is read when first asked for. A damaged chunk is refused by name.

    Without a `structure`, a method gives what lies in the top folder: the first structure's.
    """

    def __init__(self, folder: str | Path, study: Study | None = None) -> None:
        """A step gives its `study`, to read a run that has not finished."""
        self.folder = Path(folder)
        if study:
            self.study = study
        elif not self.provenance or not all(
            (self.folder / name).exists() for name in ("study.json", "tables/summary.csv")
        ):
            raise InputError(
                f"{folder} holds no finished results. Give the output folder of `stratascope run`, "
                "or run the study again to finish it."
            )

    @cached_property
    def study(self) -> Study:
        """As it was run, with the calibrated natural history."""
        return Study.model_validate_json((self.folder / "study.json").read_bytes())

    @property
    def provenance(self) -> dict[str, Any]:
        """The cube's attributes."""
        return attributes(self.folder / "outcomes.zarr") or {}

    def _folder(self, structure: str | None) -> Path:
        if structure is None or structure == self.study.structures[0]:
            return self.folder
        if structure not in self.study.structures:
            hint = did_you_mean(structure, self.study.structures)
            raise InputError(f"The study in {self.folder} has no structure '{structure}'. {hint}")
        return self.folder / structure

    def _holding(self, scenario: str, any_folder: bool = False) -> tuple[Results, str]:
        """The results that hold a scenario's cube, and its name there.

        With `any_folder`, the scenario's own results if it has any.
        """
        self._case(scenario)
        folder = self.folder / folder_of(scenario)
        has_folder = any_folder and scenario in self.study.apart and folder.is_dir()
        if has_folder or scenario in self.study.with_own_ledger:
            return Results(folder), BASE
        return self, scenario

    def _file(self, name: str, structure: str | None) -> Path:
        folder = self._folder(structure)
        return (folder if TABLES[name].is_split else self.folder) / f"tables/{name}.csv"

    def has(self, name: str, structure: str | None = None) -> bool:
        """Whether the study has this table, and the release that ran it wrote one."""
        wanted = name in TABLES and TABLES[name].wanted(self.study)
        return bool(wanted) and self._file(name, structure).exists()

    def table(self, name: str, structure: str | None = None) -> pd.DataFrame:
        """Any of the study's tables, by its name without .csv."""
        from stratascope.storage.csv import read_csv

        if not self.has(name, structure):
            hint = did_you_mean(name, [each for each in TABLES if self.has(each, structure)])
            raise InputError(f"{self._folder(structure)} has no table '{name}'. {hint}")
        table = read_csv(self._file(name, structure))
        if structure and "structure" in TABLES[name].columns:
            return table[table.structure == structure].reset_index(drop=True)
        return table

    def by_structure(self, name: str) -> pd.DataFrame:
        """A table for all the structures that have it, with a `structure` column."""
        import pandas as pd

        if not self.has(name) or not TABLES[name].is_split:
            return self.table(name)
        tables = {s: self.table(name, s) for s in self.study.structures if self.has(name, s)}
        stacked = pd.concat(tables, names=["structure"]).copy()  # or pandas warns of fragments
        return stacked.reset_index(0).reset_index(drop=True)

    def rows(self, name: str, structure: str | None = None) -> list[Row]:
        """A table as plain rows. Empty if there is no such table."""
        if not self.has(name, structure):
            return []
        rows = read_rows(self._file(name, structure))
        if structure and "structure" in TABLES[name].columns:
            return [row for row in rows if row["structure"] == structure]
        return rows

    @property
    def summary(self) -> pd.DataFrame:
        return self.table("summary")

    @property
    def policy(self) -> pd.DataFrame:
        return self.table("policy")

    @property
    def value(self) -> pd.DataFrame:
        """The base case's ladder, as in value.csv."""
        from stratascope.analysis.summary import ladder

        if self.has("value"):
            return self.table("value")
        return ladder(self.decide(self.study.economics.wtp).summary, self.study.structures[0])

    def figure(self, name: str) -> dict[str, str]:
        """Its `svg` and its `caption`."""
        files = {"svg": f"figures/{name}.svg", "caption": f"figures/{name}.txt"}
        return {part: (self.folder / file).read_text("utf-8") for part, file in files.items()}

    def read_outcomes(
        self, structure: str | None = None, variables: Sequence[str] = ()
    ) -> xr.Dataset:
        """The base case's cube, or only some of its variables."""
        from stratascope.storage.stores import read_store

        return read_store(self._folder(structure) / "outcomes.zarr", variables=variables)

    @cached_property
    def outcomes(self) -> xr.Dataset:
        """The base case's cube."""
        return self.read_outcomes()

    def cube(self, scenario: str = BASE, structure: str | None = None) -> xr.Dataset:
        """A scenario's cube. Only the base case's has more than the headline variables."""
        from stratascope.analysis.resampling import with_errors

        if scenario in self.study.with_own_ledger:
            return self._holding(scenario)[0].cube(BASE, structure)
        if self._case(scenario).cube != self._case(BASE).cube:
            return with_errors(self.replicates(scenario, structure))
        return self.read_outcomes(structure) if structure else self.outcomes

    def replicates(self, scenario: str = BASE, structure: str | None = None) -> xr.Dataset:
        """Independent estimates of a scenario's cube, for standard errors of your own figures."""
        from stratascope.storage.stores import read_store

        results, name = self._holding(scenario)
        return read_store(results._folder(structure) / "replicates.zarr", results._case(name).cube)

    def decide(self, wtp: float, scenario: str = BASE, structure: str | None = None) -> Tables:
        """The `summary` and `policy` tables at another willingness to pay. Nothing is written."""
        from stratascope.analysis.decision import decide

        case, replicates = self._case(scenario, wtp), self.replicates(scenario, structure)
        return decide({case.cube: replicates}, {scenario: case}, self._listed(scenario, structure))

    def _listed(self, scenario: str, structure: str | None) -> Sequence[Strategy]:
        """The strategies of a scenario's cube."""
        study = self._holding(scenario)[0].study
        return study.strategies_in(structure or study.structures[0])

    def _findings(
        self, scenario: str = BASE, wtp: float | None = None, structure: str | None = None
    ) -> Findings:
        """Of one case, decided anew if need be: a folder of format 1 has no ladder."""
        if scenario in self.study.with_own_ledger:
            return self._holding(scenario)[0]._findings(BASE, wtp, structure)
        case = self._case(scenario, wtp)
        if (scenario, wtp, structure) == (BASE, None, None) and self.has("value"):
            return Findings(self)
        summary = self.decide(case.economics.wtp, scenario, structure).summary.assign(scenario=BASE)
        if (scenario, wtp, structure) == (BASE, None, None):
            return Findings(self, summary.to_dict("records"))
        study = self.study.replace(**case._asdict(), scenarios={}, programme=None)
        study = study.under(structure or study.structures[0])
        return Findings(Results(self._folder(structure), study), summary.to_dict("records"))

    def verdict(
        self, scenario: str = BASE, wtp: float | None = None, structure: str | None = None
    ) -> Verdict:
        """Is the current schedule the best one for everyone, and does tailoring beat the best?"""
        return judge(self._findings(scenario, wtp, structure))

    def frontier(
        self,
        crc_risk: float | None = None,
        ccd_risk: float | None = None,
        scenario: str = BASE,
        wtp: float | None = None,
        sex: str | None = None,
        structure: str | None = None,
        group: str | None = None,
    ) -> pd.DataFrame:
        """The whole population's options, as in options.csv, if no group is named.

        Otherwise the strategies open to the nearest group, with the `best` at the WTP marked.
        A risk that is not given is then 1. `attrs` says which group that is. A study by sex needs
        the `sex`, and one with named groups the `group`.
        """
        if (crc_risk, ccd_risk, sex, group) == (None, None, None, None):
            results, name = self._holding(scenario, any_folder=True)
            return results._options(name, wtp, structure or self.study.structures[0])
        from stratascope.analysis.group_frontier import group_frontier

        crc_risk, ccd_risk = (1 if risk is None else risk for risk in (crc_risk, ccd_risk))
        cube, strategies = self.cube(scenario, structure), self._listed(scenario, structure)
        case = self._case(scenario, wtp)
        return group_frontier(cube, case, strategies, crc_risk, ccd_risk, sex=sex, group=group)

    def _options(self, scenario: str, wtp: float | None, structure: str) -> pd.DataFrame:
        from stratascope.analysis.incremental import Limits, all_years, incremental
        from stratascope.analysis.options import options_of
        from stratascope.analysis.planning import planned_in
        from stratascope.analysis.resampling import Replicates
        from stratascope.storage.csv import in_order
        from stratascope.storage.stores import read_store

        if (scenario, wtp) == (BASE, None) and self.has("options"):
            return self.table("options", structure)
        case, samples = self._case(scenario, wtp), Replicates(self.replicates(scenario, structure))
        limits, cohort = Limits(self.study.simple_policies.max_colonoscopies), None
        strategies, planned = self._listed(scenario, structure), {}
        if self.study.course:
            everyone = read_store(self._folder(structure) / "population.zarr")
            strategies = [s for s in strategies if s.name in everyone["strategy"].to_numpy()]
            cube = self.replicates(scenario, structure).sel(strategy=everyone["strategy"])
            samples, cohort = Replicates(everyone), Replicates(cube)
            planned = planned_in(self.table("plan_groups", structure), strategies)
        if scenario == BASE and self.has("years", structure):
            counted = self.table("years", structure)
            # At another WTP the tailored policies are other ones, whose years were never counted.
            if case != self._case(BASE):
                counted = counted[counted.policy.isin(planned)]
            yearly = all_years(counted, self.table("years_by_strategy", structure))
            limits = limits._replace(programme=self.study.programme, yearly=yearly)
        options = options_of(samples, case, strategies, limits.cap, planned)
        table = incremental(samples, options, case, limits, cohort)
        return in_order("options", table.assign(structure=structure))

    def _case(self, scenario: str, wtp: float | None = None) -> Case:
        if scenario not in (names := (BASE, *self.study.scenarios)):
            raise InputError(f"There is no scenario '{scenario}'. {did_you_mean(scenario, names)}")
        case = self.study.case(scenario)
        if wtp is None:
            return case
        if not 0 <= wtp < math.inf:
            raise InputError(f"A willingness to pay of {wtp} is impossible. Give 0 or more.")
        return case._replace(economics=case.economics.model_copy(update={"wtp": wtp}))

    def __repr__(self) -> str:
        return "\n".join([self.study.title, *brief(self._findings())])

    def _repr_html_(self) -> str:
        from stratascope.report.templating import render

        return render("notebook.html", study=self.study, shown=opening(self._findings()))
