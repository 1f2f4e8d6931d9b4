"""What real sites do, on the two-node SLURM. A stand-in wraps a command where SLURM needs more."""

import json
import os
import resource
import signal
import socket
from itertools import pairwise

import pytest

from stratascope.paths import PACKAGE

pytestmark = [pytest.mark.slurm, pytest.mark.usefixtures("test_cluster")]


def forbidding(option):
    """Among sbatch's arguments, or in the script's directives."""
    return (
        f'cat >"$0.in"; [[ "$* $(grep ^#SBATCH "$0.in")" == *{option}* ]] && exit 1\nexec <"$0.in"'
    )


def test_no_mem_a_banner_a_timeout_a_ulimit_and_a_jobqueue_file(
    site, run_with, tmp_path, local, chunks
):
    calls = site(
        "sbatch",
        forbidding("--mem") + "\necho 'Welcome to 2027'; echo 4711 users are logged in\n"
        # The first job arrives, but its answer does not.
        'mkdir "$0.once" 2>/dev/null && $REAL "$@" >/dev/null &&\n'
        "  echo 'sbatch: error: Socket timed out on send/recv operation' >&2 && exit 1",
    )
    site("squeue", "echo 'Maintenance on Monday at 8'")
    (tmp_path / "jobqueue.yaml").write_text("jobqueue: {slurm: {queue: gpu, account: other}}")
    run = run_with(
        "workers: 2\nmemory: null\n",
        env=os.environ | {"DASK_CONFIG": str(tmp_path / "jobqueue.yaml")},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (8 * 10**9,) * 2),
    )
    run.ends()
    assert len(calls.read_text().splitlines()) == len({job for _, job in run.tasks()}) == 2
    assert "--propagate=NONE" in calls.read_text()
    assert chunks(run.out / "outcomes.zarr") == local


@pytest.mark.parametrize("settings", ["memory_per_cpu: 900M", "options: [--mem-per-cpu=900M]"])
def test_only_mem_per_cpu_for_the_driver_and_its_workers(
    site, run_with, project, slurm, queue, until, settings
):
    script = project / "cluster/submit.sbatch"  # as format 1's `init` wrote it
    script.write_text(
        script.read_text().replace("#SBATCH --time", "#SBATCH --mem=900M\n#SBATCH --time")
    )
    site("sbatch", forbidding("--mem="))
    job = run_with(f"workers: 1\n{settings}\n", "--submit").ends().split()[2].rstrip(".")
    until(lambda: len(queue()) == 2)
    assert slurm("scontrol", "show", "job").count("MinMemoryCPU=900M") >= 2
    slurm("scancel", job)
    until(lambda: not queue())


def test_jobs_on_another_cluster_are_watched_and_cancelled_gently(site, run_with, queue, until):
    """Federation needs accounting, so the stand-ins show the jobs only to those who name it."""
    strip = 'for a; do shift; [[ $a == --clusters=big ]] && big=1 || set -- "$@" "$a"; done\n'
    site("sbatch", strip + 'echo "$($REAL "$@");big"; exit')
    site("scancel", strip + '[[ $big ]] || exit 0\n(sleep 6; $REAL "$@") >/dev/null 2>&1 &\nexit')
    polls = site("squeue", strip + "[[ $big ]] || exit 0\necho CLUSTER: big")
    settings = "workers: 2\noptions: [--hold, --clusters=big]\n"
    killed = run_with(settings)
    until(lambda: len(queue()) == 2)
    os.killpg(killed.process.pid, signal.SIGKILL)
    killed.process.wait()
    assert "SLURM's reason: JobHeld" in run_with(settings + "start_timeout: 1").ends(2)
    times = [float(line.split()[0].replace(",", ".")) for line in polls.read_text().splitlines()]
    assert len(times) < 12
    assert sum(later - earlier < 1 for earlier, later in pairwise(times)) <= 1


