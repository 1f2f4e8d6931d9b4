"""Exact solutions, by mixed-integer programming, for policies with few schedules.

`benefit` and `use` are [unit, option]: what each choice adds to the population's net benefit and
to its colonoscopies. Each function returns every unit's option, or None if no policy fits the cap.
"""

import ctypes
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from stratascope.errors import StratascopeError

SOLVED, INFEASIBLE = 0, 2
GAP = 1e-6  # of the net benefit that the policy gives up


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


def _solve(
    loss: np.ndarray, whole: np.ndarray, constraints: list[LinearConstraint], presolve: bool = False
) -> np.ndarray | None:
    """Minimise over variables in [0, 1]. Those marked `whole` are 0 or 1."""
    with _silenced(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unrecognized options")  # scipy passes `threads` on
        result = milp(
            loss,
            integrality=whole,
            bounds=Bounds(0, 1),
            constraints=constraints,
            options={"mip_rel_gap": GAP, "presolve": presolve, "threads": 1},
        )
    if result.status not in (SOLVED, INFEASIBLE):
        raise StratascopeError(f"The solver failed on the simple policies: {result.message}")
    return result.x


def few_schedules(
    benefit: np.ndarray, use: np.ndarray, cap: float, count: int
) -> np.ndarray | None:
    """Offer at most `count` options."""
    option = _best_offer(benefit, count)
    fits = use[np.arange(len(use)), option].sum() <= cap
    return option if fits else _capped(benefit, use, cap, count)


def _best_offer(benefit: np.ndarray, count: int) -> np.ndarray:
    """Without a cap each unit takes the best option on offer, so only the offer is chosen.

    That is the k-median problem, in the form of Cornuéjols, Nemhauser and Wolsey (1980).

    A unit loses the gap between its j-th and next best option when none of its best j is offered.
    Neighbouring units share most of those sets, which keeps the programme small.
    """
    options, favourite = benefit.shape[1], benefit.argmax(axis=1)
    if len(set(favourite)) <= count:
        return favourite
    if count == 1:
        return np.full(len(benefit), benefit.sum(axis=0).argmax())
    ranking = np.argsort(-benefit, axis=1, kind="stable")
    place = np.argsort(ranking, axis=1)
    gaps = -np.diff(np.take_along_axis(benefit, ranking, axis=1))
    # Ranks past `depth` are left out. That is exact once no unit has to go further.
    depth = np.full(len(benefit), min(6, options - 1))
    while True:
        unit, j = np.nonzero(np.arange(options) < depth[:, None])
        best = np.packbits(place[unit] <= j[:, None], axis=1)  # the unit's best j, as bytes
        _, first, same = np.unique(
            best.view(f"V{best.shape[1]}"), return_index=True, return_inverse=True
        )
        members = np.unpackbits(best[first], axis=1, count=options)
        losses = np.bincount(same.ravel(), gaps[unit, j])
        is_option = np.r_[np.ones(options), np.zeros(len(losses))]
        offered_or_lost = LinearConstraint(
            sparse.hstack([sparse.csr_array(members), sparse.eye(len(losses))]), lb=1
        )
        solution = _solve(
            np.r_[np.zeros(options), losses],
            is_option,
            [offered_or_lost, LinearConstraint(is_option, 1, count)],
        )
        assert solution is not None
        rank = (solution[:options] > 0.5)[ranking].argmax(axis=1)
        if (rank <= depth).all():
            return ranking[np.arange(len(rank)), rank]
        depth = np.maximum(depth, np.minimum(rank + 2, options - 1))


def _capped(benefit: np.ndarray, use: np.ndarray, cap: float, count: int) -> np.ndarray | None:
    """Under a cap a unit may not get the best that is offered, so each choice is a variable."""
    units, options = benefit.shape
    choices = units * options
    nothing = sparse.csr_array((units, options))
    one_each = sparse.hstack([nothing, sparse.kron(sparse.eye(units), np.ones((1, options)))])
    only_if_offered = sparse.hstack(
        [-sparse.kron(np.ones((units, 1)), sparse.eye(options)), sparse.eye(choices)]
    )
    constraints = [
        LinearConstraint(one_each, 1, 1),
        LinearConstraint(only_if_offered, ub=0),
        LinearConstraint(np.r_[np.ones(options), np.zeros(choices)], ub=count),
        LinearConstraint(np.r_[np.zeros(options), use.ravel()], ub=cap),
    ]
    loss = benefit.max(axis=1, keepdims=True) - benefit
    objective = np.r_[np.zeros(options), loss.ravel()]
    # Presolve saves this programme minutes. It mostly slows the others.
    solution = _solve(objective, np.ones(len(objective)), constraints, presolve=True)
    return None if solution is None else solution[options:].reshape(units, options).argmax(axis=1)


def few_tiers(benefit: np.ndarray, use: np.ndarray, cap: float, count: int) -> np.ndarray | None:
    """Cut the units, in their order, into at most `count` runs that each get one option."""
    loss = benefit.max(axis=1, keepdims=True) - benefit
    start, end = np.triu_indices(len(loss) + 1, 1)

    def over_runs(values: np.ndarray) -> np.ndarray:
        running = np.cumsum(np.vstack([np.zeros(values.shape[1]), values]), axis=0)
        return running[end] - running[start]

    run_loss, run_use = over_runs(loss), over_runs(use) * np.isfinite(cap)
    # A run needs only the options that no other beats on both loss and use.
    order = np.lexsort((run_use, run_loss), axis=1)
    lowest = np.minimum.accumulate(np.take_along_axis(run_use, order, axis=1), axis=1)
    run, rank = np.nonzero(np.diff(lowest, prepend=np.inf) < 0)
    option, arcs = order[run, rank], np.arange(len(run))

    # The runs form a path from the first unit to past the last.
    flow = sparse.coo_array(
        (np.repeat([1, -1], len(run)), (np.r_[start[run], end[run]], np.r_[arcs, arcs]))
    )
    supply = np.r_[1, np.zeros(len(loss) - 1), -1]
    constraints = [
        LinearConstraint(flow, supply, supply),
        LinearConstraint(np.ones(len(run)), ub=count),
        LinearConstraint(run_use[run, option], ub=cap),
    ]
    solution = _solve(run_loss[run, option], np.ones(len(run)), constraints)
    if solution is None:
        return None
    taken = solution > 0.5
    return np.repeat(option[taken], (end - start)[run[taken]])
