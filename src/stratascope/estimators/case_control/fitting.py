"""Crude odds ratios from matched sets, by conditional logistic regression."""

import warnings
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import connected_components
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from stratascope.errors import InputError
from stratascope.estimators.case_control.correction import Z
from stratascope.estimators.case_control.programme import StudiedProgramme
from stratascope.model.closed_form import Floats
from stratascope.tables.matched_sets import MatchedSet
from stratascope.tables.odds_ratios import OddsRatio, period_names

NEVER = 0  # the reference category; the periods follow it

# The case's category and then the controls', with how many sets look like that.
Patterns = Counter[tuple[int, ...]]


class _CountedLogit(ConditionalLogit):
    """statsmodels loops over the sets in Python, so each pattern enters once, with its count."""

    def __init__(self, patterns: Patterns, categories: int) -> None:
        sizes = list(map(len, patterns))
        is_case = np.concatenate([np.arange(size) == 0 for size in sizes]).astype(int)
        exposure = np.eye(categories)[np.concatenate(list(patterns)), NEVER + 1 :]
        super().__init__(is_case, exposure, groups=np.repeat(np.arange(len(sizes)), sizes))
        self.counts = list(patterns.values())

    def loglike(self, params: Floats) -> float:
        return sum(n * self.loglike_grp(group, params) for group, n in enumerate(self.counts))

    def score(self, params: Floats) -> Floats:
        return np.sum([n * self.score_grp(g, params) for g, n in enumerate(self.counts)], axis=0)


def fit_odds_ratios(
    sets: list[MatchedSet], programme: StudiedProgramme, source: Path
) -> list[OddsRatio]:
    """A fit for each outcome and age band that the sets tell apart."""
    has_ages, has_stages = sets[0].age is not None, sets[0].stage is not None
    starts = programme.age_bands if has_ages else programme.age_bands[:1]
    bands = list(map(range, starts, [*starts[1:], programme.ages.stop]))
    fitted = []
    for name, outcome in programme.outcomes.items():
        if outcome.from_stage and not has_stages:
            continue
        remedies = ["Add sets"]
        if has_ages:
            remedies.append("remove the column 'age' to pool the ages")
        if outcome.from_stage:
            remedies.append("remove the column 'stage' to fit all stages only")
        staged = [one for one in sets if (one.stage or "") >= (outcome.from_stage or "")]
        for band in bands:
            place = f"{source}, {name} at ages {band.start}-{band[-1]}"
            chosen = [one for one in staged if one.age is None or one.age in band]
            patterns = _patterns(chosen, programme.from_days)
            if obstacle := _obstacle(patterns, programme.from_days):
                raise InputError(f"{place}: {obstacle}. {', or '.join(remedies)}.")
            for period, estimate in enumerate(_fit(patterns, len(programme.periods) + 1)):
                fitted.append(OddsRatio(name, band.start, band[-1], period, *estimate))
    return fitted


def _patterns(sets: list[MatchedSet], from_days: Sequence[int]) -> Patterns:
    def category(days: float | None) -> int:
        return NEVER if days is None else bisect_right(from_days, days)

    return Counter(
        (category(one.case), *sorted(map(category, one.controls))) for one in sets if one.controls
    )


def _obstacle(patterns: Patterns, from_days: Sequence[int]) -> str | None:
    """Why the likelihood has no finite maximum, if it has none.

    Draw an arrow from each case's category to its controls'. As in a Bradley-Terry model, the
    maximum exists if and only if the arrows lead from every category to every other.
    """
    if not patterns:
        return "there are no matched sets"
    names = [
        "never tested",
        *(f"last tested {days} days before" for days in period_names(from_days)),
    ]
    arrows = np.zeros((len(names), len(names)), dtype=bool)
    for case, *controls in patterns:
        arrows[case, controls] = True
    for category, name in enumerate(names):
        as_case, as_control = arrows[category].any(), arrows[:, category].any()
        if not (as_case and as_control):
            nobody = "no control" if as_case else "no case" if as_control else "nobody"
            return f"{nobody} was {name}, so the odds ratios cannot be estimated"
    _, component = connected_components(arrows, connection="strong")
    if (apart := np.flatnonzero(component != component[NEVER])).size:
        return (
            f"the sets separate those {names[apart[0]]} from the never tested, "
            "so their odds ratio is zero, infinite or undefined"
        )
    return None


def _fit(patterns: Patterns, categories: int) -> Floats:
    """[period]: the odds ratio and its Wald interval."""
    model = _CountedLogit(patterns, categories)
    # Newton's steps can overshoot from afar, and BFGS stops short: one starts, the other ends.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        start = model.fit(method="bfgs", skip_hessian=True).params
    fit = model.fit(start_params=start, method="newton")
    return np.exp(fit.params[:, None] + np.outer(fit.bse, [0, -Z, Z]))
