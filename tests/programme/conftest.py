from functools import partial

import pytest

from stratascope import open_results, run


@pytest.fixture(scope="session")
def programme(tiny, once):
    """Loads a small FIT programme, with any settings."""
    people = "age,men,women\n0-49,500000,500000\n50-74,200000,220000\n75+,40000,70000\n"
    table = once("people.csv", lambda file: file.write_text(people))
    family = "test: qfit, cutoff: [15, 47], start: [50, 55], end: 75, every: 2"
    settings = (
        f"strategies=!replace {{fixed: {{{family}}}, recalled: {{{family}, recall: perfect_fit}}}}",
        "decision.comparator=qfit47_55_75_2",
        "screening.adherence.invitation={chance: 0.7, after_attending: 0.9, after_missing: 0.2}",
        "economics.price_changes.invitation=10",
        "population.by_sex=true",
        "scenarios=null",
        f"programme.population={table}",
        "programme={start: 2020, years: 12, capacity: 10500, phasing: {2020: [60-69], 2021: 0.5}}",
    )
    return lambda *more: tiny(*settings, *more)


@pytest.fixture(scope="session")
def planned(programme, once):
    return open_results(once("planned", partial(run, programme())))
