"""The sojourn model's lifetime risk and prior bounds: the shipped ones, or a user's."""

import math
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field, ValidationError

from stratascope.errors import InputError
from stratascope.inputs import Frozen, NonNegative
from stratascope.paths import CONFIG
from stratascope.study.layers import Layers
from stratascope.study.problems import explain

SHIPPED = CONFIG / "evidence" / "sojourn.yaml"


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if not 0 < bounds[1] - bounds[0] < math.inf:
        raise ValueError("write [low, high], with low below high")
    return bounds


Shape = Annotated[float, Field(ge=1)]
Bounds = Annotated[tuple[float, float], AfterValidator(_rising)]
PositiveBounds = Annotated[tuple[NonNegative, NonNegative], AfterValidator(_rising)]


class SojournPrior(Frozen):
    b0: Bounds
    b1: Bounds
    mu: Bounds
    sigma2: PositiveBounds
    kappa: Annotated[tuple[Shape, Shape], AfterValidator(_rising)]
    rho: PositiveBounds


class SojournSettings(Frozen):
    lifetime_risk: Annotated[float, Field(gt=0, le=1)]
    prior: SojournPrior


def load_settings(changes: str | Path | None = None) -> SojournSettings:
    """`changes` is a YAML file that states what differs from the shipped one."""
    layers = Layers()
    layers.add_file(SHIPPED)
    if changes is not None:
        layers.add_file(Path(changes))
    try:
        return SojournSettings.model_validate(layers.values)
    except ValidationError as error:
        raise InputError(explain(error, SojournSettings, layers, str(changes or SHIPPED))) from None
