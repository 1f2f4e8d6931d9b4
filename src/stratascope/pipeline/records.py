"""Each step leaves a record in its folder: its params, and its files' checksums.

Snakemake's own metadata stays in the working folder, and knows nothing of a damaged chunk or of a
folder that was copied, or filled from elsewhere. A result that does not match its record is due.
"""

import json
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from stratascope.errors import InputError, first_few
from stratascope.files import write_text
from stratascope.storage.formats import STATE, attributes
from stratascope.structures import STRUCTURES
from stratascope.study.differences import differences
from stratascope.study.scenario import SCENARIOS

RECORDS = f"{STATE}/records"
NO_RESULT = "it has no result yet"

Record = dict[str, Any]


class Folder:
    """A structure's folder as it is now. Names start from it. Each file is read once."""

    def __init__(self, path: Path, trusted: Iterable[Record] = ()) -> None:
        """The files of `trusted` records are taken to be as those say, and are not read."""
        self.path = path
        self._known: dict[str, int | None] = {}
        for record in trusted:
            self._known |= record.get("files", {})

    def checksum(self, name: str) -> int | None:
        if name not in self._known:
            try:
                self._known[name] = zlib.crc32((self.path / name).read_bytes())
            except OSError:
                self._known[name] = None
        return self._known[name]

    def checksums(self, names: Iterable[str]) -> dict[str, int | None]:
        """A store stands for the files in it, but for hidden ones."""

        def files(path: Path) -> list[Path]:
            return sorted(filter(Path.is_file, path.rglob("[!.]*"))) if path.is_dir() else [path]

        found = (str(f.relative_to(self.path)) for name in names for f in files(self.path / name))
        return {name: self.checksum(name) for name in found}

    def altered(self, record: Record, kind: str) -> list[str]:
        return [name for name, was in record.get(kind, {}).items() if self.checksum(name) != was]

    def why_due(self, step: str, params: Mapping[str, Any]) -> str:
        """In words. Empty if the result holds."""
        if not (was := (record := read(self.path, step)).get("params")):
            return NO_RESULT
        if was.keys() != params.keys():
            return "another release made its result"
        keys = (key for key, _, _ in differences(was["study"], params["study"]))
        changed = list(dict.fromkeys(key.removeprefix("described.") for key in keys))
        if was["code"] != params["code"]:
            changed.append("its source code")
        if changed:
            return f"{first_few(changed)} changed"
        if json.dumps(was["study"]) != json.dumps(params["study"]):
            return "the order of the study's keys changed"
        if others := sorted(_declared(was) ^ _declared(params)):
            return f"the study has gained or lost {first_few(others)}"
        if record.get("unfinished"):
            return "its last run did not finish"
        if files := self.altered(record, "files"):
            return f"files are missing or altered: {first_few(files)}"
        inputs = list(dict.fromkeys(map(whole, self.altered(record, "inputs"))))
        return f"{first_few(inputs)} changed" if inputs else ""


def _declared(params: Mapping[str, Any]) -> set[str]:
    files = (*params["inputs"].values(), *params["outputs"].values())
    return {name for names in files for name in names}


def whole(name: str) -> str:
    """The store that a file is in, or else the file."""
    return re.sub(rf"(\.zarr|^{STATE}/(?:search|thresholds))/.*", r"\1", name)


def path_of(folder: Path, step: str) -> Path:
    return folder / RECORDS / f"{step}.json"


def _parsed(file: Path) -> Record:
    try:
        return dict(json.loads(file.read_text()))
    except (OSError, ValueError, TypeError):
        return {}


def read(folder: Path, step: str) -> Record:
    return _parsed(path_of(folder, step))


def write(folder: Path, step: str, record: Record) -> None:
    write_text(path_of(folder, step), json.dumps(record))


def all_in(folder: Path) -> dict[Path, Record]:
    """By their files. Those of format 1 are named after a step and a token."""
    files = [*sorted((folder / STATE).glob("*-*.json")), *sorted((folder / RECORDS).glob("*.json"))]
    return {file: _parsed(file) for file in files}


def step_of(file: Path) -> str:
    return file.stem.partition("-")[0]


def inner_folders(folder: Path) -> list[Path]:
    """Those that are there, of further structures and of scenarios."""
    named = [*(folder / name for name in STRUCTURES), *sorted((folder / SCENARIOS).glob("*"))]
    return list(filter(Path.is_dir, named))


def problems(out: Path, quick: bool = False) -> Iterator[str]:
    """Nothing if the last run finished, and its files are as it left them.

    A `quick` look holds the records only to each other, so it sees no damage.
    """
    if not (out / STATE).is_dir() and attributes(out / "outcomes.zarr") is None:
        raise InputError(f"{out} holds no results. Give the output folder of `stratascope run`.")
    records = {step_of(file): record for file, record in all_in(out).items()}
    for record in records.values():
        if "after" in record:  # of format 1, whose inputs are no files
            del record["inputs"]
    if not records:
        if not quick:
            yield "The run's records are gone, so only the stores' own checksums were checked."
        return
    for inner in inner_folders(out):
        if (inner / RECORDS).is_dir():
            yield from (f"In {inner.relative_to(out)}: {text}" for text in problems(inner, quick))
    here = out.resolve()
    is_inner = any((f / RECORDS).is_dir() and here in inner_folders(f) for f in here.parents[:2])
    records.setdefault("decide" if is_inner else "report", {"unfinished": True})
    folder = Folder(out, trusted=records.values() if quick else ())
    if damaged := [name for record in records.values() for name in folder.altered(record, "files")]:
        yield f"Missing or altered: {first_few(damaged)}."
    if unfinished := [
        step
        for step, record in records.items()
        if record.get("unfinished") or set(folder.altered(record, "inputs")) - set(damaged)
    ]:
        yield f"The last run has not finished: {', '.join(unfinished)}. Older results may be shown."
    for store in out.glob("*.partial.zarr"):
        yield f"{store.name} holds the work of a run that was stopped."
