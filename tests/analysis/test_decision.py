"""Every scenario's arithmetic, on a cube small enough to work by hand."""

import numpy as np
import pytest
import xarray as xr

from stratascope.analysis.decision import decide
from stratascope.analysis.simple_policies import simplify
from stratascope.analysis.variables import HEADLINE, RISK_AXES
from stratascope.study import load_study

NAMES = ["none", "col_60", "col_45_75_10", "col_45_75_5", "fit_45_75_1"]
STRATEGIES = (
    "strategies=!replace {a: {test: colonoscopy, once: 60},"
    " b: {test: colonoscopy, start: 45, end: 75, every: [10, 5]}}"
)
WEIGHT = [[0.2, 0.1], [0.4, 0.1], [0.1, 0.1]]
COST = np.array([0, 200, 1000, 2000, 600]) * 1000.0  # the same in every group
# Low, medium and high CRC risk, by low and high competing risk
QALYS = np.array(
    [
        [[0, 10, 14, 15, 13], [0, 1, 2, 2, 1]],
        [[0, 40, 60, 66, 55], [0, 20, 26, 27, 24]],
        [[0, 100, 200, 240, 150], [0, 50, 90, 102, 80]],
    ],
    float,
)
# Uniform colonoscopy gains 2.8 + 0.2 + 24 + 2.6 + 20 + 9 = 58.6 QALYs for 1,000,000.
# ICERs in thousands, by group:  20, 200, 1000 | 200, 800 | 5, 40, 166.7 | 10, 133.3, 1000
#                                | 2, 8, 25 | 4, 20, 83.3


def cube(qalys, cost=COST, weight=WEIGHT, crc_risk=(0.3, 1, 3), replicates=2):
    shape = (replicates, *np.shape(weight), len(NAMES))
    data = dict.fromkeys(HEADLINE, 0.0) | {"cost": cost, "qalys_gained": qalys}
    return xr.Dataset(
        {
            name: (("replicate", *RISK_AXES, "strategy"), np.broadcast_to(v, shape))
            for name, v in data.items()
        }
        | {"weight": (RISK_AXES, weight)},
        {"crc_risk": list(crc_risk), "ccd_risk": np.arange(shape[2]) + 1.0, "strategy": NAMES},
    )


def run(data, *settings):
    study = load_study(settings=[STRATEGIES, *settings])
    strategies = study.all_strategies
    data = data.sel(strategy=[strategy.name for strategy in strategies])
    # Medicare prices halve every cost here.
    cubes = {
        key: data.assign(cost=data.cost / 2) if case.economics.prices_at_age else data
        for key, case in study.cubes.items()
    }
    tables = decide(cubes, study.cases, strategies)
    return tables.summary.set_index(["scenario", "policy"]), tables.policy


@pytest.fixture(scope="module")
def tables():
    return run(
        cube(QALYS),
        "scenarios.everyone.decision.allow_no_screening=false",
        "scenarios.tiers.decision={tiers: 2, use_competing_risk: false}",
    )


