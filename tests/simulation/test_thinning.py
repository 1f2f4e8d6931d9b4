"""Replaying only some of the lives without an early cancer, against replaying them all."""

from dataclasses import replace

import numpy as np
import pytest

from stratascope.engine.lesions import Origins
from stratascope.engine.thinning import OLD
from stratascope.model.events import Event
from stratascope.model.parameters import People
from stratascope.simulation.sample import FEWEST_THINNED, Sample
from stratascope.simulation.simulate import simulate
from stratascope.structures import STRUCTURES


def drawn(history, counts, one_in, key=7):
    people = People(np.uint64(key), 0, 0, counts, np.full(len(counts), 100.0), one_in)
    (block,) = Origins(history, 0).blocks(people)
    return block


@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_early_cancer_is_replayed_and_the_others_share_their_weight(gera, structure):
    history, counts = gera.model(structure).history, np.random.default_rng(0).integers(0, 20, 3001)
    everyone, some = (drawn(history, counts, one_in) for one_in in (1, 8))
    owner = np.repeat(np.arange(len(counts)), counts)
    is_early = np.isin(np.arange(len(counts)), owner[everyone.lesions["cancer"] < OLD])
    assert (everyone.weights == 1).all()
    assert (some.weights[is_early] == 1).all()
    runs = np.split(some.weights[~is_early], range(8, (~is_early).sum(), 8))
    assert all(sorted(run) == [0] * (len(run) - 1) + [len(run)] for run in runs)
    for field in ("key", "onset", "position", "large", "cancer", "symptoms"):
        assert np.array_equal(some.lesions[field], everyone.lesions[field][some.weights[owner] > 0])


def test_each_place_in_a_run_is_as_likely(gera):
    """People are in order of their number of lesions, so taking the first would be biased."""
    history, counts = gera.model("stages").history, np.zeros(40_000, int)
    chosen = drawn(history, counts, 8).weights.reshape(-1, 8).mean(axis=0)
    assert chosen == pytest.approx(np.ones(8), abs=4 * np.sqrt(7 / 5000))


def test_the_ledger_is_unbiased_and_its_young_patients_are_the_same(gera):
    strategies = [gera.strategy(name) for name in ("none", "col_45_75_10", "fit_45_75_1")]
    whole = Sample("study", 1, FEWEST_THINNED, 24, 40)
    full, thinned = (
        np.array([ledger.batch(row).sum(axis=(1, 2)) for row in range(whole.batches)], float)
        for sample in (whole, replace(whole, one_in=8))
        for ledger in [simulate(gera.model("stages"), sample, strategies)]
    )
    young = np.s_[:, :, [Event.ENROLLED, Event.CRC_DEATH], : OLD - 40]
    assert np.array_equal(thinned[young], full[young])
    gaps = (thinned - full).sum(axis=-1)
    assert gaps[:, 1, Event.SURVEILLANCE_COLONOSCOPY].any()
    assert (abs(gaps.mean(axis=0)) <= 4 * gaps.std(axis=0) / np.sqrt(len(gaps))).all()
