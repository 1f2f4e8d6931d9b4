"""What the Snakefile calls: a study, its output folder, its steps, and the way to run one."""

import atexit
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from stratascope.errors import StratascopeError, describe
from stratascope.machine import usable_cores
from stratascope.pipeline import checks, duration, ownership, records, snakemake_seam
from stratascope.pipeline.cluster.slurm_jobs import release_leftovers
from stratascope.pipeline.cluster.workers import Venue
from stratascope.pipeline.declared import WILDCARD, Step
from stratascope.pipeline.folders import Folders
from stratascope.pipeline.locks import run_lock
from stratascope.pipeline.server import Server
from stratascope.pipeline.signals import interrupt_once
from stratascope.pipeline.staleness import Staleness
from stratascope.pipeline.step import Order
from stratascope.report.terminal import print_headline, print_inputs, say, warn
from stratascope.storage.formats import PARTS
from stratascope.study import Study
from stratascope.study.cautions import cautions
from stratascope.study.cluster import Slurm, load_slurm
from stratascope.study.input_summary import described
from stratascope.study.layers import typed
from stratascope.study.load import load_study
from stratascope.study.shipped import DEFAULT_STUDY

NOT_STUDY_KEYS = ("study", "out", "pathvars")
EVIDENCE = "pipeline.steps.evidence"  # such steps are no part of a study
SIMULATING = ("search", "simulate", "simulate_cohorts", "sample", "thresholds")


