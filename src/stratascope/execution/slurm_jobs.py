"""SLURM's commands, and the record of a step's worker jobs. Needs no Dask."""

import logging
import os
import shutil
import subprocess
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from stratascope.errors import StratascopeError
from stratascope.storage.formats import STATE
from stratascope.study.cluster import SETTINGS, Slurm, cluster_file
from stratascope.study.schema import fingerprint

RECORDS = f"{STATE}/workers"
ANSWER_WAIT = 60  # seconds for a command to answer
CANCEL_WAIT = 45  # SLURM kills a cancelled job after 30 s, by default


def check_slurm(slurm: Slurm) -> None:
    for command in ("sbatch", "squeue", "scancel"):
        if not shutil.which(command):
            raise StratascopeError(
                f"There is no `{command}` on the PATH. Run this on a SLURM login node, "
                "load your site's SLURM module, or leave out the cluster to run here."
            )
    if slurm.dashboard and not find_spec("bokeh"):
        raise StratascopeError(
            f"{cluster_file(SETTINGS)}: dashboard: needs bokeh. "
            "Install it with pip install bokeh, or set dashboard to null."
        )


def _call(*command: str, script: str = "", env: dict[str, str] | None = None) -> str:
    try:
        done = subprocess.run(
            command, input=script, capture_output=True, text=True, timeout=ANSWER_WAIT, env=env
        )
    except subprocess.TimeoutExpired:
        raise StratascopeError(f"{command[0]} did not answer in {ANSWER_WAIT} s.") from None
    if done.returncode:
        raise StratascopeError(done.stderr.strip() or f"{command[0]} failed.")
    return done.stdout


def sbatch(
    slurm: Slurm, *arguments: str, script: str = "", env: dict[str, str] | None = None
) -> str:
    """Submit a job, and return its number. Options are arguments, which no shell ever reads."""
    named = {"account": slurm.account, "partition": slurm.partition}
    options = [f"--{key}={value}" for key, value in named.items() if value] + list(slurm.options)
    try:
        told = _call(
            "sbatch", "--parsable", "--export=ALL", *options, *arguments, script=script, env=env
        )
    except StratascopeError as error:
        raise StratascopeError(
            f"SLURM refused a job:\n{error}\n"
            f"Check the account, partition, sizes and options in cluster/{SETTINGS}."
        ) from None
    return told.strip().partition(";")[0]


class WorkerJobs:
    """A step's workers, known by a job name that no other step or output folder has.

    Their private folder holds their keys. It exists for as long as any of them may be queued.
    """

    def __init__(self, out: Path, step: str) -> None:
        self.folder = out / RECORDS / step
        self.name = f"stratascope-{step}-{fingerprint(str(out.resolve()))}"

    def queued(self) -> dict[str, tuple[str, str]]:
        """The state of each job, and SLURM's reason for it."""
        told = self._about_ours("squeue", "--all", "--noheader", "--format=%i %T %r")
        rows = (line.split(maxsplit=2) for line in told.splitlines())
        return {job: (state, reason) for job, state, reason in rows}

    def release(self) -> None:
        """Cancel the jobs and remove the keys. If SLURM is away, the next run tries again."""
        for key in self.folder.glob("*"):
            key.unlink()
        try:
            self._about_ours("scancel")
            deadline = time.monotonic() + CANCEL_WAIT
            while self.queued() and time.monotonic() < deadline:
                time.sleep(0.5)
        except (StratascopeError, OSError) as error:
            logging.warning("Could not cancel the jobs named %s: %s", self.name, error)
        else:
            with suppress(FileNotFoundError):
                self.folder.rmdir()

    def _about_ours(self, *command: str) -> str:
        # A user's own filters, such as SQUEUE_STATES, would hide some of the jobs.
        env = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
        return _call(*command, f"--name={self.name}", f"--user={os.getuid()}", env=env)


def release_leftovers(out: Path) -> None:
    """Clear up after steps that were killed. Call it only while holding the folder."""
    for folder in (out / RECORDS).glob("*"):
        WorkerJobs(out, folder.name).release()
