import json

import numpy as np
import pytest

from stratascope import estimate_family_history, load_study
from stratascope.population.groups import population_of


def test_the_worked_values(cli, tmp_path):
    arguments = "--efficacy 0.6 --uptake-history 0.7 --uptake-others 0.5 --generations 3 --json"
    told = json.loads(cli("family-history", *arguments.split(), "--out", tmp_path).stdout)
    rows = told["by_generation"]
    assert [r["relative_risk"] for r in rows] == pytest.approx([2, 1.65714, 1.57077], abs=1e-5)
    assert [r["observed_history"] for r in rows] == pytest.approx(
        [0.14943, 0.14943, 0.09994], abs=1e-5
    )
    assert [r["hidden_history"] for r in rows] == pytest.approx([0, 0, 0.04949], abs=1e-5)
    assert len(told["by_uptake"]) == 121
    assert (tmp_path / "family_history_by_uptake.svg").read_text().startswith("<svg")


@pytest.mark.parametrize("off", [{"efficacy": 0}, {"uptake_history": 0, "uptake_others": 0}])
def test_without_screening_it_stays_at_two(off):
    assert np.allclose(
        estimate_family_history(generations=50, **off).by_generation.relative_risk, 2
    )


def test_later_generations_match_simulated_parents():
    """Each cancer, or prevented cancer, marks two children."""
    rows = estimate_family_history(generations=6).by_generation
    parents, children, random = rows.iloc[4], rows.iloc[5], np.random.default_rng(0)
    kind = random.choice(
        3, 2_000_000, p=parents[["observed_history", "hidden_history", "no_history"]]
    )
    due = random.random(len(kind)) < np.where(kind < 2, 0.13, 0.065)
    prevented = random.random(len(kind)) < 0.6 * np.where(kind == 0, 0.7, 0.5)
    simulated = 2 * np.mean(due & ~prevented), 2 * np.mean(due & prevented)
    assert simulated == pytest.approx(
        (children.observed_history, children.hidden_history), abs=0.001
    )


def test_a_users_own_uptakes(tmp_path):
    (tmp_path / "uptakes.csv").write_text("Uptake history;Uptake others\n70%;50%\n")
    table = estimate_family_history(tmp_path / "uptakes.csv").by_uptake
    assert table.relative_risk.tolist() == pytest.approx([1.57077], abs=1e-5)


def test_hiding_shrinks_the_group_that_a_programme_can_find():
    study = load_study("family_history")
    before, after = (
        population_of(study.cases[n].population, study.natural_history)
        for n in ("base", "generation_3")
    )
    assert (before.weight[1, 0], after.weight[1, 0]) == pytest.approx((0.14943, 0.09994), abs=1e-5)
    assert before.true_risk.mean[1] / before.true_risk.mean[0] == pytest.approx(2, rel=1e-3)
    assert after.true_risk.mean[1] / after.true_risk.mean[0] == pytest.approx(
        1.57077 * 0.7 / 0.58, rel=1e-3
    )
