"""What calibration minimises: standardised misfits and priors, over unbounded parameters."""

import numpy as np
from scipy.special import expit, logit, softmax

from stratascope.calibration.targets import Targets
from stratascope.errors import InputError
from stratascope.inputs import STAGES
from stratascope.model.closed_form import Floats
from stratascope.study.disease import Calibration, NaturalHistory

GROWTH = 4  # medium_at, large_at, years_to_medium and years_to_large
REACH = 30  # parameters are clipped to this on their log or logit scale, where nothing overflows


class Objective:
    """Minus half the sum of the squared `residuals` is the log posterior density of a vector.

    A vector holds log onset and the logit progressive share at the prior's ages, the log mean
    dwell, the four growth parameters, and the log odds of stages II to IV against stage I.
    Of `assumed`, only the parameters that calibration does not fit matter.
    """

    def __init__(self, assumed: NaturalHistory, calibration: Calibration) -> None:
        prior = self._prior = calibration.prior
        if too_young := [age for age in calibration.sizes if age <= prior.onset_ages[0]]:
            raise InputError(
                f"calibration.sizes has age {too_young[0]}, but no adenoma arises until after "
                f"{prior.onset_ages[0]}. Remove it, or lower calibration.prior.onset_ages."
            )
        self._assumed = assumed
        self.targets = Targets(calibration)
        self._fitted = np.array([row.fitted for row in self.targets.rows])
        self._observed = np.array([row.observed for row in self.targets.rows])
        self._tolerance = np.array([row.tolerance for row in self.targets.rows])

        ends = np.cumsum([0, len(prior.onset_ages), len(prior.progressive_ages), 1, GROWTH])
        self.parts = [slice(*part) for part in zip(ends, [*ends[1:], None], strict=True)]
        self.centre = self.to_vector(self._prior_history())
        """The vector that the priors favour."""
        self._penalty = self._prior_rows()

    def residuals(self, vector: Floats) -> Floats:
        """Each fitted target's misfit and then each prior's, in standard deviations."""
        misfit = (self.targets.model(self.to_history(vector)) - self._observed) / self._tolerance
        return np.concatenate([misfit[self._fitted], self._penalty @ (vector - self.centre)])

    def to_history(self, vector: Floats) -> NaturalHistory:
        """The natural history at multiplier 1. It skips validation, for speed."""
        clipped = np.clip(vector, -REACH, REACH)
        onset, progressive, dwell, growth, stages = (clipped[part] for part in self.parts)
        medium_at, onward = expit(growth[:2]).tolist()
        years_to_medium, years_to_large = np.exp(growth[2:]).tolist()
        prior = self._prior
        fitted = {
            "onset": dict(zip(prior.onset_ages, np.exp(onset).tolist(), strict=True)),
            "progressive": dict(
                zip(prior.progressive_ages, expit(progressive).tolist(), strict=True)
            ),
            "mean_dwell": np.exp(dwell).item(),
            "medium_at": medium_at,
            "large_at": medium_at + (1 - medium_at) * onward,
            "years_to_medium": years_to_medium,
            "years_to_large": years_to_large,
            "clinical_stages": tuple(softmax(np.append(0, stages)).tolist()),
            "multiplier": 1.0,
        }
        return self._assumed.model_copy(update=fitted)

    def to_vector(self, history: NaturalHistory) -> Floats:
        """The inverse of `to_history`, with the curves read at the prior's ages."""

        def at(ages: tuple[int, ...], curve: dict[int, float]) -> Floats:
            known = sorted(curve)
            return np.interp(ages, known, [curve[age] for age in known])

        def log(values: Floats | tuple[float, ...]) -> Floats:
            return np.log(np.maximum(values, np.exp(-REACH)))

        remaining = 1 - history.medium_at
        onward = (history.large_at - history.medium_at) / remaining if remaining else 0
        stages = log(history.clinical_stages)
        parts = [
            log(at(self._prior.onset_ages, history.onset)),
            logit(at(self._prior.progressive_ages, history.progressive)),
            log((history.mean_dwell,)),
            logit([history.medium_at, onward]),
            log((history.years_to_medium, history.years_to_large)),
            stages[1:] - stages[0],
        ]
        return np.clip(np.concatenate(parts), -REACH, REACH)

    def _prior_history(self) -> NaturalHistory:
        prior = self._prior
        centres = prior.model_dump(include=set(NaturalHistory.model_fields)) | {
            "onset": {0: prior.onset},
            "progressive": {0: prior.progressive},
            "clinical_stages": (1 / len(STAGES),) * len(STAGES),
        }
        return self._assumed.model_copy(update=centres)

    def _prior_rows(self) -> Floats:
        """The matrix that turns a vector's distance from the centre into prior residuals."""
        prior, unit = self._prior, np.eye(self.centre.size)
        onset, progressive, _, growth, _ = self.parts
        spread = np.full(self.centre.size, prior.spread)
        spread[growth] = prior.growth_spread
        rows = [unit / spread]
        for part, ages in ((onset, prior.onset_ages), (progressive, prior.progressive_ages)):
            slopes = np.diff(unit[part], axis=0) / (np.diff(ages)[:, None] / 10)
            rows.append(np.diff(slopes, axis=0) / prior.bend)
        return np.vstack(rows)
