"""How the records reach Snakemake, which decides what runs.

Every job has one more input, the signal. It is `ancient` while the job's record holds, and newer
than its outputs when not.
"""

import os
import tempfile
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

from stratascope.errors import first_few
from stratascope.pipeline import records
from stratascope.pipeline.declared import Step
from stratascope.storage.formats import STATE

SIGNAL = f"{STATE}/due"
NEVER = 2**33  # seconds: later than any file


class Staleness(ExitStack):
    def __init__(self, top: Path, writes: bool) -> None:
        """Only a run that holds the folder `writes` to it."""
        super().__init__()
        self._top, self.writes, self._raised = top, writes, False
        self._folder = cache(lambda folder: records.Folder(top / folder))
        self._follows, self._paths = cache(self._due_before), cache(_paths)
        self._why: dict[tuple[Step, str], str] = {}
        """For each job in the DAG: how it differs from its record, if it does."""

    def judge(self, step: Step, folder: str, forced: bool) -> None:
        if (step, folder) in self._why:
            return
        why = self._folder(folder).why_due(step.name, step.described(folder))
        if forced and self.writes and (record := records.read(self._top / folder, step.name)):
            # In the record, where the jobs of an executor can see it too
            afresh = record | {"unfinished": True, "afresh": True}
            records.write(self._top / folder, step.name, afresh)
        self._why[step, folder] = "it is forced" if forced else why

    def signal(self, step: Step, folder: str, out: str, touching: bool) -> dict[str, Any]:
        """As an input. `out` is the output folder as the rules name it."""
        from snakemake.io import ancient

        file, is_due = self._top / SIGNAL, bool(self._why.get((step, folder))) and not touching
        if self.writes and not self._raised and (is_due or not file.exists()):
            file.write_text(str(time.time_ns()))  # Snakemake overlooks a mere touch
            self._raised = True
        if not is_due:
            return {"due": ancient(f"{out}/{SIGNAL}")} if file.exists() else {}
        if not self.writes:
            stand_in = self.enter_context(tempfile.TemporaryDirectory(prefix="record-differs-"))
            os.utime(stand_in, (NEVER, NEVER))
            return {"due": stand_in}
        record, raised = records.path_of(self._top / folder, step.name), file.stat().st_mtime
        if record.exists() and record.stat().st_mtime > raised - 2:  # coarse or skewed clocks
            os.utime(record, (raised - 2, raised - 2))
        return {"due": f"{out}/{SIGNAL}"}

    @property
    def jobs(self) -> list[tuple[Step, str]]:
        return list(self._why)

    def expected(self) -> list[tuple[Step, str]]:
        """The jobs that differ from their records, or follow one that does."""
        return [job for job in self._why if self._why[job] or self._follows(*job)]

    def holds(self, step: Step) -> bool:
        return (step, "") in self._why and (step, "") not in self.expected()

    def reason(self, step: Step, folder: str) -> str:
        """Why Snakemake runs a job, in words."""
        if why := self._why.get((step, folder)):
            return why
        earlier = sorted(self._follows(step, folder))
        return f"it follows {first_few(earlier)}" if earlier else "Snakemake asks for it"

    def _due_before(self, step: Step, folder: str) -> list[str]:
        inputs = self._paths(step, folder, "inputs")
        return [
            other.label(where)
            for (other, where), why in self._why.items()
            if inputs & self._paths(other, where, "outputs")
            and (why or self._follows(other, where))
        ]


def _paths(step: Step, folder: str, kind: str) -> set[str]:
    names = step.described(folder)[kind].values()
    return {os.path.normpath(folder + name) for each in names for name in each}
