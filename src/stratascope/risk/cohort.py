"""A study's population as a grid of risk groups, ready to weigh a ledger."""

from typing import NamedTuple

import numpy as np

from stratascope.errors import InputError
from stratascope.inputs import RiskGroups
from stratascope.model.closed_form import expected_lesions
from stratascope.model.strata import EDGES, counts_within
from stratascope.risk.auc import groups_from_auc
from stratascope.risk.copula import TrueRisk, lesion_count_mixture, true_risk
from stratascope.risk.family_history import family_history_groups
from stratascope.risk.unscreened import unscreened_cases
from stratascope.study.disease import NaturalHistory
from stratascope.study.population import Auc, FamilyHistory, Population

EVERYONE = RiskGroups(crc_risk=(1.0,), ccd_risk=(1.0,), weights=((1.0,),))


class Cohort(NamedTuple):
    crc_risk: np.ndarray
    ccd_risk: np.ndarray
    weight: np.ndarray
    """[crc_risk, ccd_risk], summing to 1."""
    true_risk: TrueRisk
    """The risk index within each CRC-risk group."""
    strata: np.ndarray
    """[crc_risk, stratum]: each group as a mixture of the ledger's strata."""


def risk_groups(population: Population, history: NaturalHistory) -> RiskGroups:
    source = population.risk_groups
    if isinstance(source, Auc):
        cases = unscreened_cases(history, EVERYONE, population.life_table, population.male_share)
        return groups_from_auc(
            source.auc, cases / 1000, history.risk_variance, population.crc_edges
        )
    return family_history_groups(source) if isinstance(source, FamilyHistory) else source


def whole_true_risk(population: Population, history: NaturalHistory) -> TrueRisk:
    """Of every CRC-risk group, even if only some are run."""
    groups = risk_groups(population, history)
    return true_risk(groups, history.risk_variance, population.calibration_slope)


def cohort(population: Population, history: NaturalHistory) -> Cohort:
    groups = risk_groups(population, history)
    risk = whole_true_risk(population, history)
    rows = _select("crc_risk", groups.crc_risk, population.only.crc_risk)
    columns = _select("ccd_risk", groups.ccd_risk, population.only.ccd_risk)
    weight = np.array(groups.weights)[np.ix_(rows, columns)]
    if not weight.any():
        raise InputError("population.only: nobody is in these groups. Pick some with a weight.")
    return Cohort(
        crc_risk=np.array(groups.crc_risk)[rows],
        ccd_risk=np.array(groups.ccd_risk)[columns],
        weight=weight / weight.sum(),
        true_risk=risk._replace(probability=risk.probability[rows]),
        strata=strata_weights(risk, history)[rows],
    )


def strata_weights(risk: TrueRisk, history: NaturalHistory) -> np.ndarray:
    """Each group's chance of each stratum, corrected for where in a wide stratum its people lie.

    High-risk groups lie higher in a stratum than the simulated people do. Left alone, that would
    cost them 0.4% of their cancers, so weight moves along the slope between neighbouring strata.
    """
    rate = expected_lesions(history)
    weights = lesion_count_mixture(risk, rate, EDGES)
    simulated = np.array([np.dot(*counts_within(history, k)) for k in range(len(EDGES))])
    # For a Poisson count, n P(n) = rate P(n - 1).
    by_lesion = risk._replace(probability=risk.probability * rate * risk.z)
    lesions = lesion_count_mixture(by_lesion, rate, np.subtract(EDGES[1:], 1))
    excess = lesions - (weights * simulated)[:, 1:]
    # Row k turns the strata's outcomes into their rise for each further lesion, at stratum k.
    slope_at = np.gradient(np.eye(len(EDGES)), simulated, axis=0)
    return weights + excess @ slope_at[1:]


def _select(axis: str, risks: tuple[float, ...], wanted: tuple[float, ...]) -> np.ndarray:
    matches = np.isclose(np.array(wanted or risks)[:, None], risks, rtol=1e-9, atol=0)
    for risk, match in zip(wanted, matches, strict=False):
        if not match.any():
            nearest = min(risks, key=lambda other: abs(other - risk))
            raise InputError(
                f"population.only.{axis}: no group stands for {risk:g}. Did you mean {nearest:g}?"
            )
    return np.flatnonzero(matches.any(axis=0))
