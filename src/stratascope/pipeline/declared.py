"""A step as the Snakefile declares it: its slice of the study, its code, and its files."""

import json
import os
from collections.abc import Callable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from stratascope.fingerprint import fingerprint
from stratascope.pipeline import duration, slices
from stratascope.pipeline.ownership import logs_of
from stratascope.pipeline.records import RECORDS
from stratascope.source import source_hash
from stratascope.storage.formats import PARTS
from stratascope.structures import NaturalHistory
from stratascope.study import Study
from stratascope.study.cases import Case, Valuation
from stratascope.study.differences import TABLES

if TYPE_CHECKING:
    from stratascope.pipeline.run import Run

WILDCARD = "{structure}"
LONGEST = 200  # characters of a list in a record
# These only bundle keys, and are left out of the name of what has changed.
BUNDLES = (
    *(Study, Case, Valuation),
    *(slices.Care, slices.CubeInputs, slices.BaseCase, slices.Choose, slices.Met),
)

Files = str | list[str] | Callable[[str], list[str]]
"""Patterns, or a function of the job's folder."""


class Step:
    """Its attributes are what its rule's directives take. A `folder` is the wildcard's value."""

    def __init__(
        self,
        run: "Run",
        name: str,
        slice_of: Callable[[Study], Any],
        modules: tuple[str, ...],
        folders: list[str] | None = None,
    ) -> None:
        """It runs the first of the `modules`, in steps/. Any other is one that it starts.

        Without `folders` it runs once, for all the structures.
        """
        (first, *others), in_each = modules or [name], folders is not None
        self._run, self.name, self.modules = run, name, (f"pipeline.steps.{first}", *others)
        self.rule = f"{name}_each" if in_each else name
        self.folders = folders or [""]
        self.reads = cache(lambda folder: slice_of(run.folders.places[folder].study))
        self.described = cache(self._described)
        self._in_each, self._needs = in_each, dict[str, Files]()

        here = f"{run.out}/{WILDCARD if in_each else ''}"
        self.record = f"{here}{RECORDS}/{name}.json"
        self.logs = [here + log for log in logs_of(name)]
        self.part = f"{here}{PARTS}/{name}/{{part}}of{{parts}}"
        self.part_logs = [here + log for log in logs_of(f"{name}_{{part}}of{{parts}}")]

    def needs(self, **files: Files) -> Callable[[Any], dict[str, Any]]:
        """The input function: these files, and one that tells Snakemake if the record holds."""
        self._needs = files
        return lambda wildcards: self.inputs(wildcards) | self._run.signal(self, _folder(wildcards))

    def inputs(self, wildcards: Any) -> dict[str, list[str]]:
        self._run.open()
        return self._inputs_in(_folder(wildcards))

    def params(self, wildcards: Any) -> dict[str, Any]:
        return self.described(_folder(wildcards))

    def parts(self, most: int) -> Callable[[Any], list[str]]:
        """With an executor such as SLURM's, a store is computed in a part for each of --jobs."""

        def of(wildcards: Any) -> list[str]:
            count = min(most, self._run.jobs)
            pattern = self.part.replace(WILDCARD, _folder(wildcards))
            return [pattern.format(part=part + 1, parts=count) for part in range(count)]

        return of

    def minutes(self, like: str = "") -> Callable[[Any], int]:
        """Three times what it, or a step `like` it, takes on our machine, and time to start."""

        def of(wildcards: Any) -> int:
            cores = int(wildcards.get("parts", 1))
            place = self._run.folders.places[_folder(wildcards)]
            seconds = duration.seconds(place.study, [like or self.name], cores)
            return 15 + round(3 * seconds / 60)

        return of

    def structures(self, folder: str) -> tuple[str, ...]:
        structures = self._run.folders.places[folder].study.structures
        return structures[:1] if self._in_each else structures

    def label(self, folder: str) -> str:
        return self.name + self._run.folders.label(folder)

    def input_names(self, folder: str) -> dict[str, list[str]]:
        """From the structure's folder."""
        here = f"{self._run.out}/{folder}"
        inputs = self._inputs_in(folder).items()
        return {key: [os.path.relpath(file, here) for file in files] for key, files in inputs}

    def output_names(self) -> dict[str, list[str]]:
        """From a structure's folder, and without the record."""
        outputs = dict(self._run.outputs_of(self.rule).items())
        here = outputs.pop("record").removesuffix(f"{RECORDS}/{self.name}.json")
        return {
            key: [str(file).removeprefix(here) for file in _listed(files)]
            for key, files in outputs.items()
        }

    def _inputs_in(self, folder: str) -> dict[str, list[str]]:
        inputs = {}
        for key, files in self._needs.items():
            patterns = files(folder) if callable(files) else _listed(files)
            inputs[key] = [pattern.replace(WILDCARD, folder) for pattern in patterns]
        return inputs

    def _described(self, folder: str) -> dict[str, Any]:
        """All that its result depends on, besides the content of its inputs."""
        return {
            "study": {"structures": list(self.structures(folder))} | _plain(self.reads(folder)),
            "code": source_hash(*self.modules),
            "inputs": self.input_names(folder),
            "outputs": self.output_names(),
        }


def _folder(wildcards: Any) -> str:
    return wildcards.get("structure", "")


def _listed(files: Any) -> list[str]:
    return [files] if isinstance(files, str) else list(files)


def _plain(value: Any, key: str = "") -> Any:
    """As JSON, by the study's keys, with a fingerprint in place of each table or long list."""
    if key in TABLES or isinstance(value, slices.Catalogue):
        return _in_brief(value)
    if isinstance(value, BaseModel):
        fields = {k: v for k, v in vars(value).items() if k in type(value).model_fields}
    elif isinstance(value, Mapping):
        fields = {str(k): v for k, v in value.items()}
    elif hasattr(value, "_asdict"):
        fields = value._asdict()
    else:
        plain = to_jsonable_python(value)
        return plain if len(json.dumps(plain)) <= LONGEST else _in_brief(plain)
    described: dict[str, Any] = {}
    for name, each in fields.items():
        key = each.section if isinstance(each, NaturalHistory) else name
        inner = _plain(each) if isinstance(each, BUNDLES) else {key: _plain(each, name)}
        assert described.keys().isdisjoint(inner), "one would hide the other's changes"
        described |= inner
    return described


def _in_brief(value: Any) -> str:
    return fingerprint(json.dumps(to_jsonable_python(value)))  # as text, so that order counts
