"""The numbers that a draw may move, under their dotted keys."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pydantic import ValidationError
from scipy.special import betaincinv, gammaincinv

from stratascope.calibration.shifts import Shifts
from stratascope.errors import InputError
from stratascope.inputs import Frozen, Prices
from stratascope.study.cases import Valuation
from stratascope.study.changes import Changes
from stratascope.study.dotted_keys import as_in_study, is_under
from stratascope.study.economics import Economics
from stratascope.study.groups import Group
from stratascope.study.model import Model
from stratascope.study.screening import Screening
from stratascope.study.strategies import Strategy
from stratascope.study.uncertainty import Uncertain

GROUP_RATIOS = ("ccd_risk", "crc_risk", "crc_death_hazard")
IN_PRICES = ("price_changes", "price_level", "colonoscopy_price")  # a draw moves what they give


class ImpossibleError(Exception):
    def __init__(self, key: str, reason: str) -> None:
        super().__init__(f"{key} impossible ({reason})")
        self.key = key


class Leaf(NamedTuple):
    key: str
    holder: dict
    name: Any


def inputs_of(model: Model, valuation: Valuation, strategies: Iterable[Strategy]) -> dict[str, Any]:
    keys, economics = valuation
    shared = economics.model_dump(exclude={*IN_PRICES, "wtp", "measure_costs"})
    groups = {name: _of_group(group, economics) for name, group in keys.groups.items()}
    return {
        "screening": model.screening.model_dump(),
        "economics": shared | {"prices": _copied(economics.all_prices)},
        "population": {"calibration_slope": keys.calibration_slope, "groups": groups},
        "natural_history": {"multiplier": model.history.multiplier},
        "survival": {"hazard_ratio": 1.0},
        "calibration": Shifts()._asdict(),
        "strategies": {
            each.name: (each.measure.changes or Changes()).model_dump()
            | {"cost": economics.measure_costs[each.name].model_dump()}
            for each in strategies
            if each.measure
        },
    }


def _copied(prices: Prices) -> Prices:
    return {item: dict(by_age) for item, by_age in prices.items()}


def _of_group(group: Group, economics: Economics) -> dict[str, Any]:
    own = group.economics
    prices = own.applied(economics).all_prices if own.prices else own.price_changes
    numbers = group.model_dump(include={*Changes.model_fields, *GROUP_RATIOS})
    return numbers | {"economics": {"prices": _copied(prices)}}


def with_numbers(group: Group, numbers: dict[str, Any], hazard_ratio: float) -> dict[str, Any]:
    """All of a group's keys, with those that `inputs_of` gave and a draw has moved."""
    economics = dict(group.economics) | {"price_changes": numbers["economics"]["prices"]}
    survival = group.survival and group.survival.scaled(hazard_ratio)
    return dict(group) | numbers | {"economics": economics, "survival": survival}


def moves(parameter: Uncertain, key: str) -> bool:
    """A group's own number moves with the study's, but a measure's effect only if it is named."""
    keys = [key] if key.startswith("strategies.") else [key, as_in_study(key)]
    return any(is_under(each, *parameter.keys) for each in keys)


def possible(changes: Changes, screening: Screening) -> Screening:
    try:
        return changes.applied(screening)
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(map(str, ["screening", *problem["loc"][:2]]))
        raise ImpossibleError(key, problem["msg"]) from None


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


def validated(kind: type[Frozen], section: str, inputs: dict, values: dict) -> Any:
    """`values` are those of the `section`, a dotted key, with any that no draw moves."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
        parts = [section, *map(str, problem["loc"])]
        keys = [leaf.key for leaf in leaves_of(inputs)]
        # Pydantic's place may end in the name of a type, or in a list that no draw moves.
        while not any(is_under(key, ".".join(parts)) for key in keys):
            parts.pop()
        raise ImpossibleError(".".join(parts), problem["msg"]) from None
