"""Study keys: families of schedules."""

from itertools import product
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from stratascope.inputs import END_AGE, Age, Frozen, Sex, at
from stratascope.study.by_person import short_forms
from stratascope.study.modalities import Concentration, Name, ScreeningAge
from stratascope.study.number_mistakes import checked_as, listed
from stratascope.study.phases import Cutoff, Invitation, Invitations
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.strategies import MAX_REFERRING_TESTS, MAX_STRATEGIES

Ages = Annotated[tuple[ScreeningAge, ...], BeforeValidator(listed), Field(max_length=80)]
Intervals = Annotated[
    tuple[Annotated[int, Field(ge=1, le=60)], ...], BeforeValidator(listed), Field(max_length=60)
]
Names = Annotated[tuple[Name, ...], BeforeValidator(listed), Field(max_length=100)]


CutoffRule = Annotated[dict[Sex, dict[Age, Concentration]], short_forms(Concentration)]


def cutoff_at(rule: CutoffRule | None, age: int) -> Cutoff:
    return (at(rule["male"], age), at(rule["female"], age)) if rule else ()


def every_cutoff(*rules: CutoffRule | None) -> list[float]:
    return [c for rule in rules if rule for by_age in rule.values() for c in by_age.values()]


OfferName = Annotated[str, Field(max_length=60)]


class FallbackKeys(Frozen):
    test: OfferName
    """Such as `blood`, or `qfit47` with its cut-off."""
    every: Annotated[int, Field(ge=1, le=60)] = 1
    """The fewest years between two offers of it."""
    after: Annotated[int, Field(ge=1, le=60)] = 1
    """It is offered only after so many missed rounds in a row."""


def _name_or_keys(given: Any) -> Any:
    """Picked here, since a union would report a mistake once for each kind."""
    kind: Any = FallbackKeys if isinstance(given, dict | FallbackKeys) else OfferName
    return checked_as(kind, given)


class Schedules(Frozen):
    """A family of schedules. Each key takes one value or a list."""

    test: Name
    """The name of a test in `screening.tests`."""
    cutoff: Annotated[tuple[CutoffRule, ...], BeforeValidator(listed), Field(max_length=60)] = ()
    """For a quantitative test, in µg/g: `47`, by sex `{male: 80, female: 40}`, from each age on
    `{55: 47, 65: 20}`, or by sex and then age."""
    start: Ages = ()
    """First ages. Every combination of `start`, `end`, `every` and `cutoff` is a schedule."""
    end: Ages = ()
    """Ages after which nobody is invited."""
    every: Intervals = ()
    """Intervals, in years."""
    once: Ages = ()
    """Each of these ages is a schedule of one test."""
    ages: Ages = ()
    """One schedule, with a test at each of these ages."""
    then: "Schedules | None" = None
    """Schedules to switch to. Each takes over at its first age, and keeps the `fallback`,
    `surveillance` and `recall` of the phase before unless it states its own."""
    beside: "Schedules | None" = None
    """Schedules of another test, which run alongside. In a year that has both, it comes first."""
    fallback: Annotated[OfferName | FallbackKeys, BeforeValidator(_name_or_keys)] | None = None
    """A test for whoever stays away: `{test: blood, every: 3}`. A name alone is offered after
    each missed round, and `none` ends an earlier phase's."""
    surveillance: Names = ()
    """Names in `screening.guidelines`. Each schedule is a strategy under each of them. `default`
    is `screening.surveillance`, which holds if none is named."""
    recall: Names = ()
    """Names in `screening.recalls`, in the same way. `none` keeps the schedule's ages."""

    @model_validator(mode="after")
    def _gives_schedules(self) -> Self:
        grid = (self.start, self.end, self.every)
        if any(grid) != all(grid) or not (any(grid) or self.once or self.ages):
            raise ValueError("give all of start, end and every; or once; or ages")
        if self.start and (max(self.start) > max(self.end) or min(self.end) < min(self.start)):
            raise ValueError("an end age lies before the start; raise `end` or lower `start`")
        if len(set(self.ages)) < len(self.ages):
            raise ValueError("`ages` holds an age twice; remove one")
        beside = self.beside.phases if self.beside else []
        if any(phase.beside for phase in (*self.phases[1:], *beside)):
            raise ValueError("`beside` holds for the whole schedule; give it once, at the top")
        if any(phase.states_rules for phase in beside):
            raise ValueError("`beside` takes no fallback, surveillance or recall; move it out")
        if {phase.test for phase in beside} & {phase.test for phase in self.phases}:
            raise ValueError("`beside` has the schedule's own test; give it another")
        if len({p.test for p in (*self.phases, *beside)} - {COLONOSCOPY}) > MAX_REFERRING_TESTS:
            raise ValueError(f"a strategy may use {MAX_REFERRING_TESTS} tests besides colonoscopy")
        if not self.invitations():
            raise ValueError("`then` starts no later than the first test; raise its ages")
        return self

    @property
    def phases(self) -> list["Schedules"]:
        return [self, *(self.then.phases if self.then else [])]

    @property
    def states_rules(self) -> bool:
        return bool(self.fallback is not None or self.surveillance or self.recall)

    def invitations(self) -> list[tuple[Invitations, ...]]:
        """The distinct schedules of the family, each cut where a later phase states rules."""
        grid = product(self.start, self.end, self.every)
        ages = [tuple(range(start, end + 1, every)) for start, end, every in grid]
        ages += [(age,) for age in self.once] + [tuple(sorted(self.ages))]
        distinct = [schedule for schedule in dict.fromkeys(ages) if schedule]
        cutoffs, later = self.cutoff or (None,), self.then.invitations() if self.then else [()]
        if len(cutoffs) * len(distinct) * len(later) > MAX_STRATEGIES:
            raise ValueError(f"this gives over {MAX_STRATEGIES} strategies; shorten its lists")
        schedules = []
        for cutoff, first, rest in product(cutoffs, distinct, later):
            switch = rest[0][0].age if rest else END_AGE
            head = tuple(
                Invitation(a, self.test, cutoff_at(cutoff, a)) for a in first if a < switch
            )
            if not head:
                continue
            if self.then and not self.then.states_rules:
                schedules.append((head + rest[0], *rest[1:]))
            else:
                schedules.append((head, *rest))
        return list(dict.fromkeys(schedules))
