"""Digits that are only Monte Carlo noise take most of a store's space, so large ones drop them.

Values are rounded as they are made. What is in memory and what is on disk are then the same.
"""

import numpy as np

FEWEST_PEOPLE, FEWEST_STEPS = 1000, 4  # in a stratum, and in a person-year
FEWEST_GROUPS = 100
# Binary digits that are kept: enough for parts to add up to their total within 1e-5
ESTIMATE_DIGITS, MEAN_DIGITS, ERROR_DIGITS = 16, 20, 12
EVENT_DIGITS = 13  # in a search's archive, where an outcome adds up thousands of events


def round_totals(events: np.ndarray, people: int) -> None:
    """A stratum's totals, in place: by at most 8 minutes a person. Counts are whole, and stay."""
    if people >= FEWEST_PEOPLE:
        steps = max(2 ** (17 - int(people).bit_length()), FEWEST_STEPS)
        events *= steps
        np.rint(events, out=events)
        events /= steps


def round_cube(values: np.ndarray, groups: int, digits: int) -> np.ndarray:
    """Only with so many groups that any sum over them averages the rounding out."""
    return to_digits(values, digits) if groups >= FEWEST_GROUPS else values


def to_digits(values: np.ndarray, digits: int) -> np.ndarray:
    """To so many binary digits after the first."""
    dropped = np.finfo(values.dtype).nmant - digits
    bits = values.view(f"i{values.itemsize}") + (1 << dropped - 1)
    bits &= -1 << dropped
    return bits.view(values.dtype)
