"""A strategy: who is invited to which test at which ages, and what follows a result."""

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from stratascope.inputs import Surveillance
from stratascope.study.screening import COLONOSCOPY, Recall

UNDER = "@"  # in a name, between the schedule and the guideline
MAX_STRATEGIES = 2000
MAX_REFERRING_TESTS = 2  # the ledger counts this many tests besides colonoscopy, per strategy

Cutoff = tuple[float, ...]
"""For men and for women. Empty for a yes-or-no test."""


def label(test: str) -> str:
    return {"fit": "FIT", "qfit": "FIT"}.get(test, test.replace("_", " "))


def recall_words(recall: Recall) -> str:
    bands = (f"{years} year{'s' * (years > 1)} from {low:g} µg/g" for low, years in recall)
    return f"the next test comes after {', '.join(bands)}"


class Offer(NamedTuple):
    test: str
    cutoff: Cutoff = ()

    @property
    def words(self) -> str:
        if not self.cutoff:
            return label(self.test)
        men, women = self.cutoff
        by_sex = f" for men and {women:g} for women" * (men != women)
        return f"{label(self.test)} ({men:g} µg/g{by_sex})"


class Invitation(NamedTuple):
    age: int
    test: str
    cutoff: Cutoff = ()

    @property
    def offer(self) -> Offer:
        return Offer(self.test, self.cutoff)


class Strategy(NamedTuple):
    name: str
    invitations: tuple[Invitation, ...]
    surveillance: Surveillance = ()
    """Empty for the study's own."""
    recall: Recall = ()
    """Empty if the ages are fixed. Otherwise the invitations give the first and the last."""
    fallback: Offer | None = None
    """For those who stay away, in the same year."""

    @classmethod
    def of(cls, invitations: Iterable[Invitation], surveillance: Surveillance = ()) -> "Strategy":
        """Without a name."""
        return cls("", tuple(invitations), surveillance)

    @property
    def content(self) -> tuple:
        """All that it does to people, and none of its labels."""
        return self[1:]

    @property
    def schedule(self) -> str:
        return self.name.partition(UNDER)[0]

    @property
    def guideline(self) -> str:
        """The name of its surveillance table and its recall rule. Empty for the study's own."""
        return self.name.partition(UNDER)[2]

    def under(self, guideline: str, surveillance: Surveillance, recall: Recall = ()) -> "Strategy":
        name = f"{self.schedule}{UNDER}{guideline}" if guideline else self.schedule
        recall = recall if self.recall_interval else ()
        return self._replace(name=name, surveillance=surveillance, recall=recall)

    @property
    def plain(self) -> "Strategy":
        """Its schedule, under the study's own surveillance."""
        return self.under("", ())

    def from_age(self, age: int) -> "Strategy":
        """For people who meet it at this age. It keeps its name."""
        later = self._replace(invitations=tuple(i for i in self.invitations if i.age >= age))
        return later._replace(recall=self.recall if later.recall_interval else ())

    def as_met(self, age: int) -> "Strategy":
        """The same without its name, so that strategies that end alike are equal."""
        later = self.from_age(age)
        return later._replace(name="") if later.invitations else NO_SCREENING

    @property
    def recall_interval(self) -> int:
        """What a recall rule may change. 0 unless it is one quantitative test at one interval."""
        gaps = {later.age - earlier.age for earlier, later in pairwise(self.invitations)}
        one_test = len({invitation.test for invitation in self.invitations}) == 1
        return gaps.pop() if len(gaps) == 1 and one_test and self.invitations[0].cutoff else 0

    @property
    def offers(self) -> tuple[Offer, ...]:
        second = [self.fallback] if self.fallback and self.invitations else []
        return tuple(dict.fromkeys([*(i.offer for i in self.invitations), *second]))

    @property
    def tests(self) -> tuple[str, ...]:
        second = [self.fallback.test] if self.fallback and self.invitations else []
        return tuple(dict.fromkeys([*(i.test for i in self.invitations), *second]))

    @property
    def referring_tests(self) -> tuple[str, ...]:
        return tuple(test for test in self.tests if test != COLONOSCOPY)

    @property
    def words(self) -> str:
        """Such as "colonoscopy at 45, 55, 65 and 75"."""
        phrases = []
        for offer, ages, every in phases(self.invitations):
            if every and len(ages) > 5:
                often = "every year" if every == 1 else f"every {every} years"
                phrases.append(f"{offer.words} {often} from {ages[0]} to {ages[-1]}")
            else:
                earlier = ", ".join(map(str, ages[:-1]))
                phrases.append(f"{offer.words} at {earlier}{' and ' if earlier else ''}{ages[-1]}")
        words = ", then ".join(phrases) or "no screening"
        if self.fallback and phrases:
            words += f", or else {self.fallback.words}"
        return f"{words} under {self.guideline}" if self.guideline else words


NO_SCREENING = Strategy("none", ())


def phases(invitations: tuple[Invitation, ...]) -> Iterator[tuple[Offer, list[int], int | None]]:
    """Runs of one offer, with their ages, and their interval if they have just one."""
    for offer, run in groupby(invitations, key=lambda invitation: invitation[1:]):
        ages = [invitation.age for invitation in run]
        gaps = {later - earlier for earlier, later in pairwise(ages)}
        yield Offer(*offer), ages, gaps.pop() if len(gaps) == 1 else None


def as_met_at_any_age(strategies: Iterable[Strategy]) -> dict[Strategy, str]:
    """What is left of these at each age, without its name, with a label. No screening is first."""
    met = {
        s.as_met(each.age): f"{s.name} from {each.age}"
        for s in strategies
        for each in s.invitations
    }
    # Those that start alike are neighbours, so that a task shares their work.
    order = sorted(met, key=lambda s: (repr((s.surveillance, s.recall, s.fallback)), s.invitations))
    return {NO_SCREENING: NO_SCREENING.name} | {strategy: met[strategy] for strategy in order}
