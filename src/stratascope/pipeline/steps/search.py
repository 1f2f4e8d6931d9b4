"""Search the rules, on lives of its own."""

import json
import shutil
from math import prod

import pandas as pd

from stratascope.analysis.search.measure import Measurer
from stratascope.analysis.search.rules import Searcher, Space
from stratascope.files import write_text
from stratascope.pipeline.slices import Searching
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.tasks import runner


def run(reads: Searching, job: Job) -> None:
    (archives,), pause = job.output["archive"], reads.care.screening.pause
    for path in archives.glob("[!.]*"):
        if (
            job.afresh
            or not path.match("*-*.zarr")
            or path.stem.split("-")[0] not in job.structures
        ):
            shutil.rmtree(path, ignore_errors=True)
    models, space = (
        map(reads.care.model, job.histories()),
        Space(reads.schedules, reads.search, pause),
    )
    measure = Measurer(
        list(models),
        reads.population,
        reads.economics,
        reads.schedules,
        reads.seed,
        reads.search.people,
        archives,
        runner(job),
    )
    asked = job.structures, reads.comparator, space
    scout = Searcher(*asked, measure.roughly) if measure.roughly else None
    searcher = Searcher(*asked, measure, scout)
    found, rules = searcher.winners(), prod(space.sizes) * len(job.structures)
    scouted = scout.tried if scout else searcher.tried
    tried = sum(len(searcher.tried[name].keys() | scouted[name].keys()) for name in job.structures)
    print(f"search: tried {tried:,} of {rules:,} rules, and simulated {measure.simulated:,}")
    text = json.dumps({name: winner.model_dump() for name, winner in found.items()}, indent=1)
    write_text(job.output["found"][0], text)
    rows = (
        {"card": name, "finding": words}
        | rule.model_dump(exclude={"with_large", "lesions", "histology"})
        for name, winner in found.items()
        for words, rule in winner.card.rows(pause)
    )
    job.write_tables({"cards": pd.DataFrame(rows).rename(columns={"large": "or_any_large"})})
