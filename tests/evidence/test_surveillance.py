"""Following people by their first colonoscopy's finding, against the twin."""

import numpy as np
import pytest

from stratascope.engine.simulator import Simulator
from stratascope.evidence import surveillance
from stratascope.model import twin
from stratascope.model.parameters import People
from stratascope.simulation.tasks import IN_TURN
from stratascope.structures import STRUCTURES
from stratascope.study.strategies import Invitation, Strategy

ONCE = Strategy.of([Invitation(60, "colonoscopy")])


@pytest.mark.parametrize("structure", STRUCTURES)
def test_findings_are_the_twins(gera, structure):
    study, counts = gera.model(structure), np.arange(120)
    simulator = Simulator(study.history, study.survival, study.screening, [ONCE])
    found = simulator.findings(People(np.uint64(7), 5, 0, counts, np.full(120, 100.0)), 60)
    assert 0 < found["cancer"].sum() < 110
    for count, (adenomas, large, cancer) in enumerate(found[["adenomas", "large", "cancer"]]):
        key = twin.derive(7, 5 + count)
        lesions = twin.draw_lesions(study.history, 0, key, count)
        story = twin.Person(key, lesions, study.screening, study.survival).live(ONCE)
        assert cancer == any(h.stage is not None and h.age <= 60 for h in story)
        if not cancer:
            sizes = [lesion.state(60) for lesion in story[0].removed]
            assert (adenomas, large) == (len(sizes), "large" in sizes)


def test_a_blind_colonoscopy_leaves_the_populations_rate(tiny):
    blind = dict.fromkeys(twin.STATES, 0)
    study = tiny(f"screening.tests.colonoscopy.sensitivity={blind}", "simulation.people=500000")
    clinic = surveillance.Clinic(study.model("stages"), study.population, 1, IN_TURN)
    rate = clinic.follow(surveillance.CLICK["none"]._replace(age=60), [ONCE]).rate(15)
    assert rate == pytest.approx(surveillance._population_rate(clinic, 60, 15), rel=0.03)
