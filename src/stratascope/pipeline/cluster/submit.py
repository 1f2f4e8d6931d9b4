"""Queue a whole run as a SLURM job."""

import os
import re
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from stratascope.pipeline.cluster.slurm_jobs import Jobs, job_name
from stratascope.study.cluster import Slurm, cluster_file

DRIVER_MEMORY = "2000M"
MEMORY_LINE = re.compile(r"^#SBATCH +--mem(?:-per-cpu)?[= ](\S+).*\n", re.MULTILINE)


def submit_run(slurm: Slurm, out: Path, arguments: Sequence[str]) -> str:
    """Submit `stratascope run` with these arguments, and return the job's number."""
    # The job must find this very installation, even if its environment is not active.
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    # The script may say how much memory. How to ask for it is the site's to say.
    script = cluster_file("submit.sbatch").read_text(encoding="utf-8")
    (memory, *_) = (*MEMORY_LINE.findall(script), DRIVER_MEMORY)
    return Jobs(job_name(out, "run")).submit(
        slurm,
        [*slurm.memory_options(memory), "/dev/stdin", *arguments],
        MEMORY_LINE.sub("", script),
        os.environ | {"PATH": path},
    )
