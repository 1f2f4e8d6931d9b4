"""What a natural history must tell. Strata, copula, calibration and screening see nothing else.

Lesions arise as a Poisson process, at a person's risk index times a rate by sex and age, and then
lead independent lives along one of the structure's pathways.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field

from stratascope.inputs import (
    DISTAL_SITES,
    END_AGE,
    MALE,
    START_AGE,
    Age,
    EraEffects,
    Frozen,
    Outlook,
    Positive,
    SiteShares,
)
from stratascope.structures.risk_index import Floats, RiskIndex

NEVER = math.inf
MAX_MULTIPLIER = 20
LEVELS = ("multiplier", "outlook")  # fitted after all else, and no part of the posterior
TABLE_STEPS = 32  # a year

Draw = Callable[[int], Any]
"""For a purpose, numbered from 0: each lesion's own uniform random number, in (0, 1)."""
ByAge = Annotated[dict[Age, Positive], Field(min_length=1)]


class Adenomas(NamedTuple):
    """The ages at which each reaches 6 mm, 10 mm and cancer, or NEVER. Serrated lesions too."""

    medium: Any
    large: Any
    cancer: Any
    histology: Any = NEVER
    """The age from which it is villous or has high-grade dysplasia, while under 10 mm."""
    gone: Any = NEVER
    """The age at which it vanishes by itself."""


class Cancers(NamedTuple):
    late: Any
    """The age from which tests have their sensitivity to late cancer."""
    symptoms: Any
    stage: Any
    """At symptoms, 0 to 3."""
    stage_from: Any
    """Before symptoms, the ages from which it is found in stages II, III and IV, or NEVER."""
    spared: Any
    """Whether it survives like one stage less, if screening finds it late."""


class Expected(NamedTuple):
    """Expected lesions by age, in a person with risk index 1 who neither dies nor is treated."""

    adenomas: Floats
    """[size, age]."""
    preclinical: Floats
    """[colon or rectum, age]."""
    distal: Floats
    """[age]: those of them in the rectum or sigmoid."""
    diagnosed: Floats
    """[colon or rectum, age]: cancers that have caused symptoms by that age."""
    stages: Floats
    """[stage, age]: the same cancers, by stage."""
    dwell: Floats
    """[age]: the sum of their years as adenomas."""
    sojourn: Floats
    """[age]: the sum of their years as preclinical cancers."""


class Free(NamedTuple):
    """A parameter that calibration fits, with a normal prior on its `scale`."""

    centre: Any
    """A number, a tuple, or a mapping by age."""
    spread: Any
    """One number, or one for each of the centre's."""
    scale: Literal["log", "logit", "plain", "shares", "rising_log", "rising_logit"] = "log"
    """A rising one has the first number on that scale, and then the log of each step up."""
    bend: float = math.inf
    """By age: the prior's standard deviation of the change in slope per decade."""


class Accuracy(NamedTuple):
    """Values for a study's tests, under their dotted keys."""

    endoscopy: dict[str, float]
    """For colonoscopy, and every other endoscopic test."""
    by_name: dict[str, dict[str, float]]


class Pathway(ABC):
    """How one kind of lesion arises, and what becomes of it."""

    @property
    def is_serrated(self) -> bool:
        return False

    @property
    @abstractmethod
    def colon_sites(self) -> tuple[float, ...]:
        """In proportion to its lesions at each site but the rectum."""

    @abstractmethod
    def rectum_share(self, sex: int, onset: Any) -> Any: ...

    @abstractmethod
    def rate(self, sex: int, ages: Floats) -> Floats:
        """Lesions a year at risk index 1."""

    @abstractmethod
    def adenomas(self, sex: int, onset: Floats, site: np.ndarray, draw: Draw) -> Adenomas:
        """The lives of lesions that arise at these ages and sites."""

    @abstractmethod
    def cancers(self, sex: int, start: Floats, site: np.ndarray, draw: Draw) -> Cancers:
        """The further lives of those that become cancer, at these ages."""

    @abstractmethod
    def twin(
        self, sex: int, onset: float, site: int, draw: Draw
    ) -> tuple[Adenomas, Cancers | None]:
        """One lesion's life in plain Python, written apart from the two methods above."""

    @abstractmethod
    def expected(self, sex: int, steps: int) -> Expected:
        """Without simulation, at the ages of `age_grid(steps)`."""

    def arising(self, sex: int, steps: int) -> Floats:
        """[colon or rectum, step]: the lesions that arise within each step of age."""
        ages = midpoints(steps)
        rectum = self.rectum_share(sex, ages)
        return self.rate(sex, ages) / steps * np.array([1 - rectum, rectum])

    @property
    def sigmoid_share(self) -> float:
        """Of its lesions in the colon."""
        return sum(self.colon_sites[: DISTAL_SITES - 1]) / (sum(self.colon_sites) or 1)


