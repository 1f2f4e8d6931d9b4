"""The model in plain Python: one person, one strategy, year by year.

It shares only the table of onset ages with the kernel, which tests hold to it person by person.
"""

import math
import zlib
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import accumulate
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from stratascope.inputs import END_AGE, MALE, SITES, SurveillanceRule, Survival
from stratascope.model.parameters import NORMAL_SCORES, Purpose, onsets
from stratascope.structures.interface import Cancers, NaturalHistory
from stratascope.study.modalities import QuantitativeTest, ScreeningTest
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.strategies import Offer, Strategy

ADENOMAS = ("small", "medium", "large")
STATES = (*ADENOMAS, "early_cancer", "late_cancer")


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


def _place(history: NaturalHistory, sex: int, onset: float, draw: float) -> float:
    """The site that the draw falls in, plus how far into it."""
    rectum, colon = history.rectum_share(sex, onset), history.sites[1:]
    shares = [rectum, *((1 - rectum) * share / (sum(colon) or 1) for share in colon)]
    return float(np.interp(draw, [0, *accumulate(shares)], range(len(shares) + 1)))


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
        adenoma, cancer = history.twin(sex, onset, int(position), partial(_structure_draw, key))
        ages = [onset, *adenoma, cancer.late if cancer else math.inf]
        lesions.append(Lesion(key, position, dict(zip(STATES, ages, strict=True)), cancer))
    return lesions


def _structure_draw(key: int, purpose: int) -> float:
    return ((derive(key, Purpose.STRUCTURE + purpose << 8) >> 12) + 0.5) / 2**52


class Happening(NamedTuple):
    age: float
    what: str  # a test's name; a colonoscopy's purpose; "symptoms", "screen_detected", "crc_death"
    result: str = ""
    removed: tuple[Lesion, ...] = ()
    stage: int | None = None
    site: str | None = None
    concentration: float | None = None


def applies(rule: SurveillanceRule, sizes: list[str | None], before: str, age: int) -> bool:
    """Whether a row of a surveillance table fits the adenomas that were just removed."""
    if not sizes and before == "screening" and rule.before != "screening":
        return False
    enough = len(sizes) >= rule.min_adenomas
    if "large" in sizes:
        enough = enough or rule.large
    elif rule.with_large:
        enough = False
    return enough and rule.before in (None, before) and age >= rule.from_age


