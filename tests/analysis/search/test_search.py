"""The search against brute force."""

from itertools import product

import numpy as np
import pytest

from stratascope.analysis.search.climb import next_points, ranked
from stratascope.analysis.search.measure import Measurer
from stratascope.analysis.search.rules import Searcher, Space
from stratascope.simulation.tasks import IN_TURN

SMALL = (
    "structures=[stages, growth]",
    "search={people: 6000, high_risk_from: [2, 4], after_high_risk: [2, 5], stop_age: 85}",
    "search.after_low_risk=[3, 6, screening]",
    "search.after_clean=[4, 7, 10]",
    "search.after_clean_from_70=[4, 10]",
    "search.after_milder=[3, 8]",
)


def searching(study, folder):
    schedules, models = study.schedules(study.decision), list(map(study.model, study.structures))
    people = study.population, study.economics, schedules, study.simulation.seed
    space = Space(schedules, study.search, study.screening.pause)
    measure = Measurer(models, *people, study.search.people, folder, IN_TURN)
    current = study.strategy(study.decision.comparator)
    return space, measure, Searcher(study.structures, current, space, measure)


def climb(measures, score):
    known = {}
    while points := next_points(known, measures.shape[:-1], score):
        known |= {point: measures[point] for point in points}
    return ranked(known, score)[0], len(known)


@pytest.mark.parametrize("seed", range(10))
def test_a_cap_is_spent_where_it_gains_most(seed):
    """Returns diminish along each axis, so the last units must be traded between axes."""
    random, units = np.random.default_rng(seed), np.indices([7] * 5).T
    benefit = np.sqrt(units) @ random.uniform(1, 3, 5)
    use = units @ random.uniform(1, 3, 5)
    measures, cap = np.stack([benefit, -use], axis=-1), np.quantile(use, 0.3)
    best, tried = climb(measures, lambda m: np.where(-m[:, 1] <= cap, m[:, 0], m[:, 1]))
    assert use[best] <= cap
    assert benefit[best] >= 0.995 * benefit[use <= cap].max()
    assert tried < use.size / 30


def test_it_finds_what_brute_force_finds(tiny, tmp_path):
    study = tiny(*SMALL)
    space, measure, searcher = searching(study, tmp_path)
    found = searcher.winners()

    rules = [space.strategy(point) for point in product(*map(range, space.sizes))]
    everything = measure(dict.fromkeys(study.structures, rules))
    today = measure(dict.fromkeys(study.structures, (study.strategy("col_45_75_10"),)))
    assert len(rules) == 720
    assert max(map(len, searcher.tried.values())) < len(rules) / 3

    def place(name):
        table = found[name].card.table(study.screening.pause)
        return rules.index(study.strategy(found[name].schedule).under("card", table))

    for structure, measures in everything.items():
        benefit, use = measures.T
        assert benefit[place(f"best_in_{structure}")] == benefit.max()
        within = use <= today[structure][0, 1]
        assert benefit[place(f"capped_in_{structure}")] == benefit[within].max()
    regret = np.max([m[:, 0].max() - m[:, 0] for m in everything.values()], axis=0)
    assert regret[place("least_regret")] == regret.min()


def test_a_scout_spares_most_rules_the_full_sample(tiny):
    """Its figures put the second best value of each choice first, and the best second."""
    study = tiny("structures=[stages, growth]", "search={}")
    space = Space(study.schedules(study.decision), study.search, study.screening.pause)
    space.strategy, random = np.array, np.random.default_rng(0)
    effects = [-1.0 * random.permutation(size) for size in space.sizes]
    noise = [np.where(effect == -1, 0.9, -0.9) for effect in effects]

    def measure(error):
        def benefit(point):
            return sum(e[v] + error * n[v] for e, n, v in zip(effects, noise, point, strict=True))

        return lambda wanted: {
            name: np.array([[benefit(p) if isinstance(p, np.ndarray) else 0, 1] for p in points])
            for name, points in wanted.items()
        }

    asked = study.structures, study.strategy(study.decision.comparator), space
    scout = Searcher(*asked, measure(1))
    found = (searcher := Searcher(*asked, measure(0), scout)).winners()
    best = tuple(int(effect.argmax()) for effect in effects)
    assert ranked(scout.tried["stages"], lambda measures: measures[:, 0])[0] != best
    assert found["best_in_stages"] == space.winner(best, "best", "stages")
    assert found["least_regret"].card == space.card(best)
    assert len(searcher.tried["stages"]) < len(scout.tried["stages"]) / 2


def test_it_covers_the_interval_after_each_concentration(tiny, tmp_path):
    """Within the cap, a lower cut-off must be traded for a longer wait after no blood."""
    card = "high_risk_from: 3, after_high_risk: 3, after_low_risk: [5, screening], after_clean: 5"
    study = tiny(
        "strategies=!replace {fit: {test: qfit, cutoff: [20, 47], start: 55, end: 75, every: 2}}",
        "decision.comparator=qfit47_55_75_2",
        f"search={{people: 20_000, {card}, after_clean_from_70: 5, after_milder: 5, stop_age: 80}}",
        "search={after_no_blood: [1, schedule, 4], after_some_blood: [1, schedule, 3]}",
        "search={after_much_blood: [1, schedule], much_blood_from: [5, 15]}",
    )
    space, measure, searcher = searching(study, tmp_path)
    found = searcher.winners()
    rules = [space.strategy(point) for point in product(*map(range, space.sizes))]
    benefit, use = measure({"stages": rules})["stages"].T
    cap = measure({"stages": [study.strategy("qfit47_55_75_2")]})["stages"][0, 1]
    assert len(rules) == 144
    with_winners = study.replace(found=found)
    for name, allowed in (("best_in_stages", use < np.inf), ("capped_in_stages", use <= cap)):
        winner = with_winners.strategy(f"{found[name].schedule}@{name}")
        own = rules.index(
            winner.under("card", winner.phases[0].surveillance, winner.phases[0].recall)
        )
        assert benefit[own] == benefit[allowed].max()
    assert rules[benefit.argmax()].recalls
