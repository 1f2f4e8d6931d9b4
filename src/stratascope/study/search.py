"""Study keys: the rules among which to search, and those that were found."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, Final, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from stratascope.inputs import Frozen, Surveillance, SurveillanceRule
from stratascope.structures import STRUCTURES
from stratascope.study.modalities import LOWEST_LIMIT, Concentration, ScreeningAge
from stratascope.study.number_mistakes import WHOLE, listed
from stratascope.study.screening import Recall
from stratascope.study.strategies import Strategy

BACK = "screening"
KEPT: Final = "schedule"
ON_BLOOD = ("after_no_blood", "after_some_blood", "after_much_blood", "much_blood_from")
LONGEST = 30  # years
LATE_AGE = 70
MANY, AFTER_MANY = 11, 1  # adenomas, and years: every card keeps this row of the US guideline
BEST, CAPPED, LEAST_REGRET = GOALS = ("best", "capped", "least_regret")
WINNERS = re.compile(rf"({BEST}|{CAPPED})_in_({'|'.join(STRUCTURES)})(_\d)?|{LEAST_REGRET}")


def _years_or(word: str, wait: Any) -> Any:
    if wait != word and not (type(wait) is int and 1 <= wait <= LONGEST):
        raise ValueError(f"give whole years from 1 to {LONGEST}, or the word {word}")
    return wait


Years = Annotated[int, Field(ge=1, le=LONGEST)]
Wait = Annotated[int | Literal["screening"], BeforeValidator(partial(_years_or, BACK))]
Interval = Annotated[int | Literal["schedule"], BeforeValidator(partial(_years_or, KEPT))]
MuchBlood = Annotated[Concentration, Field(gt=LOWEST_LIMIT)]
Adenomas = Annotated[int, Field(ge=2, lt=MANY)]
VALUES = (
    BeforeValidator(listed),
    Field(min_length=1),
    AfterValidator(lambda v: (*dict.fromkeys(v),)),
)


class Card(Frozen):
    """A surveillance rule that a clinic can follow. Each field is as in Search."""

    high_risk_from: Adenomas
    after_high_risk: Years
    after_low_risk: Wait
    after_clean: Wait
    after_clean_from_70: Wait
    after_milder: Wait
    stop_age: ScreeningAge
    after_no_blood: Interval = KEPT
    after_some_blood: Interval = KEPT
    after_much_blood: Interval = KEPT
    much_blood_from: Concentration = 15

    def recall(self, every: int) -> Recall:
        """For a schedule with this interval. Empty if the card leaves that as it is."""
        waits = self.after_no_blood, self.after_some_blood, self.after_much_blood
        years = [wait if isinstance(wait, int) else every for wait in waits]
        bands = tuple(zip((0, LOWEST_LIMIT, self.much_blood_from), years, strict=True))
        return bands if every and set(years) != {every} else ()

    def applied(self, schedule: Strategy, name: str, pause: int) -> Strategy:
        return schedule.under(name, self.table(pause), self.recall(schedule.recall_interval))

    def rows(self, pause: int) -> Iterator[tuple[str, SurveillanceRule]]:
        """With the finding in words. `pause` is the wait of whoever goes back to screening."""

        def row(adenomas: int, wait: int | str, **more: Any) -> SurveillanceRule:
            years = wait if isinstance(wait, int) else pause
            more = {"large": False, "high_risk": False} | more
            return SurveillanceRule(
                **more,
                min_adenomas=adenomas,
                interval=years,
                interval_after_high_risk=years,
                back_to_screening=wait == BACK,
                stop_age=self.stop_age,
            )

        most = self.high_risk_from - 1
        few = f"1 to {most} adenomas" if most > 1 else "1 adenoma"
        yield "Nothing, in surveillance", row(0, self.after_clean)
        if self.after_clean_from_70 != self.after_clean:
            yield (
                f"The same from age {LATE_AGE}",
                row(0, self.after_clean_from_70, from_age=LATE_AGE),
            )
        yield f"{few} under 10 mm", row(1, self.after_low_risk)
        milder = row(0, self.after_milder, before="high_risk")
        yield "Any of those, if the finding before was high-risk", milder
        high_risk = row(most + 1, self.after_high_risk, large=True, high_risk=True)
        yield f"High-risk: {most + 1} or more adenomas, or any of 10 mm or more", high_risk
        yield f"More than {MANY - 1} adenomas", row(MANY, AFTER_MANY, high_risk=True)

    def table(self, pause: int) -> Surveillance:
        return tuple(rule for _, rule in self.rows(pause))


class Search(Frozen):
    """Every combination of these values, with any schedule that the base case allows, is a rule."""

    people: Annotated[int, Field(ge=1000, le=10**10), WHOLE] = 600_000
    """The lives on which rules are compared; schedules get ten times as many. The winners are
    then valued on other lives."""
    high_risk_from: Annotated[tuple[Adenomas, ...], *VALUES] = (2, 3, 4, 5)
    """The number of adenomas that is a high-risk finding. One of 10 mm or more always is."""
    after_high_risk: Annotated[tuple[Years, ...], *VALUES] = (1, 2, 3, 4, 5)
    """Years to the next colonoscopy after a high-risk finding."""
    after_low_risk: Annotated[tuple[Wait, ...], *VALUES] = (2, 3, 4, 5, 6, 7, 8, 10, "screening")
    """After fewer, all under 10 mm. `screening` is back to screening, after `screening.pause`."""
    after_clean: Annotated[tuple[Wait, ...], *VALUES] = (3, 4, 5, 6, 7, 8, 10, "screening")
    """After a surveillance colonoscopy that finds nothing."""
    after_clean_from_70: Annotated[tuple[Wait, ...], *VALUES] = (3, 4, 5, 6, 7, 8, 10, "screening")
    """The same, from age 70."""
    after_milder: Annotated[tuple[Wait, ...], *VALUES] = (2, 3, 4, 5, 6, 7, 10)
    """After a clean or low-risk result, if the one before was high-risk."""
    stop_age: Annotated[tuple[ScreeningAge, ...], *VALUES] = (75, 80, 85, 90)
    """The last age for surveillance."""
    after_no_blood: Annotated[tuple[Interval, ...], *VALUES] = (1, 2, KEPT, 3, 4)
    """Years to the next quantitative test after one that reads 0. `schedule` keeps the schedule's
    interval. These four apply to schedules of one such test at a regular interval."""
    after_some_blood: Annotated[tuple[Interval, ...], *VALUES] = (1, 2, KEPT, 3)
    """After a negative one that reads more."""
    after_much_blood: Annotated[tuple[Interval, ...], *VALUES] = (1, KEPT, 2)
    """After one that reads at least the next key's value."""
    much_blood_from: Annotated[tuple[MuchBlood, ...], *VALUES] = (3, 5, 10, 15, 25)
    """In µg/g."""


class Winner(Frozen):
    goal: str
    """One of GOALS."""
    structure: str
    """In which it was chosen. Empty for the rule with the least regret."""
    schedule: str
    card: Card
    reserve: bool = False
    """It stands in if those before it turn out to exceed the cap."""
