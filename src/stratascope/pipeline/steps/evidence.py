"""Run one of the evidence commands on the shipped data."""

import subprocess
import sys

from stratascope.errors import StratascopeError
from stratascope.pipeline.slices import Shipped
from stratascope.pipeline.steps import Job


def run(_: Shipped, job: Job) -> None:
    (result,) = job.output["result"]
    command = [result.stem.replace("_", "-")]
    if result.stem == "validation":
        command = ["validate", f"--cores={job.threads}"]
    words = [sys.executable, "-P", "-m", "stratascope", *command, "--out", str(result.parent)]
    if subprocess.run(words).returncode:
        raise StratascopeError(f"stratascope {command[0]} failed.")
