"""Runs on the two-node SLURM of cluster/two-nodes.sh."""

import json
import os
import pty
import shutil
import signal
import ssl
import sys
import threading
from contextlib import suppress
from pathlib import Path
from socket import create_connection

import psutil
import pytest

from stratascope.errors import StratascopeError
from stratascope.paths import ROOT
from stratascope.pipeline.cluster.slurm_jobs import WorkerJobs, check_slurm
from stratascope.study.cluster import load_slurm

pytestmark = [pytest.mark.slurm, pytest.mark.usefixtures("test_cluster")]

ENDLESS = "--set=simulation.people=1e11"


def worker(job):
    """The test sees no process outside the cluster's own namespace."""
    for process in psutil.process_iter(["cmdline"]):
        command = process.info["cmdline"] or []
        if "distributed.cli.dask_worker" in command and job == command[command.index("--name") + 1]:
            return process
    raise LookupError(job)


def keys(out):
    return list(out.rglob("*.pem"))


def test_the_command_uses_both_nodes_behind_tls(slurm, run_with, local, chunks, listening, pages):
    terminal, screen = pty.openpty()
    shown = bytearray()

    def watch():
        with suppress(OSError):
            while data := os.read(terminal, 4096):
                shown.extend(data)

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    settings = "workers: 2\ncores: 2\npartition: main\ninterface: lo\nmemory: 1G\nwalltime: 17\n"
    settings += "options: ['--comment=a $(b) \"c\"']\n"
    run = run_with(settings, stdout=screen, env=os.environ | {"TERM": "xterm"})
    os.close(screen)

    first, job = run.until(run.tasks)[0]
    (held := worker(job)).suspend()
    asked = slurm("squeue", "--noheader", f"--job={job}", "--format=%P %C %m %l %k")
    assert asked.strip() == 'main 2 1G 17:00 a $(b) "c"'
    assert held.environ()["OPENBLAS_NUM_THREADS"] == "1"
    (key,) = keys(run.out)
    assert (key.stat().st_mode & 0o777, key.parent.stat().st_mode & 0o777) == (0o600, 0o700)
    # The held worker has tasks in hand, so the run cannot end while we look at it.
    _, other = run.until(lambda: [task for task in run.tasks() if task[0] != first])[0]
    for processes in (run.family(), [worker(other)]):
        served = {port: pages(port) for _, port in listening(processes)}
        assert sorted(served.values(), key=str) == [None, []]  # Dask's own port, and no pages
        (port,) = (port for port in served if served[port] is None)
        assert_asks_for_a_certificate(port, key)
    held.resume()

    run.ends()
    watcher.join()
    assert "━" in shown.decode().partition("64/64")[0]  # a bar, before the work was done
    assert chunks(run.out / "outcomes.zarr") == local


def assert_asks_for_a_certificate(port, key):
    context = ssl.create_default_context(cafile=key)
    with (
        create_connection(("127.0.0.1", port), timeout=60) as plain,
        context.wrap_socket(plain, server_hostname="dask-internal") as stranger,
        pytest.raises(ssl.SSLError, match="CERTIFICATE_REQUIRED"),
    ):
        stranger.recv(1)


def test_plain_snakemake_finds_the_installed_workflow(many, start, project, local, chunks):
    (project / "cluster/slurm.yaml").write_text("workers: 1\n")
    config = ["study=a 'tiny' one.yaml", 'out=my "own" out']
    config += [f"{key}={json.dumps(value)}" for key, value in many.items()]
    run = start(
        project / 'my "own" out', "snakemake", "--profile", "cluster/slurm", "--config", *config
    )
    assert "No screening" in run.ends()
    assert {node for node, _ in run.tasks()} in ({"n1"}, {"n2"})
    assert chunks(run.out / "outcomes.zarr") == local


def test_sbatch_with_the_shipped_settings(
    queue, many, start, tiny_file, tmp_path, local, chunks, until
):
    out, log = tmp_path / 'it\'s "out"', tmp_path / "job.log"
    command = shutil.which("sbatch"), "--wait", f"--output={log}", "cluster/submit.sbatch"
    path = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    run = start(
        out,
        *command,
        tiny_file,
        "--out",
        out,
        *(f"--set={k}={json.dumps(v)}" for k, v in many.items()),
        cwd=ROOT,
        env=os.environ | path,
    )
    run.ends()
    assert "No screening" in log.read_text()
    assert all(job for _, job in run.tasks())
    assert chunks(out / "outcomes.zarr") == local
    until(lambda: not queue())


def test_a_submitted_run_gets_the_settings_and_can_be_cancelled(slurm, queue, run_with, until):
    run = run_with("options: [--comment=mine]\nworkers: 1\n", "--submit", ENDLESS)
    job = run.ends().split()[2].rstrip(".")
    assert slurm("squeue", "--noheader", f"--job={job}", "--format=%k").strip() == "mine"
    until(lambda: len(queue()) == 2)
    slurm("scancel", job)
    until(lambda: not queue())