class NaturalHistory(Frozen):
    name: ClassVar[str]
    words: ClassVar[str]
    """What a report calls it."""
    section: ClassVar[str]
    """Its key in a study."""
    fitted: ClassVar[tuple[str, ...]]
    """The parameters that calibration sets."""
    ignores: ClassVar[tuple[str, ...]] = ()
    """Kinds of calibration target that do not apply."""
    sojourn_key: ClassVar[str] = ""
    """The fitted parameter that scales the time from cancer to symptoms, if there is one."""
    too_young: ClassVar[int] = 30
    """Incidence before this age is not fitted: it is largely hereditary, which we leave out."""
    allowance_from_85: ClassVar[float] = 0.0
    """A further tolerance for incidence at those ages, as a share of the rate."""
    strata: ClassVar[tuple[int, ...]] = (0, 1, 2, 3, 5, 8, 12, 19, 32, 60)
    """Each stratum's fewest lesions. The last is open."""

    multiplier: Annotated[float, Field(gt=0, le=MAX_MULTIPLIER)] = 1.0
    """Fitted to `calibration.unscreened_cases`, or to a standardised incidence. Scales adenoma
    onset; 1 gives the targets' risk."""
    era: EraEffects = EraEffects()
    """Not yours to set: how screening changed any targets that were observed under it."""
    outlook: Outlook = Outlook()
    """Not yours to set: survival and stage, as fitted to `calibration.mortality`."""

    @property
    @abstractmethod
    def index(self) -> RiskIndex: ...

    @property
    @abstractmethod
    def pathways(self) -> tuple[Pathway, ...]:
        """That of adenomas, and then any of serrated lesions."""

    @property
    def has_serrated(self) -> bool:
        return any(pathway.is_serrated for pathway in self.pathways)

    @property
    def clustering(self) -> float:
        """The correlation between two of a person's lesions, in being serrated."""
        return 0.0

    @abstractmethod
    def free(self, prior: Any) -> dict[str, Free]:
        """`prior` is the study's `calibration.prior`."""

    def with_free(self, values: Mapping[str, Any]) -> Self:
        """With a value for each of `free`. It skips validation, for speed."""
        return self.model_copy(update=values)

    @abstractmethod
    def with_onset_slope(self, slope: float) -> Self:
        """With so much added to the log of onset for each year of age."""

    @abstractmethod
    def with_progression(self, factor: float) -> Self:
        """With more of its lesions becoming cancer if the factor is above 1, and fewer if below."""

    def without_scales(self) -> Self:
        return self.model_copy(update={"era": self.era.model_copy(update={"scales": {}})})

    def incidence_factors(self) -> Any:
        """What screening did to each band. The longer cancers lie silent, the more it finds."""
        if not self.era.powers:
            return self.era.incidence or 1
        longer = getattr(self, self.sojourn_key) / self.era.sojourn
        return self.era.incidence * longer ** np.array(self.era.powers)

    def accuracy(self) -> Accuracy:
        """What it was fitted together with, and so brings along."""
        return Accuracy({}, {})

    def fitted_values(self) -> dict[str, float]:
        """Each number under a name of its own, such as onset_50 or clinical_stages_2."""
        return numbered({name: getattr(self, name) for name in self.fitted})


