"""A file of trials or programmes: who is offered which test, and when."""

from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, model_validator

from stratascope.errors import InputError, did_you_mean
from stratascope.inputs import END_AGE, Frozen, Share
from stratascope.study import Study
from stratascope.study.layers import Layers, merge
from stratascope.study.modalities import ScreeningAge
from stratascope.study.number_mistakes import listed
from stratascope.study.population import PopulationKeys
from stratascope.study.problems import explain
from stratascope.study.resolve import by_guideline
from stratascope.study.schedules import CutoffRule, every_cutoff
from stratascope.study.screening import COLONOSCOPY, Screening

MAX_GROUPS = 10_000
Numbers = Annotated[
    tuple[Annotated[int, Field(ge=1, le=60)], ...],
    BeforeValidator(listed),
    Field(min_length=1, max_length=12),
]
Years = Annotated[tuple[Annotated[int, Field(ge=0, le=60)], ...], BeforeValidator(listed)]


def _as_range(ages: Any) -> Any:
    return ages * 2 if len(ages := listed(ages)) == 1 else ages


class Arm(Frozen):
    test: str
    """The name of a test in the study's `screening.tests`."""
    cutoff: CutoffRule | None = None
    """For a quantitative test, as in a strategy."""
    rounds: Numbers = (1,)
    """How many rounds people are offered. Several numbers are equally common."""
    every: Numbers = (1,)
    """Years between rounds. Several intervals are equally common."""
    at: Years = ()
    """The years after entry of each round, in place of `rounds` and `every`."""
    uptake: Annotated[
        tuple[Share, ...], BeforeValidator(listed), Field(min_length=1, max_length=61)
    ] = (1.0,)
    """The share who come to each round; the last figure holds for later rounds. Whoever comes to
    one round also comes to every round with a higher uptake."""

    @model_validator(mode="after")
    def _has_one_schedule(self) -> Self:
        given = self.model_fields_set
        if self.at and given & {"rounds", "every"}:
            raise ValueError("give either `at`, or `rounds` and `every`")
        if any(earlier >= later for earlier, later in pairwise(self.at)):
            raise ValueError("the years in `at` must rise")
        if max(self.rounds) > 1 and "every" not in given:
            raise ValueError("give `every`, the years between rounds")
        if len(self.uptake) > self.most_rounds:
            raise ValueError(f"uptake has more figures than the {self.most_rounds} rounds")
        return self

    @property
    def most_rounds(self) -> int:
        return len(self.at) or max(self.rounds)

    def attended(self) -> Iterator[tuple[float, dict[int, int]]]:
        """Each share of people, with the rounds that they come to and those rounds' years."""
        regular = [range(0, n * gap, gap) for n, gap in product(self.rounds, self.every)]
        schedules = [self.at] if self.at else regular
        uptake = [*self.uptake, *self.uptake[-1:] * self.most_rounds]
        for years, (low, high) in product(schedules, pairwise(sorted({0, *uptake, 1}))):
            rounds = {k: year for k, year in enumerate(years) if uptake[k] >= high}
            yield (high - low) / len(schedules), rounds


class Trial(Arm):
    entry: Annotated[tuple[ScreeningAge, ScreeningAge], BeforeValidator(_as_range)]
    """The first and last age at entry. All ages between are equally common."""
    years: Annotated[float, Field(gt=0, le=END_AGE)]
    """Of follow-up, from entry."""
    sex: Literal["male", "female", "both"] = "both"
    """Both are in the proportion of the study's `population.male_share`."""
    removes_up_to: Annotated[int, Field(ge=0)] | None = None
    """A sigmoidoscopy removes this many adenomas under 10 mm on the spot, and refers only those
    with more, a large one or a cancer. At 0, any polyp is referred."""
    controls: Arm | None = None
    """Screening outside the trial: among controls, and among the invited who never come."""
    screening: Screening
    """Changes to the study's `screening`, such as `{adherence: {follow_up: 0.74}}`."""

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if self.entry[0] > self.entry[1]:
            raise ValueError("entry is the first and then the last age; swap them")
        tests = self.screening.tests
        for offer in filter(None, [self, self.controls]):
            if offer.test not in tests:
                hint = did_you_mean(offer.test, tests)
                raise ValueError(f"the test '{offer.test}' is not in screening.tests. {hint}")
            self.screening.check_cutoffs(offer.test, every_cutoff(offer.cutoff))
        scope = self.test != COLONOSCOPY and getattr(tests[self.test], "endoscopic", False)
        if self.removes_up_to and not scope:
            raise ValueError("removes_up_to is for sigmoidoscopy; remove it")
        arms = filter(None, [self, self.controls])
        patterns = sum(len({(*years.values(),) for _, years in arm.attended()}) for arm in arms)
        if (groups := patterns * (self.entry[1] - self.entry[0] + 1)) > MAX_GROUPS:
            raise ValueError(
                f"its ages at entry, times the ways to attend its rounds, are {groups:,}, and the "
                f"limit is {MAX_GROUPS:,}. Give fewer values of rounds, every or uptake"
            )
        return self

    @property
    def protocol(self) -> Screening:
        """`screening`, with the rule for referral."""
        if self.removes_up_to is None:
            return self.screening
        return self.screening.with_test(self.test, removes_up_to=self.removes_up_to)

    def male_share(self, population: PopulationKeys) -> float:
        return {"male": 1.0, "female": 0.0, "both": population.male_share}[self.sex]


def load_trials(path: Path, study: Study) -> dict[str, Trial]:
    layers, kind = Layers(), dict[str, Trial]
    layers.add_file(path)
    if not layers.values or not isinstance(layers.values.get("test", {}), dict):
        raise InputError(
            f"{path}: give each design under a name, as in\n  my_trial: "
            "{test: fit, entry: [50, 74], rounds: [5], every: 2, uptake: 0.6, years: 15}"
        )
    designs = {
        name: by_guideline(merge({"screening": _screening_for(design, study)}, design))
        for name, design in layers.values.items()
    }
    try:
        trials = TypeAdapter(kind).validate_python(designs)
    except ValidationError as error:
        raise InputError(explain(error, kind, layers, str(path))) from None
    for name, trial in trials.items():
        if trial.entry[0] < (first := study.population.life_table.first_age):
            raise InputError(
                f"{layers.origin((name, 'entry'))}: {name}.entry: the study's life table starts "
                f"at age {first}. Add the younger ages to it, or raise the age at entry."
            )
    return trials


def _screening_for(design: Any, study: Study) -> dict[str, Any]:
    """A design's `uptake` takes the place of the study's attendance."""
    screening = study.screening.model_dump()
    if isinstance(design, dict) and "uptake" in design:
        screening["adherence"]["invitation"] = 1.0
        for test in screening["tests"].values():
            test["attendance"] = None
    return screening
