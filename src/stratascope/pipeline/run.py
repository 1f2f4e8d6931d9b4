"""What the Snakefile calls: a study, its output folder, and the way to run a step."""

import atexit
import json
import os
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from functools import cache, partial
from pathlib import Path
from typing import Any, ClassVar

from stratascope.errors import StratascopeError, describe
from stratascope.machine import usable_cores
from stratascope.pipeline import checks, duration, records
from stratascope.pipeline.cluster.slurm_jobs import release_leftovers
from stratascope.pipeline.cluster.workers import Venue
from stratascope.pipeline.locks import run_lock
from stratascope.pipeline.server import Server
from stratascope.pipeline.signals import interrupt_once
from stratascope.pipeline.step import Order
from stratascope.report.terminal import print_headline, print_inputs, say, warn
from stratascope.study import Study
from stratascope.study.cautions import cautions
from stratascope.study.cluster import Slurm, load_slurm
from stratascope.study.input_summary import described
from stratascope.study.layers import typed
from stratascope.study.load import DEFAULT_STUDY, load_study

NOT_STUDY_KEYS = ("study", "out", "pathvars")
WITH_DRAWS = ("posterior", "sample", "appraise", "plot_draws")
WITH_PROGRAMME = ("simulate_cohorts", "plan", "plot_years")


