"""Study keys: who takes up an invitation."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from stratascope.inputs import Frozen, Share
from stratascope.structures.interface import with_odds
from stratascope.study.number_mistakes import checked_as


class Attendance(Frozen):
    """Who takes up an invitation. A number is short for `{chance: NUMBER}`."""

    always: Share = 0.0
    """The share of people who come every time."""
    never: Share = 0.0
    """The share who never come."""
    sometimes: Share | None = None
    """The rest, who come by chance. Giving it only checks the sum."""
    chance: Share = 0.5
    """Their chance of coming to their first invitation, and by default to each later one."""
    after_attending: Share | None = None
    """Their chance if they came to the last invitation to this test."""
    after_missing: Share | None = None
    """Their chance if they did not."""

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        total = self.always + self.never + (self.sometimes or 0)
        if total > 1.002 or (self.sometimes is not None and total < 0.998):
            raise ValueError(f"always, sometimes and never sum to {total:.4g}; make them sum to 1")
        follows_last = self.after_attending is not None or self.after_missing is not None
        if follows_last and "chance" not in self.model_fields_set:
            raise ValueError("give `chance` too: the share who come to their first invitation")
        return self

    @property
    def chances(self) -> tuple[float, ...]:
        """At the first invitation, after attending, and after missing."""
        later = self.after_attending, self.after_missing
        return self.chance, *(self.chance if each is None else each for each in later)

    def with_odds(self, ratio: float) -> Self:
        """Times the odds of each chance. Those who always or never come stay as they are."""
        keys = ("chance", "after_attending", "after_missing")
        stated = {key: chance for key in keys if (chance := getattr(self, key)) is not None}
        return self.model_copy(update={k: float(with_odds(c, ratio)) for k, c in stated.items()})

    @property
    def is_certain(self) -> bool:
        return self.always == 1 or (not self.never and min(self.chances) == 1)


def _number_or_habit(value: Any) -> Any:
    """Picked here, since a union would report a mistake once for each kind."""
    kind: Any = Attendance if isinstance(value, dict | Attendance) else Share
    return checked_as(kind, value)


Uptake = Annotated[Share | Attendance, BeforeValidator(_number_or_habit)]


def as_attendance(uptake: float | Attendance) -> Attendance:
    return uptake if isinstance(uptake, Attendance) else Attendance(chance=uptake)
