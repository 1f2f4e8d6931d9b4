"""The fast method against the direct one, which shares none of its three shortcuts."""

import numpy as np
import pytest

from stratascope import run
from stratascope.analysis.audit import Audit
from stratascope.analysis.variables import VARIABLES
from stratascope.structures import STRUCTURES

pytestmark = pytest.mark.usefixtures("undrawn")
SETTINGS = (
    "strategies=!replace {}",
    "scenarios=!replace {fit: {decision: {comparator: fit_45_75_1}}}",
    "population.only={crc_risk: [0.25, 1.05, 3.55], ccd_risk: [0.3, 1.1, 3.5]}",
    "simulation={people: 1_600_000, batches: 16}",
)


PROGRAMME = (
    "decision.comparator=qfit80m20f_55_75_2_or_blood",
    "scenarios.fit.decision.comparator=qfit15_50_74_2@netherlands+perfect_fit",
    "screening.adherence.invitation={never: 0.1, chance: 0.7, after_missing: 0.2}",
    "screening.adherence.follow_up=0.84",
    "population.entry_age=30",
    "economics.utilities={male: {30: 0.9, 70: 0.7}, female: 0.8}",
    "economics.price_changes.invitation=9",
)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("more", [(), PROGRAMME], ids=["papers", "programme"])
@pytest.mark.quick_cases("papers-stages", "programme-growth")
def test_both_methods_agree_on_every_output(tiny, cubes, structure, more):
    study = tiny(*SETTINGS, *more).under(structure)
    assert len(study.all_strategies) == 3
    (cube,) = cubes(study, [study.cases["base"]], list(VARIABLES))
    valuations = list(study.cubes.values())
    audit = Audit(study.model(structure), study.all_strategies, valuations, study.simulation)
    scores = []
    for cell in audit.cells():
        if sum(cell.place) != 2:  # low, average and high on one axis; the reverse on the other
            continue
        (slow,), quick = audit.outcomes(cell, 140_000), cube[:, *cell.place]
        gap = slow.mean(axis=0) - quick.mean(axis=0, dtype=float)
        error = np.sqrt((slow.var(axis=0, ddof=1) + quick.var(axis=0, ddof=1)) / 16)
        assert not gap[error == 0].any()
        scores += list(gap[error > 0] / error[error > 0])
        # The test could see a bias of a few percent.
        headline = [list(VARIABLES).index(name) for name in ("crc_cases", "cost")]
        assert (error[:, headline] / quick.mean(axis=0)[:, headline]).max() < 0.025
    # About 140 scores with 15 or more degrees of freedom: chance passes 4.5 in under 6% of seeds.
    assert len(scores) > 130
    assert np.abs(scores).max() < 4.5
    assert np.sqrt(np.mean(np.square(scores))) < 1.5


def test_both_methods_yield_the_same_kind_of_cube(tiny, tmp_path):
    cubes = {}
    for name in ("fast", "direct"):
        study = tiny(
            f"simulation={{method: {name}, people: 480_000, batches: 16}}",
            "scenarios.dear.economics.price_changes.fit=500",
        )
        results = run(study, tmp_path)
        cubes[name] = results.outcomes, results.cube("dear")
    for quick, slow in zip(*cubes.values(), strict=True):
        assert set(quick.variables) == set(slow.variables)
        assert quick.weight.equals(slow.weight)
        assert (abs(quick.cost - slow.cost) < 5 * np.hypot(quick.cost_se, slow.cost_se)).all()
