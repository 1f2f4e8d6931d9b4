"""Start Snakemake for `stratascope run` and the Python API."""

import io
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stratascope.errors import InputError, StratascopeError
from stratascope.machine import default_cores
from stratascope.paths import SNAKEFILE
from stratascope.pipeline.server import Server

if TYPE_CHECKING:
    from stratascope.study import Study
    from stratascope.study.cluster import Slurm

STATUS = {2: StratascopeError, 3: InputError}


@contextmanager
def _cache_in(folder: Path) -> Iterator[None]:
    """Snakemake insists on a cache, and compute nodes may have a read-only home."""
    before = os.environ.copy()
    os.environ["XDG_CACHE_HOME"] = str(folder)
    try:
        yield
    finally:
        del os.environ["XDG_CACHE_HOME"]
        os.environ.update(before)


class Launched(NamedTuple):
    reasons: dict[str, str]
    """Why each job was due, or "" if it was not."""
    warned: list[str]
    """The cautions that were printed before it began."""


def launch(
    study: "Study", out: Path, cores: int | None, slurm: "Slurm | None", server: Server | None
) -> Launched:
    """Run the workflow in this process. Without a `server` it is a dry run.

    Snakemake works in a scratch folder, through a link to `out`. So the working folder may be
    read-only, and `out` may hold what looks like a wildcard.
    """
    from stratascope.pipeline.run import Run

    out, said, updated = out.resolve(), io.StringIO(), list[str]()
    run = Run.launched = Run(study, "results", slurm, server)
    try:
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch), run.held:
            if server:
                out.mkdir(parents=True, exist_ok=True)
            if out.exists():
                Path(run.out).symlink_to(out)
            with redirect_stdout(said), redirect_stderr(said):
                cores = cores or (1 if slurm else default_cores())
                failure = _snakemake(cores, updated, dry_run=not server)
            if run.errors:
                raise run.errors[0]
            if failure:
                raise StratascopeError(f"Snakemake failed: {failure}\n{said.getvalue()[-4000:]}")
            if not server:
                run.forewarn()
            return Launched(run.reasons(updated), run.warned)
    finally:
        Run.launched = None


def _snakemake(cores: int, updated: list[str], dry_run: bool) -> BaseException | None:
    """With the settings of profiles/default. It lists the outputs that are due in `updated`."""
    from snakemake import api
    from snakemake.settings.enums import Quietness

    with api.SnakemakeApi(api.OutputSettings(quiet={Quietness.ALL}, dryrun=dry_run)) as snakemake:
        try:
            workflow = snakemake.workflow(api.ResourceSettings(cores=cores), snakefile=SNAKEFILE)
            with _cache_in(Path.cwd()):  # and no longer, or our own cache would go there too
                dag = workflow.dag()
            dag.execute_workflow(
                "dryrun" if dry_run else "local",
                execution_settings=api.ExecutionSettings(lock=False, use_threads=True),
                scheduling_settings=api.SchedulingSettings(scheduler="greedy"),
                scheduler_settings=api.GreedySchedulerSettings(),
                updated_files=updated,
            )
        except (Exception, SystemExit) as error:
            snakemake.print_exception(error)
            return error
    return None


def launch_apart(study: "Study", out: Path, cores: int | None) -> None:
    """Snakemake changes the working folder and the signal handlers, which a caller would mind."""
    command = [sys.executable, "-P", "-m", __package__, str(out), str(cores or 0)]
    sys.stdout.flush()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdin
        assert process.stderr
        try:
            # As JSON, so that nothing worked out from an earlier version of it goes along
            pickle.dump((study.model_dump_json(), study.files), process.stdin)
            process.stdin.flush()
            said = process.stderr.read().decode(errors="replace")
        except KeyboardInterrupt:
            process.communicate()  # hangs up, and waits until the steps have stopped
            raise
    if process.returncode:
        raise STATUS.get(process.returncode, StratascopeError)(said.strip())
