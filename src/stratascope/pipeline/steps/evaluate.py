"""The stores of outcomes, which both methods yield alike."""

import json
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import xarray as xr

from stratascope.analysis.cube import replicate_cube, weigh
from stratascope.analysis.resampling import with_errors
from stratascope.analysis.variables import TOTALS, VARIABLES
from stratascope.pipeline.steps import Job
from stratascope.population.groups import cohort
from stratascope.simulation import direct, fast
from stratascope.simulation.store import TaskStore
from stratascope.storage.formats import provenance
from stratascope.storage.stores import replacing, save
from stratascope.structures import STRUCTURES
from stratascope.study import Study
from stratascope.study.schema import BASE, Case

# They change without a new cube, so a copy in the cube would go stale.
NOT_IN_CUBE: dict = {
    "sources": True,
    "structures": True,
    "search": True,
    "programme": True,
    "title": True,
    "decision": True,
    "scenarios": True,
    "execution": True,
    "economics": {"wtp", "risk_test_cost"},
}


def _blocks(
    job: Job, study: Study, wanted: Sequence[tuple[Case, Sequence[str]]]
) -> Iterator[tuple[slice, list[np.ndarray]]]:
    """Some strategies at a time, so that the memory does not grow with their number."""
    if study.simulation.method == "direct":
        yield slice(None), direct.replicates(study, job.out, wanted)
        return
    store, strategies = TaskStore(job.out / fast.STORE, fast.ARRAY), study.all_strategies

    def ledger_of(block: slice, batch: int) -> np.ndarray:
        own = store.read(batch, block)
        return np.concatenate([store.read(batch, slice(0, 1)), own]) if block.start else own

    for block in store.blocks:
        unscreened = strategies[:1] if block.start else ()  # gains are counted against it
        priced = unscreened + strategies[block]
        cubes = weigh(study, partial(ledger_of, block), wanted, priced, job.threads)
        yield block, [cubes.pop(0)[..., len(unscreened) :, :] for _ in wanted]


def run(job: Job) -> None:
    study, base = job.calibrated, job.study.cases[BASE].cube
    wanted = [
        (case, list(VARIABLES if key == base else TOTALS)) for key, case in study.cubes.items()
    ]
    people = [cohort(case.population, study.history) for case, _ in wanted]
    unused = {k.section: True for k in STRUCTURES.values() if k.section != study.history.section}
    attrs = provenance() | {
        "study": json.dumps(study.model_dump(mode="json", exclude=NOT_IN_CUBE | unused)),
        "structure": study.structures[0],
        "seed": study.simulation.seed,
    }
    with (
        replacing(*job.output["outcomes"]) as outcomes,
        replacing(*job.output["replicates"]) as replicates,
        ThreadPoolExecutor(1) as writer,
    ):
        save(xr.Dataset(attrs=attrs), replicates)
        for block, cubes in _blocks(job, study, wanted):
            along, saving = "strategy" if block.start else None, []
            for (case, variables), own in zip(wanted, people, strict=True):
                cube = replicate_cube(cubes.pop(0), variables, study, own, case, block)
                totals = cube.drop_vars(set(variables) - set(TOTALS))
                saving.append(writer.submit(save, totals, replicates, case.cube, along))
                if case.cube == base:
                    save(with_errors(cube).assign_attrs(attrs), outcomes, along=along)
            while saving:
                saving.pop().result()
