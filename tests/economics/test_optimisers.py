"""The optimisers against brute force."""

import ctypes
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import milp

from stratascope.economics import optimisers
from stratascope.economics.optimisers import few_schedules, few_tiers


def schedules(choice):
    return len(set(choice))


def tiers(choice):
    return 1 + sum(a != b for a, b in pairwise(choice))


@pytest.mark.parametrize(("optimiser", "size"), [(few_schedules, schedules), (few_tiers, tiers)])
@pytest.mark.parametrize(("units", "options"), [(6, 4), (3, 12), (1, 3), (4, 1)])
def test_against_every_assignment(optimiser, size, units, options):
    random, rows = np.random.default_rng(units), np.arange(units)
    choices = np.array(list(product(range(options), repeat=units)))
    sizes = np.array([size(choice) for choice in choices.tolist()])
    for _ in range(5):
        benefit, use = random.normal(0, 1e5, (units, options)), random.random((units, options))
        worth, used = benefit[rows, choices].sum(axis=1), use[rows, choices].sum(axis=1)
        for count, cap in product((1, 2, 3), (np.inf, 0.4 * units, 0.001)):
            found, allowed = optimiser(benefit, use, cap, count), (sizes <= count) & (used <= cap)
            if not allowed.any():
                assert found is None
                continue
            assert size(found.tolist()) <= count
            assert use[rows, found].sum() <= cap
            assert benefit[rows, found].sum() == pytest.approx(worth[allowed].max())


def test_what_the_solver_prints_from_c_is_not_shown(capfd, monkeypatch):
    def chatty(*arguments, **options):
        ctypes.CDLL(None).puts(b"chatter")
        return milp(*arguments, **options)

    monkeypatch.setattr(optimisers, "milp", chatty)
    few_schedules(np.eye(2), np.eye(2), np.inf, 1)
    ctypes.CDLL(None).puts(b"after")
    ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr().out == "after\n"
