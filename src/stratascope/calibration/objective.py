"""What calibration minimises: standardised misfits and priors, over unbounded parameters."""

import numpy as np

from stratascope.calibration.coding import Coding
from stratascope.calibration.targets import Targets
from stratascope.errors import InputError
from stratascope.inputs import MALE, Outlook
from stratascope.structures.interface import NaturalHistory
from stratascope.structures.risk_index import Floats
from stratascope.study.disease import Calibration


class Objective:
    """Minus half the sum of the squared `residuals` is the log posterior density of a vector.

    A vector holds the structure's free parameters, each on its own scale. Of `assumed`, only the
    parameters that calibration does not fit matter.
    """

    def __init__(self, assumed: NaturalHistory, calibration: Calibration) -> None:
        self._assumed = assumed.model_copy(update={"multiplier": 1.0, "outlook": Outlook()})
        self._coding = Coding(assumed.free(calibration.prior))
        self.centre, self.parts = self._coding.centre, self._coding.parts
        self.targets = Targets(calibration, type(assumed))
        given = self._assumed.without_scales().model_dump_json(exclude=set(assumed.fitted))
        self.key = given + calibration.model_dump_json(exclude={"keep", "mortality"})
        """Objectives with the same key are the same."""
        self._fitted = np.array([row.fitted for row in self.targets.rows])
        self._observed = np.array([row.observed for row in self.targets.rows])
        self._tolerance = np.array([row.tolerance for row in self.targets.rows])

        adenomas, *_ = self.to_history(self.centre).pathways
        first = np.flatnonzero(adenomas.arising(MALE, 1).sum(axis=0))[0]
        if "sizes" not in assumed.ignores and min(calibration.sizes, default=np.inf) <= first:
            raise InputError(
                f"calibration.sizes has age {min(calibration.sizes)}, but no adenoma arises until "
                f"after {first}. Remove it, or lower calibration.prior.onset_ages."
            )

    def residuals(self, vector: Floats) -> Floats:
        """Each fitted target's misfit and then each prior's, in standard deviations."""
        misfit = (self.targets.model(self.to_history(vector)) - self._observed) / self._tolerance
        priors = self._coding.penalty @ (vector - self.centre)
        return np.concatenate([misfit[self._fitted], priors])

    def vector_of(self, history: NaturalHistory) -> Floats:
        """Of a structure that takes its free parameters as they are."""
        return self._coding.vector(dict(history))

    def to_history(self, vector: Floats) -> NaturalHistory:
        """The natural history at multiplier 1."""
        return self._assumed.with_free(self._coding.values(vector))
