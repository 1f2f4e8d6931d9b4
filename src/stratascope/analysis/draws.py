"""The inputs of one draw of a probabilistic sensitivity analysis."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError
from scipy.special import betaincinv, gammaincinv

from stratascope.errors import InputError, did_you_mean
from stratascope.inputs import Survival
from stratascope.study import Study
from stratascope.study.conflicts import disutility_items, price_items
from stratascope.study.economics import Economics
from stratascope.study.modalities import QuantitativeTest
from stratascope.study.model import Model
from stratascope.study.population import PopulationKeys
from stratascope.study.schema import BASE, Case
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.strategies import Strategy, label
from stratascope.study.uncertainty import Uncertain


class Leaf(NamedTuple):
    key: str
    holder: dict
    name: Any


class Drawn(NamedTuple):
    model: Model
    case: Case
    means: dict[str, float]
    """Of each parameter's values."""


class Draws:
    """A draw depends on the seed, its number and each parameter's name, and on nothing else."""

    def __init__(
        self,
        model: Model,
        case: Case,
        strategies: Sequence[Strategy],
        parameters: Mapping[str, Uncertain],
        seed: int,
    ) -> None:
        """`strategies` are the base case's. Of the case, only what values a ledger is read."""
        self._model, self._case, self._spreads, self._seed = model, case, parameters, seed
        self._tests = list(dict.fromkeys(test for s in strategies for test in s.tests))
        keys = [leaf.key for leaf in _leaves(_inputs(model, case))]
        used = [(place, key) for place, key in enumerate(keys) if self._is_used(key)]
        self.parameters: dict[str, list[int]] = {}
        """For each parameter that matters to the base case, the places of the values it moves."""
        for name, parameter in parameters.items():
            if moved := [place for place, key in used if _matches(key, *parameter.keys)]:
                self.parameters[name] = moved
        self._varied = [
            keys[place]
            for name, places in self.parameters.items()
            if parameters[name].sd or parameters[name].cv
            for place in places
        ]

    @classmethod
    def of(cls, study: Study, structure: str) -> "Draws":
        strategies = study.under(structure).base_strategies
        parameters, seed = study.uncertainty.parameters, study.simulation.seed
        return cls(study.model(structure), study.cases[BASE], strategies, parameters, seed)

    def _is_used(self, key: str) -> bool:
        referring = [test for test in self._tests if test != COLONOSCOPY]
        match key.split("."):
            case ["screening", "tests", test, *_]:
                return test == COLONOSCOPY or test in referring
            case ["economics", "prices", item, *_]:
                return item in price_items(self._case.economics, referring)
            case ["economics", "disutilities", item]:
                return item in disutility_items(self._case.economics, referring)
        return True

    def held_fixed(self) -> list[str]:
        """In words, the main inputs that no parameter gives a spread."""
        inputs = {
            "the risk test's accuracy": "population.calibration_slope",
            "the risk test's price": "economics.risk_test_cost",
            "survival": "survival.hazard_ratio",
            "the onset multiplier": "natural_history.multiplier",
            "the price of colonoscopy": "economics.prices.*_colonoscopy",
        }
        for test in self._tests:
            quantitative = isinstance(self._model.screening.tests[test], QuantitativeTest)
            for key in ["bleeding"] if quantitative else ["sensitivity", "specificity"]:
                words = "accuracy" if quantitative else key
                inputs[f"the {words} of {label(test)}"] = f"screening.tests.{test}.{key}"
            inputs.setdefault(f"the price of {label(test)}", f"economics.prices.{test}")
        return [
            words
            for words, pattern in inputs.items()
            if not any(_matches(key, pattern) for key in self._varied)
        ]

    def draw(self, number: int) -> Drawn:
        model, case, means = self._model, self._case, {}
        inputs = _inputs(model, case)
        leaves = list(_leaves(inputs))
        for name, places in self.parameters.items():
            quantile = np.random.default_rng(
                [self._seed, number, zlib.crc32(name.encode())]
            ).random()
            moved = [leaves[place] for place in places]
            for leaf in moved:
                leaf.holder[leaf.name] = _at_quantile(
                    name, self._spreads[name], leaf.holder[leaf.name], quantile
                )
            means[name] = float(np.mean([leaf.holder[leaf.name] for leaf in moved]))
        try:
            screening = Screening.model_validate(inputs["screening"])
            economics = dict(Economics.model_validate(inputs["economics"] | {"wtp": 0}))
            population = PopulationKeys.model_validate(dict(case.population) | inputs["population"])
            history = model.history.model_validate(dict(model.history) | inputs["natural_history"])
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError(
                f"uncertainty.parameters: draw {number} makes {'.'.join(map(str, problem['loc']))} "
                f"impossible ({problem['msg']}). Narrow its distribution, or use a beta."
            ) from None
        del economics["wtp"]  # never drawn, and the case need not have it
        survival = _scaled(model.survival, inputs["survival"]["hazard_ratio"])
        return Drawn(
            Model(history, survival, screening),
            case._replace(
                population=population, economics=case.economics.model_copy(update=economics)
            ),
            means,
        )


def check_draws(study: Study) -> None:
    """Refuse a key that names no number, and a draw that no study could hold."""
    if not study.uncertainty.draws:
        return
    inputs = _inputs(study.model(study.structures[0]), study.cases[BASE])
    keys = [leaf.key for leaf in _leaves(inputs)]
    unpriced = [
        pattern
        for test in study.screening.tests
        for pattern in (f"economics.prices.{test}", f"economics.disutilities.{test}_*tive")
    ]
    for name, parameter in study.uncertainty.parameters.items():
        for key in parameter.keys:
            if not (_matches(key, *unpriced) or any(_matches(each, key) for each in keys)):
                raise InputError(
                    f"uncertainty.parameters.{name}: no number has the key {key}. "
                    f"{did_you_mean(key, keys)}"
                )
    draws = Draws.of(study, study.structures[0])
    for number in range(study.uncertainty.draws):
        draws.draw(number)


def _inputs(model: Model, case: Case) -> dict[str, Any]:
    prices = {item: dict(by_age) for item, by_age in case.economics.all_prices.items()}
    economics = case.economics.model_dump(exclude={"price_changes", "wtp"})
    return {
        "screening": model.screening.model_dump(),
        "economics": economics | {"prices": prices},
        "population": {"calibration_slope": case.population.calibration_slope},
        "natural_history": {"multiplier": model.history.multiplier},
        "survival": {"hazard_ratio": 1.0},
    }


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