@pytest.mark.parametrize(
    ("scenario", "policy", "qalys", "thousands"),
    [
        ("base", "no_screening", 0, 0),
        ("base", "uniform", 58.6, 1000),
        # Once, never, 10-yearly, once, 5-yearly, 5-yearly
        ("base", "stratified_wtp", 2 + 24 + 2 + 24 + 10.2, 40 + 400 + 20 + 200 + 200 + 100),
        # The step at 40,000 lifts QALYs from 53 to 61; the next would be at 83,333.
        ("base", "stratified_equal_qaly", 61, 860),
        # The step at 133,333 would add 80 to 960.
        ("base", "stratified_equal_cost", 62.2, 960),
        ("test_cost_0", "stratified_equal_cost", 62.8, 940),
        ("test_cost_50", "stratified_equal_cost", 62.8, 990),
        ("test_cost_200", "stratified_equal_cost", 61, 960),
        ("medicare_costs", "uniform", 58.6, 500),
        ("medicare_costs", "stratified_equal_cost", 61, 380 + 100),
        # Pooled rows gain 7 | 36, 53.2 | 75, 145, 171: once, 10-yearly, 5-yearly
        ("ignore_competing_risk", "stratified_wtp", 2.1 + 26.6 + 34.2, 60 + 500 + 400 + 100),
        ("participation_60", "uniform", 0.6 * 58.6, 600),
        ("participation_60", "stratified_wtp", 0.6 * 62.2, 0.6 * 860 + 100),
        ("participation_55_60_65", "uniform", 0.6 * 58.6, 600),
        ("participation_55_60_65", "stratified_wtp", 1.1 + 15.6 + 22.23, 22 + 252 + 260 + 100),
        ("participation_50_60_70", "stratified_wtp", 1 + 15.6 + 23.94, 20 + 252 + 280 + 100),
        (
            "partial_acceptance",
            "stratified_wtp",
            0.59 * 2 + 0.41 * 3 + 26 + 0.85 * 34.2 + 0.15 * 29,
            0.59 * 40 + 0.41 * 300 + 420 + 0.85 * 400 + 0.15 * 200 + 100,
        ),
        ("fit", "uniform", 2.6 + 0.1 + 22 + 2.4 + 15 + 8, 600),
        # FIT beats colonoscopy in the large group, where its ICER is 26,667 and the next is 80,000.
        ("fit", "stratified_equal_qaly", 2 + 16 + 2 + 24 + 8, 40 + 80 + 20 + 200 + 60 + 100),
        ("fit_medicare", "uniform", 50.1, 300),
        ("everyone", "stratified_wtp", 62.3, 980),
        # Low risk is a tier; medium and high risk pool to 47.1, 79.4 and 90 QALYs.
        ("tiers", "stratified_wtp", 2.1 + 63.3, 60 + 1400 + 100),
    ],
)
def test_totals(tables, scenario, policy, qalys, thousands):
    row = tables[0].loc[scenario, policy]
    assert (row.qalys_gained, row.total_cost) == pytest.approx((qalys, 1000 * thousands))


def test_thresholds_and_break_even_prices(tables):
    base = tables[0].loc["base"]
    assert base.wtp.tolist()[2:5] == pytest.approx([100_000, 40_000, 83_333.33], rel=1e-6)
    # At its own WTP, each policy's lead over uniform screening is worth this much a person.
    assert base.break_even_price.tolist()[2:5] == pytest.approx(
        [360 + 140, 96 + 240, 300 + 140], 1e-6
    )
    assert base.net_benefit_difference["stratified_wtp"] == pytest.approx(400_000)
    assert (base.schedules["stratified_wtp"], base.share_changed["stratified_wtp"]) == (
        4,
        pytest.approx(0.6),
    )
    assert not base.loc[
        "uniform", ["qalys_difference", "cost_difference", "net_benefit_difference_se"]
    ].any()


def test_each_group_has_its_runner_up(tables):
    rows = tables[1].query("scenario == 'base' and policy == 'stratified_wtp'")
    assert rows.strategy.tolist() == [NAMES[i] for i in (1, 0, 2, 1, 3, 3)]
    assert rows.runner_up.tolist() == [NAMES[i] for i in (2, 1, 3, 2, 2, 2)]
    assert rows.margin.tolist() == pytest.approx([400e3, 100e3, 400e3, 200e3, 3000e3, 200e3])
    assert rows.icer.tolist() == pytest.approx(
        [20e3, np.nan, 40e3, 10e3, 25e3, 250e3 / 3], nan_ok=True
    )
    assert not rows.near_tie.any()


def test_no_matching_wtp_is_said_plainly():
    summary, policy = run(cube(QALYS), "economics.risk_test_cost=1001")
    row = summary.loc["base", "stratified_equal_cost"]
    assert row[["wtp", "total_cost", "qalys_gained"]].isna().all()
    assert "costs more even at a WTP of 0" in row.note
    assert policy.query("scenario == 'base' and policy == 'stratified_equal_cost'").empty


