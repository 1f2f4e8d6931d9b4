"""What the rules share. Parsing reads the study, and writes nothing."""

from stratascope.pipeline import folders, slices
from stratascope.pipeline.run import Run
from stratascope.report.charts.names import figures
from stratascope.storage.formats import STATE
from stratascope.storage.tables import TABLES, tables_of
from stratascope.study.running import COHORT_ROWS

RUN = Run.of(workflow, rules, config)
STUDY, FOLDERS = RUN.study, RUN.folders

if set(RUN.out) & set("{}<>"):  # Snakemake would take these for wildcards

    workdir: RUN.out

    RUN.out = "."

OUT = RUN.out


# A structure's folder: the output folder itself for the first, and growth/ or the like for another.
# A scenario that runs apart has such folders too, in scenarios/NAME/.
wildcard_constraints:
    structure=folders.PATTERN,
    part=r"\d+",
    parts=r"\d+",


TOP, HERE = f"{OUT}/", f"{OUT}/{{structure}}"
HISTORY = f"{HERE}natural_history.json"
FOUND = [f"{TOP}search.json"] if STUDY.search else []  # it adds to the study's strategies
# The priority of steps that use every core. Those that need one then run side by side, afterwards.
WIDE = 100


# Earlier results stay until their successors are whole.
outputflags:
    update


def in_every_structure(*names):
    return [f"{TOP}{folder}{name}" for folder in FOLDERS.own for name in names]


def files_in(folders_of, *names):
    """These files, in the folders that a function gives for the job's own."""
    return lambda folder: [f"{TOP}{each}{name}" for each in folders_of(folder) for name in names]


def others(*names):
    """Those tables of further structures, whose rows the first structure's take in."""
    return files_in(FOLDERS.below, *(f"tables/{name}.csv" for name in names))


def of_scenarios(which, name):
    """That file of each scenario that `which` picks from the job's study."""
    return files_in(lambda f: FOLDERS.of_scenarios(f, which(FOLDERS.places[f].study)), name)


def tables(folder, *names):
    return {name: report(f"{folder}tables/{name}.csv", category="Tables") for name in names}


def results(*names):
    """Those of these tables that the study has, in every structure."""
    return [
        f"{TOP}{folder}tables/{name}.csv"
        for name in names
        for folder in (FOLDERS.own if TABLES[name].each_structure else [""])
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
