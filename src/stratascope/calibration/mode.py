"""The posterior mode. Finding it takes seconds and studies mostly share it, so it is kept."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import scipy
from scipy.optimize import least_squares

from stratascope.cache import cache_folder
from stratascope.calibration.objective import Objective
from stratascope.errors import InputError
from stratascope.files import write_text
from stratascope.fingerprint import fingerprint
from stratascope.source import source_hash
from stratascope.structures.risk_index import Floats

EXACTLY = 1e-14  # as `ftol`: well beyond the digits that are kept
ROUGHLY = 1e-4  # near enough for one parameter set among many
FLAT = 1e-6
_KNOWN: dict[str, Floats] = {}


def mode_of(objective: Objective, ftol: float = EXACTLY) -> Floats:
    """Searched from the priors' centre, so the values that it will replace have no say."""
    code = source_hash("calibration.mode"), np.__version__, scipy.__version__
    if (key := fingerprint([objective.key, ftol, code])) not in _KNOWN:
        file = (folder := cache_folder("fits")) and folder / f"{key}.json"
        if not file or (mode := _read(file)) is None:
            mode = best_vector(objective, objective.centre, ftol)
            if file:
                _write(file, mode)
        _KNOWN[key] = mode
    return _KNOWN[key]


def best_vector(objective: Objective, start: Floats, ftol: float = EXACTLY) -> Floats:
    search = least_squares(objective.residuals, start, ftol=ftol, xtol=1e-10, max_nfev=500)
    if not search.success:  # it may only be creeping along a flat valley
        search = least_squares(objective.residuals, search.x, ftol=FLAT, max_nfev=50)
    if not search.success:
        raise InputError(
            "Calibration did not converge. Check the targets' units (incidence is per 100,000 "
            "person-years), or widen calibration.tolerance."
        )
    return search.x


def _read(file: Path) -> Floats | None:
    with suppress(OSError, ValueError, TypeError):
        mode, checksum = json.loads(file.read_text())
        if fingerprint(mode) == checksum:
            return np.array(mode)
    return None


def _write(file: Path, mode: Floats) -> None:
    with suppress(OSError):  # a full home must not stop a run
        write_text(file, json.dumps([mode.tolist(), fingerprint(mode.tolist())]))
