"""`growth`: every adenoma grows continuously, and becomes cancer at a size of its own.

An independent implementation of the structure in Rutter and Savarino 2010. The defaults are the
values of Vahdat et al., Med Decis Making 2023;43:719, and the centre of the priors.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from statistics import NormalDist
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import scipy
from pydantic import Field

from stratascope.inputs import FEMALE, START_AGE, Positive, Share, SiteShares, StageShares
from stratascope.structures.interface import (
    NEVER,
    Adenomas,
    AdenomasOnly,
    Cancers,
    Draw,
    Expected,
    Free,
    convolve,
    midpoints,
    or_never,
    pick,
)
from stratascope.structures.risk_index import Floats, LogNormal

PACE, CANCER_SIZE, SOJOURN, CLINICAL_STAGE, EARLY_STAGE = range(5)
SMALLEST, MEDIUM, LARGE, LARGEST = 1, 6, 10, 50  # mm
ONSET_AGES = (20, 50, 60, 70)  # where each slope starts
# The closed form's bins of the size at which cancer begins, and which are under 6, 10 and 50 mm
_BINS = np.concatenate(
    [np.geomspace(*part, endpoint=False) for part in ((1, 6, 12), (6, 10, 8), (10, 50, 28))]
    + [[50]]
)
_CLASSES = (slice(0, 12), slice(12, 20), slice(20, None))

# Stage at symptoms in percent: SEER 1975-79, from Vahdat et al. [sex, part, age band, stage]
STAGE_BANDS = (50, 60, 70, 80)
PART_OF_SITE = np.array([0, 1, 1, 2, 2, 2])  # rectum, distal and proximal colon
_STAGE_TABLE = """
    30 22 26 22   26 26 26 22   28 27 24 21   27 29 22 22   33 28 15 24
    21 28 25 26   25 27 24 24   23 32 21 24   20 37 19 24   16 40 18 26
     9 37 29 25   10 33 26 31   12 35 25 28   11 39 23 27   11 45 22 22

    23 24 30 23   30 25 25 20   27 28 24 21   28 28 22 22   28 30 17 25
    17 31 28 24   18 30 28 24   20 35 21 24   19 37 20 24   13 37 22 28
    11 36 26 27   10 33 29 28   11 35 27 27   12 38 26 24   11 42 24 23
