"""Start Snakemake for `stratascope run` and the Python API."""

import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from stratascope.errors import InputError, StratascopeError
from stratascope.machine import default_cores
from stratascope.paths import ROOT, SNAKEFILE
from stratascope.pipeline.server import Server
from stratascope.pipeline.usage import benchmarked

if TYPE_CHECKING:
    from stratascope.study import Study
    from stratascope.study.cluster import Slurm

STATUS = {2: StratascopeError, 3: InputError}


@contextmanager
def _cache_in(folder: str) -> Iterator[None]:
    """Snakemake insists on a cache, and compute nodes may have a read-only home."""
    before = os.environ.copy()
    os.environ["XDG_CACHE_HOME"] = folder
    try:
        yield
    finally:
        del os.environ["XDG_CACHE_HOME"]
        os.environ.update(before)


def launch(
    study: "Study", out: Path, cores: int | None, slurm: "Slurm | None", server: Server | None
) -> dict[str, str]:
    """Run the workflow in this process, and return why each rule was due.

    Without a `server` it is a dry run. Snakemake works in a scratch folder, through a link to
    `out`. So the working folder may be read-only, and `out` may hold what looks like a wildcard.
    """
    from stratascope.pipeline.run import Run

    out, said = out.resolve(), io.StringIO()
    run = Run.launched = Run(study, "results", slurm, server)
    options = ["--snakefile", str(SNAKEFILE), "--profile", "none", "--quiet", "all"]
    options += ["--workflow-profile", str(ROOT / "profiles/default")]
    options += ["--cores", str(cores or (1 if slurm else default_cores()))]
    with (
        tempfile.TemporaryDirectory() as scratch,
        chdir(scratch),
        redirect_stdout(said),
        redirect_stderr(said),
        _cache_in(scratch),
        run.held,
    ):
        if server:
            out.mkdir(parents=True, exist_ok=True)
        if out.exists():
            Path(run.out).symlink_to(out)
        import snakemake.benchmark
        from snakemake.cli import args_to_api, parse_args

        snakemake.benchmark.benchmarked = benchmarked
        parser, arguments = parse_args(options + ["--dry-run"] * (not server))
        arguments.max_jobs_per_timespan = None  # its timer would hold the process for a second
        success = args_to_api(arguments, parser)
    if run.errors:
        raise run.errors[0]
    if not success:
        raise StratascopeError(f"Snakemake failed:\n{said.getvalue()[-4000:]}")
    return run.reasons


def launch_apart(study: "Study", out: Path, cores: int | None) -> None:
    """Snakemake changes the working folder and the signal handlers, which a caller would mind."""
    command = [sys.executable, "-P", "-m", __package__, str(out), str(cores or 0)]
    sys.stdout.flush()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdin
        assert process.stderr
        try:
            process.stdin.write(study.model_dump_json().encode() + b"\n")
            process.stdin.flush()
            said = process.stderr.read().decode(errors="replace")
        except KeyboardInterrupt:
            process.communicate()  # hangs up, and waits until the steps have stopped
            raise
    if process.returncode:
        raise STATUS.get(process.returncode, StratascopeError)(said.strip())
