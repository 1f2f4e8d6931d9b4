"""HiGHS, for programmes whose variables lie between 0 and 1."""

import ctypes
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

from stratascope.analysis.knapsack import GAP
from stratascope.errors import StratascopeError

NEAR_ENOUGH, MOST_NODES = 1e-4, 500  # a limit on time would make results depend on the machine


def solve(loss: np.ndarray, whole: np.ndarray, constraints: list[LinearConstraint]) -> np.ndarray:
    """The least loss. The variables marked `whole` are 0 or 1."""
    # Most often they come out whole unasked, in a third of the time.
    result = _minimise(loss, np.zeros(len(loss)), constraints)
    if result.success and (whole * abs(result.x - result.x.round())).max() > GAP:
        result = _minimise(loss, whole, constraints, mip_rel_gap=GAP)
    if not result.success:
        raise StratascopeError(f"The solver failed on the simple policies: {result.message}")
    return result.x


def search(loss: np.ndarray, constraints: list[LinearConstraint]) -> np.ndarray | None:
    """Which variables are 1 in the best solution that a bounded search finds, if it finds any."""
    effort = {"mip_rel_gap": NEAR_ENOUGH, "node_limit": MOST_NODES}
    result = _minimise(loss, np.ones(len(loss)), constraints, **effort)
    return None if result.x is None else result.x > 0.5


def _minimise(
    loss: np.ndarray, whole: np.ndarray, constraints: list[LinearConstraint], **options: Any
) -> OptimizeResult:
    with _silenced(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unrecognized options")  # scipy passes `threads` on
        return milp(
            loss,
            integrality=whole,
            bounds=Bounds(0, 1),
            constraints=constraints,
            options={"presolve": False, "threads": 1} | options,
        )


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS prints notes for its developers from C, whatever its options say."""
    sys.stdout.flush()
    with Path(os.devnull).open("w") as nowhere, os.fdopen(os.dup(1), "w") as stdout:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            ctypes.CDLL(None).fflush(None)
            os.dup2(stdout.fileno(), 1)
