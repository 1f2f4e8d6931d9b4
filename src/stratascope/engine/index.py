"""What a first test and a first colonoscopy find, so that people can be followed by that."""

from collections.abc import Iterable

import numpy as np

from stratascope.engine.compiled import kernel
from stratascope.engine.detection import concentration, endoscopy
from stratascope.engine.lesions import Block
from stratascope.engine.life import diagnose
from stratascope.engine.paths import Paths, life_of, room_for
from stratascope.engine.protocol import Setup
from stratascope.engine.screening import COLONOSCOPY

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


def findings(setup: Setup, blocks: Iterable[Block], ages: np.ndarray) -> np.ndarray:
    """Each person's FINDING at their age, if nothing was removed before."""
    found, first = np.zeros(len(ages), FINDING), 0
    found["age"] = ages
    for block in blocks:
        paths = room_for(0, len(setup.protocol.tests), block.people.lesions.max(initial=0))
        _examine(setup, block, paths, found[first:])
        first += len(block.people.lesions)
    return found


@kernel
def _examine(setup: Setup, block: Block, paths: Paths, findings: np.ndarray) -> None:
    """The concentration is that of the protocol's last test, if it is quantitative."""
    row, tests = 0, setup.protocol.tests
    for i, count in enumerate(block.people.lesions):
        life, row = life_of(block.people, i, block.lesions[row : row + count], paths), row + count
        finding, age = findings[i], findings[i].age
        finding.symptoms = life.symptoms
        if tests[-1].quantitative:
            finding.concentration = concentration(tests, len(tests) - 1, life, age)
        found = endoscopy(tests[COLONOSCOPY], life, age)
        finding.adenomas, finding.large = found.adenomas, found.large
        finding.cancer = found.cancer or life.symptoms <= age
        finding.stage = diagnose(setup.prognosis, life, age, True).stage if found.cancer else -1
