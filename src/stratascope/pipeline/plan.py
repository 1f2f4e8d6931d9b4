"""Which steps are due, and why.

A finished step leaves a receipt: its inputs, and a checksum of each file that it wrote. Receipts
are the Snakemake rules' outputs. A step that is due gets a receipt name that does not exist yet,
so Snakemake runs it, and never deletes a store or takes a half-written one for done.
"""

import json
import os
import zlib
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from stratascope.files import write_text
from stratascope.pipeline.graph import Step, graph
from stratascope.storage.formats import STATE, attributes
from stratascope.study import Study
from stratascope.study.differences import differences
from stratascope.study.schema import fingerprint

MOST_NAMED = 3


class Planned(NamedTuple):
    receipt: str
    """Relative to the output folder."""
    after: dict[str, str]
    """The receipt of each step that it needs."""
    reason: str
    """Why it is due. Empty if it is not."""


def plan(study: Study, out: Path) -> dict[str, Planned]:
    planned: dict[str, Planned] = {}
    for name, step in graph(study).items():
        for store in (out / output for output in step.outputs if output.endswith(".zarr")):
            attributes(store)
            attributes(store.with_suffix(".partial.zarr"))
        after = {earlier: planned[earlier].receipt for earlier in step.after}
        found = max(receipts(out, name), key=os.path.getmtime, default=None)
        if reason := _reason(step, after, out, found):
            token = fingerprint([step.inputs, after, found and found.name])
            planned[name] = Planned(f"{STATE}/{name}-{token}.json", after, reason)
        elif found:
            planned[name] = Planned(f"{STATE}/{found.name}", after, "")
    return planned


def receipts(out: Path, name: str) -> list[Path]:
    return list((out / STATE).glob(f"{name}-*.json"))


def _read(receipt: Path) -> dict[str, Any]:
    try:
        content = json.loads(receipt.read_text())
        return {key: content[key] for key in ("inputs", "after", "files")}
    except (ValueError, KeyError, TypeError):
        return {}


def damaged(out: Path, receipt: Path) -> list[str]:
    files = _read(receipt).get("files", {})
    return [file for file, checksum in files.items() if _checksum(out / file) != checksum]


def _reason(step: Step, after: dict[str, str], out: Path, found: Path | None) -> str:
    if not (found and (receipt := _read(found))):
        return "no result yet"
    if changed := [key for key, _, _ in differences(receipt["inputs"], step.inputs)]:
        return f"{some(['its source code' if key == 'source' else key for key in changed])} changed"
    if newer := [earlier for earlier in after if receipt["after"].get(earlier) != after[earlier]]:
        return f"it follows {some(newer)}"
    if files := damaged(out, found):
        return f"files are missing or altered: {some(files)}"
    return ""


def some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def _checksum(file: Path) -> int | None:
    try:
        return zlib.crc32(file.read_bytes())
    except OSError:
        return None


def _files(outputs: Iterable[Path]) -> Iterator[Path]:
    for output in outputs:
        yield from sorted(filter(Path.is_file, output.rglob("*"))) if output.is_dir() else [output]


def write_receipt(out: Path, name: str, step: Step, planned: Planned, more: Iterable[Path]) -> None:
    outputs = [*(out / output for output in step.outputs), *more]
    files = {str(file.relative_to(out)): _checksum(file) for file in _files(outputs)}
    receipt = {"inputs": step.inputs, "after": planned.after, "files": files}
    write_text(out / planned.receipt, json.dumps(receipt))
    for earlier in set(receipts(out, name)) - {out / planned.receipt}:
        _retire(out, earlier, keep=files)
    if name == "report" and "appraise" not in step.after:
        for earlier in receipts(out, "appraise"):
            _retire(out, earlier, keep=())


def _retire(out: Path, receipt: Path, keep: Container[str]) -> None:
    """Remove the tables and figures that the study no longer has, unless somebody changed them."""
    for file, checksum in _read(receipt).get("files", {}).items():
        is_stale = file not in keep and Path(file).parent.as_posix() in ("tables", "figures")
        if is_stale and _checksum(out / file) == checksum:
            (out / file).unlink()
    receipt.unlink()
