"""The habits of Snakemake's users, in a folder made by `stratascope init`."""

import re
import shutil
import warnings
import zipfile

import pytest
import zarr

from stratascope.paths import ROOT

pytestmark = pytest.mark.usefixtures("undrawn")
SMALL = "population: {only: {crc_risk: [0.35, 2.55], ccd_risk: [0.7]}}\nscenarios: null\n"
SMALL += "strategies: {fit: null}\nsimulation: {people: 2e4, batches: 3}\n"


@pytest.fixture(scope="module")
def snakemake(snakemake):
    """All that it prints."""

    def told(*arguments, **options):
        done = snakemake(*arguments, **options)
        return done.stdout + done.stderr

    return told


@pytest.fixture(scope="module")
def small(snakemake):
    return lambda *words, **options: snakemake(*words, "--configfile", "small.yaml", **options)


def jobs(told):
    """The steps among them. The other rules only name targets."""
    blocks = re.findall(r"^(?:local)?rule (\S+):\n((?:    .*\n)*)", told, re.MULTILINE)
    return {rule.removesuffix("_each") for rule, details in blocks if "    log: " in details}


@pytest.fixture(scope="module")
def empty(cli, tmp_path_factory):
    cli("init", folder := tmp_path_factory.mktemp("habits"))
    (folder / "small.yaml").write_text(SMALL)
    return folder


@pytest.fixture(scope="module")
def finished(empty, small, tmp_path_factory):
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
def test_looking_needs_no_cores_and_writes_nothing(snakemake, empty, option):
    told = snakemake(empty, option, "--config", "uncertainty={draws: 2}")
    assert "Congratulations" in told if option == "--lint" else "appraise" in told
    assert not (empty / "results").exists()


def test_every_result_is_a_target_and_up_to_date(small, project):
    results = project / "results"
    names = [*results.glob("[!.]*.*"), *results.glob("tables/*"), *results.glob("figures/*")]
    assert len(names) > 30
    assert "Nothing to be done" in small(project, *(n.relative_to(project) for n in names), "-c1")
    rows = [line.split("\t") for line in small(project, "--summary").splitlines()]
    assert [row[2:3] + row[-2:] for row in rows if row[0] == "results/tables/value.csv"] == [
        ["decide_each", "ok", "no update"]
    ]
    logs, benchmarks = (
        {f.stem for f in results.glob(f"{kind}/*")} for kind in ("logs", "benchmarks")
    )
    assert logs == benchmarks > {"simulate", "report"}


def test_snakemake_sees_a_change_of_params(small, project):
    told = small(project, "-n", "--config", "economics={wtp: 50000}")
    assert "record-differs" in told
    plots = {"plot_gains", "plot_groups"}
    assert jobs(told) == {"decide", "choose", "simplify", "explore", *plots, "workbook", "report"}


def test_forcerun(small, project, chunks):
    before = chunks(project / "results/outcomes.zarr")
    told = small(project, "-c2", "--forcerun", "evaluate")
    assert jobs(told) & {"simulate", "evaluate", "report"} == {"evaluate", "report"}
    assert chunks(project / "results/outcomes.zarr") == before


@pytest.mark.parametrize("how", ["-R simulate", "-R simulate_each", "-f results/ledger.zarr"])
def test_a_forced_simulation_keeps_nothing(small, project, chunks, how):
    before = chunks(project / "results/ledger.zarr")
    assert "141 chunks to compute in 3 tasks, 0 kept" in small(project, *how.split(), "-c1")
    assert chunks(project / "results/ledger.zarr") == before


def test_deleting_all_output_takes_the_ledger_too(small, project):
    small(project, "--delete-all-output")
    left = {file.parent.name for file in project.glob("results/[!.]*/*")}
    assert (left, list(project.glob("results/*.*r"))) == ({"logs", "benchmarks"}, [])
    assert "0 kept" in small(project, "-c1")


def test_touching_cannot_pass_old_results_off_as_new(small, project):
    change = "-c1", "--config", "economics={wtp: 30000}"
    told = small(project, "--touch", *change)
    assert ("per QALY" in told, "do not match the study" in told) == (False, True)
    told = small(project, *change)
    assert ("$30,000" in told, "simulate" in jobs(told)) == (True, False)
    assert "Nothing to be done" in small(project, *change)


def test_each_rule_is_written_once_and_each_target_stays(snakemake, empty):
    programme = "programme={population: config/tables/netherlands_population.csv, start: 2020}"
    config = "--config", "study=tailoring", "uncertainty={draws: 2}", programme
    assert "_other" not in snakemake(empty, "--list-rules", *config)
    for target in ("calibrate", "simulate", "simplify", "plan", "posterior", "sample", "appraise"):
        assert target in jobs(snakemake(empty, target, "-n", *config))


def test_resources_can_be_set_by_a_targets_name(snakemake, empty):
    assert "runtime=77" in snakemake(empty, "-n", "--set-resources", "evaluate:runtime=77")


def test_zarr_lists_a_store_without_a_warning(finished):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Object at")
        for store in finished.glob("results/*.zarr"):
            assert list(zarr.open_group(store, mode="r", use_consolidated=False).members())


@pytest.mark.skipif(not shutil.which("rsync"), reason="the provider needs rsync")
def test_with_a_storage_provider(small, empty, finished, tmp_path):
    folder = shutil.copytree(empty, tmp_path / "project")
    assert "per QALY" in small(folder, "-c1", "--default-storage-provider", "fs")
    for name in ("tables/value.csv", "report.html"):
        stored, plain = (each / "results" / name for each in (folder, finished))
        assert re.sub(r"(?s)<svg.*?</svg>\s*", "", stored.read_text()) == re.sub(
            r"(?s)<svg.*?</svg>\s*", "", plain.read_text()
        )


def test_snakemakes_own_report(small, project):
    small(project, "--report", "all.zip")
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(project / "all.zip").namelist()}
    assert names > {"value.csv", "policy_map.svg", "report.html"}


def test_it_notices_what_the_command_did_behind_its_back(cli, small, project):
    assert "up to date" in cli("run", "small.yaml", cwd=project).stdout
    cli("run", "small.yaml", "--set=economics.wtp=30000", cwd=project)
    assert "threshold of $100,000" in " ".join(small(project, "-c2").split())


def test_the_profile_of_a_folder_from_format_1_still_reruns(small, project):
    """It told Snakemake to go by times alone."""
    shutil.rmtree(project / "profiles")
    (project / "Snakefile").unlink()
    options = "-s", ROOT / "Snakefile", "--workflow-profile=none", "--rerun-triggers", "mtime"
    told = small(project, "decide", *options, "-c1", "--config", "economics={wtp: 30000}")
    assert jobs(told) == {"decide"}
    assert '"wtp": 30000' in (project / "results/study.json").read_text()


def test_as_a_module(snakemake, finished, tmp_path):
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
        "    input: 'crc/results/study.json', rules.crc_simulate.output.record\n"
        "    log: 'mine.log'\n"
        "    output: 'copy.json'\n"
        "    shell: 'cp {input[0]} {output}'\n"
    )
    assert jobs(snakemake(tmp_path, "mine", "-c1")) == {"crc_decide", "mine"}
    assert '"wtp": 30000' in (tmp_path / "copy.json").read_text()


def test_a_bad_study_gets_a_plain_message(snakemake, empty):
    assert "Did you mean 'wtp'" in snakemake(
        empty, "-n", "--config", "economics={wpt: 1}", status=1
    )
    assert "Write 20000" in snakemake(empty, "-n", "--config", "economics={wtp: 20.000}", status=1)
