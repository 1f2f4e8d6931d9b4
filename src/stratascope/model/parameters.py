"""What the twin and the kernel share: people, the purposes of draws, and the ages of onset."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stratascope.structures.interface import Pathway, age_grid

ONSET_QUANTILES, ONSET_STEPS = 4096, 100
NORMAL_SCORES = 4096


class Purpose(IntEnum):
    """What a random number is for."""

    # Once for each lesion
    ONSET = 0
    SITE = 1
    BLEEDS = 2
    TENDENCY = 3  # to bleed; a person has one too
    SERRATED = 4
    VISIBILITY = 5
    # Once for each person
    THINNING = 6
    HABIT = 7
    SURVIVAL = 8
    # At each age
    INVITATION = 9
    FOLLOW_UP = 10
    SURVEILLANCE = 11
    FALLBACK = 16
    REMOVAL = 17
    # At each age, for each test
    REACH = 12
    DETECTION = 13
    FALSE_POSITIVE = 14
    SAMPLE = 15
    ENDOSCOPIST = 18
    # The first of those that a natural history has for each lesion
    STRUCTURE = 128


class Onsets(NamedTuple):
    """When and where one sex's lesions of one pathway arise."""

    age: np.ndarray  # at evenly spaced quantiles
    rectum: np.ndarray  # its share, at those ages
    colon: tuple[float, ...]  # the other sites' shares of the rest: cumulative, from 0


class People(NamedTuple):
    key: np.uint64
    first: int  # the number of the first person
    sex: int
    lesions: np.ndarray  # how many each would get by END_AGE
    deaths: np.ndarray  # when each dies of other causes
    one_in: int = 1  # of those who get no cancer before old age, one in so many is replayed


def _cumulative(shares: ArrayLike) -> np.ndarray:
    running = np.append(0, np.cumsum(shares))
    return running / (running[-1] or 1)


def onsets(pathway: Pathway, sex: int) -> Onsets:
    ages, arisen = age_grid(ONSET_STEPS), _cumulative(pathway.arising(sex, ONSET_STEPS).sum(axis=0))
    during = slice(np.flatnonzero(arisen)[0] - 1, np.argmax(arisen >= 1) + 1)
    age = np.interp(np.linspace(0, 1, ONSET_QUANTILES + 1), arisen[during], ages[during])
    return Onsets(age, pathway.rectum_share(sex, age), tuple(_cumulative(pathway.colon_sites)))
