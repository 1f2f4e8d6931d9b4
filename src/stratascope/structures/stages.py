"""`stages`: a share of adenomas is progressive, and moves through states at exponential times.

The structure is the one published for MISCAN-Colon.
"""

import math
from collections.abc import Mapping
from functools import partial
from itertools import accumulate
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from stratascope.inputs import STAGES, Age, Ages, Frozen, OpenShare, Positive, Share, StageShares
from stratascope.structures.interface import (
    NEVER,
    Adenomas,
    AdenomasOnly,
    ByAge,
    Cancers,
    Draw,
    Expected,
    Free,
    by_age,
    convolve,
    for_sex,
    looked_up,
    midpoints,
    or_never,
    pick,
    sloped,
    with_odds,
)
from stratascope.structures.risk_index import Floats, Gamma

PROGRESSIVE, DWELL, GROWS_LARGE, SOJOURN, CLINICAL_STAGE = range(5)


class Prior(Frozen):
    """Where calibration leaves what the targets say little about. Centres are as in `Stages`."""

    onset_ages: Ages = Field(min_length=2, max_length=30)
    """The ages at which onset is fitted. No adenoma arises before the first."""
    progressive_ages: Ages = Field(min_length=1, max_length=30)
    """The ages at which the progressive share is fitted."""
    onset: Positive
    """The centre for adenomas a year, at every age."""
    progressive: OpenShare
    """The centre for the progressive share, at every age."""
    mean_dwell: Positive
    """The centre for the mean dwell time."""
    medium_at: OpenShare
    """The centre for the part of the dwell time spent small."""
    large_at: OpenShare
    """The centre for the part of it spent small or medium."""
    years_to_medium: Positive
    """The centre for a non-progressive adenoma's mean time as small."""
    years_to_large: Positive
    """The centre for its mean time as medium."""
    growth_spread: Positive
    """Standard deviation of the last four, on the log or logit scale."""
    spread: Positive
    """The same for all other parameters."""
    bend: Positive
    """Standard deviation of the change, from one fitted age to the next, in the slope per decade
    of log onset and of the logit progressive share."""
    onset_sex_ratio: Positive = 1.7
    """The centre for men's onset over women's. These four centres are near the US fit, and stand
    where the targets do not tell the sexes or sites apart."""
    progressive_sex_ratio: ByAge = Field(default_factory=lambda: {30: 0.5, 50: 0.5, 70: 0.5})
    """The centre for men's odds of progression over women's, at the ages where it is fitted."""
    rectum_odds: ByAge = Field(default_factory=lambda: {30: 1.7, 50: 2.0, 80: 1.2})
    """The centre for the factor on the rectum's odds, at the ages where it is fitted."""
    rectum_sex_ratio: Positive = 1.35
    """The centre for men's odds of the rectum over women's."""
    contrast_spread: Positive = 0.5
    """Standard deviation of these four, on the log scale."""

    @model_validator(mode="after")
    def _can_grow(self) -> Self:
        if self.large_at <= self.medium_at:
            raise ValueError("large_at must be above medium_at")
        return self