class Run:
    launched: ClassVar["Run | None"] = None
    """The one that `stratascope run` has started Snakemake for."""

    def __init__(self, study: Study, out: str, slurm: Slurm | None, server: Server | None = None):
        self.study, self.out, self.slurm = study, out, slurm
        self.reasons: dict[str, str] = {}
        """Why each rule in the DAG is due, or "" if it is not."""
        self.errors: list[BaseException] = []
        self._workflow: Any = None
        self.held = ExitStack()
        atexit.register(self.held.close)
        self._stdout = sys.stdout  # `launch` hides what Snakemake prints
        self._server, self._starting = server, threading.Lock()

    @classmethod
    def of(cls, workflow: Any, config: Mapping[str, Any]) -> "Run":
        """`config` may hold `study`, `out`, and study keys such as `economics={wtp: 50000}`."""
        from stratascope.pipeline.cluster.executor import adapt_to_slurm  # imports Snakemake

        adapt_to_slurm(workflow)
        try:
            settings = {key: typed(v) for key, v in config.items() if key not in NOT_STUDY_KEYS}
            # The profile in cluster/slurm sets this.
            on_slurm = os.environ.get("STRATASCOPE_CLUSTER") == "slurm"
            run = cls.launched or cls(
                load_study(config.get("study", DEFAULT_STUDY), settings),
                os.path.normpath(str(config.get("out", "results"))),
                load_slurm() if on_slurm else None,
            )
        except (StratascopeError, OSError) as error:
            raise SystemExit(f"error: {describe(error)}") from None
        # Snakemake has no hook between building the DAG and running it.
        run._workflow, workflow._build_dag = workflow, partial(run._build, workflow._build_dag)
        return run

    @contextmanager
    def _plainly(self) -> Iterator[None]:
        from snakemake.exceptions import WorkflowError

        try:
            yield
        except (StratascopeError, OSError) as error:
            self.errors.append(error)
            raise WorkflowError(describe(error)) from None

    def _build(self, build: Callable[[], None]) -> None:
        if self._workflow.remote_exec:
            # A job knows nothing of --jobs, so the parts look changed to it. Left alone, it would
            # run the rules before its own again, while other jobs read their results.
            self._workflow.dag_settings.rerun_triggers = frozenset()
        build()
        workflow, dag = self._workflow, self._workflow.dag
        wanted = set(dag.bfs(dag.dependencies, *dag.targetjobs))  # fewer than all, with --until
        jobs = [job for level in dag.toposorted(wanted) for job in sorted(level, key=str)]
        if not (ours := [job for job in jobs if job.rule.run_func.__globals__.get("RUN") is self]):
            return
        self._spare({str(file) for job in ours for file in job.output})
        recorded = [job for job in ours if job.output.get("record")]
        if not (workflow.is_main_process and recorded):
            return
        self._folder = out = _root(recorded[0].log, recorded[0].wildcards).resolve()
        executing = workflow.executor_plugin is not None and not workflow.dryrun
        with self._plainly():
            checks.before_writing(self.study, out, self.slurm if executing else None)
            if executing:
                self.held.enter_context(run_lock(out))
                release_leftovers(out)
                self.held.callback(release_leftovers, out)
            self._force(recorded)
            if workflow.executor_plugin is not None and any(self.reasons.values()):
                self._forewarn()

    def _spare(self, outputs: set[str]) -> None:
        """Steps replace their files whole, so `update` need neither copy nor restore them."""

        def unless_ours(call: Callable[[Path], object]) -> Callable[[Path], object]:
            return lambda path: os.path.normpath(path) in outputs or call(path)

        outputs, persistence = set(map(os.path.normpath, outputs)), self._workflow.persistence
        persistence.backup_output = unless_ours(persistence.backup_output)
        persistence.restore_output = unless_ours(persistence.restore_output)

    def _force(self, jobs: list[Any]) -> None:
        dag, folder = self._workflow.dag, cache(records.Folder)
        why = {
            job: folder(Path(job.log[0]).parents[1]).why_due(
                Path(job.output.record), _plain(job.params)
            )
            for job in jobs
        }
        dag.forcefiles.update(j.output.record for j in jobs if why[j] and not dag.needrun(j))
        self._workflow.async_run(dag.update_needrun())
        for job in jobs:
            after = sorted({_name(j) for j in dag.dependencies[job] if j in why and dag.needrun(j)})
            reason = why[job] or (f"it follows {records.some(after)}" if after else "")
            self.reasons[_name(job)] = (reason or "Snakemake asks for it") * dag.needrun(job)

    def _forewarn(self) -> None:
        workflow, due = self._workflow, [rule for rule in self.reasons if self.reasons[rule]]
        if workflow.dryrun or any(
            rule.startswith(("search", "simulate", "sample")) for rule in due
        ):
            for structure in self.study.structures:
                checks.before_simulating(self.study.under(structure))
        cores = workflow.nodes if workflow.non_local_exec else self.threads()
        cores = self.slurm.workers * self.slurm.cores if self.slurm else cores
        with redirect_stdout(self._stdout):
            print_inputs(each for each in described(self.study) if not each.shipped)
            warn(cautions(self.study))
            if told := duration.forecast(self.study, due, cores):
                say(told)

    def threads(self, *_: object) -> int:
        """Of a rule that can use all local cores. In a job of its own it gets one."""
        workflow = self._workflow
        local = workflow.local_exec and not workflow.remote_exec
        return min(workflow.resource_settings.cores or 1, usable_cores()) if local else 1

    def parts(self, pattern: str, most: int, **wildcards: str) -> list[str]:
        """With an executor such as SLURM's, a store is computed in a part for each of --jobs."""
        workflow = self._workflow
        count = (
            min(most, workflow.nodes) if workflow.non_local_exec and workflow.is_main_process else 0
        )
        return [pattern.format(part=part + 1, parts=count, **wildcards) for part in range(count)]

    def start(self) -> None:
        if self is Run.launched and self._server:  # Snakemake has just taken SIGTERM for itself
            interrupt_once(self.interrupt)

    def interrupt(self) -> None:
        self.errors.insert(0, KeyboardInterrupt())
        if self._server:
            self._server.stop()

    def step(
        self, input: Any, output: Any, params: Any, wildcards: Any, threads: int, log: Any
    ) -> None:
        from snakemake.iocontainers import Namedlist

        prefix, name = Path(log[0]).parents[1], _named(log, wildcards)

        def relative(named: Namedlist) -> dict[str, list[str]]:
            listed = {key: [f] if isinstance(f, str) else f for key, f in named.items()}
            return {key: [os.path.relpath(f, prefix) for f in listed[key]] for key in listed}

        if reason := self.reasons.get(name):
            print(
                f"{name}: {reason}\n", end="", file=self._stdout, flush=True
            )  # one write, as steps start together
        own = self.study.under(wildcards.structure) if wildcards.get("structure") else self.study
        study, log_name = own.model_dump_json(), os.path.relpath(log[0], prefix)
        place = Venue(threads, self.slurm, portless=self._workflow.remote_exec)
        files = relative(input), relative(output), log_name
        with self._starting:
            self._server = self._server or (
                Server() if self._workflow.is_main_process else Server(())
            )
        with self._plainly():
            self._server.run(
                Order(
                    study, prefix.resolve(), *files, _plain(params), dict(wildcards.items()), place
                )
            )
            if name == "report":
                self._tidy(prefix)

    def _tidy(self, out: Path) -> None:
        """Drop the records, tables and figures of rules that the study no longer has."""
        unused: tuple[str, ...] = WITH_DRAWS if not self.study.uncertainty.draws else ()
        unused += WITH_DRAWS[:1] * (not self.study.uncertainty.natural_history)
        unused += ("search",) * (not self.study.search)
        unused += ("compare", "small_adenomas") * (not self.study.compares_rules)
        unused += WITH_PROGRAMME * (not self.study.programme)
        for folder in (out, *(out / structure for structure in self.study.structures[1:])):
            former = (folder / records.STATE).glob("*-*.json")  # format 1's
            for file in (*(folder / records.RECORDS / f"{rule}.json" for rule in unused), *former):
                if file.stem.partition("-")[0] in unused:
                    records.retire(folder, file)
                file.unlink(missing_ok=True)

    def finish(self) -> None:
        if self is not Run.launched and self.reasons.get("report"):
            print_headline(self._folder)


def _name(job: Any) -> str:
    """The rule's own name, whatever a workflow that uses it as a module calls it."""
    return _named(job.log, job.wildcards)


def _named(log: Any, wildcards: Any) -> str:
    return " in ".join(filter(None, [Path(log[0]).stem, wildcards.get("structure")]))


def _root(log: Any, wildcards: Any) -> Path:
    """The run's output folder, in which a further structure has its own."""
    return Path(log[0]).parents[2 if wildcards.get("structure") else 1]


def _plain(params: Any) -> dict[str, Any]:
    return json.loads(json.dumps(dict(params.items())))
