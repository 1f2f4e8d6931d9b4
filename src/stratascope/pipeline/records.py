"""Each rule leaves a record in the output folder: its params, and its files' checksums.

Snakemake's own metadata stays in the working folder, and knows nothing of a damaged chunk or of a
folder that was copied, or filled from elsewhere. A result that does not match its record is due.
"""

import json
import zlib
from collections.abc import Container, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from stratascope.errors import InputError
from stratascope.files import write_text
from stratascope.storage.formats import STATE, attributes
from stratascope.structures import STRUCTURES
from stratascope.study.differences import differences

RECORDS = f"{STATE}/records"
MOST_NAMED = 3


def some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


class Folder:
    """An output folder as it is now. Each file is read once."""

    def __init__(self, out: Path) -> None:
        self.out = out
        self._known: dict[str, int | None] = {}

    def checksum(self, name: str) -> int | None:
        if name not in self._known:
            try:
                self._known[name] = zlib.crc32((self.out / name).read_bytes())
            except OSError:
                self._known[name] = None
        return self._known[name]

    def checksums(self, names: Iterable[str]) -> dict[str, int | None]:
        """A store stands for the files in it, but for Snakemake's hidden time stamp."""

        def files(path: Path) -> list[Path]:
            return sorted(filter(Path.is_file, path.rglob("[!.]*"))) if path.is_dir() else [path]

        found = (str(f.relative_to(self.out)) for name in names for f in files(self.out / name))
        return {name: self.checksum(name) for name in found}

    def altered(self, record: Mapping[str, Any], kind: str) -> list[str]:
        return [name for name, was in record.get(kind, {}).items() if self.checksum(name) != was]

    def why_due(self, file: Path, params: Mapping[str, Any]) -> str:
        """In words. Empty if the result holds."""
        if not (record := _read(file)).get("params"):
            return "no result yet"
        changed = [key for key, _, _ in differences(record["params"]["study"], params["study"])]
        if changed := changed + ["its source code"] * (record["params"]["code"] != params["code"]):
            return f"{some(changed)} changed"
        if record.get("unfinished"):
            return "its last run did not finish"
        if files := self.altered(record, "files"):
            return f"files are missing or altered: {some(files)}"
        return f"{some(files)} changed" if (files := self.altered(record, "inputs")) else ""


def _read(file: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(file.read_text()))
    except (OSError, ValueError, TypeError):
        return {}


def begin(file: Path) -> None:
    write_text(file, json.dumps(_read(file) | {"unfinished": True}))


def finish(
    out: Path,
    file: Path,
    params: Mapping[str, Any],
    read: list[str],
    written: list[str],
    **more: Any,
) -> None:
    folder = Folder(out)
    files = folder.checksums(written)
    retire(out, file, keep=files)
    record = {"params": params, "inputs": folder.checksums(read), "files": files}
    write_text(file, json.dumps(record | more))


def retire(out: Path, file: Path, keep: Container[str] = ()) -> None:
    """Remove the tables and figures that the study no longer has, unless somebody changed them."""
    for name, checksum in _read(file).get("files", {}).items():
        is_cheap = name == "search.json" or Path(name).parent.as_posix() in ("tables", "figures")
        if is_cheap and name not in keep and Folder(out).checksum(name) == checksum:
            (out / name).unlink()


def problems(out: Path) -> Iterator[str]:
    """Nothing if the last run finished, and its files are as it left them."""
    if not (out / STATE).is_dir() and attributes(out / "outcomes.zarr") is None:
        raise InputError(f"{out} holds no results. Give the output folder of `stratascope run`.")
    files = sorted((out / RECORDS).glob("*.json")) or sorted((out / STATE).glob("*-*.json"))
    records = {file.stem.partition("-")[0]: _read(file) for file in files}  # format 1 adds a token
    for record in records.values():
        if "after" in record:  # of format 1, whose inputs are no files
            del record["inputs"]
    if not records:
        yield "The run's records are gone, so only the stores' own checksums were checked."
        return
    folder = Folder(out)
    for other in filter(Path.is_dir, (out / name / RECORDS for name in STRUCTURES)):
        yield from (f"In {other.parents[1].name}: {text}" for text in problems(other.parents[1]))
    last = (
        "decide"
        if (out.resolve().parent / RECORDS).is_dir() and out.name in STRUCTURES
        else "report"
    )
    if damaged := [name for record in records.values() for name in folder.altered(record, "files")]:
        yield f"Missing or altered: {some(damaged)}."
    if unfinished := [
        rule
        for rule, record in ({last: {"unfinished": True}} | records).items()
        if record.get("unfinished") or set(folder.altered(record, "inputs")) - set(damaged)
    ]:
        yield f"The last run has not finished: {', '.join(unfinished)}. Older results may be shown."
    for store in out.glob("*.partial.zarr"):
        yield f"{store.name} holds the work of a run that was stopped."
