"""What a test shows in a person with these lesions."""

import math
from collections.abc import Sequence
from typing import Any

from stratascope.inputs import MALE, SITES
from stratascope.model.draws import normal, uniform
from stratascope.model.lesions import ADENOMAS, STATES, Lesion
from stratascope.model.parameters import Purpose
from stratascope.study.modalities import QuantitativeTest, ScreeningTest
from stratascope.study.screening import COLONOSCOPY


def examine(
    name: str, test: ScreeningTest, person: int, lesions: Sequence[Lesion], age: int
) -> tuple[list[Lesion], bool]:
    """The lesions that a test detects, and whether it is positive."""
    stream = COLONOSCOPY if test.endoscopic else name
    reach: float = SITES.index(test.reach.site) + 1
    if (draw := uniform(person, Purpose.REACH, age, stream)) < 1 - test.reach.complete:
        reach *= draw / (1 - test.reach.complete)
    seen = []
    for lesion in lesions:
        if (state := lesion.state(age)) and lesion.position < reach:
            hidden = test.non_bleeding if state in ADENOMAS else 0
            if uniform(lesion.key, Purpose.BLEEDS) >= hidden:
                seen.append((lesion, state, getattr(test.sensitivity, state) / (1 - hidden)))
    if test.per == "person" and seen:
        _, _, chance = max(seen, key=lambda sight: STATES.index(sight[1]))
        return [], uniform(person, Purpose.DETECTION, age, stream) < chance
    found = [x for x, _, p in seen if uniform(x.key, Purpose.DETECTION, age, stream) < p]
    false = uniform(person, Purpose.FALSE_POSITIVE, age, name) >= test.specificity
    return found, bool(found) or false


def concentration(
    name: str, test: QuantitativeTest, person: int, sex: int, lesions: Sequence[Lesion], age: int
) -> float:
    """In a stool sample: the background, and a share from each lesion."""

    def share(key: int, source: Any) -> float:
        bleeding = test.bleeding[source]
        lasting = bleeding.lasting * normal(key, Purpose.TENDENCY)
        noise = bleeding.noise * normal(key, Purpose.SAMPLE, age, name)
        return bleeding.median * math.exp(lasting + noise)

    total = share(person, "background") * test.decade_ratio ** ((age - 60) / 10)
    if sex == MALE:
        total *= test.male_ratio
    total += sum(share(x.key, x.state(age)) for x in lesions if x.state(age))
    return test.scale * total if test.scale * total >= test.detection_limit else 0
