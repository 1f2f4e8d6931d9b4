"""Study keys: which tests there are, and what follows them."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stratascope.inputs import END_AGE, Frozen, NonNegative, Share
from stratascope.study.attendance import Attendance, Uptake, as_attendance
from stratascope.study.modalities import Name, QuantitativeTest, ScreeningAge, ScreeningTest, Test
from stratascope.study.number_mistakes import checked_as
from stratascope.study.table_files import SurveillanceFile

COLONOSCOPY = "colonoscopy"
MOST_BANDS = 6

Recall = tuple[tuple[float, int], ...]
"""The years to the next invitation, from each concentration up."""
MISSED = -1.0  # stands first in a Recall, in place of a concentration: after a missed round
Odds = Annotated[float, Field(ge=0.01, le=100)]


def _band(given: Any) -> Any:
    """Picked here, since a union would report a mistake once for each kind."""
    return given if given == "missed" else checked_as(NonNegative, given)


Bands = Annotated[
    dict[
        Annotated[NonNegative | Literal["missed"], BeforeValidator(_band)],
        Annotated[int, Field(ge=1, le=30)],
    ],
    Field(min_length=1, max_length=MOST_BANDS),
]


class Adherence(Frozen):
    """Each chance is drawn anew at each age."""

    invitation: Uptake = 1.0
    """The chance of taking up an invitation, or a habit with the keys below."""
    uptake_odds: Odds | None = None
    """Multiplies the odds of each chance of coming, to any test and in a programme's past."""
    fallback: Share = 0.2
    """The chance that someone who stays away takes a strategy's `fallback` test. Assumed."""
    follow_up: Share = 1.0
    """The chance of a colonoscopy after a positive test. Without one, screening goes on."""
    surveillance: Share = 1.0
    """The chance of attending surveillance. A missed visit is due again after the same interval."""


class Screening(Frozen):
    tests: dict[Name, Test]
    """The tests that strategies may use, by name."""
    surveillance: SurveillanceFile
    """Table of surveillance intervals, by finding, or the name of one of the `guidelines`. It
    holds for every strategy that names no other."""
    guidelines: dict[Name, SurveillanceFile] = Field(default_factory=dict, max_length=100)
    """Further such tables, under the names by which strategies may use them."""
    recalls: dict[Name, Bands] = Field(default_factory=dict, max_length=100)
    """Rules for the years to the next quantitative test, from each concentration up:
    `{0: 3, 1: 2, 15: 1}`. Under the first the schedule's interval holds, and so it does after a
    missed round, unless the rule has a key such as `missed: 1`."""
    surveillance_end: ScreeningAge
    """The last age for surveillance, where its table gives none."""
    cap_surveillance: bool = False
    """Under a colonoscopy schedule, keep surveillance at least as frequent as the screening."""
    pause: Annotated[int, Field(ge=1, le=END_AGE)]
    """Years until screening resumes after a positive test and a clean colonoscopy."""
    adherence: Adherence = Adherence()

    @property
    def shorts(self) -> dict[str, str]:
        """How each test starts the names of its strategies."""
        return {name: test.short or name for name, test in self.tests.items()}

    def with_test(self, name: str, **changes: object) -> Self:
        changed = self.tests[name].model_copy(update=changes)
        return self.model_copy(update={"tests": self.tests | {name: changed}})

    def attendance(self, test: str, instead: Attendance | None = None) -> Attendance:
        """`instead` is that of some year of a programme's past."""
        stated, odds = instead or self.tests[test].attendance, self.adherence.uptake_odds
        attendance = as_attendance(self.adherence.invitation if stated is None else stated)
        return attendance.with_odds(odds) if odds else attendance

    def recall(self, name: str) -> Recall:
        """Empty if there is no such rule."""
        bands = self.recalls.get(name, {}).items()
        return tuple(sorted((MISSED if low == "missed" else low, years) for low, years in bands))

    def check_cutoffs(self, name: str, cutoffs: Sequence[float]) -> None:
        """A quantitative test needs them, and no other test takes any."""
        test = self.tests[name]
        if not isinstance(test, QuantitativeTest):
            if cutoffs:
                raise ValueError(f"{name} is a yes-or-no test. Remove the cut-off, or use qfit")
        elif not cutoffs:
            raise ValueError(f"{name} needs a cutoff in µg/g, such as 47")
        else:
            test.check_cutoff(min(cutoffs))

    @model_validator(mode="after")
    def _has_a_colonoscopy(self) -> Self:
        colonoscopy = self.tests.get(COLONOSCOPY)
        if not isinstance(colonoscopy, ScreeningTest) or colonoscopy.per != "lesion":
            raise ValueError("tests must hold `colonoscopy`, with sensitivity per lesion")
        if len(set(self.shorts.values())) < len(self.tests):
            raise ValueError("two tests have the same `short` name; change one")
        if both := self.recalls.keys() & self.guidelines.keys():
            raise ValueError(f"'{min(both)}' names a recall rule and a guideline; rename one")
        return self
