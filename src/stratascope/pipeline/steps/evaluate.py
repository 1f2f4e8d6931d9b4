"""The stores of outcomes, which both methods yield alike."""

import json
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr

from stratascope.analysis import audit
from stratascope.analysis.cube import Valuer, weigh
from stratascope.analysis.resampling import with_errors
from stratascope.analysis.variables import TOTALS, VARIABLES, further_variables
from stratascope.pipeline.slices import CubeInputs, Evaluate
from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.audit import audit_of
from stratascope.simulation.ledger import ALL, Ledger
from stratascope.simulation.lineup import Lineup
from stratascope.simulation.store import Store
from stratascope.storage.formats import provenance
from stratascope.storage.rounding import ERROR_DIGITS, ESTIMATE_DIGITS, MEAN_DIGITS, round_cube
from stratascope.storage.stores import replacing, save, share_chunks
from stratascope.study.strategies import Strategy


def _blocks(
    grid: CubeInputs, job: Job, valuers: Sequence[Valuer]
) -> Iterator[tuple[slice, list[np.ndarray]]]:
    """Some strategies at a time, so that the memory does not grow with their number."""
    (path,) = job.input["ledger"]
    if grid.simulation.method == "direct":
        cells, store = audit_of(grid, job), Store(path, audit.ARRAY)
        yield ALL, [cells.replicates(store, valuer) for valuer in valuers]
        return
    ledger = Ledger.open(path, valuers[0].lineup.strategies)
    for block in valuers[0].lineup.blocks:
        yield block, weigh(ledger, valuers, grid.simulation.replicates, block, job.threads)


def _text_labels(valuer: Valuer, strategies: Sequence[Strategy]) -> dict[str, list[str]]:
    """Repeated in the attributes, for readers that lack arrays of text, as TensorStore does."""
    axes = valuer.populations.labels.items()
    return {axis: labels.tolist() for axis, labels in axes if labels.dtype.kind == "U"} | {
        "strategy": [strategy.name for strategy in strategies],
        "schedule": [strategy.words for strategy in strategies],
    }


def _round(cube: xr.Dataset, names: Iterable[str], digits: int) -> None:
    for name in names:
        cube[name].data = round_cube(cube[name].to_numpy(), cube["weight"].size, digits)


def run(reads: Evaluate, job: Job) -> None:
    grid, history = reads.grid, job.history
    strategies, valuers = grid.strategies.with_winners(job.found, job.structure), {}
    lineup, (keys, economics) = Lineup(grid.care.models(history), strategies), grid.valuation
    kept = [*TOTALS, *further_variables(economics.measure_costs, keys.groups)]
    for valuation in (grid.valuation, *grid.scenarios):
        variables = dict.fromkeys([*VARIABLES, *kept] if valuation is grid.valuation else kept)
        valuers[valuation.cube] = Valuer(lineup, valuation, list(variables))
    attrs = provenance() | {
        "study": json.dumps(reads.described | {history.section: history.model_dump(mode="json")}),
        "structure": job.structure,
        "seed": grid.simulation.seed,
        "labels": json.dumps(_text_labels(valuers[grid.valuation.cube], strategies)),
    }
    with (
        replacing(*job.output["outcomes"]) as outcomes,
        replacing(*job.output["replicates"]) as replicates,
        ThreadPoolExecutor(1) as writer,
    ):
        save(xr.Dataset(attrs=attrs), replicates)
        for block, cubes in _blocks(grid, job, list(valuers.values())):
            along, saving = "strategy" if block.start else None, []
            for name, valuer in valuers.items():
                cube = valuer.cube(cubes.pop(0), block)
                _round(cube, kept, ESTIMATE_DIGITS)
                totals = cube.drop_vars(set(valuer.variables) - set(kept))
                saving.append(writer.submit(save, totals, replicates, name, along))
                if name == grid.valuation.cube:
                    means = with_errors(cube)
                    _round(means, valuer.variables, MEAN_DIGITS)
                    _round(means, (f"{each}_se" for each in valuer.variables), ERROR_DIGITS)
                    save(means.assign_attrs(attrs), outcomes, along=along)
            while saving:
                saving.pop().result()
        for name in valuers.keys() - {grid.valuation.cube}:
            share_chunks(replicates / grid.valuation.cube, replicates / name)