@pytest.fixture
def other_network(slurm, tmp_path):
    """Workers move to a network of their own, behind a firewall. It ends with the cluster's."""

    def ip(words):
        slurm("ip", *words.split())

    ip("netns add nodes")
    ip("link add login0 type veth peer name node0 netns nodes")
    for where, name, host in (("", "login0", 1), ("-n nodes", "node0", 2)):
        ip(f"{where} address add 10.77.0.{host}/24 dev {name}")
        ip(f"{where} link set {name} up")
        ip(f"{where} link set lo up")
        ip(f"{where} rule add priority 30 to 10.77.0.0/24 ipproto tcp dport 1-65534 prohibit")
        for end in ("sport", "dport"):
            ip(f"{where} rule add priority 20 ipproto tcp {end} 20000-20010 table main")
    (enter := tmp_path / "enter.sh").write_text(
        'unset BASH_ENV; exec ip netns exec nodes bash "$0"'
    )
    yield f"workers: 2\noptions: ['--export=ALL,BASH_ENV={enter}']\n"
    for priority in (20, 20, 30):
        ip(f"rule delete priority {priority}")
    ip("link delete login0")
    ip("netns delete nodes")


@pytest.mark.parametrize("interface", ["null", "login0"])
def test_a_loopback_name_other_interfaces_and_a_firewall(
    other_network, run_with, local, chunks, interface
):
    assert socket.gethostbyname(socket.gethostname()).startswith("127.")
    run = run_with(f"{other_network}interface: {interface}\nports: [20000, 20010]\n")
    run.ends()
    logs = "".join(log.read_text() for log in run.out.glob("logs/workers/*"))
    assert "tls://10.77.0.1:2000" in logs
    assert "tls://10.77.0.2:2000" in logs
    assert chunks(run.out / "outcomes.zarr") == local


def test_the_firewall_does_stop_other_ports(other_network, run_with):
    told = run_with(f"{other_network}start_timeout: 12\n").ends(2)
    assert "did not reach tls://10.77.0.1" in told
    assert "login0) or ports" in told


def test_snakemakes_executor_splits_the_work_and_opens_no_port(
    cli, start, tiny_file, tmp_path, site, chunks
):
    cli("init", folder := tmp_path / "plain")
    calls = site("sbatch")
    # Whatever listens on a network port fails.
    (tmp_path / "sitecustomize.py").write_text("import socket\nsocket.socket.listen = None\n")
    draws = {"draws": 3, "people": 4000, "natural_history": False}
    command = [
        "snakemake",
        "--executor=slurm",
        "--jobs=2",
        "--slurm-init-seconds-before-status-checks=2",
    ]
    programme = {"population": "config/tables/netherlands_population.csv", "start": 2030}
    settings = [f"uncertainty={json.dumps(draws)}", f"programme={json.dumps(programme)}"]
    # Two guidelines with one table give two strategies with one key.
    settings += ["strategies={colonoscopy: {surveillance: [us_2020, same]}}"]
    settings += ["screening={guidelines: {same: config/tables/surveillance.csv}}"]
    command += ["--config", f"study={tiny_file}", *settings]
    environment = os.environ | {"PYTHONPATH": f"{tmp_path}:{PACKAGE.parent}"}
    assert "of 3 draws" in start(None, *command, cwd=folder, env=environment).ends()
    jobs = {"simulate_part": 2, "simulate_cohorts_part": 2, "sample_part": 2, "evaluate": 1}
    for rule, count in jobs.items():
        assert calls.read_text().count(f"--comment rule_{rule}") == count
    # No later job runs the rules before its own again.
    records = folder / "results/.stratascope/records"
    written = [(records / f"{s}.json").stat().st_mtime for s in ("simulate", "evaluate", "decide")]
    assert written == sorted(written)
    assert "in 0 tasks" in (folder / "results/logs/simulate_cohorts.log").read_text()
    assert ": 0 chunks to compute" in (folder / "results/logs/simulate.log").read_text()
    assert not list(folder.glob("results/.stratascope/parts/*/*of*"))
    cli("run", tiny_file, "--out=here", *(f"--set={each}" for each in settings), cwd=folder)
    for store in ("ledger.zarr", "cohorts.zarr", "outcomes.zarr", "draws.zarr"):
        assert chunks(folder / "results" / store) == chunks(folder / "here" / store)