class Stages(AdenomasOnly):
    name: ClassVar = "stages"
    words: ClassVar = "size-class model"
    section: ClassVar = "natural_history"
    fitted: ClassVar = (
        *("onset", "onset_sex_ratio", "progressive", "progressive_sex_ratio"),
        *("rectum_odds", "rectum_sex_ratio", "mean_dwell", "medium_at", "large_at"),
        *("years_to_medium", "years_to_large", "clinical_stages", "multiplier"),
    )

    onset: dict[Age, Annotated[float, Field(ge=0, le=2)]] = Field(min_length=2)
    """Fitted. Adenomas a year at risk index 1, by age: linear between the ages, none before the
    first, constant after the last. It is the geometric mean of the sexes."""
    onset_sex_ratio: Positive = 1.0
    """Fitted. Men's onset over women's."""
    progressive: dict[Age, Share] = Field(min_length=1)
    """Fitted. The share of adenomas that are progressive, by age of onset: linear between the
    ages, constant beyond them."""
    progressive_sex_ratio: ByAge = Field(default_factory=lambda: {0: 1.0})
    """Fitted. Men's odds of that over women's, by age of onset."""
    mean_dwell: Positive
    """Fitted. Mean of the exponential time from onset to preclinical cancer, in years."""
    medium_at: Share
    """Fitted. The part of its dwell time after which a progressive adenoma is medium."""
    large_at: Share
    """Fitted. The part of its dwell time after which it is large, if it ever is."""
    years_to_medium: Positive
    """Fitted. Mean time for which a non-progressive adenoma is small."""
    years_to_large: Positive
    """Fitted. Mean time for which it is medium, if it grows further."""
    clinical_stages: StageShares
    """Fitted. The stage, I to IV, at whose end a cancer would cause symptoms."""
    risk_variance: Annotated[float, Field(ge=0.05, le=10)]
    """Variance of the gamma-distributed risk index, whose mean is 1."""
    cancer_from_large: Share
    """The share of progressive adenomas that become large before they become cancer."""
    nonprogressive_to_large: Share
    """The share of medium non-progressive adenomas that go on to large."""
    stage_years: tuple[Positive, Positive, Positive, Positive]
    """Mean years in preclinical stages I to IV."""

    @model_validator(mode="after")
    def _can_grow(self) -> Self:
        if self.large_at < self.medium_at:
            raise ValueError("large_at is below medium_at; an adenoma is medium before it is large")
        if not any(self.onset.values()):
            raise ValueError("onset is 0 at every age; give at least one positive rate")
        return self

    @property
    def index(self) -> Gamma:
        return Gamma(self.risk_variance)

    def onset_rate(self, sex: int, ages: Floats) -> Floats:
        return by_age(self.onset, ages, before=0) * for_sex(self.onset_sex_ratio, sex)

    def _progressive(self, sex: int, onset: Any) -> Any:
        odds = for_sex(by_age(self.progressive_sex_ratio, onset), sex)
        return with_odds(by_age(self.progressive, onset), odds)

    @property
    def _stage_shares(self) -> Floats:
        shares = self.outlook.stages(self.clinical_stages)
        return np.divide(shares, sum(shares))

    def adenomas(self, sex: int, onset: Floats, site: np.ndarray, draw: Draw) -> Adenomas:
        share = looked_up(partial(self._progressive, sex), onset)
        progressive = (draw(PROGRESSIVE) < share).astype(int)
        pace = -np.log(draw(DWELL))  # scales all of its times as an adenoma

        def either(if_progressive: float, otherwise: float) -> Floats:
            return np.take([otherwise, if_progressive], progressive)

        dwell, to_medium = self.mean_dwell, self.years_to_medium
        medium = onset + pace * either(self.medium_at * dwell, to_medium)
        large = onset + pace * either(self.large_at * dwell, to_medium + self.years_to_large)
        grows = draw(GROWS_LARGE) < either(self.cancer_from_large, self.nonprogressive_to_large)
        return Adenomas(medium, or_never(grows, large), onset + pace * either(dwell, NEVER))

    def cancers(self, sex: int, start: Floats, site: np.ndarray, draw: Draw) -> Cancers:
        stage = pick(np.cumsum(self._stage_shares)[:-1], draw(CLINICAL_STAGE))
        pace, years = -np.log(draw(SOJOURN)), np.cumsum([0, *self.stage_years])
        return Cancers(
            late=start + pace * years[stage],
            symptoms=start + pace * years[stage + 1],
            stage=stage,
            stage_from=[or_never(stage >= k, start + pace * years[k]) for k in (1, 2, 3)],
            spared=(stage == 1) | (stage == 2),
        )

    def twin(
        self, sex: int, onset: float, site: int, draw: Draw
    ) -> tuple[Adenomas, Cancers | None]:
        pace = -math.log(draw(DWELL))
        if draw(PROGRESSIVE) >= self._progressive(sex, onset):
            medium = onset + self.years_to_medium * pace
            grows = draw(GROWS_LARGE) < self.nonprogressive_to_large
            return Adenomas(
                medium, medium + self.years_to_large * pace if grows else NEVER, NEVER
            ), None
        dwell = self.mean_dwell * pace
        large = (
            onset + self.large_at * dwell if draw(GROWS_LARGE) < self.cancer_from_large else NEVER
        )
        stage = sum(below <= draw(CLINICAL_STAGE) for below in accumulate(self._stage_shares[:-1]))
        years = [-math.log(draw(SOJOURN)) * mean for mean in self.stage_years[: stage + 1]]
        *starts, symptoms = accumulate(years, initial=onset + dwell)
        return (
            Adenomas(onset + self.medium_at * dwell, large, starts[0]),
            Cancers(starts[-1], symptoms, stage, starts[1:], stage in (1, 2)),
        )

    def expected(self, sex: int, steps: int) -> Expected:
        """Each state's number is the onset convolved with one lesion's chance of that state."""
        lag, arising = midpoints(steps), self.arising(sex, steps)
        by_site = arising * self._progressive(sex, lag)
        progressive = by_site.sum(axis=0)

        def outlasts(mean: float) -> Floats:
            return np.exp(-lag / mean) if mean > 0 else np.zeros_like(lag)

        adenoma, small = outlasts(self.mean_dwell), outlasts(self.medium_at * self.mean_dwell)
        large = self.cancer_from_large * (adenoma - outlasts(self.large_at * self.mean_dwell))
        adenomas = convolve(progressive, small, adenoma - small - large, large)

        small = outlasts(self.years_to_medium)
        grown = 1 - outlasts(self.years_to_medium + self.years_to_large)
        large = self.nonprogressive_to_large * grown
        adenomas += convolve(arising.sum(axis=0) - progressive, small, 1 - small - large, large)

        shares, years = self._stage_shares[:, None], np.cumsum(self.stage_years)[:, None]
        latent = shares * _preclinical(self.mean_dwell, years, lag)
        ended = shares * (1 - adenoma) - latent
        cancers = np.array(
            [convolve(site, latent.sum(axis=0), ended.sum(axis=0)) for site in by_site]
        )
        # Given the lag from onset to diagnosis, the dwell time is a truncated exponential.
        dwell = lag * _truncated_mean(lag * (1 / self.mean_dwell - 1 / years))
        density = latent / years / steps
        times = [(density * part).sum(axis=0) for part in (dwell, lag - dwell)]
        sums = convolve(progressive, *(np.cumsum(time) - time / 2 for time in times))
        preclinical, diagnosed, stages = cancers[:, 0], cancers[:, 1], convolve(progressive, *ended)
        return Expected(adenomas, preclinical, self.distal(preclinical), diagnosed, stages, *sums)

    def with_onset_slope(self, slope: float) -> Self:
        return self.model_copy(update={"onset": sloped(self.onset, slope)})

    def with_progression(self, factor: float) -> Self:
        shares = {age: with_odds(share, factor) for age, share in self.progressive.items()}
        return self.model_copy(update={"progressive": shares})

    def free(self, prior: Prior) -> dict[str, Free]:
        def curve(ages: tuple[int, ...], centre: float) -> dict[int, float]:
            return dict.fromkeys(ages, centre)

        wide, growth, contrast = prior.spread, prior.growth_spread, prior.contrast_spread
        onward = (prior.large_at - prior.medium_at) / (1 - prior.medium_at)
        return {
            "onset": Free(curve(prior.onset_ages, prior.onset), wide, bend=prior.bend),
            "onset_sex_ratio": Free(prior.onset_sex_ratio, contrast),
            "progressive": Free(
                curve(prior.progressive_ages, prior.progressive), wide, "logit", prior.bend
            ),
            "progressive_sex_ratio": Free(prior.progressive_sex_ratio, contrast),
            "rectum_odds": Free(prior.rectum_odds, contrast),
            "rectum_sex_ratio": Free(prior.rectum_sex_ratio, contrast),
            "mean_dwell": Free(prior.mean_dwell, wide),
            "medium_at": Free(prior.medium_at, growth, "logit"),
            "large_at": Free(onward, growth, "logit"),
            "years_to_medium": Free(prior.years_to_medium, growth),
            "years_to_large": Free(prior.years_to_large, growth),
            "clinical_stages": Free((1 / len(STAGES),) * len(STAGES), wide, "shares"),
        }

    def with_free(self, values: Mapping[str, Any]) -> Self:
        """`large_at` is fitted as a share of what `medium_at` leaves, which keeps their order."""
        large_at = values["medium_at"] + (1 - values["medium_at"]) * values["large_at"]
        return super().with_free({**values, "large_at": large_at})


def _preclinical(mean_dwell: float, mean_sojourn: Floats, lag: Floats) -> Floats:
    """The chance of being preclinical `lag` years after onset; exact for equal means too."""
    gap = np.abs(1 / mean_dwell - 1 / mean_sojourn)
    slower = np.maximum(mean_dwell, mean_sojourn)
    return lag / mean_dwell * np.exp(-lag / slower) * scipy.special.exprel(-lag * gap)


def _truncated_mean(rate: Floats) -> Floats:
    """The mean of the density proportional to exp(-rate x) on (0, 1), for a rate of any sign."""
    mean = np.full_like(rate, 0.5)
    return np.divide(1 - 1 / scipy.special.exprel(rate), rate, out=mean, where=np.abs(rate) > 1e-6)
