"""The incremental table of random cubes, against brute force."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.optimize import linprog

from stratascope.analysis.edges import edges
from stratascope.analysis.incremental import Limits, incremental
from stratascope.analysis.options import options_of
from stratascope.analysis.resampling import Replicates
from stratascope.analysis.uncertainty import appraise
from stratascope.analysis.variables import HEADLINE, RISK_AXES
from stratascope.study.economics import Participation

GROUPS, STRATEGIES, REPLICATES = 3, 6, 8
POLICIES = np.array(list(product(range(STRATEGIES), repeat=GROUPS)))


@pytest.fixture(scope="module")
def study(tiny):
    return tiny("strategies=!replace {a: {test: colonoscopy, once: [50, 55, 60, 65]}}")


def cube_of(study, weight, **values):
    """Each of the values is [replicate, group, strategy]."""
    data = dict.fromkeys(HEADLINE, 0 * values["cost"]) | values
    dims, names = ("replicate", *RISK_AXES, "strategy"), [s.name for s in study.all_strategies]
    return xr.Dataset(
        {name: (dims, each[:, :, None]) for name, each in data.items()}
        | {"weight": (RISK_AXES, weight[:, None])},
        {"crc_risk": np.arange(1, len(weight) + 1) / 2, "ccd_risk": [1.0], "strategy": names},
    )


def case_of(study, wtp=100_000, fee=100, uptake=1, score=True):
    case, shares = study.case("base"), dict.fromkeys(Participation.model_fields, uptake)
    return case._replace(
        population=case.population.model_copy(update={} if score else {"risk_groups": None}),
        economics=case.economics.model_copy(update={"wtp": wtp, "risk_test_cost": fee}),
        decision=case.decision.model_copy(update={"participation": Participation(**shares)}),
    )


def table_of(study, cube, case, cap=None):
    samples = Replicates(cube)
    options = options_of(samples, case, study.all_strategies, cap)
    return incremental(samples, options, case, Limits(cap)).set_index("strategy")


def random_values(random, noise=0.0):
    shape, screens = (GROUPS, STRATEGIES), np.arange(STRATEGIES) > 0
    means = {
        "cost": 4e6 + screens * random.uniform(-2e5, 2e6, shape),
        "qalys_gained": screens * random.uniform(0, 25, shape),
        "colonoscopies": 80 + screens * random.uniform(500, 4000, shape),
    }
    values = {name: np.array([mean] * REPLICATES) for name, mean in means.items()}
    values["qalys_gained"] *= random.normal(1, noise, (REPLICATES, *shape))
    return values, random.dirichlet(np.full(GROUPS, 3))


def brute_status(cost, qalys):
    """By the definitions: beaten by one other option, or by any mix of the others."""
    for i in range(len(cost)):
        others = np.arange(len(cost)) != i
        no_worse = others & (cost <= cost[i]) & (qalys >= qalys[i])
        mix = linprog(cost[others], [-qalys[others]], [-qalys[i]], [np.ones(len(cost) - 1)], [1])
        if no_worse.any():
            yield "dominated"
        else:
            yield "extended_dominated" if mix.success and mix.fun < cost[i] else "frontier"


def brute_icers(cost, qalys, status):
    efficient = np.flatnonzero(np.array(status) == "frontier")
    for i in range(len(cost)):
        cheaper = [j for j in efficient if cost[j] < cost[i]] if i in efficient else []
        yield max(((cost[i] - cost[j]) / (qalys[i] - qalys[j]) for j in cheaper), default=np.nan)


def test_the_table_against_brute_force(study):
    random, seen = np.random.default_rng(5), set()
    for _ in range(60):
        values, weight = random_values(random)
        wtp, fee, uptake = random.uniform(1e4, 2e5), random.uniform(1, 300), random.choice([1, 0.6])
        table = table_of(study, cube_of(study, weight, **values), case_of(study, wtp, fee, uptake))

        cost, qalys = (
            weight[:, None] * (uptake * each[0] + (1 - uptake) * each[0][:, :1])
            for each in (values["cost"], values["qalys_gained"])
        )
        best = POLICIES[(wtp * qalys - cost)[range(GROUPS), POLICIES].sum(axis=1).argmax()]
        cost = np.append(cost.sum(axis=0), cost[range(GROUPS), best].sum() + 1000 * fee)
        qalys = np.append(qalys.sum(axis=0), qalys[range(GROUPS), best].sum())
        names = [*(s.name for s in study.all_strategies), "stratified_wtp"]
        assert table.cost.is_monotonic_increasing
        table, status = table.loc[names], list(brute_status(cost, qalys))
        assert table.cost.tolist() == pytest.approx(cost)
        assert table.net_benefit.tolist() == pytest.approx(wtp * qalys - cost)
        assert table.status.tolist() == status
        assert table.icer.tolist() == pytest.approx(
            [*brute_icers(cost, qalys, status)], nan_ok=True
        )
        winner = names[np.argmax(wtp * qalys - cost)]
        assert (
            table.index[table.best].tolist() == table.index[table.recommended].tolist() == [winner]
        )
        seen |= {*status, winner == "stratified_wtp"}
    assert len(seen) == 5


def test_under_a_cap_the_recommendation_is_the_best_that_fits(study):
    random, seen = np.random.default_rng(6), set()
    for _ in range(40):
        values, weight = random_values(random)
        cap, case = random.uniform(50, 3000), case_of(study, score=False)
        table = table_of(study, cube_of(study, weight, **values), case, cap)
        within = table[table.colonoscopies <= cap]
        assert table.index[table.within].tolist() == within.index.tolist()
        expected = [within.net_benefit.idxmax()] if len(within) > 1 else []  # or it is just none
        assert table.index[table.recommended].tolist() == expected
        if len(within) > 1:
            status = list(brute_status(within.cost.to_numpy(), within.qalys_gained.to_numpy()))
            assert within.status_within.tolist() == status
        assert table.status_within[~table.within].isna().all()
        seen.add(table.best[table.within].any())
    assert seen == {True, False}


def alike_groups(random, noise=0.0):
    values, weight = random_values(random, noise)
    return {name: each[:, [0] * GROUPS] for name, each in values.items()}, weight


def test_a_worthless_score_is_dominated_and_never_recommended(study):
    random = np.random.default_rng(7)
    for fee in (0, 100) * 10:
        values, weight = alike_groups(random, 0.05)
        cube, case = cube_of(study, weight, **values), case_of(study, fee=fee, uptake=0.7)
        row = table_of(study, cube, case).loc["stratified_wtp"]
        assert (row.status, row.recommended, row.best) == ("dominated", False, False)
        assert row.schedule == "a risk test that changes nobody's schedule"


def test_a_worthless_score_is_not_recommended_for_filling_a_cap(study):
    random, ahead = np.random.default_rng(8), 0
    for _ in range(20):
        values, weight = alike_groups(random)
        table = table_of(study, cube_of(study, weight, **values), case_of(study, fee=1), 900)
        assert "by_risk" not in table.kind[table.recommended].tolist()
        ahead += (table.lead[table.within] > 0).any()
    assert ahead > 5  # it often has the most net benefit


def test_a_lead_within_the_noise_does_not_change_the_policy(study):
    cost = np.full((REPLICATES, 1, STRATEGIES), 4e6)
    qalys, noise = np.zeros_like(cost), np.resize([1.0, -1.0], REPLICATES)
    for lead, expected in ((0.5, study.decision.comparator), (1, "col_50")):
        qalys[:, 0, -1], qalys[:, 0, 1] = 10, 10 + lead + noise  # a standard error of 0.38
        cube = cube_of(study, np.ones(1), cost=cost, qalys_gained=qalys)
        table = table_of(study, cube, case_of(study, score=False))
        assert (table.best.idxmax(), table.recommended.idxmax()) == ("col_50", expected)


def test_the_error_of_an_icer_is_its_spread_over_samples(study):
    random, icers = np.random.default_rng(9), []
    steps = np.arange(STRATEGIES, dtype=float)
    for _ in range(100):
        shape = (REPLICATES, 1, STRATEGIES)
        cost, qalys = (
            random.normal(1e5 * steps**2, 1e4, shape),
            random.normal(10 * steps, 0.5, shape),
        )
        cube = cube_of(study, np.ones(1), cost=cost, qalys_gained=qalys)
        icers.append(
            table_of(study, cube, case_of(study, score=False)).loc["col_60", ["icer", "icer_se"]]
        )
    values, errors = np.array(icers, float).T
    assert errors.mean() == pytest.approx(values.std(), rel=0.2)


def test_edges_are_where_nothing_lies_beyond(tiny):
    lists = "cutoff: [10, 20, 40], start: [45, 50, 55], end: [70, 75, 80], every: [1, 2, 5]"
    study = tiny(
        f"strategies=!replace {{a: {{test: qfit, {lists}}}}}", "decision.comparator=qfit20_50_75_1"
    )
    zeros = np.zeros((2, 1, len(study.all_strategies)))
    samples = Replicates(cube_of(study, np.ones(1), cost=zeros))
    options = options_of(samples, case_of(study, score=False), study.all_strategies)
    found = dict(zip(options.names, edges(options), strict=True))
    assert found["qfit20_50_74_2"] == found["qfit20_50_75_1"] == found["none"] == ""
    assert found["qfit10_45_80_5"] == (
        "earliest start (45); latest end (last test at 80); longest interval (5 years); "
        "lowest cut-off (10 µg/g)"
    )
    assert (
        found["qfit40_55_70_1"]
        == "latest start (55); earliest end (last test at 70); highest cut-off (40 µg/g)"
    )


@pytest.mark.parametrize("cap", [None, 2400])
def test_each_option_in_the_draws_against_brute_force(study, cap):
    random, wtp = np.random.default_rng(10), 100_000
    steps = np.tile(np.arange(STRATEGIES, dtype=float), (REPLICATES, 1, 1))
    base = {"cost": 2e5 * steps**2, "qalys_gained": 10 * steps, "colonoscopies": 700 * steps}
    scale, noise = random.uniform(0.2, 3, 300), random.normal(size=300)
    drawn = np.zeros((300, 2, 1, 1, STRATEGIES, len(HEADLINE)))
    cost = np.tile(base["cost"][0, 0], (300, 1))
    qalys = scale[:, None] * base["qalys_gained"][0, 0]
    for name, each in (("cost", cost), ("qalys_gained", qalys)):
        drawn[..., list(HEADLINE).index(name)] = each[:, None, None, None]
    cube, case = cube_of(study, np.ones(1), **base), case_of(study, score=False)
    parameters = pd.DataFrame({"noise": noise, "scale": scale})
    draws, sources = zip(drawn, np.zeros(300), strict=True), dict.fromkeys(parameters, "")
    found = appraise(cube, case, study.all_strategies, draws, parameters, sources, Limits(cap))

    names = np.array([s.name for s in study.all_strategies])
    fits = base["colonoscopies"][0, 0] <= (cap or np.inf)
    assert fits.all() == (cap is None)
    benefit, table = (wtp * qalys - cost)[:, fits], found.option_uncertainty.set_index("strategy")
    chances = np.bincount(benefit.argmax(axis=1), minlength=fits.sum()) / 300
    losses = benefit.max(axis=1).mean() - benefit.mean(axis=0)
    assert 0 < chances.max() < 1
    assert table.probability_best[names[fits]].tolist() == pytest.approx(chances)
    assert table.expected_loss[names[fits]].tolist() == pytest.approx(losses)
    assert table.probability_best[names[~fits]].isna().all()
    assert table.qalys_gained_high[names].tolist() == pytest.approx(
        np.quantile(qalys, 0.975, axis=0)
    )
    curves = found.option_acceptability
    assert curves.groupby("wtp").probability_best.sum().tolist() == pytest.approx([1] * 41)
    assert found.evpi.set_index("wtp").evpi[wtp] == pytest.approx(losses.min())
    assert found.draws_qalys[names].to_numpy() == pytest.approx(qalys / 1000)

    # Net benefit is a straight line in the one parameter that matters.
    first, second = found.evppi.itertuples()
    assert (first.parameter, first.evppi) == ("scale", pytest.approx(losses.min()))
    assert second.evppi < first.evppi / 10
    chosen = (wtp * base["qalys_gained"] - base["cost"])[0, 0, fits].argmax()
    for at, lead in ((first.low, first.lead_at_low), (first.high, first.lead_at_high)):
        there = (wtp * at * base["qalys_gained"] - base["cost"])[0, 0, fits]
        assert lead == pytest.approx(there[chosen] - np.delete(there, chosen).max())
