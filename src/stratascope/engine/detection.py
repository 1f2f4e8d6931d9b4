"""What a test shows, and what an endoscopy finds."""

from typing import NamedTuple

import numpy as np

from stratascope.engine.compiled import inlined
from stratascope.engine.draws import lot, normal
from stratascope.engine.life import Life, is_removed, state_at
from stratascope.engine.protocol import BACKGROUND, State
from stratascope.engine.sets import WORD, below, only_if, smallest, without_smallest
from stratascope.inputs import MALE, START_AGE
from stratascope.model.parameters import Purpose


class Finding(NamedTuple):
    adenomas: int
    large: bool
    cancer: bool


@inlined
def reach(test: np.record, life: Life, age: int) -> float:
    drawn = lot(life.key, Purpose.REACH, age, test.stream)
    if drawn < test.incomplete:
        return test.reach * (drawn / test.incomplete)
    return test.reach


@inlined
def detects(test: np.record, key: np.uint64, state: int, age: int) -> bool:
    return lot(key, Purpose.DETECTION, age, test.stream) < test.sensitivity[state]


@inlined
def false_positive(test: np.record, life: Life, age: int) -> bool:
    return lot(life.key, Purpose.FALSE_POSITIVE, age, test.false_stream) >= test.specificity


@inlined
def is_positive(test: np.record, life: Life, age: int) -> bool:
    """The result of a test that refers to colonoscopy."""
    reached, worst = reach(test, life, age), -1
    for i, lesion in enumerate(life.lesions):
        if lesion.onset > age:
            break
        state = state_at(lesion, age)
        shows = state >= State.EARLY_CANCER or lesion.bleeding >= test.non_bleeding
        if shows and lesion.position < reached and not is_removed(life, i):
            worst = max(worst, state)
            if not test.per_person and detects(test, lesion.key, state, age):
                return True
    if test.per_person and worst >= 0:
        return detects(test, life.key, worst, age)
    return false_positive(test, life, age)


@inlined
def may_be_positive(test: np.record, life: Life, years: int) -> int:
    """Some of these years after START_AGE. In the others it is negative, whatever was removed."""
    suspect = 0
    for lesion in life.lesions:
        if test.endoscopic or test.per_person:
            suspect = years & ~below(int(lesion.onset) - START_AGE)
            break
        shows = lesion.onset if test.sensitivity[State.SMALL.value] else lesion.medium
        shows = min(shows, lesion.cancer) if lesion.bleeding >= test.non_bleeding else lesion.cancer
        left = years & ~below(int(min(shows, 1000)) - START_AGE)
        while left:
            year, left = smallest(left), without_smallest(left)
            age = START_AGE + year
            suspect |= only_if(detects(test, lesion.key, state_at(lesion, age), age), year)
    left = years & ~suspect
    while left:
        year, left = smallest(left), without_smallest(left)
        suspect |= only_if(false_positive(test, life, START_AGE + year), year)
    return suspect


@inlined
def concentration(tests: np.ndarray, test: int, life: Life, age: int) -> float:
    """In a quantitative test's sample: the background, and a share from each lesion."""
    shares = life.shares[test, age]
    if life.sampled[test, age] != life.key:
        life.sampled[test, age] = life.key
        sample(tests[test], life, age, shares)
    total = shares[-1]
    for i, lesion in enumerate(life.lesions):
        if lesion.onset > age:
            break
        share = shares[i]
        total += 0.0 if is_removed(life, i) else share
    return total if total >= tests[test].detection_limit else 0.0


@inlined
def sample(test: np.record, life: Life, age: int, shares: np.ndarray) -> None:
    trend = (test.male if life.sex == MALE else 0.0) + test.decade * (age - 60) / 10
    shares[-1] = bleeds(test, BACKGROUND, life.key, age, trend)
    for i, lesion in enumerate(life.lesions):
        if lesion.onset > age:
            break
        shares[i] = bleeds(test, state_at(lesion, age), lesion.key, age, 0.0)


@inlined
def bleeds(test: np.record, source: int, key: np.uint64, age: int, trend: float) -> float:
    lasting = test.lasting[source] * normal(key, Purpose.TENDENCY)
    noise = test.noise[source] * normal(key, Purpose.SAMPLE, age, test.stream)
    return test.median[source] * np.exp(trend + lasting + noise)


@inlined
def endoscopy(test: np.record, life: Life, age: int) -> Finding:
    """Removes the adenomas that it finds."""
    reached, adenomas, large, cancer = reach(test, life, age), 0, False, False
    for word, left in enumerate(life.left):
        removed = 0
        while left:
            i, left = smallest(left), without_smallest(left)
            lesion = life.lesions[np.uint64(word * WORD + i)]
            if lesion.onset > age:
                break
            state = state_at(lesion, age)
            seen = (lesion.position < reached) & detects(test, lesion.key, state, age)
            adenoma = seen & (state < State.EARLY_CANCER)
            if adenoma:
                adenomas += 1
            removed |= only_if(adenoma, i)
            large |= seen & (state == State.LARGE)
            cancer |= seen & (state >= State.EARLY_CANCER)
        life.left[word] &= ~removed
    return Finding(adenomas, large, cancer)
