import numpy as np
import pytest

from stratascope.errors import InputError
from stratascope.population.auc import groups_from_auc, highest_auc
from stratascope.population.copula import true_risk
from stratascope.structures.risk_index import Gamma

RISK, INDEX, EDGES = 0.067, Gamma(1.98628), np.arange(60) / 10


def auc_of_ascending(risks, shares):
    cases, others = shares * risks, shares * (1 - risks)
    return cases @ (np.cumsum(others) - others / 2) / (cases.sum() * others.sum())


@pytest.mark.parametrize("auc", [0.55, 0.7, 0.82])
def test_narrow_groups_have_the_auc_asked_for_and_mean_risk_1(auc):
    groups = groups_from_auc(auc, RISK, INDEX, np.arange(2000) / 100)
    risks, shares = np.array(groups.crc_risk), np.ravel(groups.weights)
    assert auc_of_ascending(risks * RISK, shares) == pytest.approx(auc, abs=3e-4)
    assert shares @ risks == pytest.approx(1, abs=1e-3)


def test_groups_stand_for_midpoints_and_empty_ones_are_dropped():
    assert groups_from_auc(0.8, RISK, INDEX, [0, 1, 3]).crc_risk == (0.5, 2, 4)
    assert groups_from_auc(0.501, RISK, INDEX, EDGES).crc_risk == (0.95, 1.05)


def test_true_risk_within_a_group_is_as_naber_2020_reports():
    groups = groups_from_auc(0.6, RISK, INDEX, EDGES)
    risk = true_risk(groups, INDEX)
    row = risk.probability[groups.crc_risk.index(0.75)]
    percent = 100 * np.diff(np.interp(EDGES, risk.z, np.cumsum(row) - row / 2))
    assert percent[[0, 1, 2, 7]] == pytest.approx([31.3, 11.1, 7.8, 3.0], rel=0.03)


@pytest.mark.parametrize(("variance", "hazard"), [(2, 0.07), (0.5, 0.4)])
def test_the_highest_auc_is_that_of_a_sampled_risk_index(variance, hazard):
    z = np.sort(np.random.default_rng(3).gamma(1 / variance, variance, 500_000))
    risks = 1 - np.exp(-z * hazard)
    sampled = auc_of_ascending(risks, np.ones_like(z))
    assert highest_auc(risks.mean(), Gamma(variance)) == pytest.approx(sampled, abs=0.001)


def test_an_auc_above_that_of_the_true_risk_is_refused():
    with pytest.raises(InputError, match=r"at most 0\.828"):
        groups_from_auc(0.85, RISK, INDEX, EDGES)
    assert groups_from_auc(0.85, RISK, Gamma(4), EDGES).ccd_risk == (1,)
