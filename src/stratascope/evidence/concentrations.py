"""Quantitative FIT against studies of its accuracy, and the fit of `qfit` to them."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from stratascope.engine.panel import Panel
from stratascope.inputs import SEXES
from stratascope.machine import default_cores
from stratascope.study.modalities import SOURCES, Bleeding, QuantitativeTest
from stratascope.study.model import Model
from stratascope.study.screening import Screening

QFIT = "qfit"
AGES = range(50, 77)
# Assumed: who was tested in the studies, in the Dutch programme's first year, in its first rounds
# so far, and twice and three times in it
STUDIES, FIRST_YEAR, FIRST_ROUNDS, TWICE, THRICE = (50, 75), (63, 76), (55, 75), (63, 73), (60, 70)
DUTCH_CUTOFF, FOLLOW_UP = 47, 0.84
BANDS = {"second": (0, 15, 47), "third": (0, 2.6, 10, 20, 47)}  # upper ends


class StoolSamples:
    """A panel's results in rounds two years apart. A key of published.csv gives a figure."""

    def __init__(self, panel: Panel, screening: Screening) -> None:
        self._panel, self._screening, self._first = panel, screening, panel.look(screening, QFIT)

    @cached_property
    def _second(self) -> np.ndarray:
        return self._panel.look(self._screening, QFIT, 2)

    @cached_property
    def _third(self) -> np.ndarray:
        return self._panel.look(self._screening, QFIT, 4)

    def _tested(self, ages: tuple[int, int], years_on: int = 0) -> np.ndarray:
        age = self._panel.age
        return (age >= ages[0]) & (age <= ages[1]) & (self._first["symptoms"] > age + years_on)

    @cached_property
    def _groups(self) -> dict[str, np.ndarray]:
        """By what a colonoscopy finds."""
        found, tested = self._first, self._tested(STUDIES)
        neoplasia = _neoplasia(found)
        groups = {
            "everyone": tested,
            "nothing": ~neoplasia & (found["adenomas"] == 0),
            "small": ~neoplasia & (found["adenomas"] > 0),
            "advanced": neoplasia & ~found["cancer"],
            "cancer": found["cancer"],
            "neoplasia": neoplasia,
            "not_neoplasia": ~neoplasia,
        }
        groups |= {sex: self._panel.sex == sex for sex in SEXES}
        groups |= {f"stage_{stage + 1}": found["stage"] == stage for stage in range(4)}
        return {name: members & tested for name, members in groups.items()}

    def __getitem__(self, key: str) -> float:
        figure, whom, number = key.split("/")
        if figure in BANDS:
            return self._later_round(figure, whom, float(number))
        level = self._first["concentration"]
        positive = level >= float(number)
        if figure == "programme":
            return self._programme(whom, positive)
        group, neoplasia = self._groups[whom], self._groups["neoplasia"]
        if figure.startswith("quartile"):
            return float(np.quantile(level[group & positive], int(figure[-1]) / 4))
        event, among = {
            "positive": (positive, group),
            "sensitivity": (positive, group),
            "specificity": (~positive, group & ~neoplasia),
            "yield": (positive & neoplasia, group),
            "among_positive": (group, positive & self._groups["everyone"]),
        }[figure]
        return 100 * _share(event, among)

    def _programme(self, figure: str, positive: np.ndarray) -> float:
        found = self._first
        if figure == "positive":
            return 100 * _share(positive, self._tested(FIRST_YEAR))
        if figure == "ppv":
            return 100 * _share(_neoplasia(found), positive & self._tested(FIRST_YEAR))
        tested = self._tested(FIRST_ROUNDS)
        if figure == "cancers_found":
            return 1000 * FOLLOW_UP * _share(positive & found["cancer"], tested)
        return 1000 * _share(~positive & (found["symptoms"] < self._panel.age + 2), tested)

    def _later_round(self, which: str, figure: str, upper: float) -> float:
        """Among people whose earlier tests were negative, by the band of the last one."""
        last = self._first["concentration"]
        if which == "second":
            tested, now = self._tested(TWICE, 2), self._second
        else:
            tested = self._tested(THRICE, 4) & (last < DUTCH_CUTOFF)
            last, now = self._second["concentration"], self._third
        if figure == "undetected":
            return 100 * _share(last == 0, tested & (last < upper))
        lower = BANDS[which][BANDS[which].index(upper) - 1]
        band = tested & ((last > lower) & (last < upper) if upper else last == 0)
        positive = now["concentration"] >= DUTCH_CUTOFF
        if figure == "positive":
            return 100 * _share(positive, band)
        return 1000 * FOLLOW_UP * _share(positive & _neoplasia(now), band)


