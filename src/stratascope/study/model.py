"""What is simulated: a natural history, survival after diagnosis, and the tests."""

from collections.abc import Iterable
from typing import NamedTuple

from stratascope.inputs import Survival
from stratascope.structures import NaturalHistory
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.strategies import Strategy


class Model(NamedTuple):
    history: NaturalHistory
    survival: Survival
    """As in the study's table. Patients have `fitted_survival`."""
    screening: Screening

    @property
    def fitted_survival(self) -> Survival:
        return self.history.outlook.survival(self.survival)

    @property
    def structure(self) -> str:
        return self.history.name


def met_under(screening: Screening, strategies: Iterable[Strategy]) -> Screening:
    """Without the tests that these strategies do not offer, or the rules that they carry."""
    used = {COLONOSCOPY, *(test for strategy in strategies for test in strategy.tests)}
    tests = {name: screening.tests[name] for name in sorted(used)}
    return screening.model_copy(update={"tests": tests, "guidelines": {}, "recalls": {}})
