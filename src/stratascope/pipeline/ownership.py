"""Whose files are whose. A run replaces and removes only what a run wrote.

A file is ours if a record names it, and a store if its attributes say so. Names start from a
structure's folder.
"""

import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from stratascope.errors import InputError, StratascopeError, first_few
from stratascope.pipeline import records
from stratascope.report.charts.names import figures
from stratascope.storage.formats import PARTS, STATE, STORES, attributes, partial_path
from stratascope.storage.tables import tables_of
from stratascope.study import Study
from stratascope.study.scenario import SCENARIOS

RUN_LOCK = f"{STATE}/run.lock"  # only a top folder has it
REPLACED = f"{STATE}/replaced"
UNRECORDED = "unrecorded"  # the record of results that came without theirs
ZARR_FILE = re.compile(r"zarr\.json|c[.\d]*|\d+|\..*|.*\.partial")
OUR_LOG = re.compile(r"^\d{4}-\d\d-\d\d [\d:,]+ \w+ (started|took)\b", re.MULTILINE)

Planned = Mapping[Path, Mapping[str, Collection[str]]]
"""For each structure's folder, the top one first: each step's outputs."""


def logs_of(step: str) -> tuple[str, str]:
    return f"logs/{step}.log", f"benchmarks/{step}.tsv"


def refuse_clashes(planned: Planned, inputs: Iterable[Path]) -> None:
    """Before anything is written."""
    top = next(iter(planned))
    ours = {folder: _ours(folder, top) for folder in _folders(top)}
    results = set()
    for folder in ours:
        outputs = {name for names in planned.get(folder, {}).values() for name in names}
        results |= {(folder / name).resolve() for name in outputs | ours[folder]}
    for file in inputs:
        if not results.isdisjoint([file.resolve(), *file.resolve().parents]):
            raise InputError(
                f"{file} is an input of the study, and a run into {top} would replace or remove "
                "it. Read a copy from elsewhere, or choose another output folder."
            )
    for folder, steps in planned.items():
        if folder != top and (folder / RUN_LOCK).exists():
            raise InputError(
                f"{folder} holds another run. Move it, or choose another output folder."
            )
        found = _foreign(folder, ours.get(folder, set()), steps)
        if foreign := [str(path) for path in dict.fromkeys(found)]:
            raise InputError(
                f"{first_few(foreign)}: not made by stratascope, but a run would write there. "
                "Move that away, or choose another output folder."
            )


def _foreign(folder: Path, ours: set[str], steps: Mapping[str, Collection[str]]) -> Iterator[Path]:
    for step, outputs in steps.items():
        names = [name for name in outputs if name not in ours and not name.startswith(STATE)]
        if logs_of(step)[0] not in ours and not _is_our_log(folder / logs_of(step)[0]):
            names += logs_of(step)
        for path in (folder / name for name in names):
            yield from (each for each in path.parents if each.exists() and not each.is_dir())
            if os.path.lexists(path) and path.suffix != ".zarr":
                yield path
        for store in (folder / name for name in outputs if name in STORES):
            yield from _strangers_in(store)
            yield from _strangers_in(partial_path(store))


def _strangers_in(store: Path) -> list[Path]:
    """Refuses a store that is not ours at all."""
    if attributes(store) is None:
        return []
    return [f for f in store.rglob("*") if f.is_file() and not ZARR_FILE.fullmatch(f.name)]


def _is_our_log(log: Path) -> bool:
    """By its text. Snakemake keeps logs when it deletes outputs, so they outlive their records."""
    with suppress(OSError):
        text = log.read_text(errors="replace")
        return not text or bool(OUR_LOG.search(text))
    return False


def _folders(top: Path) -> list[Path]:
    """That a run into `top` may have written to."""
    inner = (f for f in records.inner_folders(top) if not (f / RUN_LOCK).exists())
    return [top, *(folder for each in inner for folder in _folders(each))]