"""
STAGE_PERCENT = np.array(_STAGE_TABLE.split(), float).reshape(2, 3, 5, 4)

Pair = tuple[Positive, Positive]
Slope = Annotated[float, Field(ge=-0.5, le=0.5)]


class Growth(AdenomasOnly):
    name: ClassVar = "growth"
    words: ClassVar = "growth-curve model"
    section: ClassVar = "growth"
    sojourn_key: ClassVar = "sojourn_scale"
    fitted: ClassVar = (
        *("log_onset", "female", "age_slopes", "rectum_odds", "rectum_sex_ratio"),
        *("growth_shape", "growth_scale", "cancer_size", "cancer_age", "sojourn_scale"),
        *("stage_weights", "multiplier"),
    )
    ignores: ClassVar = ("prevalence", "sizes", "dwell", "sojourn")  # outputs of other models
    too_young: ClassVar = 35  # adenomas arise from 20, and few can grow into cancer by then

    log_onset: Annotated[float, Field(ge=-15, le=-1)] = -5.661
    """Fitted. The log of the median man's adenomas a year at 20. None arise before."""
    risk_sd: Annotated[float, Field(ge=0.2, le=1.6)] = 1.27
    """Standard deviation of that log between people."""
    female: Annotated[float, Field(ge=-5, le=5)] = -0.384
    """Fitted. What women add to it."""
    age_slopes: tuple[Slope, Slope, Slope, Slope] = (0.039, 0.023, 0.020, -0.018)
    """Fitted. What each year adds to it, from 20, 50, 60 and 70."""
    sites: SiteShares = (0.09, 0.24, 0.12, 0.24, 0.23, 0.08)
    """Lesions by site: rectum, sigmoid, descending, transverse, ascending, caecum."""
    growth_shape: Pair = (1.388, 3.601)
    """Fitted. Shape of the Fréchet time to 10 mm, in the colon and the rectum."""
    growth_scale: Pair = (24.364, 6.734)
    """Fitted. Its scale, in years."""
    growth_power: Annotated[float, Field(ge=0.4, le=5)] = 0.71
    """The power of the Richards curve, along which the diameter grows from 1 mm towards 50."""
    cancer_size: tuple[Positive, Positive, Positive, Positive] = (0.040, 0.039, 0.043, 0.035)
    """Fitted. One over the median diameter at which cancer begins, after onset at 50: in men's
    colon and rectum, then women's."""
    cancer_age: tuple[Slope, Slope, Slope, Slope] = (0.016, 0.004, 0.014, 0.010)
    """Fitted. How much the log of that diameter falls for each year of later onset."""
    cancer_sd: Positive = 0.5
    """Standard deviation of that log."""
    sojourn_shape: Positive = 3.62
    """Shape of the Weibull time from cancer to symptoms."""
    sojourn_scale: Positive = 4.683
    """Fitted. Its scale in the colon, in years."""
    rectum_sojourn: Annotated[float, Field(ge=-5, le=5)] = 0.018
    """In the rectum, that scale is times exp(this / shape)."""
    late_from: Share = 0.5
    """The part of that time after which tests see a late cancer. Our assumption."""
    stage_weights: StageShares = (0.25, 0.25, 0.25, 0.25)
    """Fitted. Reweighs SEER's stages at symptoms, which are by sex, site and age."""

    @property
    def index(self) -> LogNormal:
        return LogNormal(math.expm1(self.risk_sd**2))

    def onset_rate(self, sex: int, ages: Floats) -> Floats:
        years = np.clip(ages[:, None] - ONSET_AGES, 0, np.diff(ONSET_AGES, append=np.inf))
        mean_person = self.log_onset + self.risk_sd**2 / 2
        if sex == FEMALE:
            mean_person += self.female
        return np.where(ages >= ONSET_AGES[0], np.exp(mean_person + years @ self.age_slopes), 0)

    def _sojourn_scale(self, rectal: Any) -> Any:
        return self.sojourn_scale * np.exp(rectal * self.rectum_sojourn / self.sojourn_shape)

    def _stage_shares(self, sex: int) -> Floats:
        """[part, age band, stage]"""
        weighted = STAGE_PERCENT[sex] * self.outlook.stages(self.stage_weights)
        return weighted / weighted.sum(axis=-1, keepdims=True)

    def adenomas(self, sex: int, onset: Floats, site: np.ndarray, draw: Draw) -> Adenomas:
        rectal = (site == 0).astype(int)
        shape, scale = np.take(self.growth_shape, rectal), np.take(self.growth_scale, rectal)
        to_large = scale * np.exp(-np.log(-np.log(draw(PACE))) / shape)
        luck = self.cancer_sd * scipy.special.ndtri(draw(CANCER_SIZE))
        kind, power = 2 * sex + rectal, self.growth_power
        median = -np.log(self.cancer_size)[kind] - np.take(self.cancer_age, kind) * (onset - 50)
        size = np.exp(median + luck).clip(SMALLEST, LARGEST)
        with np.errstate(divide="ignore"):  # 50 mm is never reached
            cancer = onset + to_large * _time_to(size, power)
        return Adenomas(onset + to_large * _time_to(MEDIUM, power), onset + to_large, cancer)

    def cancers(self, sex: int, start: Floats, site: np.ndarray, draw: Draw) -> Cancers:
        years = self._sojourn_scale(site == 0) * (-np.log(draw(SOJOURN))) ** (
            1 / self.sojourn_shape
        )
        band = np.searchsorted(STAGE_BANDS, start + years, side="right")
        below = np.cumsum(self._stage_shares(sex), axis=-1)[PART_OF_SITE[site], band, :-1].T
        stage = pick(below, draw(CLINICAL_STAGE))
        early = np.minimum(pick(below, draw(EARLY_STAGE)), stage)
        return Cancers(
            late=start + self.late_from * years,
            symptoms=start + years,
            stage=stage,
            stage_from=[or_never(early >= k, start) for k in (1, 2, 3)],
            spared=False,
        )

    def twin(
        self, sex: int, onset: float, site: int, draw: Draw
    ) -> tuple[Adenomas, Cancers | None]:
        rectal, power = int(site == 0), self.growth_power
        to_large = self.growth_scale[rectal] * (-math.log(draw(PACE))) ** (
            -1 / self.growth_shape[rectal]
        )

        def left_to_grow(size: float) -> float:
            return 1 - (size / LARGEST) ** (1 / power)

        rate = math.log(left_to_grow(SMALLEST) / left_to_grow(LARGE)) / to_large

        def reaches(size: float) -> float:
            return onset + max(math.log(left_to_grow(SMALLEST) / left_to_grow(size)), 0) / rate

        shift = self.cancer_age[2 * sex + rectal] * (onset - 50)
        luck = NormalDist(0, self.cancer_sd).inv_cdf(draw(CANCER_SIZE))
        if (size := math.exp(luck - shift) / self.cancer_size[2 * sex + rectal]) >= LARGEST:
            return Adenomas(reaches(MEDIUM), reaches(LARGE), NEVER), None
        start = reaches(size)
        years = self._sojourn_scale(rectal) * (-math.log(draw(SOJOURN))) ** (1 / self.sojourn_shape)
        shares = self._stage_shares(sex)[
            PART_OF_SITE[site], sum(start + years >= age for age in STAGE_BANDS)
        ]
        stage, again = (
            sum(below <= draw(purpose) for below in accumulate(shares[:-1]))
            for purpose in (CLINICAL_STAGE, EARLY_STAGE)
        )
        return (
            Adenomas(reaches(MEDIUM), reaches(LARGE), start),
            Cancers(
                start + self.late_from * years,
                start + years,
                stage,
                [start] * min(stage, again),
                False,
            ),
        )

    def expected(self, sex: int, steps: int) -> Expected:
        lag, arising = midpoints(steps), self.arising(sex, steps)
        by_site = np.bincount(PART_OF_SITE, self.sites)
        mix = np.array([[0, *by_site[1:] / (by_site[1:].sum() or 1)], [1, 0, 0]])  # [rectal, part]
        shares = self._stage_shares(sex)[:, np.searchsorted(STAGE_BANDS, lag, side="right")]
        parts = []
        for rectal in (0, 1):
            adenomas, cancers, dwell = self._before_cancer(sex, rectal, arising[rectal], steps)
            # Cancers begin in the middle of their step, and so does each step of the sojourn.
            scale = self._sojourn_scale(rectal)
            ended = -np.expm1(-((lag / scale) ** self.sojourn_shape))
            years = np.cumsum(np.diff(ended, prepend=0) * (lag - lag[0]))
            diagnosed, sojourn = convolve(np.diff(cancers), ended, years)
            stages = np.cumsum(np.diff(diagnosed) * np.tensordot(mix[rectal], shares, 1).T, axis=1)
            (dwell,) = convolve(np.diff(dwell), ended)
            parts.append(
                (
                    adenomas,
                    cancers - diagnosed,
                    diagnosed,
                    np.pad(stages, ((0, 0), (1, 0))),
                    dwell,
                    sojourn,
                )
            )
        adenomas, preclinical, diagnosed, *others = map(np.array, zip(*parts, strict=True))
        distal = self.distal(preclinical)
        return Expected(
            adenomas.sum(axis=0), preclinical, distal, diagnosed, *(o.sum(axis=0) for o in others)
        )

    def _before_cancer(
        self, sex: int, rectal: int, arising: Floats, steps: int
    ) -> tuple[Floats, Floats, Floats]:
        """By age: adenomas of each size, cancers ever begun, and their years as adenomas."""
        kind = 2 * sex + rectal
        growing = self.growth_shape[rectal], self.growth_scale[rectal], self.growth_power
        turning = self.cancer_size[kind], self.cancer_age[kind], self.cancer_sd
        *at_least, cancers, years = arising @ _fates(*growing, *turning, steps)
        return -np.diff(at_least, axis=0, append=0), cancers, years

    def with_onset_slope(self, slope: float) -> Self:
        level = self.log_onset + slope * (ONSET_AGES[0] - START_AGE)
        slopes = tuple(each + slope for each in self.age_slopes)
        return self.model_copy(update={"log_onset": level, "age_slopes": slopes})

    def with_progression(self, factor: float) -> Self:
        sizes = tuple(factor * each for each in self.cancer_size)
        return self.model_copy(update={"cancer_size": sizes})

    def free(self, prior: Any) -> dict[str, Free]:
        """The spreads are assumed."""
        published = Growth()
        spreads: dict[str, tuple] = {
            "log_onset": (1, "plain"),
            "female": (0.2, "plain"),
            "age_slopes": (0.02, "plain"),
            "rectum_odds": (0.3,),
            "rectum_sex_ratio": (0.3,),
            "growth_shape": (0.15,),
            "growth_scale": (0.15,),
            "cancer_size": (0.2,),
            "cancer_age": (0.01, "plain"),
            "sojourn_scale": (0.15,),
            "stage_weights": (1, "shares"),
        }
        return {name: Free(getattr(published, name), *rest) for name, rest in spreads.items()}


