import numpy as np
import pytest
from scipy import stats

from stratascope.errors import InputError
from stratascope.inputs import RiskGroups
from stratascope.population.copula import lesion_count_mixture
from stratascope.population.copula import true_risk as true_risk_under
from stratascope.structures.risk_index import Gamma
from stratascope.study import load_study

EDGES = np.array([0, 1, 2, 3, 5, 9, 20, 50, 120])


def true_risk(groups, variance, slope=1):
    return true_risk_under(groups, Gamma(variance), slope)


def groups(risks, shares):
    return RiskGroups(crc_risk=risks, ccd_risk=(1,), weights=[(share,) for share in shares])


def test_the_shipped_population_has_a_correlation_near_0_42():
    study = load_study()
    risk = true_risk(study.calibration.risk_groups, study.natural_history.risk_variance)
    assert risk.correlation == pytest.approx(0.42, abs=0.01)
    assert not risk.shifted


@pytest.mark.parametrize(
    ("risks", "shares", "variance"),
    [
        ((1,), (1,), 2),
        ((0.5, 1, 3), (0.4, 0.5, 0.1), 2),
        ((0.5, 1, 3), (0.4, 0.5, 0.1), 10),
        ((0.9, 1, 1.1, 1.2), (0.5, 1e-30, 0.5, 1e-30), 0.05),
        ((0.37, 1.63), (0.5, 0.5), 0.7),  # needs the highest correlation
    ],
)
def test_lesion_counts_over_all_groups_are_negative_binomial(risks, shares, variance):
    mixture = lesion_count_mixture(true_risk(groups(risks, shares), variance), 3.3, EDGES)
    at_least = stats.nbinom.sf(EDGES - 1, 1 / variance, 1 / (1 + 3.3 * variance))
    assert shares @ mixture == pytest.approx(-np.diff(at_least, append=0), rel=1e-6, abs=1e-13)
    assert mixture.sum(axis=1) == pytest.approx(1)


def test_groups_match_a_sampled_copula_and_recover_its_correlation():
    rng = np.random.default_rng(2)
    shares = (0.2, 0.5, 0.25, 0.05)
    predicted, true = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 300_000).T
    group = np.searchsorted(np.cumsum(shares)[:-1], stats.norm.cdf(predicted))
    z = stats.gamma.ppf(stats.norm.cdf(true), 1 / 2, scale=2)
    sizes = np.bincount(group)

    risk = true_risk(groups((np.bincount(group, z) / sizes).tolist(), shares), 2)
    assert risk.correlation == pytest.approx(0.6, abs=0.005)
    counts = np.zeros((len(shares), EDGES.size))
    np.add.at(counts, (group, np.searchsorted(EDGES, rng.poisson(3 * z), "right") - 1), 1)
    expected = lesion_count_mixture(risk, 3, EDGES) * sizes[:, None]
    np.testing.assert_array_less(np.abs(counts - expected), 4 * np.sqrt(expected) + 1)


@pytest.mark.parametrize(
    ("risks", "shares", "gamma_can"),
    [
        ((0.95, 1, 10), (0.5, 0.497, 0.003), True),
        ((0.02, 0.9, 1.12), (0.01, 0.495, 0.495), True),
        ((1.5, 2, 6), (0.5, 0.49, 0.01), True),  # relative to a mean of 1.79
        ((0.9, 10.9), (0.99, 0.01), False),  # the riskiest 1% of the gamma average 8.4
    ],
)
def test_rare_groups_keep_their_predicted_risk(risks, shares, gamma_can):
    risk = true_risk(groups(risks, shares), 2)
    assert risk.shifted
    assert risk.mean == pytest.approx(np.divide(risks, np.dot(risks, shares)), rel=1e-6)
    below = np.cumsum(shares @ risk.probability) - shares @ risk.probability / 2
    gap = np.abs(below - stats.gamma.cdf(risk.z, 1 / 2, scale=2)).max()
    assert (gap < 1e-4) == (risk.reshaped < 1e-4) == gamma_can
    assert gap < risk.reshaped + 1e-4


def test_every_common_group_of_random_populations_is_within_12_percent():
    random, kinds = np.random.default_rng(3), set()
    for size in random.integers(2, 12, 40):
        shares = random.dirichlet(np.full(size, 0.4))
        risks = np.sort(random.lognormal(0, random.uniform(0.05, 1.2), size))
        risks /= shares @ risks
        if shares @ (risks - 1) ** 2 < 2:
            risk = true_risk(groups(risks.tolist(), shares), 2)
            assert risk.mean[shares >= 0.001] == pytest.approx(risks[shares >= 0.001], rel=0.12)
            assert shares @ risk.mean == pytest.approx(1, abs=1e-4)
            kinds.add(risk.shifted)
    assert kinds == {True, False}


@pytest.mark.parametrize("slope", [0, 0.7, 1.3])
def test_a_calibration_slope_is_a_power_of_the_true_means(slope):
    shares = np.array([0.3, 0.5, 0.2])
    predicted = groups((0.5, 1, 1.75), shares)
    wanted = true_risk(predicted, 2).mean ** slope
    risk = true_risk(predicted, 2, slope)
    assert risk.mean == pytest.approx(wanted / (shares @ wanted))
    assert risk.reshaped < 1e-6


def test_a_group_beyond_any_true_risk_is_refused():
    with pytest.raises(InputError, match="does not reach"):
        true_risk(groups((0.994, 7), (0.999, 0.001)), 0.05)


def test_one_open_stratum_holds_everyone():
    risk = true_risk(groups((0.5, 1.5), (0.5, 0.5)), 2)
    assert lesion_count_mixture(risk, 3, [0]) == pytest.approx(np.ones((2, 1)))


def test_a_prediction_wider_than_the_truth_is_refused():
    with pytest.raises(InputError, match=r"variance 7\.29.*risk_variance"):
        true_risk(groups((0.1, 9.1), (0.9, 0.1)), 2)
