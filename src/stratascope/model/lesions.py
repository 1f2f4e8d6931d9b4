"""A person's lesions. When and where each arises is drawn here, and its course by a structure."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

import numpy as np

from stratascope.model.draws import derive, structure_draw, uniform
from stratascope.model.parameters import Purpose, onsets
from stratascope.structures.interface import Cancers, NaturalHistory

ADENOMAS = ("small", "medium", "large")
STATES = (*ADENOMAS, "early_cancer", "late_cancer")


@dataclass(eq=False)
class Lesion:
    key: int
    position: float
    enters: dict[str, float]  # the age, for each state that it reaches
    cancer: Cancers | None

    def state(self, age: float) -> str | None:
        for state in reversed(STATES):
            if self.enters[state] <= age:
                return state
        return None


def draw_lesions(history: NaturalHistory, sex: int, person: int, count: int) -> list[Lesion]:
    table = onsets(history, sex).age
    lesions, remaining = [], 1.0
    for i in range(count):
        key = derive(person, -2 - i)
        remaining *= (1 - uniform(key, Purpose.ONSET)) ** (1 / (count - i))
        onset = float(np.interp(1 - remaining, np.linspace(0, 1, len(table)), table))
        position = _place(history, sex, onset, uniform(key, Purpose.SITE))
        adenoma, cancer = history.twin(sex, onset, int(position), partial(structure_draw, key))
        ages = [onset, *adenoma, cancer.late if cancer else math.inf]
        lesions.append(Lesion(key, position, dict(zip(STATES, ages, strict=True)), cancer))
    return lesions


def _place(history: NaturalHistory, sex: int, onset: float, draw: float) -> float:
    """The site that the draw falls in, plus how far into it."""
    rectum, colon = history.rectum_share(sex, onset), history.sites[1:]
    shares = [rectum, *((1 - rectum) * share / (sum(colon) or 1) for share in colon)]
    return float(np.interp(draw, [0, *accumulate(shares)], range(len(shares) + 1)))
