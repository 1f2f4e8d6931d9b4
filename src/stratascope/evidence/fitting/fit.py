"""The whole fit, and the files that it writes."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from stratascope.analysis.designs.observed import TOLERANCES
from stratascope.calibration.fit import calibrate, rounded
from stratascope.evidence.fitting import checks
from stratascope.evidence.fitting.misfits import Simulated, Targets
from stratascope.evidence.fitting.waves import Effort, Fitter
from stratascope.files import write_text
from stratascope.simulation.tasks import Runner
from stratascope.storage.csv import write_csv
from stratascope.structures import Pathways
from stratascope.structures.interface import numbered
from stratascope.study.shipped import FIT_FILE, FIT_FOLDER

DRAWS = 200
CHECKED_PER_WAVE = 6  # draws that are simulated afresh
HEAD = """\
# The structure `pathways`, as `stratascope fit` fitted it to the studies in evidence/.
# The folder pathways/ beside this file has its posterior, and how well it fits and predicts.
"""


class Fit(NamedTuple):
    history: Pathways
    tables: dict[str, pd.DataFrame]
    """`posterior`, `targets`, and unless they were skipped, `mechanisms`."""

    def write(self, folder: Path) -> None:
        values = {
            Pathways.section: self.history.model_dump(mode="json"),
            "uncertainty": {"posterior": f"{FIT_FOLDER}/posterior.csv"},
        }
        text = yaml.safe_dump(_ages_as_numbers(values), sort_keys=False, default_flow_style=None)
        for name, table in self.tables.items():
            write_csv(table, folder / FIT_FOLDER / f"{name}.csv")
        write_text(folder / FIT_FILE, HEAD + text)


def _ages_as_numbers(values: Any) -> Any:
    if not isinstance(values, dict):
        return values
    return {int(k) if k.isdigit() else k: _ages_as_numbers(v) for k, v in values.items()}


def fit(
    targets: Targets,
    effort: Effort,
    with_mechanisms: bool,
    folder: Path,
    runner: Runner,
    tell: Callable[[str], None],
) -> Fit:
    """`folder` keeps what is simulated."""
    fitter = Fitter(Simulated(targets, folder, runner), effort, tell)
    best, figures = fitter.fit(), targets.figures
    tell("Checking the emulator, and leaving each study out in turn.")
    posterior = checks.posterior(fitter, best, DRAWS, CHECKED_PER_WAVE * effort.waves)
    errors = np.sqrt(np.mean((posterior.simulated - posterior.emulated) ** 2, axis=0))
    rows = []
    for figure, misfit, left_out, error in zip(
        figures, best.misfits, checks.left_out(fitter, best), errors, strict=False
    ):
        (low, high), at = figure.observed.matching, figure.observed.at
        rows.append(
            {"study": figure.evidence, "quantity": figure.quantity}
            | {"published": figure.observed.value, "low": low, "high": high}
            | {"fitted": at(misfit), "left_out": at(left_out)}
            | {"misfit": misfit, "left_out_misfit": left_out, "emulator_error": error}
        )
    draws = (numbered(fitter.coding.values(v)) for v in (best.at, *posterior.vectors))
    tables = {
        "posterior": pd.DataFrame(draws).reset_index(names="draw"),
        "targets": pd.DataFrame(rows),
    }
    if with_mechanisms:
        tables["mechanisms"] = checks.mechanisms(fitter, best)
    history = Pathways.model_validate(rounded(fitter.history(best.at).model_dump()))
    history = Pathways.model_validate(
        calibrate(history, targets.home.calibration, targets.home.survival).history
    )
    return Fit(history, {name: table.map(_short) for name, table in tables.items()})


def _short(cell: Any) -> Any:
    return rounded(cell) if isinstance(cell, float) else cell


def cautions(targets: pd.DataFrame) -> Iterator[str]:
    """Of the table of that name."""
    if targets.emulator_error.median() > TOLERANCES:
        yield (
            "The emulator is too far off for this fit or its posterior to be trusted. "
            "Raise --people and --waves, or fit to more studies."
        )
    if targets.study.nunique() == 1:
        yield "With only one study, what is predicted without it comes from the priors alone."


def summary(targets: pd.DataFrame) -> Iterator[str]:
    """Of the table of that name."""
    count = len(targets)
    fitted, predicted = (
        targets[name].between(targets.low, targets.high).sum() for name in ("fitted", "left_out")
    )
    yield f"The fit matches {fitted} of its {count} figures ({fitted / count:.0%})."
    yield (
        f"With each study left out in turn, it predicts {predicted} of them "
        f"({predicted / count:.0%}). A match is within {TOLERANCES} tolerances."
    )
    yield (
        f"Against fresh simulation, the emulator is off by {targets.emulator_error.median():.2f} "
        f"tolerances for the median figure, and {targets.emulator_error.max():.2f} for the worst."
    )
