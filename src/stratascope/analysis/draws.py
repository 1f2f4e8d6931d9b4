"""The inputs of one draw of a probabilistic sensitivity analysis."""

import zlib
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError
from scipy.special import betaincinv, gammaincinv

from stratascope.errors import InputError, did_you_mean
from stratascope.inputs import Survival
from stratascope.study import Study
from stratascope.study.economics import Economics
from stratascope.study.modalities import QuantitativeTest
from stratascope.study.population import PopulationKeys
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.strategies import label
from stratascope.study.uncertainty import Uncertain


class Leaf(NamedTuple):
    key: str
    holder: dict
    name: Any


class Draws:
    """A draw depends on the seed, its number and each parameter's name, and on nothing else."""

    def __init__(self, study: Study) -> None:
        self._study = study
        leaves = list(_leaves(self._inputs()))
        used = {COLONOSCOPY, *(test for s in study.base_strategies for test in s.tests)}
        unused = [
            pattern
            for test in study.screening.tests.keys() - used
            for pattern in (
                f"screening.tests.{test}",
                f"economics.prices.{test}",
                f"economics.disutilities.{test}_*tive",
            )
        ]
        self.parameters: dict[str, list[int]] = {}
        """For each parameter that matters to the base case, the places of the values it moves."""
        for name, parameter in study.uncertainty.parameters.items():
            for key in parameter.keys:
                if not (_matches(key, *unused) or any(_matches(leaf.key, key) for leaf in leaves)):
                    hint = did_you_mean(key, (leaf.key for leaf in leaves))
                    raise InputError(
                        f"uncertainty.parameters.{name}: no number has the key {key}. {hint}"
                    )
            if moved := [
                place
                for place, leaf in enumerate(leaves)
                if _matches(leaf.key, *parameter.keys) and not _matches(leaf.key, *unused)
            ]:
                self.parameters[name] = moved
        self._varied = [
            leaves[place].key
            for name, places in self.parameters.items()
            if (spread := study.uncertainty.parameters[name]).sd or spread.cv
            for place in places
        ]

    def held_fixed(self) -> list[str]:
        """In words, the main inputs that no parameter gives a spread."""
        inputs = {
            "the risk test's accuracy": "population.calibration_slope",
            "the risk test's price": "economics.risk_test_cost",
            "survival": "survival.hazard_ratio",
            "the onset multiplier": "natural_history.multiplier",
            "the price of colonoscopy": "economics.prices.*_colonoscopy",
        }
        for test in dict.fromkeys(t for s in self._study.base_strategies for t in s.tests):
            quantitative = isinstance(self._study.screening.tests[test], QuantitativeTest)
            for key in ["bleeding"] if quantitative else ["sensitivity", "specificity"]:
                words = "accuracy" if quantitative else key
                inputs[f"the {words} of {label(test)}"] = f"screening.tests.{test}.{key}"
            inputs.setdefault(f"the price of {label(test)}", f"economics.prices.{test}")
        return [
            words
            for words, pattern in inputs.items()
            if not any(_matches(key, pattern) for key in self._varied)
        ]

    def _inputs(self) -> dict[str, Any]:
        economics = self._study.economics
        prices = {item: dict(by_age) for item, by_age in economics.all_prices.items()}
        return {
            "screening": self._study.screening.model_dump(),
            "economics": economics.model_dump(exclude={"price_changes", "wtp"})
            | {"prices": prices},
            "population": {"calibration_slope": self._study.population.calibration_slope},
            "natural_history": {"multiplier": self._study.history.multiplier},
            "survival": {"hazard_ratio": 1.0},
        }

    def draw(self, number: int) -> tuple[Study, dict[str, float]]:
        """The study with this draw's inputs, and the mean of each parameter's values."""
        study, inputs, means = self._study, self._inputs(), {}
        leaves = list(_leaves(inputs))
        for name, places in self.parameters.items():
            quantile = np.random.default_rng(
                [study.simulation.seed, number, zlib.crc32(name.encode())]
            ).random()
            moved = [leaves[place] for place in places]
            for leaf in moved:
                leaf.holder[leaf.name] = _at_quantile(
                    name, study.uncertainty.parameters[name], leaf.holder[leaf.name], quantile
                )
            means[name] = float(np.mean([leaf.holder[leaf.name] for leaf in moved]))
        try:
            screening = Screening.model_validate(inputs["screening"])
            economics = Economics.model_validate(inputs["economics"] | {"wtp": study.economics.wtp})
            population = PopulationKeys.model_validate(
                dict(study.population) | inputs["population"]
            )
            history = study.history.model_validate(dict(study.history) | inputs["natural_history"])
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError(
                f"uncertainty.parameters: draw {number} makes {'.'.join(map(str, problem['loc']))} "
                f"impossible ({problem['msg']}). Narrow its distribution, or use a beta."
            ) from None
        drawn = study.with_history(history).replace(
            screening=screening,
            economics=economics,
            population=population,
            survival=_scaled(study.survival, inputs["survival"]["hazard_ratio"]),
        )
        return drawn, means


def _scaled(survival: Survival, hazard_ratio: float) -> Survival:
    """With the hazard of CRC death times a ratio, at every stage, age and year."""
    curves = tuple(
        curve.model_copy(update={"survival": tuple(s**hazard_ratio for s in curve.survival)})
        for curve in survival.curves
    )
    return survival.model_copy(update={"curves": curves})


def _leaves(values: dict, prefix: str = "") -> Iterator[Leaf]:
    for name, value in values.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{name}.")
        elif isinstance(value, float):
            yield Leaf(f"{prefix}{name}", values, name)


def _matches(key: str, *patterns: str) -> bool:
    return any(
        fnmatchcase(key, pattern) or fnmatchcase(key, f"{pattern}.*") for pattern in patterns
    )


def _at_quantile(name: str, parameter: Uncertain, mean: float, quantile: float) -> float:
    variance = (parameter.sd or mean * (parameter.cv or 0)) ** 2
    if not variance or not mean or (parameter.distribution == "beta" and mean == 1):
        return mean
    if parameter.distribution == "gamma":
        return float(gammaincinv(mean**2 / variance, quantile) * variance / mean)
    if (size := mean * (1 - mean) / variance - 1) <= 0:
        raise InputError(
            f"uncertainty.parameters.{name}: no beta distribution has mean {mean:g} and standard "
            f"deviation {variance**0.5:g}. Lower the spread, or use a gamma."
        )
    return float(betaincinv(mean * size, (1 - mean) * size, quantile))
