"""Study keys: the probabilistic sensitivity analysis."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stratascope.inputs import Frozen, NonNegative
from stratascope.study.number_mistakes import WHOLE


class Uncertain(Frozen):
    """A distribution around the study's own values, which are its mean."""

    keys: tuple[str, ...] = Field(min_length=1)
    """The values that move together, as dotted keys under `economics` or `screening`. `*` matches
    anything, and a price is `economics.prices.ITEM`. Also `population.calibration_slope`,
    `natural_history.multiplier`, and `survival.hazard_ratio`, which scales CRC death."""
    distribution: Literal["beta", "gamma"]
    """Beta for shares and disutilities, gamma for prices."""
    sd: NonNegative | None = None
    """The standard deviation."""
    cv: NonNegative | None = None
    """The standard deviation as a share of the mean, instead of `sd`."""
    source: str = "assumed"
    """Where the spread comes from."""

    @model_validator(mode="after")
    def _has_one_spread(self) -> Self:
        if (self.sd is None) == (self.cv is None):
            raise ValueError("give either sd or cv, and set the other to null")
        return self


class Uncertainty(Frozen):
    draws: Annotated[int, Field(ge=0, le=100_000), WHOLE] = 0
    """Parameter sets to simulate. 0 skips the analysis; otherwise at least 2."""
    people: Annotated[int, Field(ge=100, le=10**11), WHOLE] | None = None
    """Simulated lives in each draw. By default, half of `simulation.people`."""
    natural_history: bool = True
    """Whether to draw it from the calibration's posterior."""
    posterior_steps: Annotated[int, Field(ge=20, le=100_000), WHOLE] | None = None
    """Proposals in sampling that posterior. By default 4 for each draw, from 40 to 2,000."""
    parameters: dict[str, Uncertain] = Field(default_factory=dict, max_length=200)
    """Other uncertain inputs, under names of your choice. `null` drops one, or all."""

    @property
    def steps(self) -> int:
        return self.posterior_steps or min(max(4 * self.draws, 40), 2000)

    @model_validator(mode="after")
    def _has_a_spread(self) -> Self:
        if self.draws == 1:
            raise ValueError("one draw shows no uncertainty; set draws to 0, or to at least 2")
        return self
