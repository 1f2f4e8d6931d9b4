"""What a first test and a first colonoscopy find, so that people can be followed by that."""

from collections.abc import Iterable

import numpy as np

from stratascope.engine.paths import Paths, life_of, room_for
from stratascope.model.compiled import kernel
from stratascope.model.detection import concentration, endoscopy
from stratascope.model.lesions import Block
from stratascope.model.life import diagnose
from stratascope.model.screening import COLONOSCOPY, Model

FINDING = np.dtype(
    [
        ("age", np.int64),  # at which to look: it is given, and the rest is filled in
        ("symptoms", float),  # the age of diagnosis without screening
        ("concentration", float),
        ("adenomas", np.int64),
        ("large", bool),
        ("cancer", bool),  # one that was diagnosed earlier counts as found
        ("stage", np.int8),  # of one that is found now
    ],
    align=True,
)


def findings(model: Model, blocks: Iterable[Block], ages: np.ndarray) -> np.ndarray:
    """Each person's FINDING at their age, if nothing was removed before."""
    found, first = np.zeros(len(ages), FINDING), 0
    found["age"] = ages
    for block in blocks:
        paths = room_for(0, len(model.protocol.tests), block.people.lesions.max(initial=0))
        _examine(model, block, paths, found[first:])
        first += len(block.people.lesions)
    return found


@kernel
def _examine(model: Model, block: Block, paths: Paths, findings: np.ndarray) -> None:
    """The concentration is that of the protocol's last test, if it is quantitative."""
    row, tests = 0, model.protocol.tests
    for i, count in enumerate(block.people.lesions):
        life, row = life_of(block.people, i, block.lesions[row : row + count], paths), row + count
        own, age = findings[i], findings[i].age
        own.symptoms = life.symptoms
        if tests[-1].quantitative:
            own.concentration = concentration(tests, len(tests) - 1, life, age)
        found = endoscopy(tests[COLONOSCOPY], life, age)
        own.adenomas, own.large = found.adenomas, found.large
        own.cancer = found.cancer or life.symptoms <= age
        own.stage = diagnose(model.prognosis, life, age, True).stage if found.cancer else -1
