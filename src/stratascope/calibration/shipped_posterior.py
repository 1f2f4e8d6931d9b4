"""Natural histories from the posterior that `stratascope fit` left, for one study."""

import numpy as np
import pandas as pd

from stratascope import mcmc
from stratascope.calibration.coding import Coding
from stratascope.calibration.mode import ROUGHLY, mode_of
from stratascope.calibration.objective import Objective
from stratascope.inputs import Posterior
from stratascope.structures import NaturalHistory
from stratascope.structures.interface import LEVELS
from stratascope.structures.pathways.priors import priors
from stratascope.study.disease import Calibration
from stratascope.study.dotted_keys import value_at, with_values


def drawn(history: NaturalHistory, posterior: Posterior, count: int) -> list[NaturalHistory]:
    """Their onset is still that of `history`.

    Each lies as far from `history` as its draw does from the best fit. So a value that a study
    states becomes the centre, and a mechanism that it switches off stays off.
    """
    free, histories = priors(), [history] * min(count, len(posterior.draws))
    numbers, first = np.array([posterior.best, *posterior.draws[:count]]), 0
    for key, prior in free.items():
        own = value_at(history, key)
        coding = Coding({key: prior._replace(centre=own)}) if _is_like(own, prior.centre) else None
        size = len(Coding({key: prior}).centre)
        columns, first = numbers[:, first : first + size], first + size
        if coding and np.isfinite(coding.centre).all():
            best, *others = (coding.vector({key: row}) for row in columns)
            histories = [
                with_values(each, coding.values(coding.centre + other - best))
                for each, other in zip(histories, others, strict=True)
            ]
    return histories


def _is_like(own: object, centre: object) -> bool:
    """A study may give a curve at other ages than those of the draws. It then stays as it is."""
    return not isinstance(own, dict) or (isinstance(centre, dict) and own.keys() == centre.keys())


def with_onset_refitted(history: NaturalHistory, calibration: Calibration) -> NaturalHistory:
    """The multiplier, the outlook and whatever `calibration.keep` names stay."""
    kept = {name: getattr(history, name) for name in (*calibration.kept(history), *LEVELS)}
    if set(history.fitted) <= set(kept):
        return history
    objective = Objective(history, calibration)
    refitted = objective.to_history(mode_of(objective, ROUGHLY))
    return refitted.model_copy(update=kept)


def summary(histories: list[NaturalHistory]) -> pd.DataFrame:
    """As that of a chain. The draws are independent, so there is nothing to converge."""
    values = pd.DataFrame(history.fitted_values() for history in histories)
    return pd.DataFrame(
        {"parameter": name, "median": x.median(), "mean": x.mean(), "sd": x.std()}
        | dict(zip(("hpd_low", "hpd_high"), mcmc.hpd(x.to_numpy()), strict=True))
        | {"r_hat": np.nan, "ess": float(len(x))}
        for name, x in values.items()
        if x.nunique() > 1
    )
