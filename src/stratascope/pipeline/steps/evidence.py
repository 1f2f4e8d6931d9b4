"""Run one of the evidence commands on the shipped data."""

import subprocess
import sys

from stratascope.errors import StratascopeError
from stratascope.pipeline.steps import Job


def run(job: Job) -> None:
    (result,) = job.output["result"]
    command = {"validation": "validate"}.get(result.stem, result.stem.replace("_", "-"))
    words = [sys.executable, "-P", "-m", "stratascope", command, "--out", str(result.parent)]
    if subprocess.run(words, cwd=job.out).returncode:
        raise StratascopeError(f"stratascope {command} failed.")
