"""What is simulated: a natural history, survival after diagnosis, and the tests."""

from typing import NamedTuple

from stratascope.inputs import Survival
from stratascope.structures import NaturalHistory
from stratascope.study.screening import Screening


class Model(NamedTuple):
    history: NaturalHistory
    survival: Survival
    screening: Screening

    @property
    def structure(self) -> str:
        return self.history.name
