"""What the rules share. Parsing reads the study, and writes nothing."""

from pathlib import Path

from stratascope.pipeline import duration
from stratascope.simulation.inputs import (
    cube_inputs,
    draw_inputs,
    history_inputs,
    part,
    simulation_inputs,
)
from stratascope.paths import CONFIG
from stratascope.pipeline.records import RECORDS
from stratascope.pipeline.run import Run
from stratascope.report.charts.names import figures
from stratascope.source import digest, source_hash
from stratascope.storage.formats import PARTS
from stratascope.structures import STRUCTURES
from stratascope.study.running import COHORT_ROWS

RUN = Run.of(workflow, config)
STUDY, OUT = RUN.study, RUN.out

if set(OUT) & set("{}<>"):  # Snakemake would take these for wildcards

    workdir: OUT

    OUT = "."

METHOD = STUDY.simulation.method
LEDGER = {"fast": "ledger.zarr", "direct": "cells.zarr"}[METHOD]
OTHERS = STUDY.structures[1:]  # each has a folder of its own
OTHER = f"{OUT}/{{structure}}"
HISTORIES = [f"{OUT}/natural_history.json", *(f"{OUT}/{name}/natural_history.json" for name in OTHERS)]
FOUND = [f"{OUT}/search.json"] if STUDY.search else []  # it adds to the study's strategies
RULES = [f"{OUT}/tables/rules.csv"] if STUDY.compares_rules else []
SMALL_ADENOMAS = [f"{OUT}/tables/small_adenomas.csv"] if STUDY.compares_rules else []
PLANS = ("years", "years_by_strategy", "plans", "limits") if STUDY.programme else ()
PLANNED = [f"{folder}/tables/{name}.csv" for folder in (OUT, *(f"{OUT}/{s}" for s in OTHERS)) for name in PLANS]
DRAWS = STUDY.uncertainty.draws
POSTERIOR = [f"{OUT}/posterior.json"] if STUDY.uncertainty.natural_history else []


# Earlier results stay until their successors are whole.
outputflags:
    update


wildcard_constraints:
    part=r"\d+",
    parts=r"\d+",
    structure="|".join(STRUCTURES),


def code(*modules):
    """A rule runs the first module. An edit to any, or to what they import, reruns the rule."""
    return {"modules": modules, "source": source_hash(*modules)}


def record(rule, folder=OUT):
    return f"{folder}/{RECORDS}/{rule}.json"


def tables(*names, folder=OUT):
    return {name: report(f"{folder}/tables/{name}.csv", category="Tables") for name in names}


def of_others(name):
    return [f"{OUT}/{structure}/{name}" for structure in OTHERS]


def decided_inputs(study):
    return part(study, *(key for key, _ in study if key != "execution"))


def plots(*sections):
    names = figures(STUDY, *sections)
    return {
        "figures": [report(f"{OUT}/figures/{name}.svg", category="Figures") for name in names],
        "data": [f"{OUT}/figures/{name}.csv" for name in names],
        "captions": [f"{OUT}/figures/{name}.txt" for name in names],
    }


def evidence(*names):
    return [f"{OUT}/evidence/{name}.{kind}" for name in names for kind in ("svg", "csv")]


def minutes(step):
    """Three times what the step takes on our machine, and time to start."""
    return lambda wildcards: 15 + round(
        3 * duration.seconds(STUDY, [step], int(wildcards.get("parts", 1))) / 60
    )
