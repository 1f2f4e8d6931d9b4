"""Which of the drawn lives are replayed, and how many each stands for.

Nearly all of the Monte Carlo error in deaths, QALYs and costs comes from the lives that would get
cancer before old age. Each of those is replayed. The others are taken in runs, and one of each run,
chosen at random, counts for all of it. That is unbiased, and the weights add up to the people.
"""

import numpy as np

from stratascope.engine.compiled import kernel
from stratascope.engine.draws import derive, uniform
from stratascope.model.parameters import People, Purpose

OLD = 80  # fewer live to meet a cancer that starts later, and it costs them few years


@kernel
def fill_weights(
    people: People, is_early: np.ndarray, weights: np.ndarray, run: np.ndarray
) -> None:
    """0 for those who are not replayed. `run` is room for `one_in` people.

    `is_early` says of each lesion whether it becomes cancer before OLD.
    """
    place, length = np.uint64(0), 0
    for person, count in enumerate(people.lesions):
        gets_cancer = False
        for _ in range(count):
            gets_cancer, place = gets_cancer | is_early[place], place + np.uint64(1)
        weights[person], run[length] = gets_cancer, person
        length += not gets_cancer
        if length == people.one_in or (length and person == len(weights) - 1):
            draw = uniform(derive(people.key, people.first + run[0]), Purpose.THINNING)
            weights[run[int(draw * length)]], length = length, 0
