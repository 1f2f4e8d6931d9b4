"""The habits of Snakemake's users, in a folder made by `stratascope init`."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from stratascope.paths import ROOT

pytestmark = pytest.mark.usefixtures("undrawn")
SMALL = "population: {only: {crc_risk: [0.35, 2.55], ccd_risk: [0.7]}}\nscenarios: null\n"
SMALL += "strategies: {fit: null}\nsimulation: {people: 2e4, batches: 3}\n"


def snakemake(folder, *arguments, status=0):
    command = [sys.executable, "-m", "snakemake", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


def small(folder, *arguments, **options):
    return snakemake(folder, *arguments, "--configfile", "small.yaml", **options)


def jobs(told):
    return set(re.findall(r"^(?:local)?rule (\S+):$", told, re.MULTILINE)) - {"all", "default"}


@pytest.fixture(scope="module")
def empty(cli, tmp_path_factory):
    cli("init", folder := tmp_path_factory.mktemp("habits"))
    (folder / "small.yaml").write_text(SMALL)
    return folder


@pytest.fixture(scope="module")
def finished(empty, tmp_path_factory):
    folder = shutil.copytree(empty, tmp_path_factory.mktemp("finished") / "project")
    assert jobs(small(folder, "results/ledger.zarr", "-c2")) >= {"calibrate", "simulate"}
    assert jobs(small(folder, "--until", "evaluate", "-c2")) == {"evaluate"}
    assert jobs(small(folder, "results/tables/value.csv", "-c2")) == {"decide"}
    assert "No screening" in small(folder, "results/report.html", "-c2")
    return folder


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "project")


@pytest.mark.parametrize("option", ["--dag", "--rulegraph", "--list-rules", "-n", "--lint"])
def test_looking_needs_no_cores_and_writes_nothing(empty, option):
    told = snakemake(empty, option, "--config", "uncertainty={draws: 2}")
    assert "Congratulations" in told if option == "--lint" else "appraise" in told
    assert not (empty / "results").exists()


def test_every_result_is_a_target_and_up_to_date(project):
    results = project / "results"
    names = [*results.glob("[!.]*.*"), *results.glob("tables/*"), *results.glob("figures/*")]
    assert len(names) > 30
    assert "Nothing to be done" in small(project, *(n.relative_to(project) for n in names), "-c1")
    rows = [line.split("\t") for line in small(project, "--summary").splitlines()]
    assert [row[2:3] + row[-2:] for row in rows if row[0] == "results/tables/value.csv"] == [
        ["decide", "ok", "no update"]
    ]
    logs, benchmarks = (
        {f.stem for f in results.glob(f"{kind}/*")} for kind in ("logs", "benchmarks")
    )
    assert logs == benchmarks > {"simulate", "report"}


def test_snakemake_sees_a_change_of_params(project):
    told = small(project, "-n", "--config", "economics={wtp: 50000}")
    assert "Params have changed" in told
    assert jobs(told) == {"decide", "simplify", "explore", "plot_gains", "plot_groups", "report"}


def test_forcerun(project, chunks):
    before = chunks(project / "results/outcomes.zarr")
    told = small(project, "-c2", "--forcerun", "evaluate")
    assert jobs(told) & {"simulate", "evaluate", "report"} == {"evaluate", "report"}
    assert chunks(project / "results/outcomes.zarr") == before


def test_snakemakes_own_report(project):
    small(project, "--report", "all.zip")
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(project / "all.zip").namelist()}
    assert names > {"value.csv", "policy_map.svg", "report.html"}


def test_it_notices_what_the_command_did_behind_its_back(cli, project):
    assert "up to date" in cli("run", "small.yaml", cwd=project).stdout
    cli("run", "small.yaml", "--set=economics.wtp=30000", cwd=project)
    assert "At $100,000 per QALY" in small(project, "-c2")


def test_the_profile_of_a_folder_from_format_1_still_reruns(project):
    """It told Snakemake to go by times alone."""
    shutil.rmtree(project / "profiles")
    (project / "Snakefile").unlink()
    options = "-s", ROOT / "Snakefile", "--workflow-profile=none", "--rerun-triggers", "mtime"
    told = small(project, "decide", *options, "-c1", "--config", "economics={wtp: 30000}")
    assert jobs(told) == {"decide"}
    assert '"wtp": 30000' in (project / "results/study.json").read_text()


def test_as_a_module(finished, tmp_path):
    shutil.copy(finished / "small.yaml", tmp_path)
    shutil.copytree(finished / "results", tmp_path / "crc/results")
    (tmp_path / "Snakefile").write_text(
        "import stratascope\n"
        "module crc:\n"
        "    snakefile: stratascope.SNAKEFILE\n"
        "    config: {'study': 'small.yaml', 'economics': {'wtp': 30_000}}\n"
        "    prefix: 'crc'\n"
        "use rule * from crc as crc_*\n"
        "rule mine:\n"
        "    input: 'crc/results/study.json'\n"
        "    output: 'copy.json'\n"
        "    shell: 'cp {input} {output}'\n"
    )
    assert jobs(snakemake(tmp_path, "mine", "-c1")) == {"crc_decide", "mine"}
    assert '"wtp": 30000' in (tmp_path / "copy.json").read_text()


def test_a_bad_study_gets_a_plain_message(empty):
    assert "Did you mean 'wtp'" in snakemake(
        empty, "-n", "--config", "economics={wpt: 1}", status=1
    )
    assert "Write 20000" in snakemake(empty, "-n", "--config", "economics={wtp: 20.000}", status=1)