def test_matched_policies_against_a_search_over_wtp():
    random = np.random.default_rng(4)
    wtps = np.geomspace(100, 1e8, 20_000)
    for _ in range(10):
        weight = random.dirichlet(np.ones(6)).reshape(3, 2)
        qalys = QALYS * random.uniform(0.5, 1.5, QALYS.shape)
        summary, _ = run(cube(qalys, weight=weight), "scenarios=null")
        pick = (wtps[:, None, None, None] * qalys - COST)[..., :4].argmax(axis=-1)
        gained = (np.take_along_axis(qalys[None], pick[..., None], -1)[..., 0] * weight).sum((1, 2))
        spent = (COST[pick] * weight).sum((1, 2)) + 100_000
        base = summary.loc["base"]
        enough = spent[gained >= base.qalys_gained["uniform"]].min()
        assert base.total_cost["stratified_equal_qaly"] == pytest.approx(enough)
        assert base.qalys_gained["stratified_equal_cost"] == pytest.approx(
            gained[spent <= 1e6].max()
        )


def test_cross_fitting_removes_the_gain_that_noise_alone_gives():
    noise = np.random.default_rng(5).normal(0, 1, (16, 40, 20, len(NAMES)))
    grid = {"weight": np.full((40, 20), 1 / 800), "crc_risk": np.arange(1, 41) / 20}
    summary, policy = run(cube(noise, 0.0, replicates=16, **grid), "scenarios=null")
    row = summary.loc["base", "stratified_wtp"]
    assert row.qalys_difference == pytest.approx(1.029 / 4, abs=0.04)  # the best of four normals
    assert row.qalys_difference_crossfit == pytest.approx(0, abs=0.04)
    assert policy.query("policy == 'stratified_wtp'").near_tie.mean() > 0.9


def simple(*settings):
    study = load_study(settings=[STRATEGIES, "scenarios=null", *settings])
    data = cube(QALYS).sel(strategy=[strategy.name for strategy in study.all_strategies])
    data["colonoscopies"] = data.cost / 250
    return simplify(data, study.cases["base"], study.all_strategies, study.simple_policies)


def test_simple_policies():
    schedules, tiers, groups, _ = simple()
    # In thousands: 10-yearly for all; once or 5-yearly; all three; then also none
    assert (schedules.net_benefit / 1000).tolist() == pytest.approx([4860, 5190, 5350] + [5360] * 5)
    assert schedules.share_kept.tolist()[::3] == pytest.approx([0, 1, 1])
    assert (
        groups.schedules_4.tolist()
        == groups.unrestricted.tolist()
        == [NAMES[i] for i in (1, 0, 2, 1, 3, 3)]
    )
    assert (tiers.net_benefit / 1000).tolist()[:4] == pytest.approx([4860, 5180, 5330, 5330])
    assert (
        tiers.who_gets_what[1]
        == "col_45_75_10 for 80.0% (CRC risk 0.3 to 1); col_45_75_5 for 20.0% (CRC risk 3 to 3)"
    )


def test_a_cap_on_colonoscopies():
    schedules, tiers, _, capped = simple("simple_policies.max_colonoscopies=2200")
    assert max(*schedules.colonoscopies, *tiers.colonoscopies) <= 2200
    # Within 550,000 of cost: none for low risk, once for medium, 5-yearly for high
    assert tiers.net_benefit[2] == pytest.approx(100_000 * (18 + 34.2) - 500_000)
    # One colonoscopy for all gains 35.1 QALYs for 200,000.
    assert capped.strategy.tolist() == ["col_60", ""]
    assert capped.gain[0] == pytest.approx(100_000 * 35.1 - 200_000 - 4_860_000)
    assert capped.gain[1] == pytest.approx(schedules.net_benefit.max() - 3_310_000 - 100_000)
    none_fits = simple("simple_policies.max_colonoscopies=10", "decision.allow_no_screening=false")
    assert none_fits.simple_policies.net_benefit.isna().all()
    assert none_fits.capped.empty
