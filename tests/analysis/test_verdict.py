"""The ladder of random cubes, against every possible policy."""

from itertools import product

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import linprog

from stratascope.analysis.decision import decide
from stratascope.analysis.summary import ladder
from stratascope.analysis.variables import HEADLINE, RISK_AXES
from stratascope.report.findings import Findings
from stratascope.report.results import Results
from stratascope.report.verdict import judge
from stratascope.study.economics import Participation

GROUPS = 4
POLICIES = np.array(list(product(range(4), repeat=GROUPS)))


@pytest.fixture(scope="module")
def study(tiny):
    return tiny("strategies=!replace {a: {test: colonoscopy, once: [50, 60]}}", "scenarios=null")


def decided(study, cost, qalys, weight, wtp=100_000, fee=100, **decision):
    """`cost` and `qalys` are [replicate, group, strategy]."""
    study = study.replace(
        economics=study.economics.model_copy(update={"wtp": wtp, "risk_test_cost": fee}),
        decision=study.decision.model_copy(update=decision),
    )
    data = dict.fromkeys(HEADLINE, 0 * cost) | {"cost": cost, "qalys_gained": qalys}
    cube = xr.Dataset(
        {
            name: (("replicate", *RISK_AXES, "strategy"), values[:, :, None])
            for name, values in data.items()
        }
        | {"weight": (RISK_AXES, weight[:, None])},
        {
            "crc_risk": np.arange(1, GROUPS + 1) / 2,
            "ccd_risk": [1.0],
            "strategy": [strategy.name for strategy in study.strategies_in("stages")],
        },
    )
    summary = decide(
        {study.cases["base"].cube: cube}, study.cases, study.strategies_in("stages")
    ).summary
    findings = Findings(Results("nowhere", study), summary.to_dict("records"))
    return summary.set_index("policy"), judge(findings)


def random_cube(random, noise):
    cost = np.array([0, 3e5, 6e5, 1e6]) * random.uniform(0.5, 1.5, (GROUPS, 4))
    qalys = np.array([0, 8, 12, 15]) * random.lognormal(0, 0.5, (GROUPS, 1))
    qalys = qalys * random.uniform(0.8, 1.2, (GROUPS, 4)) * random.normal(1, noise, (8, GROUPS, 4))
    return np.array([cost] * 8), qalys, random.dirichlet(np.full(GROUPS, 3))


def best_mix(gain, spend, budget):
    """The most gain, if groups may be split between strategies. NaN unless the budget binds."""
    one_each = {"A_eq": np.kron(np.eye(GROUPS), np.ones(4)), "b_eq": np.ones(GROUPS)}
    found = linprog(-gain.ravel(), [spend.ravel()], [budget], **one_each)
    return -found.fun if found.success and found.ineqlin.marginals[0] else np.nan


def test_the_verdict_its_price_and_the_matches_against_brute_force(study):
    random, seen = np.random.default_rng(11), []
    for _ in range(60):
        cost, qalys, weight = random_cube(random, random.choice([0, 0.05]))
        wtp, fee, uptake = random.uniform(1e4, 2e5), random.uniform(0, 150), random.choice([1, 0.6])
        participation = Participation(low=uptake, medium=uptake, high=uptake, uniform=uptake)
        rows, verdict = decided(study, cost, qalys, weight, wtp, fee, participation=participation)

        cost, qalys = (uptake * v.mean(axis=0) * weight[:, None] / 1000 for v in (cost, qalys))
        benefit = wtp * qalys - cost
        single, tailored = benefit.sum(axis=0), benefit[range(GROUPS), POLICIES].sum(axis=1).max()
        assert verdict.best_uniform == study.strategies_in("stages")[single.argmax()].name
        assert verdict.break_even_price == pytest.approx(tailored - single.max(), abs=1e-6)
        gains = single.max() - single[-1], tailored - fee - single.max()
        assert ladder(rows.reset_index(), "stages").gain[1:].tolist() == pytest.approx(
            1000 * np.array(gains)
        )
        for answer, gain, sign in zip(verdict, gains, (-1, 1), strict=False):
            clear = abs(gain) > 2 * answer.gain_se
            expected = (
                "yes" if not gain else "tie" if not clear else "yes" if sign * gain > 0 else "no"
            )
            assert (answer.answer, answer.gain) == (expected, pytest.approx(gain, abs=1e-6))
            assert answer.words.startswith(
                {"yes": "Yes", "no": "No", "tie": "It is a tie"}[expected]
            )
            seen.append((sign, expected))

        now, equal_cost, equal_qalys = (
            rows.loc[name] for name in ("uniform", "stratified_equal_cost", "stratified_equal_qaly")
        )
        most = best_mix(qalys, cost, cost[:, -1].sum() - fee)
        least = fee - best_mix(-cost, -qalys, -qalys[:, -1].sum())
        assert equal_cost.qalys_gained_exact == pytest.approx(1000 * most, nan_ok=True)
        assert equal_qalys.total_cost_exact == pytest.approx(1000 * least, nan_ok=True)
        if not np.isnan(most + least):
            assert equal_cost.total_cost_exact == pytest.approx(now.total_cost, rel=1e-12)
            assert equal_qalys.qalys_gained_exact == pytest.approx(now.qalys_gained, rel=1e-12)
            seen.append("matched")
    assert len(set(seen)) == 7  # every answer to both questions came up


def test_at_the_break_even_price_it_is_a_tie(study):
    cube = random_cube(np.random.default_rng(3), 0.001)
    price = decided(study, *cube)[1].break_even_price
    answers = [decided(study, *cube, fee=price * f)[1].tailoring.answer for f in (0.8, 1, 1.2)]
    assert answers == ["yes", "tie", "no"]


def test_rounding_is_no_gain(study):
    for seed in range(10):
        cube = random_cube(np.random.default_rng(seed), 0)
        tailoring = decided(study, *cube, fee=0, tiers=1)[1].tailoring
        assert (tailoring.answer, tailoring.gain) == ("tie", 0)
        assert "too short to show a gain" in tailoring.words


def test_with_a_long_list_a_worthless_score_is_called_so(tiny):
    ages = list(range(50, 70, 2))
    study = tiny(
        f"strategies=!replace {{a: {{test: colonoscopy, once: {ages}}}}}", "scenarios=null"
    )
    steps = np.tile(np.arange(len(study.all_strategies), dtype=float), (8, GROUPS, 1))
    verdict = decided(study, 1e5 * steps**2, 10 * steps, np.full(GROUPS, 1 / GROUPS))[1]
    assert "Even a free risk test would gain nothing." in verdict.tailoring.words
    assert "too short" not in verdict.tailoring.words
