"""What SLURM says of a request or a job, from stand-ins for its commands."""

import os

import pytest

from stratascope.errors import StratascopeError
from stratascope.pipeline.cluster import endings, slurm_jobs
from stratascope.pipeline.cluster.endings import FORGOTTEN, Endings
from stratascope.pipeline.cluster.slurm_jobs import BusyError, Jobs
from stratascope.study.cluster import load_slurm


@pytest.fixture
def says(tmp_path, monkeypatch):
    """Sets a command's answer. The file that it returns exists once the command has been called."""
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr(slurm_jobs, "RETRIES", (0, 0))

    def says(command, answer, fails=False):
        (tmp_path / f"{command}.answer").write_text(answer + "\n")
        ending = ">&2; exit 1" if fails else ""
        (tmp_path / command).write_text(f'#!/bin/sh\necho >>"$0.log"; cat "$0.answer" {ending}\n')
        (tmp_path / command).chmod(0o755)
        return tmp_path / f"{command}.log"

    says("squeue", "")
    says("sacct", "Slurm accounting storage is disabled", fails=True)
    return says


@pytest.mark.parametrize(
    "answer",
    [
        "Rate limit exceeded, please retry momentarily",
        "Slurm backup controller in standby mode",
        "Controller is in standby mode, try a different controller",
        "Unable to create job record, try again",
        "Resource temporarily unavailable",
        "Communication connection failure",
        "Message receive failure",
        "Unexpected missing socket error",
        "Socket timed out on send/recv operation",
    ],
)
def test_a_busy_controller_is_asked_again_and_nobody_is_blamed(says, answer):
    calls = says("sbatch", f"sbatch: error: Batch job submission failed: {answer}", fails=True)
    with pytest.raises(BusyError, match="Try again later"):
        Jobs("ours").submit(load_slurm(), [], "")
    assert len(calls.read_text().splitlines()) == 3


def test_a_refusal_is_final(says):
    calls = says("sbatch", "Invalid account or account/partition combination specified", fails=True)
    with pytest.raises(StratascopeError, match="Check the account"):
        Jobs("ours").submit(load_slurm(), [], "")
    assert len(calls.read_text().splitlines()) == 1


@pytest.mark.parametrize("accounting", [False, True])
def test_every_state_but_a_living_one_is_an_end(says, accounting):
    living = ["PENDING Priority", "PENDING QOSMaxJobsPerUserLimit", "RUNNING None", "SUSPENDED x"]
    ended = ["COMPLETED", "PREEMPTED", "SPECIAL_EXIT", "REQUEUE_HOLD", "LAUNCH_FAILED", "NEW_ONE"]
    stuck = ["launch failed requeued held", "PartitionTimeLimit", "QOSMaxWallDurationPerJobLimit"]
    states = [*living, *(f"{s} None" for s in ended), *(f"PENDING {reason}" for reason in stuck)]
    lines = {str(job): f"{job} {state}" for job, state in enumerate(states)}
    says("squeue", "\n".join(lines.values()))
    found = Endings(Jobs("ours"), accounting).among(set(lines))
    expected = [*ended, *(f"it cannot start ({reason})" for reason in stuck)]
    assert found == {str(job): state for job, state in enumerate(expected, len(living))}


def test_a_job_that_is_forgotten_or_stuck_completing_ends_after_a_while(says, monkeypatch):
    says("squeue", "1 COMPLETING None")
    watch = Endings(Jobs("ours"), accounting=False)
    assert watch.among({"1", "2"}) == {}
    monkeypatch.setattr(endings, "GRACE", dict.fromkeys(endings.GRACE, 1e-9))
    assert watch.among({"1", "2"}) == {"1": "COMPLETING", "2": FORGOTTEN}


def test_sacct_spares_squeue_until_there_is_a_doubt(says, monkeypatch):
    watch, asked = Endings(Jobs("ours"), accounting=True), says("squeue", "3 PENDING BeginTime")
    says("sacct", "1|RUNNING\n2_7|COMPLETED\n3|PREEMPTED\n4|CANCELLED by 0")
    assert watch.among({"1", "2_7"}) == {"2_7": "COMPLETED"}
    assert watch.among({"1"}) == {}
    assert not asked.exists()
    assert watch.among({"3", "4"}) == {"4": "CANCELLED"}  # SLURM has queued the other again
    monkeypatch.setattr(endings, "AUDIT", 0)
    monkeypatch.setattr(endings, "GRACE", {})
    assert watch.among({"1"}) == {"1": FORGOTTEN}


def test_a_silent_controller_ends_no_job_but_in_the_end_the_run(says, monkeypatch):
    says("squeue", "Unable to contact slurm controller (connect failure)", fails=True)
    monkeypatch.setattr(endings, "GRACE", {})
    watch = Endings(Jobs("ours"), accounting=True)
    assert watch.among({"1"}) == {}
    monkeypatch.setattr(endings, "SILENCE", 0)
    with pytest.raises(StratascopeError, match="scancel --name=ours"):
        watch.among({"1"})
