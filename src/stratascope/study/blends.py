"""Study keys: options that are more than one schedule for everyone: mixes and measures."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stratascope.inputs import LEEWAY, Frozen, Share
from stratascope.study.changes import Changes
from stratascope.study.costs import Cost
from stratascope.study.groups import MOST_GROUPS, Title
from stratascope.study.number_mistakes import checked_as, listed
from stratascope.study.problems import InnerConflictError
from stratascope.study.schedules import Schedules

REST = "rest"
MOST_PARTS = 20
OptionName = Annotated[str, Field(min_length=1, max_length=200)]


def _share_or_rest(given: Any) -> Any:
    """Picked here, since a union would report a mistake once for each kind."""
    return given if given == REST else checked_as(Share, given)


class Mix(Frozen):
    mix: Annotated[
        dict[OptionName, Annotated[Share | Literal["rest"], BeforeValidator(_share_or_rest)]],
        Field(min_length=1, max_length=MOST_PARTS),
    ]
    """Makes it a mix: the share of people who get each strategy, or `none`. They sum to 1, or one
    is `rest`."""
    title: Title | None = None
    """Names a mix or a measure in sentences, such as `usual care`."""
    varied: tuple[str, ...] = ()
    """Not yours to set: the shares that a threshold moves. The others keep their proportions."""

    @property
    def shares(self) -> dict[str, float]:
        """They sum to just 1."""
        stated = {name: share for name, share in self.mix.items() if not isinstance(share, str)}
        if len(stated) < len(self.mix):
            left = max(1 - sum(stated.values()), 0)
            stated = {name: stated.get(name, left) for name in self.mix}
        elif others := {name: stated[name] for name in stated if name not in self.varied}:
            left, total = 1 - sum(stated[name] for name in self.varied), sum(others.values())
            for name, share in others.items():
                stated[name] = max(left, 0) * (share / total if total else 1 / len(others))
        return {name: share / sum(stated.values()) for name, share in stated.items()}

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        rests = [name for name, share in self.mix.items() if share == REST]
        if len(rests) > 1:
            raise InnerConflictError(("mix", rests[1]), f"only one share may be `{REST}`")
        gives_way = rests or [name for name in self.mix if self.varied and name not in self.varied]
        total = sum(float(share) for name, share in self.mix.items() if name not in gives_way)
        if total > 1 + LEEWAY or (total < 1 - LEEWAY and not gives_way):
            if gives_way:
                problem = (
                    f"the other shares sum to {total:.4g}, which is more than everyone; lower them"
                )
                raise InnerConflictError(("mix",), problem)
            fix = f", or give `none: {REST}`" if total < 1 else ""
            raise InnerConflictError(
                ("mix",), f"the shares sum to {total:.4g}; make them sum to 1{fix}"
            )
        return self


class Measure(Changes):
    title: Title | None = None
    """Names a mix or a measure in sentences, such as `usual care`."""
    base: OptionName | None = None
    """The strategy or mix that a measure adds to. By default, the comparator."""
    groups: Annotated[tuple[str, ...], BeforeValidator(listed), Field(max_length=MOST_GROUPS)] = ()
    """The groups that it is for. By default, everyone."""
    strategy: OptionName | None = None
    """What those get in place of `base`."""
    cost: Cost = Cost()

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not (
            self.changes or self.strategy or self.model_fields_set & Changes.model_fields.keys()
        ):
            raise ValueError(
                "say what it changes, with uptake_odds, follow_up_odds, adr_ratio, screening or "
                "strategy"
            )
        return self


def _pick_the_kind(given: Any) -> Any:
    """Picked here, since a union would report a mistake once for each kind."""
    if not isinstance(given, dict):
        return given if isinstance(given, Mix | Measure) else Schedules.model_validate(given)
    of_measure = [key for key in given if key in Measure.model_fields and key != "title"]
    is_family = bool(given.keys() & Schedules.model_fields.keys())
    if of_measure and (is_family or "mix" in given):
        raise InnerConflictError(
            (of_measure[0],),
            "this is a key of a measure, which has no `test` or `mix`. Give the measure a name of "
            "its own under `strategies`, with `base:` naming the strategy that it adds to",
        )
    if "adherence" in given:
        raise InnerConflictError(("adherence",), "write `screening: {adherence: ...}`")
    if "mix" in given:
        return Mix.model_validate(given)
    is_measure = not is_family and given.keys() & Measure.model_fields.keys()
    return Measure.model_validate(given) if is_measure else Schedules.model_validate(given)


Entry = Annotated[Schedules | Mix | Measure, BeforeValidator(_pick_the_kind)]
"""Of `strategies`."""
