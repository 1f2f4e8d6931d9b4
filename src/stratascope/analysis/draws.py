"""The inputs of one draw of a probabilistic sensitivity analysis."""

import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from stratascope.analysis.drawn_inputs import (
    ImpossibleError,
    at_quantile,
    inputs_of,
    leaves_of,
    moves,
    possible,
    validated,
    with_numbers,
)
from stratascope.calibration.shifts import Shifts
from stratascope.errors import InputError, did_you_mean
from stratascope.inputs import Frozen
from stratascope.study import Study
from stratascope.study.accuracy import own_values
from stratascope.study.blends import Measure
from stratascope.study.cases import Valuation
from stratascope.study.changes import Changes
from stratascope.study.conflicts import disutility_items, price_items
from stratascope.study.costs import Cost
from stratascope.study.dotted_keys import as_in_study, is_under
from stratascope.study.economics import Economics
from stratascope.study.modalities import QuantitativeTest
from stratascope.study.model import Model
from stratascope.study.population import PopulationKeys
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.shipped import shipped_spreads
from stratascope.study.strategies import Strategy
from stratascope.study.uncertainty import Uncertain
from stratascope.study.wording import harm_words, words_for_test

DRAW_COLUMNS = (
    *("draw", "qalys_difference", "cost_difference", "net_benefit_difference", "best_uniform"),
    *("best_uniform_gain", "by_sex_gain", "by_group_gain", "stratified_gain"),
)
FIRST = 20  # draws, which show a plain mistake at once
TAIL = 1e-12  # a quantile that no draw reaches


class Drawn(NamedTuple):
    model: Model
    valuation: Valuation
    means: dict[str, float]
    """Of each parameter's values."""
    changes: dict[str, Changes | None]
    """What each measure does."""
    shifts: Shifts
    """They take time, so the model's natural history is still without them."""

    def option(self, strategy: Strategy) -> Strategy:
        if not strategy.measure:
            return strategy
        measure = strategy.measure._replace(changes=self.changes[strategy.name])
        return strategy._replace(measure=measure)