class Run:
    launched: ClassVar["Run | None"] = None
    """The one that `stratascope run` has started Snakemake for."""

    def __init__(self, study: Study, out: str, slurm: Slurm | None, server: Server | None = None):
        self.study, self.out, self.slurm = study, out, slurm
        self.folders = Folders(study)
        self.steps: dict[str, Step] = {}
        self.staleness: Staleness
        """From when the DAG is built."""
        self.errors: list[BaseException] = []
        self.warned: list[str] = []
        self.held = ExitStack()
        """What lasts until the run ends."""
        self._workflow: Any = None
        self._rules: Any = None
        self._stdout = sys.stdout  # `launch` hides what Snakemake prints
        self._server, self._starting = server, threading.Lock()
        self._is_open = self._started = self._reported = False

    @classmethod
    def of(cls, workflow: Any, rules: Any, config: Mapping[str, Any]) -> "Run":
        """`config` may hold `study`, `out`, and study keys such as `economics={wtp: 50000}`."""
        if not (run := cls.launched):
            settings = {key: typed(v) for key, v in config.items() if key not in NOT_STUDY_KEYS}
            # The profile in cluster/slurm sets this.
            on_slurm = os.environ.get("STRATASCOPE_CLUSTER") == "slurm"
            try:
                study = load_study(config.get("study", DEFAULT_STUDY), settings)
                slurm = load_slurm() if on_slurm else None
            except (StratascopeError, OSError) as error:
                raise SystemExit(f"error: {describe(error)}") from None
            run = cls(study, os.path.normpath(str(config.get("out", "results"))), slurm)
            atexit.register(run.held.close)
        run._workflow, run._rules = workflow, rules
        if run is not cls.launched:
            from stratascope.pipeline.cluster.executor import adapt_to_slurm  # imports Snakemake

            adapt_to_slurm(workflow)
        return run

    # Declaring the rules

    def each_structure(
        self, name: str, slice_of: Callable[[Study], Any], *modules: str, in_scenarios: bool = False
    ) -> Step:
        """`in_scenarios` is for a step that a scenario's own folders have too."""
        folders = list(self.folders.places) if in_scenarios else self.folders.own
        self.steps[name] = step = Step(self, name, slice_of, modules, folders)
        snakemake_seam.pass_on_settings(self._workflow, name, step.rule)
        return step

    def once(self, name: str, slice_of: Callable[[Study], Any], *modules: str) -> Step:
        self.steps[name] = Step(self, name, slice_of, modules)
        return self.steps[name]

    @property
    def targets(self) -> dict[str, str]:
        """The first structure's record, for each step that every structure has."""
        each = (step for step in self.steps.values() if WILDCARD in step.record)
        return {step.name: step.record.replace(WILDCARD, "") for step in each}

    def outputs_of(self, rule: str) -> Any:
        return getattr(self._rules, rule).output

    def threads(self, *_: object) -> int:
        """Of a rule that can use all local cores. In a job of its own it gets one."""
        workflow = self._workflow
        local = workflow.local_exec and not workflow.remote_exec
        return min(workflow.resource_settings.cores or 1, usable_cores()) if local else 1

    # Building the DAG

    @cached_property
    def top(self) -> Path:
        """The output folder, with the prefix of any workflow that uses this one as a module."""
        return Path(self.outputs_of("report").page).parent.resolve()

    @property
    def _is_executing(self) -> bool:
        workflow = self._workflow
        return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)

    @cached_property
    def _planned(self) -> ownership.Planned:
        planned: dict[Path, dict[str, list[str]]] = {
            self.top / folder: {} for folder in self.folders.places
        }
        for step in self.steps.values():
            names = [name for names in step.output_names().values() for name in names]
            if names and EVIDENCE not in step.modules:  # a rule with no figures to draw never runs
                for folder in step.folders:
                    planned[self.top / folder][step.name] = names
        return planned

    def _is_output(self, path: Path) -> bool:
        """Of one of our rules. By its ending, as a storage provider works on a copy elsewhere."""
        return f"/{path}".endswith(self._endings) or f"/{PARTS}/" in f"/{path}"

    @cached_property
    def _endings(self) -> tuple[str, ...]:
        return tuple(
            f"/{os.path.normpath(file.replace(WILDCARD, folder))}"
            for step in self.steps.values()
            for file in self.outputs_of(step.rule)
            for folder in step.folders
        )

    def open(self) -> None:
        """Check the folder, and take it. Input functions call this, for want of an earlier hook."""
        if self._is_open:
            return
        self._is_open = True
        snakemake_seam.spare_backups(self._workflow, self._is_output)
        is_driver = self._workflow.is_main_process
        self.staleness = Staleness(self.top, writes=is_driver and self._is_executing)
        self.held.enter_context(self.staleness)
        if not is_driver:
            return
        try:
            checks.check_cluster(self.study, self.slurm if self._is_executing else None)
            ownership.refuse_clashes(self._planned, self.study.files)
            if self._is_executing:
                self.held.enter_context(run_lock(self.top))
                release_leftovers(self.top)
                ownership.adopt(self.top)
                self.held.callback(self._close)
        except (StratascopeError, OSError) as error:
            self.errors.append(error)
            raise SystemExit(f"error: {describe(error)}") from None

    def signal(self, step: Step, folder: str) -> dict[str, Any]:
        staleness, workflow = self.staleness, self._workflow
        if folder not in step.folders:
            known = "a further structure of the study, or a scenario with such a result"
            raise SystemExit(f"error: {folder[:-1]} is not {known}.")
        if workflow.is_main_process:
            forced = snakemake_seam.is_forced(workflow, self._rules, step, folder)
            staleness.judge(step, folder, forced)
        if workflow.storage_settings.default_storage_provider:
            return {}
        return staleness.signal(step, folder, self.out, touching=workflow.touch)

    @cached_property
    def jobs(self) -> int:
        """That an executor runs at once, or 0. A job of its own reads what the driver noted."""
        workflow, note = self._workflow, self.top / PARTS / "jobs"
        if workflow.remote_exec:
            return int(note.read_text()) if note.exists() else 0
        if not workflow.non_local_exec:
            return 0
        if self._is_executing:
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_text(str(workflow.nodes))
        return workflow.nodes

    # Running

    @contextmanager
    def _plainly(self) -> Iterator[None]:
        from snakemake.exceptions import WorkflowError

        try:
            yield
        except (StratascopeError, OSError) as error:
            self.errors.append(error)
            raise WorkflowError(describe(error)) from None

    def start(self) -> None:
        """Before the first job."""
        workflow = self._workflow
        if self._started or not (self._is_open and workflow.is_main_process) or workflow.touch:
            return
        if self is Run.launched and self._server:  # Snakemake has just taken SIGTERM for itself
            interrupt_once(self.interrupt)
        with self._plainly():
            self.forewarn()
        self._started = True

    def forewarn(self) -> None:
        workflow, due = self._workflow, {step.name for step, _ in self.staleness.expected()}
        if workflow.dryrun or due.intersection(SIMULATING):
            checks.before_simulating(self.study)
        cores = workflow.nodes if workflow.non_local_exec else self.threads()
        cores = self.slurm.workers * self.slurm.cores if self.slurm else cores
        self.warned = cautions(self.study)
        with redirect_stdout(self._stdout):
            print_inputs(each for each in described(self.study) if not each.shipped)
            warn(self.warned)
            if told := duration.forecast(self.study, due, cores):
                say(told)

    def reasons(self, updated: Iterable[str]) -> dict[str, str]:
        """For each job, given the outputs that Snakemake has found due."""
        reasons, due = {}, set(updated)
        for step in self.steps.values():
            for folder in step.folders:
                if (step, folder) in self.staleness.jobs:
                    is_due = step.record.replace(WILDCARD, folder) in due
                    reasons[step.label(folder)] = (
                        self.staleness.reason(step, folder) if is_due else ""
                    )
        return reasons

    def interrupt(self) -> None:
        self.errors.insert(0, KeyboardInterrupt())
        if self._server:
            self._server.stop()

    def carry_out(self, wildcards: Any, threads: int, log: Any) -> None:
        folder, part = wildcards.get("structure", ""), None
        name = Path(log[0]).stem
        if wildcards.get("part"):
            name, part = name.rpartition("_")[0], (int(wildcards.part), int(wildcards.parts))
        step, here, is_driver = (
            self.steps[name],
            Path(log[0]).parents[1],
            self._workflow.is_main_process,
        )
        with self._starting:
            self.start()
            self._server = self._server or (Server() if is_driver else Server(()))
        if is_driver:
            reason = self.staleness.reason(step, folder)
            told = "running" if reason == records.NO_RESULT else f"running, as {reason}"
            # One write, as steps start together
            print(f"{step.label(folder)}: {told}\n", end="", file=self._stdout, flush=True)
        order = Order(
            step=name,
            module=step.modules[0],
            reads=step.reads(folder),
            params=step.described(folder),
            structures=step.structures(folder),
            top=(here.parents[folder.count("/") - 1] if folder else here).resolve(),
            folder=here.resolve(),
            logs=[os.path.relpath(file, here) for file in log],
            part=part,
            execution=self.study.execution,
            venue=Venue(threads, self.slurm, portless=self._workflow.remote_exec),
        )
        with self._plainly():
            self._server.run(order)
        self._reported |= name == "report"

    def finish(self) -> None:
        if self._is_open and self._workflow.touch and self.staleness.expected():
            say("Some results do not match the study. Touching cannot mend that: run it.")
        if self is not Run.launched and self._reported:
            print_headline(self.top, self.warned)

    def _close(self) -> None:
        release_leftovers(self.top)
        snakemake_seam.remove_timestamps(self._planned)
        if self._reported or self.staleness.holds(self.steps["report"]):
            evidence = [step.name for step in self.steps.values() if EVIDENCE in step.modules]
            ownership.tidy(self._planned, spared=evidence)