def _time_to(size: Any, power: float) -> Any:
    """As a multiple of the time to 10 mm."""

    def along_curve(size: Any) -> Any:
        return -np.log1p(-((size / LARGEST) ** (1 / power)))

    start = along_curve(SMALLEST)
    return (along_curve(size) - start) / (along_curve(LARGE) - start)


@lru_cache(maxsize=12)  # a calibration moves one parameter at a time, and most are not these
def _fates(
    shape: float, scale: float, power: float, size: float, ageing: float, sd: float, steps: int
) -> Floats:
    """[state, step of onset, age], for one lesion. The arguments are its sex's and site's.

    The states: an adenoma of any size, of 6 mm or more, and of 10; a cancer that has begun; and
    that cancer's years as an adenoma.
    """
    lag = midpoints(steps)

    def grown(size: Any) -> Floats:
        """The chance of having reached a size, by lag."""
        log_time = np.log(scale * _time_to(size, power))
        return np.exp(-np.exp(shape * (log_time - np.log(lag)).clip(max=5)))

    # [bin, onset]: lesions whose cancer begins under each size
    under = scipy.special.ndtr((np.log(size * _BINS[1:, None]) + ageing * (lag - 50)) / sd)
    lesions = np.diff(under, axis=0, prepend=0)
    reached = grown(np.sqrt(_BINS[1:] * _BINS[:-1])[:, None])
    small, medium, large = (lesions[bins].T @ reached[bins] for bins in _CLASSES)
    years = np.cumsum(np.diff(reached, prepend=0) * (lag - lag[0]), axis=1)
    cancers = small + medium + large
    by_lag = (
        1 - cancers,
        np.outer(1 - under[_CLASSES[0].stop - 1], grown(MEDIUM)) - medium - large,
        np.outer(1 - under[_CLASSES[1].stop - 1], grown(LARGE)) - large,
        cancers,
        lesions.T @ years,
    )
    return _by_age(by_lag)


def _by_age(by_lag: Sequence[Floats]) -> Floats:
    """From [state, step of onset, step of lag] to the age that the two add up to."""
    count = len(by_lag[0])
    # Read in rows that are one shorter, each row moves on by one more.
    padded = np.zeros((len(by_lag), count, 2 * count + 1))
    for wide, state in zip(padded, by_lag, strict=True):
        wide[:, 1 : count + 1] = state
    sheared = padded.reshape(len(padded), -1)[:, :-count].reshape(len(padded), count, -1)
    return sheared[..., : count + 1]