class Draws:
    """A draw depends on the seed, its number and each parameter's name, and on nothing else."""

    def __init__(
        self,
        model: Model,
        valuation: Valuation,
        strategies: Sequence[Strategy],
        parameters: Mapping[str, Uncertain],
        seed: int,
    ) -> None:
        """`strategies` are the base case's. The valuation may hold the risk test's price."""
        self._model, self._valuation, self._spreads, self._seed = model, valuation, parameters, seed
        self._tests = list(dict.fromkeys(test for s in strategies for test in s.tests))
        self._measures = [strategy for strategy in strategies if strategy.measure]
        self._keys = keys = [
            each.key for each in leaves_of(inputs_of(model, valuation, strategies))
        ]
        used = [(place, key) for place, key in enumerate(keys) if self._is_used(as_in_study(key))]
        self.parameters: dict[str, list[int]] = {}
        """For each parameter that matters to the base case, the places of the values it moves."""
        for name, parameter in parameters.items():
            if moved := [place for place, key in used if moves(parameter, key)]:
                self.parameters[name] = moved
        self._varied = [
            keys[place]
            for name, places in self.parameters.items()
            if parameters[name].sd or parameters[name].cv
            for place in places
        ]

    @classmethod
    def of(cls, study: Study, structure: str) -> "Draws":
        strategies = [*study.under(structure).base_strategies, *study.past.strategies]
        parameters, seed = study.uncertainty.parameters, study.simulation.seed
        return cls(
            study.model(structure),
            Valuation(study.population, study.economics),
            strategies,
            parameters,
            seed,
        )

    def _is_used(self, key: str) -> bool:
        referring = [test for test in self._tests if test != COLONOSCOPY]
        match key.split("."):
            case ["population", "calibration_slope"] | ["economics", "risk_test_cost"]:
                return self._valuation.population.has_score
            case ["screening", "tests", test, *rest]:
                is_replaced = ".".join(rest) in self._own_accuracy(test)
                return (test == COLONOSCOPY or test in referring) and not is_replaced
            case ["economics", "prices", item, *_]:
                return item in price_items(self._valuation.economics, referring)
            case ["economics", "disutilities", item]:
                return item in disutility_items(self._valuation.economics, referring)
        return True

    def _own_accuracy(self, test: str) -> dict[str, float]:
        """The structure's, which its posterior moves."""
        return own_values(self._model.history, test, self._model.screening.tests[test])

    def held_fixed(self) -> list[str]:
        """In words, the main inputs that no parameter gives a spread."""
        inputs = {
            "survival": "survival.hazard_ratio",
            "the population's level of risk": "natural_history.multiplier",
            "the price of colonoscopy": "economics.prices.*_colonoscopy",
            "the cost of cancer care": "economics.prices.*_[1-4]",
        }
        if self._valuation.population.has_score:
            inputs["the risk test's accuracy"] = "population.calibration_slope"
            inputs["the risk test's price"] = "economics.risk_test_cost"
        screening = self._model.screening
        if any(min(screening.attendance(test).chances) < 1 for test in self._tests):
            inputs["uptake"] = "screening.tests.*.attendance screening.adherence.invitation"
        if screening.adherence.follow_up < 1:
            inputs["follow-up after a positive test"] = "screening.adherence.follow_up"
        if self._valuation.population.groups:
            inputs["the differences between groups"] = "population.groups"
        for each in self._measures:
            key = f"strategies.{each.name.replace(' ', '?')}"
            if each.measure and each.measure.changes:
                effects = " ".join(f"{key}.{name}" for name in Changes.model_fields)
                inputs[f"the effect of {each.title}"] = effects
            if self._valuation.economics.measure_costs[each.name] != Cost():
                inputs[f"the cost of {each.title}"] = f"{key}.cost"
        for harm in self._valuation.economics.complications:
            inputs[f"the cost of {harm_words(harm)}s"] = f"economics.prices.{harm}"
        for test in self._tests:
            name = re.sub("^(.* test)$", r"the \1", words_for_test(test))
            quantitative = isinstance(screening.tests[test], QuantitativeTest)
            for key in ["bleeding"] if quantitative else ["sensitivity", "specificity"]:
                words = "accuracy" if quantitative else key
                if not any(is_under(own, key) for own in self._own_accuracy(test)):
                    inputs[f"the {words} of {name}"] = f"screening.tests.{test}.{key}"
            inputs.setdefault(f"the price of {name}", f"economics.prices.{test}")
        return [
            words
            for words, patterns in inputs.items()
            if not any(is_under(key, *patterns.split()) for key in self._varied)
        ]

    def quantile(self, name: str, number: int) -> float:
        return np.random.default_rng([self._seed, number, zlib.crc32(name.encode())]).random()

    def draw(self, number: int) -> Drawn:
        try:
            return self.at({name: self.quantile(name, number) for name in self.parameters})
        except ImpossibleError as error:
            raise InputError(
                f"uncertainty.parameters: draw {number} makes {error}. Narrow the spread of "
                f"{' or '.join(self.moving(error.key))}, or use a beta. `null` drops a parameter."
            ) from None

    def moving(self, key: str) -> list[str]:
        """The parameters that move a number at or under this key."""
        under = {
            place
            for place, each in enumerate(self._keys)
            if is_under(each, key) or is_under(as_in_study(each), key)
        }
        return [name for name, places in self.parameters.items() if under.intersection(places)]

    def at(self, quantiles: Mapping[str, float]) -> Drawn:
        """With these parameters at these quantiles, and the others at their means."""
        model, valuation, means = self._model, self._valuation, {}
        inputs = inputs_of(model, valuation, self._measures)
        leaves = list(leaves_of(inputs))
        for name, quantile in quantiles.items():
            moved = [leaves[place] for place in self.parameters[name]]
            for leaf in moved:
                leaf.holder[leaf.name] = at_quantile(
                    name, self._spreads[name], leaf.holder[leaf.name], quantile
                )
            means[name] = float(np.mean([leaf.holder[leaf.name] for leaf in moved]))
        return self._with(inputs, means)

    def _with(self, inputs: dict, means: dict[str, float]) -> Drawn:
        (keys, priced), (history, survival, _) = self._valuation, self._model

        def section(kind: type[Frozen], name: str, **others: Any) -> Any:
            return validated(kind, name, inputs, others | inputs[name])

        screening, ratio = section(Screening, "screening"), inputs["survival"]["hazard_ratio"]
        economics = dict(section(Economics, "economics", wtp=0))
        del economics["wtp"]  # never drawn, and the case need not have it
        numbers = inputs["population"]["groups"]
        groups = {name: with_numbers(keys.groups[name], numbers[name], ratio) for name in numbers}
        people = dict(keys) | inputs["population"] | {"groups": groups}
        keys = validated(PopulationKeys, "population", inputs, people)
        screenings, changes = [possible(g, screening) for g in keys.groups.values()], {}
        for name, values in inputs["strategies"].items():
            measure = validated(Measure, f"strategies.{name}", inputs, values)
            changes[name], economics["measure_costs"][name] = measure.changes, measure.cost
            for each in screenings or [screening]:
                possible(measure, each)
        history = section(type(history), "natural_history", **dict(history))
        model = Model(history, survival.scaled(ratio), screening)
        valuation = Valuation(keys, priced.model_copy(update=economics))
        for name in (name for name, ratio in inputs["calibration"].items() if ratio <= 0):
            raise ImpossibleError(f"calibration.{name}", "it must be above 0")
        return Drawn(model, valuation, means, changes, Shifts(**inputs["calibration"]))


