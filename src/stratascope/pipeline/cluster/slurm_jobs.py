"""SLURM's commands, and the record of a step's worker jobs. Needs no Dask."""

import logging
import os
import re
import shutil
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from importlib.util import find_spec
from pathlib import Path

from stratascope.errors import StratascopeError
from stratascope.fingerprint import fingerprint
from stratascope.storage.formats import STATE
from stratascope.study.cluster import SETTINGS, Slurm, cluster_file

RECORDS = f"{STATE}/workers"
ANSWER_WAIT = 60  # seconds for a command to answer
# Seconds between tries. They grow, to spare the controller.
RETRIES = (2, 5, 15, 40)
CANCEL_POLLS = (1, 2, 4, 8, 15, 15)  # SLURM kills a cancelled job after 30 s, by default
# What SLURM says when it is overloaded, restarting, or handing over to its backup
BUSY = re.compile(
    r"timed out|temporarily|try again|retry|rate limit|standby mode|queue full|nodes are busy"
    r"|unable to contact|connection (refused|reset)|communication \w+ failure|zero bytes"
    r"|message (send|receive) failure|missing socket|not connected",
    re.I,
)
# Sites put banners and notes around both answers.
SUBMITTED = re.compile(r"^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))? *$", re.M)
QUEUED = re.compile(r"^ *(\d+(?:_\d+)?) ([A-Z_]+) (.*)$", re.M)
ACCOUNTED = re.compile(r"^(\d+(?:_\d+)?)\|([A-Z_]+)", re.M)


class BusyError(StratascopeError):
    """The controller did not answer, which says nothing about the request."""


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
            command,
            input=script,
            capture_output=True,
            text=True,
            timeout=ANSWER_WAIT,
            env=env,
            process_group=0 if command[0] == "scancel" else None,  # out of a second Ctrl-C's way
        )
    except subprocess.TimeoutExpired:
        raise BusyError(f"{command[0]} did not answer in {ANSWER_WAIT} s.") from None
    except OSError as error:
        raise StratascopeError(f"{command[0]}: {error.strerror}.") from None
    if done.returncode:
        kind = BusyError if BUSY.search(done.stderr) else StratascopeError
        raise kind(done.stderr.strip() or f"{command[0]} failed.")
    return done.stdout


def job_name(out: Path, step: str) -> str:
    """One that no other step or output folder has."""
    return f"stratascope-{step}-{fingerprint(str(out.resolve()))}"


class Jobs:
    """The user's jobs of one name."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.clusters: set[str] = set()
        """Where they went, if not to the default cluster."""
        self._seen: set[str] = set()
        self._day = date.today() - timedelta(days=1)  # before any job, in any time zone

    def note(self, *clusters: str) -> None:
        """Jobs go to these clusters, or to those that the environment names."""
        names = ",".join([*clusters, os.environ.get("SBATCH_CLUSTERS", "")])
        self.clusters |= set(filter(None, names.split(",")))

    def submit(
        self, slurm: Slurm, arguments: Sequence[str], script: str, env: dict[str, str] | None = None
    ) -> str:
        """Returns the job's number. Options are arguments, which no shell ever reads."""
        named = {"account": slurm.account, "partition": slurm.partition}
        # A login node's ulimits are not meant for jobs.
        command = ["sbatch", "--parsable", "--export=ALL", "--propagate=NONE"]
        command += [f"--{key}={value}" for key, value in named.items() if value]
        command += [*slurm.options, f"--job-name={self.name}", *arguments]
        self.note(*slurm.clusters)
        for wait in (*RETRIES, 0):
            try:
                answers = SUBMITTED.findall(told := _call(*command, script=script, env=env))
                break
            except BusyError as error:
                logging.info("%s", problem := error)
                time.sleep(wait)
                with suppress(StratascopeError):  # the job may have arrived all the same
                    if answers := [(job, "") for job in self.queued().keys() - self._seen]:
                        break
            except StratascopeError as error:
                raise StratascopeError(
                    f"SLURM refused a job:\n{error}\n"
                    f"Check the account, partition, sizes and options in cluster/{SETTINGS}."
                ) from None
        else:
            raise BusyError(f"SLURM's controller does not answer:\n{problem}\nTry again later.")
        if not answers:
            raise StratascopeError(f"sbatch gave no job number:\n{told}")
        job, cluster = answers[-1]
        self._seen.add(job)
        if self.clusters:  # a cluster's own name needs no accounting, but --clusters does
            self.note(cluster)
        return job

    def queued(self, *options: str) -> dict[str, tuple[str, str]]:
        """The state of each job, and SLURM's reason for it."""
        every = "--all", "--array"  # in hidden partitions too, and each task of an array
        told = self._about_ours("squeue", *every, "--noheader", "--format=%i %T %r", *options)
        return {job: (state, reason) for job, state, reason in QUEUED.findall(told)}

    def accounted(self) -> dict[str, str]:
        """The state of each job that SLURM's accounting knows."""
        options = "--allocations", "--parsable2", "--noheader", "--format=JobID,State"
        return dict(
            ACCOUNTED.findall(self._about_ours("sacct", *options, f"--starttime={self._day}"))
        )

    def cancel(self, *numbers: str) -> None:
        """These, or else all."""
        self._about_ours("scancel", *numbers)

    def _about_ours(self, command: str, *arguments: str) -> str:
        # A user's own filters, such as SQUEUE_STATES, would hide some of the jobs.
        env = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
        ours = [f"--name={self.name}", f"--user={os.getuid()}"]
        if self.clusters:
            ours.append(f"--clusters={','.join(sorted(self.clusters))}")
        return _call(command, *ours, *arguments, env=env)


class WorkerJobs(Jobs):
    """A step's workers. Their private folder exists for as long as any of them may be queued."""

    def __init__(self, out: Path, step: str) -> None:
        super().__init__(job_name(out, step))
        self.folder = out / RECORDS / step
        with suppress(FileNotFoundError):
            self.clusters = set((self.folder / "clusters").read_text().split())

    def note(self, *clusters: str) -> None:
        """On disk, for a run that has to clear up after this one."""
        super().note(*clusters)
        (self.folder / "clusters").write_text("\n".join(self.clusters))

    def release(self) -> None:
        """Cancel the jobs and remove the keys. If SLURM is away, the next run tries again."""
        for key in self.folder.glob("*.pem"):
            key.unlink()
        cancelled = False
        try:
            for wait in CANCEL_POLLS:
                with suppress(BusyError):
                    if not cancelled:
                        self.cancel()
                        cancelled = True
                time.sleep(wait)
                with suppress(BusyError):
                    if not self.queued():
                        break
        except (StratascopeError, OSError) as error:
            logging.warning("%s", error)
        if cancelled:
            shutil.rmtree(self.folder, ignore_errors=True)
        else:
            logging.warning("Could not cancel the jobs named %s.", self.name)


def release_leftovers(out: Path) -> None:
    """Clear up after steps that were killed. Call it only while holding the folder."""
    for folder in (out / RECORDS).glob("*"):
        WorkerJobs(out, folder.name).release()
