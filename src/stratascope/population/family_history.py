"""How screening hides family history (Newcomb et al., Epidemiology 2012, appendix).

A parent whose cancer is prevented leaves two children at high risk, and without the warning.
"""

from typing import NamedTuple

from stratascope.inputs import RiskGroups
from stratascope.study.population import FamilyHistory


class Generation(NamedTuple):
    generation: int
    observed_history: float
    """The share with a parent who had CRC."""
    hidden_history: float
    """The share with a parent who would have had it, but for screening."""
    no_history: float
    risk_of_others: float
    """Unscreened, among those without an observed history."""
    relative_risk: float
    """Of an observed history, as a study of this generation would find it."""


def generations(family: FamilyHistory) -> list[Generation]:
    """From the first, which is not screened, to `family.generation`."""
    high, low = family.risk_with_history, family.risk_without
    observed, hidden = 2 * low / (1 - 2 * high + 2 * low), 0.0  # the steady state, unscreened
    found = []
    for number in range(1, family.generation + 1):
        efficacy = family.efficacy if number > 1 else 0
        left_history = 1 - efficacy * family.uptake_history
        left_others = 1 - efficacy * family.uptake_others
        neither = 1 - observed - hidden
        due_history, due_others = high * observed, high * hidden + low * neither
        others = due_others / (1 - observed)
        ratio = high * left_history / (others * left_others) if left_others else float("nan")
        found.append(Generation(number, observed, hidden, neither, others, ratio))
        observed = 2 * (left_history * due_history + left_others * due_others)
        hidden = 2 * ((1 - left_history) * due_history + (1 - left_others) * due_others)
    return found


def family_history_groups(family: FamilyHistory) -> RiskGroups:
    """Each group's score is its unscreened risk, relative to the generation's mean."""
    last = generations(family)[-1]
    shares = {last.risk_of_others: 1 - last.observed_history}
    if last.observed_history:
        shares[family.risk_with_history] = last.observed_history
    mean = sum(risk * share for risk, share in shares.items())
    return RiskGroups(
        crc_risk=tuple(round(risk / mean, 6) for risk in shares),
        ccd_risk=(1.0,),
        weights=tuple((share,) for share in shares.values()),
    )