class AdenomasOnly(NaturalHistory, Pathway):
    """A structure in which every cancer starts as an adenoma."""

    sites: SiteShares
    """Lesions by site: rectum, sigmoid, descending, transverse, ascending, caecum."""
    rectum_odds: ByAge = Field(default_factory=lambda: {0: 1.0})
    """Fitted. Multiplies the odds of the rectum in `sites`, by age of onset."""
    rectum_sex_ratio: Positive = 1.0
    """Fitted. Men's odds of the rectum over women's."""

    @abstractmethod
    def onset_rate(self, sex: int, ages: Floats) -> Floats:
        """Adenomas a year at risk index 1, without the multiplier."""

    @property
    def pathways(self) -> tuple[Pathway, ...]:
        return (self,)

    @property
    def colon_sites(self) -> tuple[float, ...]:
        return self.sites[1:]

    def rectum_share(self, sex: int, onset: Any) -> Any:
        odds = by_age(self.rectum_odds, onset) * for_sex(self.rectum_sex_ratio, sex)
        return with_odds(self.sites[0] / sum(self.sites), odds)

    def rate(self, sex: int, ages: Floats) -> Floats:
        return self.multiplier * self.onset_rate(sex, ages)

    def distal(self, preclinical: Floats) -> Floats:
        """Of [colon or rectum, age]. All sites of the colon have the same course."""
        colon, rectum = preclinical
        return rectum + self.sigmoid_share * colon


def numbered(values: Mapping[str, Any]) -> dict[str, float]:
    """Each number of these parameters, with its age or its place after the parameter's name."""
    numbers: dict[str, float] = {}
    for name, value in values.items():
        if isinstance(value, tuple):
            value = dict(enumerate(value, 1))
        parts = value if isinstance(value, dict) else {"": value}
        numbers |= {f"{name}_{part}".rstrip("_"): number for part, number in parts.items()}
    return numbers


def age_grid(steps: int) -> Floats:
    return np.arange(END_AGE * steps + 1) / steps


def midpoints(steps: int) -> Floats:
    return (np.arange(END_AGE * steps) + 0.5) / steps


def by_age(curve: Mapping[int, float], ages: Any, before: float | None = None) -> Any:
    """Linear between the curve's ages, and constant beyond them."""
    known = sorted(curve)
    return np.interp(ages, known, [curve[age] for age in known], left=before)


def looked_up(curve: Callable[[Floats], Floats], ages: Floats) -> Floats:
    """A smooth curve at very many ages, from a table: several times as fast, and within 1e-6."""
    table, place = curve(age_grid(TABLE_STEPS)), ages * TABLE_STEPS
    row = place.astype(int)
    return table.take(row) + (place - row) * np.diff(table, append=0).take(row)


def for_sex(ratio: Any, sex: int) -> Any:
    """Factors that keep the geometric mean, and give men `ratio` times what women have."""
    return np.sqrt(ratio if sex == MALE else 1 / ratio)


def with_odds(share: Any, factor: Any) -> Any:
    return share * factor / (share * factor + 1 - share)


def sloped(curve: Mapping[int, float], slope: float) -> dict[int, float]:
    return {age: value * math.exp(slope * (age - START_AGE)) for age, value in curve.items()}


def convolve(arising: Floats, *chances: Floats) -> Floats:
    """[state, age]: lesions in each state, from one lesion's chance of it by time since."""
    numbers = np.zeros((len(chances), arising.size + 1))
    for row, chance in zip(numbers, chances, strict=True):
        row[1:] = np.convolve(arising, chance)[: arising.size]
    return numbers


def or_never(happens: np.ndarray, ages: Floats) -> Floats:
    """Twice as fast as np.where, when there is no pattern to what happens."""
    return ages + np.take([NEVER, 0], happens)


def pick(cumulative: Any, draws: Floats) -> np.ndarray:
    """The category that each draw falls in, given the shares below each category but the first."""
    return sum((draws >= edge for edge in cumulative), np.zeros(len(draws), int))
