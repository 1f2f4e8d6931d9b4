"""Snakemake's SLURM executor on the two-node SLURM, at sites that lose, hide or forget jobs."""

import os
import re
import shutil

import pytest

pytestmark = [pytest.mark.slurm, pytest.mark.usefixtures("test_cluster")]

JOBS = "--profile=cluster/jobs"
# While the file exists, the job that has started does nothing.
STALLING = """[[ -e "$0.stall" ]] && $REAL "${@:1:$#-1}" '--wrap=sleep 600' && exit"""


@pytest.fixture
def folder(cli, tmp_path):
    cli("init", tmp_path / "folder")
    return tmp_path / "folder"


@pytest.fixture
def released(folder):
    """With the profiles that an earlier `init` wrote."""
    with (folder / "profiles/default/config.yaml").open("a") as profile:
        profile.write("slurm-status-command: squeue\n")
    (folder / "cluster/jobs/config.yaml").write_text("executor: slurm\njobs: 16\nlocal-cores: 1\n")
    return folder


@pytest.fixture
def simulate(start, folder, tiny_file, slurm, until):
    """Runs the rules up to a part of the simulation, which is the first job."""

    def simulate(*options, last="simulate_part"):
        command = ["snakemake", "--jobs=1", "--slurm-init-seconds-before-status-checks=1"]
        command += ["--notemp", *options, f"--until={last}", "--config", f"study={tiny_file}"]
        return start(folder / "results", *command, cwd=folder)

    yield simulate
    until(lambda: not slurm("squeue", "--noheader", "--states=COMPLETING"))


def memory(calls):
    return [re.findall(r"--mem\S* \d+", call) for call in calls.read_text().splitlines()]


def test_a_preempted_part_starts_again(released, simulate, site, slurm):
    calls = site("sbatch", STALLING)
    (stall := calls.with_suffix(".stall")).touch()
    run = simulate("--executor=slurm")
    run.until(lambda: slurm("squeue", "--noheader", "--states=RUNNING"))
    stall.unlink()
    slurm("srun", "--partition=urgent", "--nodes=2", "--exclusive", "true")
    assert "did not finish: PREEMPTED" in run.ends()
    assert memory(calls) == [["--mem 1500"]] * 2


def test_a_job_that_can_never_start_ends_the_run(simulate):
    too_long = "--set-resources=simulate_part:runtime=601"
    run = simulate(JOBS, "--retries=1", "--default-resources=slurm_partition=hidden", too_long)
    # SLURM's reason is PartitionConfig until its scheduler has looked at the job.
    stuck = r"job (\d+) did not finish: it cannot start \(Partition(?:Config|TimeLimit)\)"
    assert len(set(re.findall(stuck, run.ends(1)))) == 2


def test_a_hidden_partition_of_another_cluster_that_forbids_mem(
    folder, simulate, site, queue, slurm
):
    """Root sees hidden partitions, and clusters need accounting, so stand-ins do the hiding."""
    profile = folder / "cluster/jobs/config.yaml"
    settings = "mem_mb: 0\n  slurm_partition: hidden\n  clusters: big"
    profile.write_text(profile.read_text().replace("mem_mb: 1500", settings))
    strip = 'for a; do shift; [[ $a == --clusters* || $a == big ]] || set -- "$@" "$a"; done\n'
    calls = site("sbatch", strip + STALLING)
    (stall := calls.with_suffix(".stall")).touch()
    site("scancel", strip)
    site("squeue", "[[ $* == *--all* && $* == *--clusters=big* ]] || exit 0\n" + strip)
    run = simulate(JOBS, last="report")
    (job,) = run.until(queue)
    stall.unlink()
    slurm("scancel", job)
    assert "did not finish: CANCELLED" in run.ends()
    assert len(memory(calls)) > 3
    assert not any(memory(calls))


def test_jobs_that_slurm_forgets(released, simulate, site, slurm, queue):
    """A job that succeeded counts, and one that was killed does not."""
    calls = site("sbatch", STALLING)
    (stall := calls.with_suffix(".stall")).touch()
    # As if MinJobAge had passed between two polls
    site("squeue", 'for a; do shift; [[ $a == --states=all ]] || set -- "$@" "$a"; done')
    run = simulate(JOBS)
    (job,) = run.until(queue)
    stall.unlink()
    slurm("scancel", job)
    assert f"job {job} did not finish: SLURM no longer lists it" in run.ends()
    assert len(calls.read_text().splitlines()) == 2


def test_a_released_folders_sacct_and_its_recipe_for_no_mem(released, simulate, site):
    with (released / "cluster/jobs/config.yaml").open("a") as profile:
        profile.write("slurm-status-command: sacct\nset-resources: {simulate_part: {mem_mb: 0}}\n")
    calls, polls = site("sbatch"), site("squeue")
    table = f"{shutil.which('squeue', path=os.defpath)} --noheader --states=all '--format=%i|%T'"
    accounts = site("sacct", f"[[ $* == *JobID,State* ]] && exec {table}")
    simulate(JOBS, last="simulate").ends()
    assert "JobID,State" in accounts.read_text()
    assert not polls.exists()
    assert len(memory(calls)) > 1
    assert not any(memory(calls))


def test_a_further_structure_has_jobs_of_its_own(
    cli, start, folder, tiny_file, site, tiny_results, chunks
):
    calls, both = site("sbatch"), "structures=[growth, stages]"
    command = ["snakemake", "results/stages/outcomes.zarr", JOBS, "--jobs=2"]
    command += ["--slurm-init-seconds-before-status-checks=1", "--config", f"study={tiny_file}"]
    start(None, *command, both, cwd=folder).ends()
    assert len(calls.read_text().splitlines()) == 4  # two parts, their join, and evaluate
    assert chunks(folder / "results/stages/outcomes.zarr") == chunks(tiny_results / "outcomes.zarr")
    assert "evaluate in stages: up to date" in (
        cli("run", tiny_file, f"--set={both}", "--dry-run", cwd=folder).stdout
    )


def test_scenarios_and_thresholds_as_jobs_give_what_a_local_run_gives(
    cli, start, folder, tiny_file
):
    (study := folder / "what_if.yaml").write_text(
        tiny_file.read_text().replace("  test_cost_0:", "  low: {screening: {pause: 5}}\n  free:")
        + "thresholds: {t: {vary: screening.adherence.follow_up, between: [0.1, 1], points: 3,"
        " option: fit, against: col_60}}"
    )
    tables = [f"tables/{name}.csv" for name in ("scenario_options", "thresholds")]
    command = ["snakemake", *(f"results/{table}" for table in tables), JOBS, "--jobs=2"]
    command += ["--slurm-init-seconds-before-status-checks=1", "--config", f"study={study}"]
    start(None, *command, cwd=folder).ends()
    cli("run", study, "--out", "local", cwd=folder)
    for table in tables:
        assert (folder / "results" / table).read_text() == (folder / "local" / table).read_text()
