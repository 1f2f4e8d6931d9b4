"""Arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Cluster(StrEnum):
    SLURM = "slurm"


OnCluster = Annotated[
    Cluster | None, typer.Option(help="Simulate in jobs, as set in cluster/slurm.yaml.")
]
Cores = Annotated[int | None, typer.Option(min=1, help="Cores to use here. [default: up to 8]")]
StudyName = Annotated[
    str, typer.Argument(metavar="[STUDY]", help="A YAML file, or the name of a study in config/.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a study key. May be repeated."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
FiguresFolder = Annotated[Path, typer.Option(metavar="DIR", help="Where to write the figures.")]
EVIDENCE = Path("results/evidence")