def _ours(folder: Path, top: Path) -> set[str]:
    names = set(_unrecorded(folder, top))
    for file, record in records.all_in(folder).items():
        names |= {*_named_by(record), *logs_of(records.step_of(file))}
    return names


def _named_by(record: records.Record) -> set[str]:
    """With a store in place of the files in it."""
    names = [*record.get("files", ()), *record.get("claims", ())]
    return set(map(records.whole, names))


def _unrecorded(folder: Path, top: Path) -> list[str]:
    """The results of the stored study, in a folder that was copied without its records."""
    if (top / records.RECORDS).is_dir() or attributes(folder / "outcomes.zarr") is None:
        return []
    try:
        study = Study.model_validate_json((folder / "study.json").read_bytes())
    except (OSError, ValueError):
        return []
    names = ["study.json", "natural_history.json", "posterior.json", "search.json"]
    names += ["report.html", "results.xlsx"]
    names += [f"tables/{name}.csv" for name in tables_of(study)]
    names += [f"figures/{name}.{kind}" for name in figures(study) for kind in ("svg", "csv", "txt")]
    logged = (
        log.stem for log in folder.glob("logs/*.log") if log.stat().st_size and _is_our_log(log)
    )
    names += [name for step in logged for name in logs_of(step)]
    return [name for name in names if (folder / name).is_file()]


def adopt(top: Path) -> None:
    """Give such results a record, as the run is about to replace the study that names them."""
    for folder, names in {folder: _unrecorded(folder, top) for folder in _folders(top)}.items():
        if names:
            records.write(folder, UNRECORDED, {"claims": names})


def set_aside(folder: Path, name: str, recorded: int | None) -> Path | None:
    """Keep a copy of a file that is not as a step left it, in case somebody edited it."""
    if (checksum := records.Folder(folder).checksum(name)) in (recorded, None):
        return None
    copy = (folder / REPLACED / name).with_stem(f"{Path(name).stem}.{checksum:08x}")
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(folder / name, copy)
    return copy


def retire(folder: Path, record: records.Record, keep: Collection[str]) -> None:
    """Remove a record's other results. One that was edited since is left to whoever did that."""
    for name in _named_by(record).difference(keep):
        path, recorded = folder / name, record.get("files", {}).get(name)
        if name.startswith(STATE) and path.is_dir():
            shutil.rmtree(path)
        elif path.is_file() and recorded is None:  # so nothing tells whether it was edited
            set_aside(folder, name, recorded)
            path.unlink()
        elif path.is_file() and recorded == records.Folder(folder).checksum(name):
            path.unlink()


def tidy(planned: Planned, spared: Collection[str]) -> None:
    """Remove the results that the study no longer has, but for the `spared` steps'."""
    for folder in reversed(_folders(top := next(iter(planned)))):
        steps = planned.get(folder, {})
        outputs = {name for step in steps for name in (*steps[step], *logs_of(step))}
        if not (known := records.all_in(folder)):
            continue
        for file, record in known.items():
            if (step := records.step_of(file)) in spared:
                continue
            if step not in steps:
                for log in (folder / name for name in logs_of(step)):
                    log.unlink(missing_ok=True)
            if step not in steps or file != records.path_of(folder, step):
                retire(folder, record, outputs)
                file.unlink()
        shutil.rmtree(folder / PARTS, ignore_errors=True)
        for name in STORES:
            _remove_store(partial_path(folder / name))
            if name not in outputs:
                _remove_store(folder / name)
        if not steps:
            for each in sorted(filter(Path.is_dir, [folder, *folder.rglob("*")]), reverse=True):
                with suppress(OSError):  # it holds something of somebody else's
                    each.rmdir()
            with suppress(OSError):
                (top / SCENARIOS).rmdir()


def _remove_store(store: Path) -> None:
    with suppress(StratascopeError):  # somebody else's
        if not _strangers_in(store):
            shutil.rmtree(store, ignore_errors=True)
