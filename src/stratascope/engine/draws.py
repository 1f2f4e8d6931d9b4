"""The keyed random numbers of model/draws.py, compiled."""

from statistics import NormalDist

import numpy as np

from stratascope.engine.compiled import inlined, kernel, signed
from stratascope.engine.protocol import LOTS
from stratascope.model.parameters import NORMAL_SCORES, Purpose

SCORES = np.array([NormalDist().inv_cdf((i + 0.5) / NORMAL_SCORES) for i in range(NORMAL_SCORES)])


@inlined
def derive(key: np.uint64, counter: int) -> np.uint64:
    z = key + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def lesion_key(person: np.uint64, lesion: int) -> np.uint64:
    return derive(person, -2 - lesion)  # negative, so that no draw has the same counter


@inlined
def lot(key: np.uint64, purpose: Purpose, age: int, stream: int) -> int:
    """One of LOTS. `stream` tells screening tests apart."""
    bits = derive(key, (stream << 16) + (purpose.value << 8) + age)
    return signed(bits >> np.uint64(11))


@inlined
def uniform(key: np.uint64, purpose: Purpose, age: int = 0, stream: int = 0) -> float:
    """In [0, 1)."""
    return lot(key, purpose, age, stream) / LOTS


@inlined
def normal(key: np.uint64, purpose: Purpose, age: int = 0, stream: int = 0) -> float:
    """One of many equally likely scores, as looking it up is far faster than working it out."""
    return SCORES[np.uint64(lot(key, purpose, age, stream)) // np.uint64(LOTS // NORMAL_SCORES)]


@kernel
def fill_uniform(keys: np.ndarray, purpose: int, draws: np.ndarray) -> None:
    """In (0, 1), for one of a natural history's purposes."""
    for i in range(len(keys)):
        bits = derive(keys[i], (Purpose.STRUCTURE.value + purpose) << 8)
        draws[i] = (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def exponential(key: np.uint64, purpose: Purpose) -> float:
    return -np.log(1.0 - uniform(key, purpose))
