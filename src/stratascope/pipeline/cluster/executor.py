"""Snakemake's SLURM executor, made to notice every way in which a job can end.

The plugin waits for ever for a job that ends in a state it does not list, or that it cannot see.
It has no setting for that, so a subclass takes its place in Snakemake's registry. That, the
plugin's `run_uuid` and `array_jobs`, and `_parsed_default_resources` are not public.
"""

import re
import shlex
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.resources import Resources
from snakemake_executor_plugin_slurm import Executor
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from stratascope.errors import StratascopeError
from stratascope.paths import ROOT
from stratascope.pipeline.cluster.endings import COMPLETED, Endings
from stratascope.pipeline.cluster.slurm_jobs import Jobs

MEMORY_MB = 1500  # as in cluster/jobs/config.yaml
PAUSES = (5, 15, 40)  # seconds before each retry, in which a busy controller can recover
LONGEST_POLL = 60  # seconds
CLUSTERS = re.compile(r"(?:--clusters?[= ]|-M ?)([\w,.-]+)")
SACCT = re.compile(r"^slurm-status-command: *['\"]?sacct", re.MULTILINE)


def adapt_to_slurm(workflow: Any) -> None:
    """Call it while the Snakefile is parsed, before the first rule."""
    ExecutorPluginRegistry().get_plugin("slurm").executor = WatchfulExecutor
    _default_memory(workflow.resource_settings)


def _default_memory(settings: Any) -> None:
    """For a run whose profile names none. The workflow's own would override the site's."""
    defaults = settings._parsed_default_resources
    if "mem_mb" in defaults and defaults["mem_mb"].raw != Resources.default("full")["mem_mb"].raw:
        return
    # An earlier cluster/jobs/config.yaml forbade --mem rule by rule, starting with this one.
    part = Resources.from_mapping(settings.overwrite_resources.get("simulate_part", {}))
    forbidden = "mem_mb" in part and part["mem_mb"].raw == 0
    defaults["mem_mb"] = 0 if forbidden else MEMORY_MB


class WatchfulExecutor(Executor):
    next_seconds_between_status_checks: float

    def __post_init__(self, test_mode: bool = False) -> None:
        super().__post_init__(test_mode)
        self._cancelled = threading.Event()
        self._jobs = Jobs(self.run_uuid)
        self._endings = Endings(self._jobs, accounting=self._wants_sacct())
        for rule in self.workflow.rules:
            ours = Path(rule.snakefile).is_relative_to(ROOT / "workflow")
            if ours and not self.workflow.is_local(rule) and not rule.restart_times:
                rule.restart_times = len(PAUSES)

    def _wants_sacct(self) -> bool:
        """An earlier profiles/default says squeue, and Snakemake lets it override the site."""
        profile = Path(self.workflow.workdir_init, "cluster/jobs/config.yaml")
        typed = any(word.startswith("--slurm-status-command") for word in sys.argv)
        if not typed and profile.is_file() and SACCT.search(profile.read_text(errors="replace")):
            return True
        return self.workflow.executor_settings.status_command == "sacct"

    def _receipt(self, job: Any) -> Path:
        """Left by a job that succeeds. Its outputs prove nothing, as earlier ones stay in place."""
        return Path(self.tmpdir, f"{job.jobid}.{job.attempt}.done")

    def get_job_exec_suffix(self, job: Any) -> str:
        if self.array_jobs:  # the plugin adds arguments to the end of their commands
            return ""
        return f"(touch {shlex.quote(str(self._receipt(job)))} || true)"

    def run_job(self, job: Any) -> None:
        pause = (0, *PAUSES)[min(job.attempt - 1, len(PAUSES))]
        if not self._cancelled.wait(pause):
            super().run_job(job)

    def cancel(self) -> None:
        self._cancelled.set()
        super().cancel()

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        ended = self._ended(active_jobs) if active_jobs else {}
        for info in active_jobs:
            number, log = info.external_jobid, info.aux["slurm_logfile"]
            if number not in ended:
                yield info
            elif ended[number] == COMPLETED:
                self.report_job_success(info)
                if not self.workflow.executor_settings.keep_successful_logs:
                    with suppress(OSError):
                        log.unlink()
            else:
                with suppress(StratascopeError):  # or a held job could run beside its successor
                    self._jobs.cancel(number)
                problem = f"SLURM job {number} did not finish: {ended[number]}. "
                self.report_job_error(info, msg=problem, aux_logs=[str(log)])
        pause = self.workflow.executor_settings.init_seconds_before_status_checks
        if active_jobs and not ended:  # spare the controller
            pause = max(pause, min(1.5 * self.next_seconds_between_status_checks, LONGEST_POLL))
        self.next_seconds_between_status_checks = pause

    def _ended(self, active_jobs: list[Any]) -> dict[str, str]:
        done = {info.external_jobid for info in active_jobs if self._receipt(info.job).exists()}
        for info in active_jobs:
            self._jobs.note(*_clusters(info.job.resources))
        try:
            ended = self._endings.among({info.external_jobid for info in active_jobs} - done)
        except StratascopeError as error:
            raise WorkflowError(str(error)) from None
        return ended | dict.fromkeys(done, COMPLETED)


def _clusters(resources: Any) -> list[str]:
    named = [resources.get(key) or "" for key in ("cluster", "clusters", "slurm_cluster")]
    return named + CLUSTERS.findall(str(resources.get("slurm_extra") or ""))
