"""What each rule does: a module with `run(reads, job)`, from a slice and files to files.

A step's source is whatever its module imports, so each imports only what it needs.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pydantic import TypeAdapter

from stratascope.structures import STRUCTURES, NaturalHistory
from stratascope.study.search import Winner

if TYPE_CHECKING:
    import pandas as pd

FOUND = TypeAdapter(dict[str, Winner])


class UnfinishedError(Exception):
    """The step wrote all its files, but should be tried again by the next run."""


class Job(NamedTuple):
    structures: tuple[str, ...]
    """One, unless the step is for all of them together."""
    input: Mapping[str, list[Path]]
    output: Mapping[str, list[Path]]
    """Both under the names that the rule gives them."""
    threads: int
    run_tasks: Callable
    per_task: int
    afresh: bool
    """The step is forced, and keeps nothing of its earlier work."""
    part: tuple[int, int] | None
    """Its number and their count, if the job is one part of the step."""
    parts: Path
    """The folder of the step's parts."""

    @property
    def structure(self) -> str:
        return self.structures[0]

    def histories(self, structures: tuple[str, ...] = ()) -> list[NaturalHistory]:
        """As calibrated, for each file in the input `history`."""
        files = zip(structures or self.structures, self.input["history"], strict=False)
        return [STRUCTURES[name].model_validate_json(file.read_bytes()) for name, file in files]

    @property
    def history(self) -> NaturalHistory:
        return self.histories()[0]

    @property
    def found(self) -> dict[str, Winner]:
        """By the search, if the study has one."""
        files = self.input["found"]
        return FOUND.validate_json(files[0].read_bytes()) if files else {}

    def write_tables(self, tables: Mapping[str, "pd.DataFrame"]) -> None:
        from stratascope.storage.csv import write_csv

        for name, table in tables.items():
            write_csv(table, *self.output[name])

    def write_with_others(self, tables: Mapping[str, "pd.DataFrame"]) -> None:
        """Each gets the column `structure`, and the rows of its namesakes in the input `others`."""
        import pandas as pd

        from stratascope.storage.csv import in_order, read_csv

        for name, table in tables.items():
            own = in_order(name, table.assign(structure=self.structure))
            others = (read_csv(file) for file in self.input["others"] if file.stem == name)
            self.write_tables({name: pd.concat([own, *others])})
