"""Study keys: the probabilistic sensitivity analysis."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from stratascope.inputs import Frozen, NonNegative, Posterior
from stratascope.structures.interface import numbered
from stratascope.structures.pathways.priors import priors
from stratascope.study.number_mistakes import WHOLE
from stratascope.study.table_files import PosteriorFile

FEWEST_FOR_LADDER = 4


class Uncertain(Frozen):
    """A distribution around the study's own values, which are its mean."""

    keys: tuple[str, ...] = Field(min_length=1)
    """The values that move together, as dotted keys under `economics` or `screening`. `*` matches
    anything, and a price is `economics.prices.ITEM`. Also `population.calibration_slope`,
    `natural_history.multiplier`, `survival.hazard_ratio`, which scales CRC death, and the numbers
    of a group or a measure, such as `strategies.NAME.uptake_odds`. And three ratios that
    [leave incidence as it is](first-programme.md#what-to-collect-first): `calibration.age_ratio`,
    `calibration.adenoma_ratio` and `calibration.late_odds`."""
    distribution: Literal["beta", "gamma"]
    """Beta for shares and disutilities, gamma for prices."""
    sd: NonNegative | None = None
    """The standard deviation."""
    cv: NonNegative | None = None
    """The standard deviation as a share of the mean, instead of `sd`."""
    source: str = "assumed"
    """Where the spread comes from."""
    collect: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    """The local figure that would settle it, such as `the cost of cancer care`. The report says
    which of those is most worth collecting."""

    @model_validator(mode="after")
    def _has_one_spread(self) -> Self:
        if (self.sd is None) == (self.cv is None):
            raise ValueError("give either sd or cv, and set the other to null")
        return self


def _is_of_pathways(posterior: Posterior) -> Posterior:
    wanted = tuple(numbered({key: free.centre for key, free in priors().items()}))
    if posterior.names != wanted:
        odd = sorted(set(wanted) ^ set(posterior.names))
        problem = f"'{odd[0]}' is missing or unknown" if odd else "they are in another order"
        raise ValueError(f"its columns are not those of `stratascope fit`: {problem}. Fit again")
    return posterior


class Uncertainty(Frozen):
    draws: Annotated[int, Field(ge=0, le=100_000), WHOLE] = 0
    """Parameter sets to simulate. 0 skips the analysis; otherwise at least 2."""
    people: Annotated[int, Field(ge=100, le=10**11), WHOLE] | None = None
    """Simulated lives in each draw. By default, half of `simulation.people`, and without a
    programme or named groups at most 400,000."""
    natural_history: bool = True
    """Whether to draw it from the calibration's posterior."""
    posterior_steps: Annotated[int, Field(ge=20, le=100_000), WHOLE] | None = None
    """Proposals in sampling that posterior. By default 2 for each draw, from 40 to 2,000."""
    posterior: Annotated[PosteriorFile, AfterValidator(_is_of_pathways)] | None = None
    """Table of the posterior of `pathways`, as `stratascope fit` writes it."""
    ladder_draws: Annotated[int, Field(ge=0, le=5000), WHOLE] = 40
    """Its draws that give the ladder 95% intervals, in `pathways`. 0 skips them."""
    parameters: dict[str, Uncertain] = Field(default_factory=dict, max_length=200)
    """Other uncertain inputs, under names of your choice. `null` drops one, or all."""

    @property
    def to_collect(self) -> bool:
        """Whether the draws are to rank any local figures."""
        return self.draws > 0 and any(each.collect for each in self.parameters.values())

    @property
    def steps(self) -> int:
        return self.posterior_steps or min(max(2 * self.draws, 40), 2000)

    @model_validator(mode="after")
    def _has_a_spread(self) -> Self:
        if self.draws == 1:
            raise ValueError("one draw shows no uncertainty; set draws to 0, or to at least 2")
        if 0 < self.ladder_draws < FEWEST_FOR_LADDER:
            raise ValueError(f"set ladder_draws to 0, or to at least {FEWEST_FOR_LADDER}")
        return self