def test_a_small_sensitivity_analysis(run_with, cli, project, chunks):
    draws = "--set=uncertainty={draws: 4, people: 20000, posterior_steps: 20}"
    small = "--set=simulation={people: 20000, batches: 2}"
    run = run_with("workers: 2", draws, small)
    assert "% of 4 draws of the uncertain inputs" in " ".join(run.ends().split())
    assert " in job " in (run.out / "logs/sample.log").read_text()
    cli("run", "a 'tiny' one.yaml", "--out=here", draws, small)
    assert chunks(run.out / "draws.zarr") == chunks(project / "here/draws.zarr")


def test_a_cancelled_worker_is_replaced(slurm, run_with, local, chunks):
    run = run_with("workers: 1\n")
    _, job = run.until(run.tasks)[0]
    os.killpg(run.process.pid, signal.SIGSTOP)  # so that it cannot finish meanwhile
    slurm("scancel", job)
    os.killpg(run.process.pid, signal.SIGCONT)
    run.ends()
    assert len(run.tasks()) == 64
    assert run.tasks()[-1][1] != job
    assert chunks(run.out / "outcomes.zarr") == local


@pytest.mark.parametrize(("send", "stop"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_an_interrupt_cancels_running_and_waiting_jobs(queue, run_with, send, stop):
    run = run_with("workers: 3\ncores: 2\n", ENDLESS)
    run.until(lambda: any("Registered" in f.read_text() for f in run.out.glob("logs/workers/*")))
    assert len(queue()) == 3
    send(run.process.pid, stop)
    assert "Interrupted" in run.ends(130)


def test_killing_the_command_alone_leaves_no_job_or_process(queue, run_with, until):
    run = run_with("options: [--hold]\n")
    until(queue)
    family = run.family()
    run.process.kill()
    run.process.wait()
    assert not psutil.wait_procs(family[1:], timeout=120)[1]


def test_a_resume_clears_up_after_a_kill_and_spares_other_jobs(
    slurm, queue, run_with, local, chunks, until
):
    run = run_with("workers: 1\n")
    _, job = run.until(run.tasks)[0]
    os.killpg(run.process.pid, signal.SIGSTOP)
    name = slurm("squeue", "--noheader", f"--job={job}", "--format=%j").strip()
    held = "sbatch", "--parsable", "--hold", "--wrap=true"
    slurm(*held, f"--job-name={name}")  # as a worker that was still waiting
    theirs = slurm(*held, f"--job-name={WorkerJobs(Path('other'), 'simulate').name}").strip()
    os.killpg(run.process.pid, signal.SIGKILL)
    run.process.wait()
    until(lambda: job not in queue())  # a running worker goes by itself
    (old_key,) = (key.read_text() for key in keys(run.out))

    resumed = run_with("workers: 1\n")
    resumed.until(lambda: any(other != job for _, other in resumed.tasks()))
    assert old_key not in [key.read_text() for key in keys(run.out)]
    assert " 0 kept" not in resumed.ends().partition("ledger.zarr")[2].splitlines()[0]
    assert queue() == [theirs]
    slurm("scancel", theirs)
    assert chunks(run.out / "outcomes.zarr") == local


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ("options: [--hold]\nstart_timeout: 1", "never started; SLURM's reason: JobHeld"),
        ('partition: "x\'; touch y"', "invalid partition specified: x'; touch y"),
        ("interface: ib7", "interface: 'ib7' is not a valid network interface"),
        ("options: ['--export=ALL,PYTHONHOME=/none']", "ended without finishing a task"),
    ],
)
def test_workers_that_cannot_work_give_a_message(run_with, settings, problem):
    assert problem in run_with(f"workers: 1\n{settings}\n").ends(2)


def test_the_dashboard_needs_bokeh(monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    with pytest.raises(StratascopeError, match="pip install bokeh"):
        check_slurm(load_slurm().model_copy(update={"dashboard": 8787}))


def test_the_search_gives_the_same_bits(start, project, tailoring, tailored, chunks):
    (project / "cluster/slurm.yaml").write_text("workers: 2\ninterface: lo\nmemory: 1G\n")
    command = "stratascope", "run", "a 'tiny' one.yaml", "--cluster=slurm"
    run = start(project / "results", *command, *(f"--set={setting}" for setting in tailoring))
    run.ends()
    assert " in job " in (run.out / "logs/search.log").read_text()
    for name in ("search.json", "tables/rules.csv", "tables/value.csv"):
        assert (run.out / name).read_bytes() == (tailored.folder / name).read_bytes()
    for store in ("outcomes.zarr", "growth/outcomes.zarr"):
        assert chunks(run.out / store) == chunks(tailored.folder / store)


def test_england_gives_the_same_bits(cli, start, project, chunks):
    small = "simulation={people: 40_000, batches: 4}", "structures=pathways"
    words = "run", "england", *(f"--set={setting}" for setting in small)
    (project / "cluster/slurm.yaml").write_text("workers: 2\ncores: 2\n")
    cli(*words, "--out=here")
    (run := start(project / "results", "stratascope", *words, "--cluster=slurm")).ends()
    assert "in job" in (run.out / "logs/simulate_cohorts.log").read_text()
    for name in ("cohorts.zarr", "population.zarr", "outcomes.zarr", "tables"):
        assert chunks(run.out / name) == chunks(project / "here" / name) != {}
