"""`stratascope run`."""

import io
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from stratascope.cli.options import OnCluster, Settings, StudyName
from stratascope.errors import InputError
from stratascope.pipeline.signals import INTERRUPTED, interrupt_once


def run(
    study: StudyName = "gera",
    out: Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")] = Path("results"),
    settings: Settings = None,
    cores: Annotated[
        int | None,
        typer.Option(min=1, help="Cores to use here. [default: up to 8, or 1 with --cluster]"),
    ] = None,
    cluster: OnCluster = None,
    submit: Annotated[
        bool, typer.Option("--submit", help="With --cluster: queue the run itself, and return.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would run, and why.")
    ] = False,
) -> None:
    """Run a study, or just the steps that a change calls for."""
    from stratascope.pipeline.launch import launch
    from stratascope.pipeline.server import Server

    if submit and not cluster:
        raise InputError("--submit needs a cluster. Add --cluster slurm.")
    # Started first, so that it imports the libraries while this process imports Snakemake
    server = None if dry_run or submit else Server.for_run(out)
    held = io.StringIO()
    try:
        interrupt_once()
        from stratascope.report.terminal import print_headline
        from stratascope.study import load_study
        from stratascope.study.cluster import load_slurm

        loaded, slurm = load_study(study, settings or ()), load_slurm() if cluster else None
        # The job's number comes first, for scripts that read it.
        with redirect_stdout(held if submit else sys.stdout):
            reasons, warned = launch(loaded, out, cores, slurm, server)
    except KeyboardInterrupt:
        print(INTERRUPTED, file=sys.stderr)
        raise typer.Exit(130) from None
    finally:
        if server:
            server.stop()
    if dry_run:
        for name, reason in reasons.items():
            print(f"{name}: would run, as {reason}" if reason else f"{name}: up to date")
    elif slurm and submit:
        from stratascope.pipeline.checks import check_cluster
        from stratascope.pipeline.cluster.submit import submit_run

        check_cluster(loaded, slurm)
        options = [f"--out={out}", *(f"--set={setting}" for setting in settings or ())]
        job = submit_run(slurm, out, [*options, "--", study])
        print(f"Submitted job {job}. It reports to slurm-{job}.out")
        print(held.getvalue(), end="")
    else:
        if not any(reasons.values()):
            print("Everything is up to date.")
        print_headline(out, warned)
        print(f"The report is {out / 'report.html'}")
