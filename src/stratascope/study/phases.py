"""A phase of a strategy: invitations under one set of rules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from stratascope.inputs import Surveillance
from stratascope.study.attendance import Attendance
from stratascope.study.changes import Changes
from stratascope.study.screening import Recall

AND = "+"  # between the names of a surveillance table and a recall rule

Cutoff = tuple[float, ...]
"""For men and for women. Empty for a yes-or-no test."""


def label(test: str) -> str:
    return {"fit": "FIT", "qfit": "FIT"}.get(test, test.replace("_", " "))


class Offer(NamedTuple):
    test: str
    cutoff: Cutoff = ()

    def described(self, label: Callable[[str], str] = label) -> str:
        if not self.cutoff:
            return label(self.test)
        men, women = self.cutoff
        by_sex = "" if men == women else f" for men and {women:g} for women"
        return f"{label(self.test)} ({men:g} µg/g{by_sex})"


class Invitation(NamedTuple):
    age: int
    test: str
    cutoff: Cutoff = ()
    beside: bool = False
    """It has a habit of its own and no fallback, and comes before any other of its year."""

    @property
    def offer(self) -> Offer:
        return Offer(self.test, self.cutoff)


Invitations = tuple[Invitation, ...]


class Fallback(NamedTuple):
    """A test for those who stay away, in the same year."""

    offer: Offer
    every: int = 1
    """The fewest years between two offers of it."""
    after: int = 1
    """It waits for so many missed rounds in a row."""

    def described(self, label: Callable[[str], str] = label) -> str:
        often = f" at most every {self.every} years" if self.every > 1 else ""
        return self.offer.described(label) + often


class RuleNames(NamedTuple):
    """As the study calls a phase's rules. Empty for its own table, and for no recall rule."""

    guideline: str = ""
    recall: str = ""

    @property
    def label(self) -> str:
        return AND.join(filter(None, self))


class Phase(NamedTuple):
    """Invitations under one set of rules, which hold from the first of them to the next phase."""

    invitations: Invitations
    fallback: Fallback | None = None
    surveillance: Surveillance = ()
    """Empty for the study's own."""
    recall: Recall = ()
    """Empty if the ages are fixed. Otherwise the invitations give the first and the last."""
    names: RuleNames = RuleNames()
    # A birth cohort meets a programme's changes at any age. Only its phases have the keys below.
    opens: int | None = None
    """The age from which its rules hold. With that, it needs no invitation."""
    every: int = 0
    """The schedule's interval under a recall rule, if the invitations are all the possible ones."""
    attendance: Attendance | None = None
    """In place of that of its tests."""
    keeps_habit: bool = False
    """Whether having come to the last invitation counts, even if that was to another test."""
    # Under a measure:
    changes: Changes | None = None
    billed_to: str = ""
    """Its name, by which its own costs are priced."""

    @property
    def start(self) -> int:
        return self.invitations[0].age if self.opens is None else self.opens

    @property
    def rules(self) -> tuple:
        habit = self.attendance, self.keeps_habit
        return self.surveillance, self.recall, self.fallback, self.every, *habit, self.changes

    @property
    def labels(self) -> tuple:
        return self.names, self.billed_to

    def offered_with(self, invitation: Invitation) -> list[Offer]:
        """Its offer, and any fallback."""
        if self.fallback and not invitation.beside:
            return [invitation.offer, self.fallback.offer]
        return [invitation.offer]

    @property
    def recall_interval(self) -> int:
        return self.every or interval_to_recall(self.invitations)

    def described(self, label: Callable[[str], str] = label, fallback: str = ", or else {}") -> str:
        words, beside = (_in_words(each, label) for each in apart(self.invitations))
        if words and self.fallback:
            words += fallback.format(self.fallback.described(label))
            if self.fallback.after > 1:
                words += f" after {self.fallback.after} missed rounds"
        return ", and also ".join(filter(None, (words, beside)))


def interval_to_recall(invitations: Invitations) -> int:
    """What a recall rule may change. 0 unless it is one quantitative test at one interval."""
    gaps = {later.age - earlier.age for earlier, later in pairwise(invitations)}
    one_test = len({invitation.test for invitation in invitations}) == 1
    return gaps.pop() if len(gaps) == 1 and one_test and invitations[0].cutoff else 0


def merged(phases: Iterable[Phase]) -> tuple[Phase, ...]:
    """The fewest phases that do the same, so that equal strategies compare equal.

    A single test leaves a recall rule no interval to change, so its phase has none.
    """
    kept: list[Phase] = []
    for phase in phases:
        if kept and (kept[-1].rules, kept[-1].labels) == (phase.rules, phase.labels):
            both = kept[-1]._replace(invitations=kept[-1].invitations + phase.invitations)
            if not both.recall or both.recall_interval:
                kept[-1] = both
                continue
        if phase.invitations or phase.opens is not None:
            kept.append(phase)
    return tuple(
        phase._replace(recall=()) if len(phase.invitations) == 1 and not phase.every else phase
        for phase in kept
    )


def apart(invitations: Iterable[Invitation]) -> tuple[Invitations, Invitations]:
    """The main ones, and those beside them."""
    given = tuple(invitations)
    return tuple(i for i in given if not i.beside), tuple(i for i in given if i.beside)


def with_beside(phases: Sequence[Phase], beside: Iterable[Invitation]) -> tuple[Phase, ...]:
    """Each of these invitations joins the phase in which it falls."""
    invitations = [list(phase.invitations) for phase in phases]
    for each in beside:
        place = sum(phase.start <= each.age for phase in phases[1:])
        invitations[place].append(each._replace(beside=True))
    return tuple(
        phase._replace(invitations=tuple(sorted(found, key=lambda i: (i.age, not i.beside))))
        for phase, found in zip(phases, invitations, strict=True)
    )


def _in_words(invitations: Invitations, label: Callable[[str], str]) -> str:
    phrases = []
    for offer, ages, every in runs(invitations):
        test = offer.described(label)
        if every and len(ages) > 5:
            often = "every year" if every == 1 else f"every {every} years"
            phrases.append(f"{test} {often} from {ages[0]} to {ages[-1]}")
        else:
            earlier = ", ".join(map(str, ages[:-1]))
            phrases.append(f"{test} at {earlier}{' and ' if earlier else ''}{ages[-1]}")
    return ", then ".join(phrases)


def runs(invitations: Iterable[Invitation]) -> Iterator[tuple[Offer, list[int], int | None]]:
    """Runs of one offer, with their ages, and their interval if they have just one."""
    for offer, run in groupby(invitations, key=lambda invitation: invitation.offer):
        ages = [invitation.age for invitation in run]
        gaps = {later - earlier for earlier, later in pairwise(ages)}
        yield offer, ages, gaps.pop() if len(gaps) == 1 else None
