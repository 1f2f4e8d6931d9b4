"""The posterior's pool of processes."""

import os
import signal

import psutil
import pytest

from stratascope.pipeline.cluster.processes import process_map


def test_results_come_in_order():
    with process_map(2) as mapped:
        assert list(mapped(abs, range(0, -50, -1))) == list(range(50))


@pytest.mark.parametrize(
    ("victim", "stop", "status", "told"),
    [
        ("pool", signal.SIGKILL, 2, "A process of this step was killed"),
        ("step", signal.SIGKILL, 2, "A step was killed"),
        ("command", signal.SIGTERM, 130, "Interrupted"),
    ],
)
def test_a_kill_ends_the_run_and_the_pool(
    start, until, tiny_file, results, victim, stop, status, told
):
    long = "--set=uncertainty={draws: 2, people: 4000, posterior_steps: 20000}"
    run = start(results, "stratascope", "run", tiny_file, "--out", results, "--cores=2", long)

    def pool():
        """The command starts a server, which forks each step."""
        try:
            servers = run.process.children()
            return [p for server in servers for step in server.children() for p in step.children()]
        except psutil.NoSuchProcess:
            return []

    def busy(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE and process.cpu_times().user > 0.2
        except psutil.NoSuchProcess:
            return False

    member, *_ = members = run.until(lambda: list(filter(busy, pool())))
    os.kill({"pool": member.pid, "step": member.ppid(), "command": run.process.pid}[victim], stop)
    assert told in run.ends(status)
    until(lambda: not any(map(busy, members)))
