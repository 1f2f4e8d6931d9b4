"""The numbers that a draw may move, under their dotted keys."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import ValidationError
from scipy.special import betaincinv, gammaincinv

from stratascope.errors import InputError
from stratascope.inputs import Frozen, Survival
from stratascope.study.cases import Valuation
from stratascope.study.dotted_keys import is_under
from stratascope.study.model import Model
from stratascope.study.uncertainty import Uncertain


class ImpossibleError(Exception):
    def __init__(self, key: str, reason: str) -> None:
        super().__init__(f"{key} impossible ({reason})")
        self.key = key


class Leaf(NamedTuple):
    key: str
    holder: dict
    name: Any


def inputs_of(model: Model, valuation: Valuation) -> dict[str, Any]:
    prices = {item: dict(by_age) for item, by_age in valuation.economics.all_prices.items()}
    economics = valuation.economics.model_dump(exclude={"price_changes", "wtp"})
    return {
        "screening": model.screening.model_dump(),
        "economics": economics | {"prices": prices},
        "population": {"calibration_slope": valuation.population.calibration_slope},
        "natural_history": {"multiplier": model.history.multiplier},
        "survival": {"hazard_ratio": 1.0},
    }


def scaled(survival: Survival, hazard_ratio: float) -> Survival:
    """With the hazard of CRC death times a ratio, at every stage, age and year."""
    curves = tuple(
        curve.model_copy(update={"survival": tuple(s**hazard_ratio for s in curve.survival)})
        for curve in survival.curves
    )
    return survival.model_copy(update={"curves": curves})


def leaves_of(values: dict, prefix: str = "") -> Iterator[Leaf]:
    for name, value in values.items():
        if isinstance(value, dict):
            yield from leaves_of(value, f"{prefix}{name}.")
        elif isinstance(value, float):
            yield Leaf(f"{prefix}{name}", values, name)


def at_quantile(name: str, parameter: Uncertain, mean: float, quantile: float) -> float:
    variance = (parameter.sd or mean * (parameter.cv or 0)) ** 2
    if not variance or not mean or (parameter.distribution == "beta" and mean == 1):
        return mean
    if parameter.distribution == "gamma":
        return float(gammaincinv(mean**2 / variance, quantile) * variance / mean)
    if (size := mean * (1 - mean) / variance - 1) <= 0:
        raise InputError(
            f"uncertainty.parameters.{name}: no beta distribution has mean {mean:g} and standard "
            f"deviation {variance**0.5:g}. Lower the spread, use a gamma, or drop it with `null`."
        )
    return float(betaincinv(mean * size, (1 - mean) * size, quantile))


def validated(kind: type[Frozen], section: str, inputs: dict, /, **others: Any) -> Any:
    try:
        return kind.model_validate(others | inputs[section])
    except ValidationError as error:
        problem = error.errors()[0]
        parts = [section, *map(str, problem["loc"])]
        keys = [leaf.key for leaf in leaves_of(inputs)]
        # Pydantic's place may end in the name of a type, or in a list that no draw moves.
        while not any(is_under(key, ".".join(parts)) for key in keys):
            parts.pop()
        raise ImpossibleError(".".join(parts), problem["msg"]) from None
