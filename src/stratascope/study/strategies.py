"""A strategy: who is invited to which test at which ages, and what follows a result."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby, pairwise, zip_longest
from typing import NamedTuple

from stratascope.inputs import END_AGE, Surveillance, at
from stratascope.study.changes import Changes
from stratascope.study.phases import (
    Invitation,
    Invitations,
    Offer,
    Phase,
    RuleNames,
    interval_to_recall,
    merged,
)
from stratascope.study.screening import COLONOSCOPY, Recall

UNDER = "@"  # in a name, between the schedule and the guideline
MAX_STRATEGIES = 2000
MAX_REFERRING_TESTS = 2  # the ledger counts this many tests besides colonoscopy, at any one age

CountedTests = tuple[tuple[tuple[int, str], ...], ...]
"""What the ledger counts as a strategy's first test, and as its second: each from an age on."""


class Portion(NamedTuple):
    strategy: "Strategy"
    share: float = 1.0


class Coverage(NamedTuple):
    """What a measure does, and for whom."""

    groups: tuple[str, ...]
    """Empty for everyone."""
    mix: tuple[Portion, ...]
    """What they are invited to."""
    changes: Changes | None

    def includes(self, group: str) -> bool:
        return not self.groups or group in self.groups


class Strategy(NamedTuple):
    """Its phases say what it does. `schedule` and `guideline` are only labels.

    A mix or a measure has no phases. It is never simulated, but its `portions` are.
    """

    schedule: str
    """Names its invitations and fallback tests."""
    phases: tuple[Phase, ...]
    """By age, as `joined` gives them."""
    guideline: str = ""
    """Names its surveillance tables and recall rules. Empty for the study's own."""
    mix: tuple[Portion, ...] = ()
    """What people get, unless the measure reaches them."""
    measure: Coverage | None = None
    title: str = ""
    """Of a mix or a measure."""

    @classmethod
    def of(cls, invitations: Iterable[Invitation], surveillance: Surveillance = ()) -> "Strategy":
        """Of one phase, and without a name."""
        return cls("", merged([Phase(tuple(invitations), surveillance=surveillance)]))

    @property
    def name(self) -> str:
        return f"{self.schedule}{UNDER}{self.guideline}" if self.guideline else self.schedule

    @property
    def label(self) -> str:
        """Tells a part of a measure from the strategy that the measure adds to."""
        measure = self.phases[0].billed_to if self.phases else ""
        return f"{self.name}, with {measure}" if measure else self.name

    def portions(self, group: str = "") -> tuple[Portion, ...]:
        """What a group gets. People stand in this order, in every year and under every option."""
        if not (self.measure and self.measure.includes(group)):
            return self.mix or (Portion(self),)
        portions = []
        for each, share in self.measure.mix:
            changed = (
                p._replace(changes=self.measure.changes, billed_to=self.name) for p in each.phases
            )
            portions.append(Portion(each._replace(phases=tuple(changed)), share))
        return tuple(portions)

    def at(self, place: float, group: str = "") -> "Strategy":
        """For whoever stands there in that order, from 0 to 1."""
        portions = self.portions(group)
        ends = accumulate(portion.share for portion in portions[:-1])
        return portions[sum(end <= place for end in ends)].strategy

    @property
    def cuts(self) -> set[float]:
        """The places in that order at which people part."""
        mixes = self.mix, self.measure.mix if self.measure else ()
        return {round(end, 12) for mix in mixes for end in accumulate(p.share for p in mix[:-1])}

    @property
    def all_phases(self) -> tuple[Phase, ...]:
        """Its own, or those of all that it gives anyone."""
        if not self.mix:
            return self.phases
        groups = ["", *self.measure.groups[:1]] if self.measure else [""]
        return tuple(p for g in groups for each, _ in self.portions(g) for p in each.phases)

    @property
    def billing(self) -> tuple[str, int] | None:
        """The measure whose own costs are paid for its events, and the age from which they are."""
        billed = next((phase for phase in self.phases if phase.billed_to), None)
        return billed and (billed.billed_to, 0 if billed is self.phases[0] else billed.start)

    @property
    def content(self) -> tuple[Phase, ...]:
        """All that it does to people, and none of its labels."""
        return merged(phase._replace(names=RuleNames(), billed_to="") for phase in self.phases)

    @property
    def guideline_names(self) -> tuple[str, ...]:
        """Of the surveillance tables that it uses, besides the study's own."""
        return tuple(dict.fromkeys(p.names.guideline for p in self.all_phases if p.names.guideline))

    @property
    def recalls(self) -> dict[str, Recall]:
        """The recall rules that it uses, by name."""
        return {p.names.recall or p.names.guideline: p.recall for p in self.all_phases if p.recall}

    def under(self, guideline: str, surveillance: Surveillance, recall: Recall = ()) -> "Strategy":
        """Its schedule, with these rules in every phase."""
        recall, names = recall if self.recall_interval else (), RuleNames(guideline)
        phases = (
            Phase(p.invitations, p.fallback, surveillance, recall, names) for p in self.phases
        )
        return Strategy(self.schedule, merged(phases), guideline)

    @property
    def plain(self) -> "Strategy":
        """Its schedule, under the study's own surveillance."""
        return self.under("", ())

    def from_age(self, age: int) -> "Strategy":
        """For people who meet it at this age. It keeps its name."""
        later = (
            phase._replace(invitations=tuple(i for i in phase.invitations if i.age >= age))
            for phase in self.phases
        )
        return self._replace(phases=merged(later))

    def as_met(self, age: int) -> "Strategy":
        """The same without its labels, so that strategies that end alike are equal."""
        phases = self.from_age(age).content
        return Strategy("", phases) if phases else NO_SCREENING

    @property
    def invitations(self) -> Invitations:
        return sum((phase.invitations for phase in self.all_phases), ())

    @property
    def recall_interval(self) -> int:
        return interval_to_recall(self.invitations)

    def possible_invitations(self) -> Iterator[tuple[Invitation, Phase]]:
        """Under a recall rule, one may fall in any year up to the last, or the next such phase."""
        for phase, following in zip_longest(self.phases, self.phases[1:]):
            if not phase.recall or phase.every:
                yield from ((invitation, phase) for invitation in phase.invitations)
                continue
            goes_on, every = following and following.recall, phase.recall_interval
            end = following.start if goes_on else phase.invitations[-1].age + 1
            for invitation in phase.invitations:
                for age in range(invitation.age, min(invitation.age + every, end)):
                    yield invitation._replace(age=age), phase

    @property
    def longest_gap(self) -> int:
        """Between two of its screening colonoscopies, to cap its surveillance with."""
        if any(phase.opens for phase in self.phases):
            return END_AGE  # each policy that a birth cohort meets has capped its own table
        ages = [each.age for each in self.invitations if each.test == COLONOSCOPY]
        return max((later - earlier for earlier, later in pairwise(ages)), default=END_AGE)

    @property
    def offers(self) -> tuple[Offer, ...]:
        fallbacks = (phase.fallback.offer for phase in self.all_phases if phase.fallback)
        return tuple(dict.fromkeys([*(i.offer for i in self.invitations), *fallbacks]))

    @property
    def tests(self) -> tuple[str, ...]:
        fallbacks = (phase.fallback.offer.test for phase in self.all_phases if phase.fallback)
        return tuple(dict.fromkeys([*(i.test for i in self.invitations), *fallbacks]))

    @property
    def referring_tests(self) -> tuple[str, ...]:
        return tuple(test for test in self.tests if test != COLONOSCOPY)

    @property
    def counted_tests(self) -> CountedTests:
        """A third test takes the place of one that is not offered at its age."""
        tests = self.referring_tests
        counted = [[(0, test)] for test in tests[:MAX_REFERRING_TESTS]]
        invitations = self.possible_invitations() if len(tests) > len(counted) else ()
        for age, of_year in groupby(invitations, key=lambda each: each[0].age):
            offered = [offer.test for each, phase in of_year for offer in phase.offered_with(each)]
            for test in offered:
                if test != COLONOSCOPY and all(place[-1][1] != test for place in counted):
                    free = next(place for place in counted if place[-1][1] not in offered)
                    free.append((age, test))
        return tuple(map(tuple, counted))

    def tests_at(self, age: int) -> list[str]:
        """Those that the ledger counts as its first and its second then."""
        return [at(dict(by_age), age) for by_age in self.counted_tests]

    @property
    def words(self) -> str:
        """A cube's `schedule`, such as "colonoscopy at 45 and 55". Reports use `wording`."""
        if self.measure:
            return self.title
        if self.mix:
            return "; ".join(f"{100 * share:.3g}% {each.words}" for each, share in self.mix)
        if len(self.phases) > 1:
            return "; then ".join(_under(p.described(), p.names.label) for p in self.phases)
        return _under(self.phases[0].described() if self.phases else "no screening", self.guideline)


NO_SCREENING = Strategy("none", ())


def _under(words: str, rules: str) -> str:
    return f"{words} under {rules}" if rules else words


def as_met_at_any_age(strategies: Iterable[Strategy]) -> dict[Strategy, str]:
    """What is left of these at each age, without its name, with a label. No screening is first."""
    met = {
        s.as_met(each.age): f"{s.label} from {each.age}"
        for s in strategies
        for each in s.invitations
    }
    # Those that start alike are neighbours, so that a task shares their work.
    order = sorted(met, key=lambda s: (repr([phase.rules for phase in s.phases]), s.invitations))
    return {NO_SCREENING: NO_SCREENING.name} | {strategy: met[strategy] for strategy in order}
