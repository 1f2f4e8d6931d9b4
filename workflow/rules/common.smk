"""What the rules share. Parsing reads the study, and writes nothing."""

from stratascope.pipeline import slices
from stratascope.pipeline.run import Run
from stratascope.report.charts.names import figures
from stratascope.storage.formats import STATE
from stratascope.storage.tables import TABLES, tables_of
from stratascope.structures import STRUCTURES
from stratascope.study.running import COHORT_ROWS

RUN = Run.of(workflow, rules, config)
STUDY = RUN.study

if set(RUN.out) & set("{}<>"):  # Snakemake would take these for wildcards

    workdir: RUN.out

    RUN.out = "."

OUT = RUN.out


# A structure's folder: the output folder itself for the first, and growth/ or the like for another
wildcard_constraints:
    structure="|".join(["", *(f"{name}/" for name in STRUCTURES)]),
    part=r"\d+",
    parts=r"\d+",


TOP, HERE = f"{OUT}/", f"{OUT}/{{structure}}"
HISTORY = f"{HERE}natural_history.json"
FOUND = [f"{TOP}search.json"] if STUDY.search else []  # it adds to the study's strategies


# Earlier results stay until their successors are whole.
outputflags:
    update


def in_every_structure(*names):
    return [f"{TOP}{folder}{name}" for folder in RUN.folders for name in names]


def tables(folder, *names):
    return {name: report(f"{folder}tables/{name}.csv", category="Tables") for name in names}


def results(*names):
    """Those of these tables that the study has, in every structure."""
    return [
        f"{TOP}{folder}tables/{name}.csv"
        for name in names
        for folder in (RUN.folders if TABLES[name].each_structure else [""])
        if name in tables_of(STUDY)
    ]


def plots(*sections):
    names = figures(STUDY, *sections)
    return {
        "figures": [report(f"{TOP}figures/{name}.svg", category="Figures") for name in names],
        "data": [f"{TOP}figures/{name}.csv" for name in names],
        "captions": [f"{TOP}figures/{name}.txt" for name in names],
    }


def evidence(*names):
    return [f"{TOP}evidence/{name}.{kind}" for name in names for kind in ("svg", "csv")]
