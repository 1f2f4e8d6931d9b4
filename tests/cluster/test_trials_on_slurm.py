"""Commands that simulate outside a study's folder use the same workers."""

import json

import pytest

pytestmark = [pytest.mark.slurm, pytest.mark.usefixtures("test_cluster")]
DESIGN = "one: {test: fit, entry: [55, 59], rounds: [3], every: 2, uptake: 0.7, years: 12}"


def test_a_trial_gives_the_same_figures_in_jobs(cli, command, project, site):
    (project / "trial.yaml").write_text(DESIGN)
    (project / "cluster/slurm.yaml").write_text("workers: 2\n")
    words = "trial", "trial.yaml", "--json", "--set=simulation={people: 80_000, batches: 4}"
    calls, here = site("sbatch"), json.loads(cli(*words).stdout)
    assert not calls.exists()
    assert json.loads(command(*words, "--cluster=slurm").stdout) == here
    assert len(calls.read_text().splitlines()) == 2
    assert not list(project.glob("trial-*"))
