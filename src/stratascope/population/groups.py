"""A study's population as a grid of risk groups, ready to weigh a ledger."""

from typing import NamedTuple

import numpy as np

from stratascope.errors import InputError
from stratascope.inputs import SEXES, RiskGroups
from stratascope.model.closed_form import expected_lesions
from stratascope.model.strata import EDGES, lesion_counts
from stratascope.population.auc import groups_from_auc
from stratascope.population.copula import TrueRisk, lesion_count_mixture, true_risk
from stratascope.population.family_history import family_history_groups
from stratascope.population.life_tables import sex_shares
from stratascope.population.unscreened import unscreened_cases
from stratascope.structures import NaturalHistory
from stratascope.study.population import Auc, FamilyHistory, PopulationKeys

EVERYONE = RiskGroups(crc_risk=(1.0,), ccd_risk=(1.0,), weights=((1.0,),))


class Cohort(NamedTuple):
    labels: dict[str, np.ndarray]
    """Along each axis of the groups: `sex` if the sexes are kept apart, `crc_risk`, `ccd_risk`."""
    weight: np.ndarray
    """Along those axes, summing to 1."""
    sexes: np.ndarray
    """[sex of the groups, sex]: who the groups are. One row if the sexes are not kept apart."""
    true_risk: TrueRisk
    """The risk index within each CRC-risk group."""
    strata: np.ndarray
    """[crc_risk, sex, stratum]: each group's men and women as mixtures of the ledger's strata."""


def risk_groups(population: PopulationKeys, history: NaturalHistory) -> RiskGroups:
    source = population.risk_groups
    if isinstance(source, Auc):
        people = population.life_table, population.male_share, population.entry_age
        cases = unscreened_cases(history, EVERYONE, *people)
        return groups_from_auc(source.auc, cases / 1000, history.index, population.crc_edges)
    return family_history_groups(source) if isinstance(source, FamilyHistory) else source


def whole_true_risk(population: PopulationKeys, history: NaturalHistory) -> TrueRisk:
    """Of every CRC-risk group, even if only some are run."""
    return true_risk(risk_groups(population, history), history.index, population.calibration_slope)


def cohort(population: PopulationKeys, history: NaturalHistory) -> Cohort:
    groups = risk_groups(population, history)
    risk = true_risk(groups, history.index, population.calibration_slope)
    rows = _select("crc_risk", groups.crc_risk, population.only.crc_risk)
    columns = _select("ccd_risk", groups.ccd_risk, population.only.ccd_risk)
    weight = np.array(groups.weights)[np.ix_(rows, columns)]
    if not weight.any():
        raise InputError("population.only: nobody is in these groups. Pick some with a weight.")
    labels = {
        "crc_risk": np.array(groups.crc_risk)[rows],
        "ccd_risk": np.array(groups.ccd_risk)[columns],
    }
    weight, sexes = weight / weight.sum(), sex_shares(population.male_share)[None]
    if population.by_sex:
        labels = {"sex": np.array(SEXES)} | labels
        weight, sexes = np.multiply.outer(sexes[0], weight), np.eye(len(SEXES))
    risk = risk._replace(probability=risk.probability[rows])
    return Cohort(labels, weight, sexes, risk, strata_weights(risk, history))


def strata_weights(risk: TrueRisk, history: NaturalHistory) -> np.ndarray:
    """[crc group, sex, stratum]"""
    return np.stack([_strata_of_sex(risk, history, sex) for sex in range(len(SEXES))], axis=1)


def _strata_of_sex(risk: TrueRisk, history: NaturalHistory, sex: int) -> np.ndarray:
    """Each group's chance of each stratum, corrected for where in a wide stratum its people lie.

    High-risk groups lie higher in a stratum than the simulated people do. Left alone, that would
    cost them some of their cancers, so weight moves along the slope between neighbouring strata.
    """
    rate, counts = expected_lesions(history, sex), lesion_counts(history, sex)
    weights = lesion_count_mixture(risk, rate, EDGES)
    simulated = np.array([np.dot(*counts.within(k)) for k in range(len(EDGES))])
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
