"""The steps of a plan against a linear programme, and local figures against a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.stats import norm

from stratascope.analysis.expansion import steps_from
from stratascope.analysis.local_figures import Decision, Stakes, local_figures

NAMES = list("abcdefgh")


@pytest.mark.parametrize("seed", range(5))
def test_the_steps_give_the_most_that_any_capacity_can_buy(seed):
    random = np.random.default_rng(seed)
    need = np.append(0, random.uniform(1, 100, 20))
    gain = np.sqrt(need) * random.uniform(0.2, 1, 21) - need / 25
    steps = [0, *steps_from(0, need, np.array([gain, gain]), np.ones(21, bool))]
    for capacity in (3, 20, 55, 200):
        best = -linprog(-gain, [need], [capacity], [np.ones(21)], [1]).fun
        assert np.interp(capacity, need[steps], gain[steps]) == pytest.approx(best)


def test_a_gain_that_noise_could_explain_is_no_step():
    benefit = np.array([[0, 10, 20], [0, 10, 2]])
    assert steps_from(0, np.arange(3.0), benefit, np.ones(3, bool)) == [1]


def ranked(draws, lead, gain, load=lambda x: 0 * x.a, seed=0):
    """The plan gains 100. A rival, which is `lead` behind, moves as the functions say."""
    random = np.random.default_rng(seed)
    x = pd.DataFrame(random.normal(size=(draws, len(NAMES))), columns=NAMES)
    plan = 100 + 30 * x.h
    rival = plan - lead + gain(x) + random.normal(0, 5, draws)
    drawn = Stakes(np.c_[0 * plan, plan, rival], np.c_[0 * plan, 0 * plan, load(x)])
    base = Stakes(np.array([0, 100, 100 - lead]), np.array([0, 0, load(0 * x).mean()]))
    decision = Decision(["none", "plan", "rival"], base, np.array([False, True, True]), 1)
    return local_figures(decision, drawn, x, NAMES).set_index("parameter")


def test_the_worth_of_a_figure_is_the_normal_loss_integral():
    table = ranked(4000, 10, lambda x: 20 * x.c - 10 * x.e)
    assert list(table.index[:2]) == ["c", "e"]
    for name, spread in (("c", 20), ("e", 10)):
        exact = spread * norm.pdf(10 / spread) - 10 * norm.sf(10 / spread)
        assert table.worth[name] == pytest.approx(exact, rel=0.08)
    assert table.loc["c", ["best_at_low", "best_at_high"]].tolist() == ["plan", "rival"]
    assert table.loc["e", ["best_at_low", "best_at_high"]].tolist() == ["rival", "plan"]


def test_a_figure_is_worth_knowing_if_it_tells_that_a_better_option_fits():
    table = ranked(4000, -50, lambda x: 0 * x.a, lambda x: 1.2 + 0.2 * x.b)
    assert table.index[0] == "b"
    assert table.worth["b"] == pytest.approx(50 * norm.cdf(-1), rel=0.1)


def test_noise_is_seldom_named_even_at_a_near_tie():
    tables = [ranked(60, 0.5, lambda x: 0 * x.a, seed=seed) for seed in range(20)]
    named = [table for table in tables if (table.worth > table.worth_by_chance).any()]
    assert len(named) <= 3
    # What moves the plan's own gain then comes first, and the others show no range.
    assert sum(table.index[0] == "h" for table in tables) == len(tables) - len(named)
    assert np.mean([table.gain_at_low.notna().sum() for table in tables]) < 3


def test_too_few_draws_rank_nothing():
    assert ranked(12, 10, lambda x: 20 * x.c).empty