def check_draws(study: Study) -> None:
    """Refuse a name that is taken, a key that names no number, and an impossible draw."""
    if study.uncertainty.draws:
        _check_names(study)
        _check_keys(study)
        for structure in study.structures:
            draws = Draws.of(study, structure)
            for number in _doubtful(draws, study.uncertainty.draws):
                draws.draw(number)


def _check_names(study: Study) -> None:
    taken = list(DRAW_COLUMNS)
    if study.uncertainty.natural_history:
        for history in (study.model(structure).history for structure in study.structures):
            fitted = set(history.fitted) - {"multiplier"}  # the posterior leaves it as it is
            taken += [rf"{name}(_\d+)?" for name in fitted]
    for name in study.uncertainty.parameters:
        if re.fullmatch("|".join(taken), name):
            raise InputError(
                f"uncertainty.parameters.{name}: draws.csv has another column of this name. "
                f"Rename the parameter, say to my_{name}."
            )


def _check_keys(study: Study) -> None:
    valuation = Valuation(study.population, study.economics)
    inputs = inputs_of(study.model(study.structures[0]), valuation, study.measures)
    keys = [leaf.key for leaf in leaves_of(inputs)]
    offered = (*study.base_strategies, *study.past.strategies)
    used = {COLONOSCOPY, *(test for s in offered for test in s.tests)}
    unused = [
        pattern
        for test in study.screening.tests.keys() - used
        for pattern in (
            f"screening.tests.{test}",
            f"economics.prices.{test}",
            f"economics.disutilities.{test}_*tive",
        )
    ]
    for name, parameter in study.uncertainty.parameters.items():
        for key in parameter.keys:
            if is_under(key, *unused) or any(is_under(each, key) for each in keys):
                continue
            # A shipped spread goes with the input that a study drops.
            if key not in shipped_spreads():
                raise InputError(
                    f"uncertainty.parameters.{name}: no number has the key {key}. "
                    f"{did_you_mean(key, keys)}"
                )


def _doubtful(draws: Draws, count: int) -> Iterator[int]:
    """The few draws among which there is an impossible one, if there is any."""
    yield from range(min(count, FIRST))
    for names in _near_a_limit(draws):
        quantiles = np.array([[draws.quantile(name, n) for n in range(count)] for name in names])
        yield from (*quantiles.argmin(axis=1), *quantiles.argmax(axis=1))
        for (one, other), (up, right) in product(
            combinations(quantiles, 2), product((1, -1), repeat=2)
        ):
            # Those that no other draw outdoes in both parameters
            order = np.argsort(up * one)
            further = right * other[order]
            yield from order[further == np.maximum.accumulate(further)]


def _near_a_limit(draws: Draws) -> list[tuple[str, ...]]:
    """Sets of parameters whose far tails are impossible.

    A limit binds one number or two, and any two parameters meet here in all four corners.
    """
    names, found = list(draws.parameters), []
    for bit, ends in product(range(len(names).bit_length()), product((TAIL, 1 - TAIL), repeat=2)):
        corner = {name: ends[(place >> bit) % 2] for place, name in enumerate(names)}
        while corner:
            try:
                draws.at(corner)
                break
            except ImpossibleError as error:
                found.append(tuple(draws.moving(error.key)))
                corner = {name: end for name, end in corner.items() if name not in found[-1]}
    return list(dict.fromkeys(found))
