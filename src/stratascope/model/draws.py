"""Keyed random numbers. A draw depends on whose it is and what it is for, never on its order.

A key is hashed from the seed, the person and the lesion; a draw from a key, a purpose and an age.
The hash is SplitMix64 (Steele, Lea and Flood 2014), used as a counter-based generator.
"""

import math
import zlib
from functools import lru_cache
from statistics import NormalDist

from stratascope.model.parameters import NORMAL_SCORES, Purpose


def derive(key: int, counter: int) -> int:
    z = (key + (counter + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


@lru_cache(maxsize=2**16)  # each strategy asks for the same ones
def uniform(key: int, purpose: Purpose, age: int = 0, test: str = "") -> float:
    return (derive(key, zlib.crc32(test.encode()) << 16 | purpose << 8 | age) >> 11) / 2**53


@lru_cache(maxsize=2**16)
def normal(key: int, purpose: Purpose, age: int = 0, test: str = "") -> float:
    rank = int(uniform(key, purpose, age, test) * NORMAL_SCORES)
    return NormalDist().inv_cdf((rank + 0.5) / NORMAL_SCORES)


def exponential(key: int, purpose: Purpose) -> float:
    return -math.log(1 - uniform(key, purpose))


def structure_draw(key: int, purpose: int) -> float:
    return ((derive(key, Purpose.STRUCTURE + purpose << 8) >> 12) + 0.5) / 2**52
