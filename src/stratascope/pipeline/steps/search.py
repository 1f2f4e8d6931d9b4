"""Search the rules, on lives of its own."""

import json
from math import prod

import pandas as pd

from stratascope.analysis.search.measure import Measurer
from stratascope.analysis.search.rules import Searcher, Space
from stratascope.files import write_text
from stratascope.pipeline.steps import Job
from stratascope.storage.formats import STATE


def run(job: Job) -> None:
    study = job.calibrated.replace(found={})
    assert study.search
    measure = Measurer(study, study.search.people, job.out / STATE / "search", job.runner)
    searcher = Searcher(study, space := Space(study, study.search), measure)
    found = searcher.winners()
    tried, rules = sum(map(len, searcher.tried.values())), prod(space.sizes) * len(study.structures)
    print(f"search: tried {tried:,} of {rules:,} rules, and simulated {measure.simulated:,}")
    text = json.dumps({name: winner.model_dump() for name, winner in found.items()}, indent=1)
    write_text(job.output["found"][0], text)
    rows = (
        {"card": name, "finding": words} | rule.model_dump(exclude={"with_large"})
        for name, winner in found.items()
        for words, rule in winner.card.rows(study.screening.pause)
    )
    job.write_tables({"cards": pd.DataFrame(rows).rename(columns={"large": "or_any_large"})})