@dataclass
class Person:
    key: int
    lesions: list[Lesion]
    screening: Screening
    survival: Survival
    sex: int = MALE

    def symptoms(self) -> float:
        return min((x.cancer.symptoms for x in self.lesions if x.cancer), default=math.inf)

    def examine(self, name: str, age: int) -> tuple[list[Lesion], bool]:
        """The lesions that a test detects, and whether it is positive."""
        test = self.screening.tests[name]
        assert isinstance(test, ScreeningTest)
        stream = COLONOSCOPY if test.endoscopic else name
        reach: float = SITES.index(test.reach.site) + 1
        if (draw := uniform(self.key, Purpose.REACH, age, stream)) < 1 - test.reach.complete:
            reach *= draw / (1 - test.reach.complete)
        seen = []
        for lesion in self.lesions:
            if (state := lesion.state(age)) and lesion.position < reach:
                hidden = test.non_bleeding if state in ADENOMAS else 0
                if uniform(lesion.key, Purpose.BLEEDS) >= hidden:
                    seen.append((lesion, state, getattr(test.sensitivity, state) / (1 - hidden)))
        if test.per == "person" and seen:
            _, _, chance = max(seen, key=lambda sight: STATES.index(sight[1]))
            return [], uniform(self.key, Purpose.DETECTION, age, stream) < chance
        found = [x for x, _, p in seen if uniform(x.key, Purpose.DETECTION, age, stream) < p]
        false = uniform(self.key, Purpose.FALSE_POSITIVE, age, name) >= test.specificity
        return found, bool(found) or false

    def concentration(self, name: str, test: QuantitativeTest, age: int) -> float:
        def share(key: int, source: Any) -> float:
            own = test.bleeding[source]
            lasting = own.lasting * normal(key, Purpose.TENDENCY)
            return own.median * math.exp(
                lasting + own.noise * normal(key, Purpose.SAMPLE, age, name)
            )

        total = share(self.key, "background") * test.decade_ratio ** ((age - 60) / 10)
        total *= test.male_ratio if self.sex == MALE else 1
        total += sum(share(x.key, x.state(age)) for x in self.lesions if x.state(age))
        return test.scale * total if test.scale * total >= test.detection_limit else 0

    def comes(self, name: str, age: int, came: bool | None) -> bool:
        """`came` is None at the first invitation to this test."""
        attendance, habit = self.screening.attendance(name), uniform(self.key, Purpose.HABIT)
        if habit < attendance.always or habit >= 1 - attendance.never:
            return habit < attendance.always
        after = {None: None, True: attendance.after_attending, False: attendance.after_missing}[
            came
        ]
        chance = attendance.chance if after is None else after
        return uniform(self.key, Purpose.INVITATION, age) < chance

    def test(self, offer: Offer, age: int) -> Happening:
        """A test other than colonoscopy."""
        name, test = offer.test, self.screening.tests[offer.test]
        if isinstance(test, QuantitativeTest):
            level = self.concentration(name, test, age)
            result = "positive" if level >= offer.cutoff[self.sex] else "negative"
            return Happening(age, name, result, concentration=level)
        found, positive = self.examine(name, age)
        removed: tuple[Lesion, ...] = ()
        if most := test.removes_up_to:
            positive = len(found) > most or any(x.state(age) not in ADENOMAS[:2] for x in found)
            removed = () if positive else tuple(found)
            self.lesions = [lesion for lesion in self.lesions if lesion not in removed]
        return Happening(age, name, "positive" if positive else "negative", removed)

    def diagnose(self, age: float, how: str) -> list[Happening]:
        found = [x for x in self.lesions if x.enters["early_cancer"] <= age]
        cancers = [x.cancer for x in found if x.cancer]
        stages = [
            x.stage if age >= x.symptoms else sum(start <= age for start in x.stage_from)
            for x in cancers
        ]
        outlook = [
            stage - (how == "screen_detected" and x.spared and age >= x.late)
            for x, stage in zip(cancers, stages, strict=True)
        ]
        site = SITES[int(found[outlook.index(max(outlook))].position)]
        start = min(x.symptoms for x in cancers)
        curves = [c for c in self.survival.curves if c.site in (site, None) and c.from_age <= start]
        curve = max(
            (curve for curve in curves if curve.stage == max(outlook)),
            key=lambda curve: (curve.from_age, curve.site is not None),
        )
        hazard = [0, *(-math.log(max(share, 1e-12)) for share in curve.survival)]
        draw = exponential(self.key, Purpose.SURVIVAL)
        years = float(np.interp(draw, hazard, [0, *self.survival.years], right=math.inf))
        diagnosis = Happening(age, how, stage=max(stages), site=site)
        return [diagnosis, Happening(start + years, "crc_death")]

    def live(self, strategy: Strategy, death: float = END_AGE) -> list[Happening]:
        """What happens until death from other causes. Removed lesions leave `lesions`."""
        rules = strategy.surveillance or self.screening.surveillance
        adherence = self.screening.adherence
        invited = {each.age: each.offer for each in strategy.invitations}
        gaps = np.diff([age for age, offer in invited.items() if offer.test == COLONOSCOPY])
        cap = max(gaps) if len(gaps) and self.screening.cap_surveillance else END_AGE
        story: list[Happening] = []
        resume, due, interval, stop, before = 0, None, 0, 0, "screening"
        planned, came, every = None, None, 0
        if strategy.recall:  # any age from the first to the last will do
            first, second, *_ = ages = list(invited)
            every = second - first
            invited = {a: invited[a - (a - first) % every] for a in range(first, ages[-1] + 1)}
        for age in range(END_AGE):
            if age not in invited and age != due:
                continue
            if age >= self.symptoms():
                break
            if age in invited and invited[age].test != planned:
                planned, came = invited[age].test, None
            if due is not None:
                if age != due or age > stop:
                    continue
                if uniform(self.key, Purpose.SURVEILLANCE, age) >= adherence.surveillance:
                    due += interval
                    continue
                purpose = "surveillance"
            elif age < resume:
                continue
            else:
                offer, resume = invited[age], age + every
                if not (came := self.comes(offer.test, age, came)):
                    story.append(Happening(age, offer.test, "absent"))
                    if not strategy.fallback:
                        continue
                    offer = strategy.fallback
                    if uniform(self.key, Purpose.FALLBACK, age) >= adherence.fallback:
                        story.append(Happening(age, offer.test, "absent"))
                        continue
                purpose = "screening"
                if offer.test != COLONOSCOPY:
                    story.append(taken := self.test(offer, age))
                    for lowest, years in strategy.recall if came else ():
                        resume = age + years if (taken.concentration or 0) >= lowest else resume
                    referred = uniform(self.key, Purpose.FOLLOW_UP, age) < adherence.follow_up
                    if taken.result != "positive" or not referred:
                        continue
                    purpose, resume = "follow_up", age + self.screening.pause

            found, polypectomy = self.examine(COLONOSCOPY, age)
            adenomas = tuple(lesion for lesion in found if lesion.state(age) in ADENOMAS)
            story.append(
                Happening(age, purpose, "polypectomy" if polypectomy else "clean", adenomas)
            )
            self.lesions = [lesion for lesion in self.lesions if lesion not in adenomas]
            if len(adenomas) < len(found):
                return [h for h in story + self.diagnose(age, "screen_detected") if h.age < death]
            sizes = [lesion.state(age) for lesion in adenomas]
            for rule in [r for r in rules if applies(r, sizes, before, age)][-1:]:
                years = rule.interval_after_high_risk if before == "high_risk" else rule.interval
                if rule.back_to_screening:
                    resume, due, before = age + years, None, "screening"
                    continue
                interval, stop = min(years, cap), rule.stop_age or self.screening.surveillance_end
                before = "high_risk" if rule.high_risk else "low_risk" if adenomas else "clean"
                due = age + interval
        if self.symptoms() < death:
            story += self.diagnose(self.symptoms(), "symptoms")
        return [happening for happening in story if happening.age < death]
