"""`stratascope run`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from stratascope.cli.options import Settings, StudyName
from stratascope.errors import InputError
from stratascope.pipeline.signals import INTERRUPTED, interrupt_once


class Cluster(StrEnum):
    SLURM = "slurm"


def run(
    study: StudyName = "gera",
    out: Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")] = Path("results"),
    settings: Settings = None,
    cores: Annotated[
        int | None,
        typer.Option(min=1, help="Cores to use here. [default: all, or 1 with --cluster]"),
    ] = None,
    cluster: Annotated[
        Cluster | None, typer.Option(help="Simulate in jobs, as set in cluster/slurm.yaml.")
    ] = None,
    submit: Annotated[
        bool, typer.Option("--submit", help="With --cluster: queue the run itself, and return.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would run, and why.")
    ] = False,
) -> None:
    """Run a study, or just the steps that a change calls for."""
    from stratascope.pipeline.launch import check, check_cluster, forewarn, launch
    from stratascope.pipeline.plan import plan
    from stratascope.pipeline.submit import submit_run
    from stratascope.report.terminal import print_headline
    from stratascope.study import load_study
    from stratascope.study.cluster import load_slurm

    loaded, slurm = load_study(study, settings or ()), load_slurm() if cluster else None
    if dry_run:
        check(loaded, planned := plan(loaded, out))
        for name, step in planned.items():
            print(f"{name}: would run, as {step.reason}" if step.reason else f"{name}: up to date")
        forewarn(loaded, planned, cores, slurm)
        return
    if submit:
        if not slurm:
            raise InputError("--submit needs a cluster. Add --cluster slurm.")
        check_cluster(loaded, slurm)
        check(loaded, planned := plan(loaded, out))
        forewarn(loaded, planned, cores, slurm)
        options = [f"--out={out}", *(f"--set={setting}" for setting in settings or ())]
        job = submit_run(slurm, [*options, "--", study])
        print(f"Submitted job {job}. It reports to slurm-{job}.out")
        return
    interrupt_once()
    try:
        planned = launch(loaded, out, cores, slurm)
    except KeyboardInterrupt:
        print(INTERRUPTED, file=sys.stderr)
        raise typer.Exit(130) from None
    if not any(step.reason for step in planned.values()):
        print("Everything is up to date.")
    print_headline(out)
    print(f"\nThe report is {out / 'report.html'}")
