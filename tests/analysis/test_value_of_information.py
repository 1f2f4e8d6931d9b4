"""Against the closed forms for a normal net benefit, and against brute force."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import norm

from stratascope.analysis import value_of_information as voi
from stratascope.analysis.contest import Contest
from stratascope.analysis.menu import menu
from stratascope.analysis.noise import noise_variance
from stratascope.analysis.uncertainty import appraise
from stratascope.analysis.value_of_information import partial_evpi
from stratascope.analysis.variables import HEADLINE, RISK_AXES

MEAN = 1.0
# A grid of evenly spaced quantiles, so that few draws give the integrals closely
QUANTILES = norm.ppf((np.arange(100) + 0.5) / 100)
big, small, idle = (a.ravel() for a in np.meshgrid(4 * QUANTILES, 3 * QUANTILES, [-1.0, 1]))


def normal_loss(sd):
    return sd * norm.pdf(MEAN / sd) - MEAN * norm.sf(MEAN / sd)


def test_partial_evpi(tiny):
    study = tiny("strategies={fit: null, colonoscopy: null}", "scenarios=null")
    one_group = xr.Dataset({"weight": (RISK_AXES, [[1.0]])}, {"crc_risk": [1.0]})
    contest = Contest(menu(one_group, study.decision, study.base_strategies), True)
    parameters = np.array([big, small, idle, 0 * idle])
    regressions = voi.Regressions(parameters)
    for draw, benefit in enumerate(MEAN + big + small):
        regressions.add(draw, np.array([[0, benefit], [-99, -99]]))  # stratifying never wins
    found = [partial_evpi(contest.best, regressions, *each) for each in enumerate(parameters)]
    assert found[:2] == pytest.approx([normal_loss(4), normal_loss(3)], rel=0.015)
    assert found[2:] == [0, 0]


@pytest.mark.parametrize("seed", range(5))
def test_the_policy_is_chosen_anew_in_each_draw(tiny, seed):
    study = tiny("strategies=!replace {a: {test: colonoscopy, once: 60}}", "scenarios=null")
    random, weight, count = np.random.default_rng(seed), np.array([[0.5], [0.3], [0.2]]), 60
    price, fees = random.uniform(0.2, 3, count), random.uniform(0, 300, count)
    qalys = np.array([0, 10, 14]) * np.array([[[0.5]], [[1]], [[2]]]) * random.uniform(0.9, 1.1, 3)
    values = np.zeros((count, 2, 3, 1, 3, len(HEADLINE)))
    values[..., -2] = qalys
    values[..., -1] = price[:, None, None, None, None] * [0, 7e5, 11e5]
    cube = xr.Dataset(
        {
            name: (("replicate", *RISK_AXES, "strategy"), values[:2, 0, ..., i])
            for i, name in enumerate(HEADLINE)
        }
        | {"weight": (RISK_AXES, weight)},
        {"crc_risk": [0.5, 1, 2]},
    )
    parameters = pd.DataFrame({"price": price})
    draws = zip(values, fees, strict=True)
    case, strategies = study.cases["base"], study.all_strategies
    found = appraise(cube, case, strategies, draws, parameters, {"price": ""})

    by_group = (1e5 * values[..., -2] - values[..., -1])[:, 0, :, 0] * weight
    policies = list(product(range(3), repeat=3))
    tested = np.array([len(set(policy)) > 1 for policy in policies])
    benefit = by_group[:, range(3), policies].sum(axis=-1) - 1000 * np.outer(fees, tested)
    at_wtp = found.evpi.query("wtp == 100_000").iloc[0]
    assert at_wtp.evpi == pytest.approx(benefit.max(axis=1).mean() - benefit.mean(axis=0).max())
    assert at_wtp.evpi_crossfit == pytest.approx(at_wtp.evpi)  # these halves have no noise
    names = {(0, 0, 0): "no_screening", (1, 1, 1): "best_uniform", (2, 2, 2): "uniform"}
    winners = pd.Series([names.get(policies[i], "stratified") for i in benefit.argmax(axis=1)])
    chances = found.acceptability.query("wtp == 100_000 and probability > 0")
    assert winners.nunique() > 2
    assert dict(zip(chances.policy, chances.probability, strict=True)) == pytest.approx(
        winners.value_counts(normalize=True).to_dict()
    )
    fitted = np.vander(price, 3) @ np.polyfit(price, benefit, 2)
    informed = fitted.max(axis=1).mean() - fitted.mean(axis=0).max()
    assert found.evppi.evppi.item() == pytest.approx(informed)

    prices = np.linspace(*np.quantile(price, [0.025, 0.975]), 2000)
    untested = np.vander(prices, 3) @ np.polyfit(price, by_group.reshape(count, -1), 2)
    untested = untested.reshape(-1, 3, 3)
    fee = 1000 * np.polyval(np.polyfit(price, fees, 2), prices)
    gain = untested.max(axis=2).sum(axis=1) - fee - untested.sum(axis=1).max(axis=1)
    row = found.evppi.iloc[0]
    assert (row.gain_at_low, row.gain_at_high) == pytest.approx(gain[[0, -1]])
    assert row.gain_max > max(row.gain_at_low, row.gain_at_high)  # it peaks between the ends
    step = np.abs(np.diff(gain)).max() * 20  # between two of the 100 prices that are tried
    assert (row.gain_min, row.gain_max) == pytest.approx((gain.min(), gain.max()), abs=step)


def test_noise_is_told_from_parameter_uncertainty():
    halves = np.tile(big, 20)[:, None] + np.random.default_rng(2).normal(0, 2, (20 * len(big), 2))
    assert noise_variance(halves) == pytest.approx(2**2 / 2, rel=0.01)