def _neoplasia(found: np.ndarray) -> np.ndarray:
    return found["large"] | found["cancer"]


def _share(event: np.ndarray, among: np.ndarray) -> float:
    return int(np.count_nonzero(event & among)) / max(int(np.count_nonzero(among)), 1)


def panel_of(model: Model, people: int) -> Panel:
    return Panel(model.history, model.survival, AGES, min(people, 250_000))


# The search starts here. So does a weak prior, with a standard deviation of PRIOR on the log scale.
START = {
    **dict(zip(SOURCES, (0.06, 0.02, 0.1, 2.5, 60, 150), strict=True)),
    **{"background_lasting": 1.5, "adenoma_lasting": 1.5, "cancer_lasting": 1.2},
    **{"background_noise": 2.3, "adenoma_noise": 1.8, "cancer_noise": 1.2},
    **{"male_ratio": 1.5, "decade_ratio": 1.3, "detection_limit": 1},
}
PRIOR, STEP, WIDEST = 2, 0.04, 10


def _test(logs: np.ndarray, digits: int = 17) -> QuantitativeTest:
    values = {name: float(f"{v:.{digits}g}") for name, v in zip(START, np.exp(logs), strict=True)}
    bleeding = {}
    for source in SOURCES:
        kind = source.split("_")[-1] if source.endswith(("background", "cancer")) else "adenoma"
        spreads = {part: min(values[f"{kind}_{part}"], WIDEST) for part in ("lasting", "noise")}
        bleeding[source] = Bleeding(median=values[source], **spreads)
    others = {name: values[name] for name in values.keys() & QuantitativeTest.model_fields}
    return QuantitativeTest.model_validate({"bleeding": bleeding, **others})


def fit_test(models: Sequence[Model], people: int, targets: pd.DataFrame) -> QuantitativeTest:
    """One test for all these calibrated models. A target's range is two standard deviations."""
    panels, screening = [panel_of(model, people) for model in models], models[0].screening
    start, spread = np.log([*START.values()]), np.log(targets.high / targets.low).to_numpy() / 4

    def misfits(logs: np.ndarray) -> np.ndarray:
        tried = screening.model_copy(update={"tests": screening.tests | {QFIT: _test(logs)}})
        ours = [
            [samples[k] for k in targets.key]
            for samples in (StoolSamples(p, tried) for p in panels)
        ]
        off = np.log(np.maximum(ours, 1e-3) / targets.published.to_numpy()) / spread
        return np.append(off / np.sqrt(len(panels)), (logs - start) / PRIOR)

    with ThreadPoolExecutor(default_cores()) as pool:
        found = least_squares(misfits, start, _slopes(misfits, pool), ftol=1e-4, max_nfev=30)
    return _test(found.x, digits=3)


def _slopes(misfits: Callable[[np.ndarray], np.ndarray], pool: ThreadPoolExecutor) -> Callable:
    """Over wide steps, since counts of people do not change smoothly."""

    def at(logs: np.ndarray) -> np.ndarray:
        steps = STEP * np.eye(len(logs))
        up, down = (np.array([*pool.map(misfits, logs + sign * steps)]) for sign in (1, -1))
        return (up - down).T / (2 * STEP)

    return at
