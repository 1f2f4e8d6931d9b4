"""Where we bend Snakemake. Only `spare_backups` touches a private part of it."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from stratascope.pipeline.declared import WILDCARD, Step
from stratascope.pipeline.ownership import Planned


def spare_backups(workflow: Any, is_ours: Callable[[Path], bool]) -> None:
    """Steps replace their files whole, so the flag `update` need neither copy nor restore them.

    Copying a ledger takes longer than most steps, and restoring it onto a full disk would lose it.
    """

    def unless_ours(call: Callable[[Path], object]) -> Callable[[Path], object]:
        return lambda path: is_ours(path) or call(path)

    persistence = workflow.persistence
    persistence.backup_output = unless_ours(persistence.backup_output)
    persistence.restore_output = unless_ours(persistence.restore_output)


def pass_on_settings(workflow: Any, target: str, rule: str) -> None:
    """Let --set-resources and --set-threads reach a rule by the name of its target."""
    settings = workflow.resource_settings
    for name in ("overwrite_resources", "overwrite_threads"):
        if target in (given := getattr(settings, name)):
            setattr(settings, name, {rule: given[target], **given})


def is_forced(workflow: Any, rules: Any, step: Step, folder: str) -> bool:
    """By its rule, by its target, or by one of its files."""
    settings, rule = workflow.dag_settings, getattr(rules, step.rule)
    names = {rule.rule.name, *(os.path.normpath(f.replace(WILDCARD, folder)) for f in rule.output)}
    if not folder:
        names.add(rule.rule.name.removesuffix("_each"))
    forced = [*settings.forcerun, *(settings.targets if settings.forcetargets else ())]
    return settings.forceall or not names.isdisjoint(map(os.path.normpath, forced))


def remove_timestamps(planned: Planned) -> None:
    """Zarr warns of the file by which Snakemake dates a store. The folder's own date will do."""
    for folder in planned:
        for stamp in folder.glob("*.zarr/.snakemake_timestamp"):
            if any(stamp.parent.name in names for names in planned[folder].values()):
                with suppress(OSError):
                    dated = stamp.stat()
                    stamp.unlink()
                    os.utime(stamp.parent, ns=(dated.st_atime_ns, dated.st_mtime_ns))
