"""Study keys: what a programme did in each year, and when it is to change."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from stratascope.inputs import END_AGE, YOUNGEST, Age, Frozen, Share, Year
from stratascope.study.attendance import Uptake
from stratascope.study.modalities import Name
from stratascope.study.number_mistakes import checked_as, listed
from stratascope.study.problems import InnerConflictError

MOST_STEPS = 20  # shares in one phasing-in: each may split a birth cohort further


def _share_or_ages(given: Any) -> Any:
    if isinstance(given, float) or given in (0, 1):
        return float(checked_as(Share, given))
    ages: list[Any] = []
    for each in listed(given):
        if span := re.fullmatch(r"(\d{1,2}) ?[-\u2013] ?(\d{1,2})", str(each)):
            ages += range(int(span[1]), int(span[2]) + 1) or [each]
        else:
            ages.append(each)
    if not all(type(age) is int and YOUNGEST <= age < END_AGE for age in ages):
        raise ValueError(
            f"give ages from {YOUNGEST} on, as in [55, 60-69], or a share such as 0.25"
        )
    return ages


def _never_falls(phasing: dict[int, Any]) -> dict[int, Any]:
    shares = [who for _, who in sorted(phasing.items()) if isinstance(who, float)]
    if shares != sorted(shares):
        raise ValueError("a share is of all who have joined by that year, so it cannot fall")
    return phasing


def _no_bare_ages(phasing: Any) -> Any:
    if not isinstance(phasing, dict):
        raise ValueError("say whom it reaches by each year, as in {2027: 0.3, 2028: 0.6}")
    for year, who in phasing.items():
        if type(who) is int and who > 1:
            problem = f"for {who}%, write {who / 100:g}. For the people aged {who}, write [{who}]"
            raise InnerConflictError((str(year),), problem)
    return phasing


Joining = Annotated[float | tuple[Age, ...], BeforeValidator(_share_or_ages)]
Phasing = Annotated[dict[Year, Joining], AfterValidator(_never_falls)]
Steps = Annotated[Phasing, Field(max_length=MOST_STEPS), BeforeValidator(_no_bare_ages)]
PolicyName = Annotated[str, Field(min_length=1, max_length=300)]


def joined_by(year: int, born: int, phasing: Mapping[int, Any]) -> float:
    """The share of a birth cohort that has joined by a year, from the first on."""
    if year > max(phasing, default=0):
        return 1.0
    so_far = ((when, who) for when, who in phasing.items() if when <= year)
    shares = (who if isinstance(who, float) else float(when - born in who) for when, who in so_far)
    return max(shares, default=0.0)


class Period(Frozen):
    """What changed in a year. A name alone is short for `{policy: NAME}`."""

    policy: PolicyName | None = None
    """Who was invited to what from then on, written like `decision.comparator`:
    `guaiac_60_74_2`, `qfit120_56+qfit120_60_74_2`, or `none`."""
    beside: PolicyName | None = None
    """A further schedule, such as `sig_55`. It gives way at an age at which the policy invites."""
    until: Year | None = None
    """The last year of that further schedule. By default, the last before the change."""
    phasing: Steps = Field(default_factory=dict)
    """Whom these reached in each of their first years, as in `programme.phasing`. The rest kept
    what they had."""
    uptake: Uptake | None = None
    """Of the policy's tests from then on, in the form of `screening.adherence.invitation`."""
    surveillance: Name | None = None
    """The name in `screening.guidelines` that judged findings from then on, or `default`."""
    pause: Share = 0.0
    """The share of that year's invitations that was not sent: 0.25 for three months."""
    catch_up: bool = True
    """Whether those were sent a year later, unless another was due then."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_name(cls, given: Any) -> Any:
        if given == "pause" or (isinstance(given, dict) and given.get("pause") in ("true", "yes")):
            raise ValueError("give the share of the year that was paused, as in {pause: 0.25}")
        return {"policy": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.phasing and not (self.policy or self.beside):
            raise InnerConflictError(("phasing",), "give the `policy` that it brings in")
        if self.until and not self.beside:
            problem = "only `beside` has an end. To end a policy, give the next year's, or `none`"
            raise InnerConflictError(("until",), problem)
        return self


class Change(Frozen):
    """A year alone is short for `{year: YEAR}`."""

    year: Year
    """The options begin in it. Costs and QALYs count from then on, and are discounted to it."""
    phasing: Steps = Field(default_factory=dict)
    """Whom an option reaches in each of its first years, as in `programme.phasing`. The rest have
    the comparator until then."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_year(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Change) else {"year": given}
