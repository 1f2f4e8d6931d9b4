"""Simulate the grid for each draw of the uncertain inputs."""

import json

from stratascope.pipeline.steps import Job
from stratascope.pipeline.steps.simulate import carry_out
from stratascope.simulation.sampling import workload
from stratascope.structures import NaturalHistory


def histories(job: Job) -> list[NaturalHistory]:
    """The posterior's, if the study draws from it."""
    drawn = [
        each for file in job.input.get("histories", []) for each in json.loads(file.read_text())
    ]
    return list(map(job.study.history.model_validate, drawn)) or [job.calibrated.history]


def run(job: Job) -> None:
    carry_out(workload(job.calibrated, histories(job)), job)
