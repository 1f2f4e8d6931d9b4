"""The range over which the analysis varies each input."""

from collections.abc import Iterator
from typing import Any

from stratascope.analysis.drawn_inputs import at_quantile, inputs_of, leaves_of, moves
from stratascope.analysis.value_of_information import INTERVAL
from stratascope.inputs import START_AGE, at
from stratascope.report.input_values import number_text
from stratascope.structures import STRUCTURES, Pathways
from stratascope.structures.pathways.priors import priors
from stratascope.study import Study
from stratascope.study.cases import Valuation
from stratascope.study.dotted_keys import PRICE_CHANGES, PRICES, as_in_study, is_under

NOT_VARIED, HELD_FIXED, POSTERIOR = "not varied", "held fixed", "from the calibration"
DIGITS = 3
COMPLICATIONS = "economics.complications"  # shown as chances, but drawn by their coefficients
# What a draw moves in place of some inputs, and then its words
RATIOS = {
    "survival.hazard_ratio": ("survival", "calibration.mortality", "hazard of cancer death"),
    "calibration.adenoma_ratio": ("calibration.prevalence", "calibration.detected", "lesions"),
    "calibration.late_odds": ("calibration.stages", "odds of stage III or IV"),
}


class Ranges:
    def __init__(self, study: Study) -> None:
        self._study = study
        valuation = Valuation(study.population, study.economics)
        leaves = leaves_of(inputs_of(study.model(study.structures[0]), valuation, study.measures))
        self._means = {leaf.key: leaf.holder[leaf.name] for leaf in leaves}

    def of(self, key: str, unit: str, value: Any) -> str:
        """What each kind of analysis does to the input. `value` is as the table shows it."""
        found = [self._in_draws(key, unit, value), *self._in_thresholds(key, unit)]
        return "; ".join(filter(None, dict.fromkeys(found))) or NOT_VARIED

    def _in_thresholds(self, key: str, unit: str) -> Iterator[str]:
        for threshold in self._study.thresholds.values():
            for each in filter(None, (threshold, threshold.by)):
                if is_under(each.vary.replace(PRICE_CHANGES, PRICES), key):
                    ends = (number_text(end, unit) for end in each.between)
                    yield f"{' to '.join(ends)} (threshold analysis)"

    def _in_draws(self, key: str, unit: str, value: Any) -> str:
        study = self._study
        if not study.uncertainty.draws:
            return ""
        for history in (study.model(name).history for name in study.structures):
            drawn = set(history.fitted) - {"multiplier", *study.calibration.kept(history)}
            if history.name == Pathways.name and study.uncertainty.posterior:
                drawn |= priors().keys()
            if study.uncertainty.natural_history and key in (
                f"{history.section}.{name}" for name in drawn
            ):
                return POSTERIOR
        numbers = list(self._numbers(key, value))
        is_ratio = any(leaf in RATIOS for leaf, _, _ in numbers)
        own_unit = (
            "" if is_ratio or (is_under(key, COMPLICATIONS) and key not in self._means) else unit
        )
        spreads = []
        for name, parameter in study.uncertainty.parameters.items():
            intervals = []
            for leaf, mean, words in numbers:
                if moves(parameter, leaf):
                    low, high = (at_quantile(name, parameter, mean, q) for q in INTERVAL)
                    if low < high:
                        intervals.append(words.format(_interval(low, high, own_unit)))
            if intervals:
                spreads.append(f"{'; '.join(intervals)} (95% interval; {parameter.source})")
        # Parameters that move the same number do so one after the other.
        return ", and on top of that ".join(spreads) or HELD_FIXED

    def _numbers(self, key: str, value: Any) -> Iterator[tuple[str, float, str]]:
        """The input's numbers in a draw: key, mean, and the words around the interval."""
        start, means = f"{key}.", self._means
        parts = {leaf.removeprefix(start): leaf for leaf in means if leaf.startswith(start)}
        if ratios := [each for each, (*keys, _) in RATIOS.items() if is_under(key, *keys)]:
            yield from ((each, 1.0, f"{RATIOS[each][-1]} × {{}}") for each in ratios)
        elif key == "calibration.incidence.standardised":
            yield "natural_history.multiplier", value, "{}"
            yield "calibration.age_ratio", 1.0, "onset at 60 over onset at 30 × {}"
        elif key == "economics.colonoscopy_price":
            yield f"{PRICES}.diagnostic_colonoscopy.{START_AGE}", value, "{}"
        elif key == "economics.price_level":
            yield f"{PRICES}.initial_1.{START_AGE}", value, "{} for cancer care"
        elif key in (f"{kind.section}.multiplier" for kind in STRUCTURES.values()):
            yield "natural_history.multiplier", value, "{}"  # it moves that of every structure
        elif key in means:
            yield key, means[key], "{}"
        elif not is_under(as_in_study(key), PRICES):
            for part, leaf in parts.items():
                yield leaf, means[leaf], f"{part.replace('.', ' from ')}: {{}}"
        elif isinstance(value, dict):
            for age, leaf in parts.items():
                yield leaf, means[leaf], f"{{}} from {age}"
        else:
            by_age = {int(age): leaf for age, leaf in parts.items()}
            yield at(by_age, self._study.economics.prices_at_age or 0), value, "{}"


def _interval(low: float, high: float, unit: str) -> str:
    return f"{number_text(low, unit, DIGITS)} to {number_text(high, unit, DIGITS)}"
