"""A run replaces and removes only what a run wrote, and leaves nothing of another study."""

import shutil

import pytest

from stratascope import open_results
from stratascope.paths import CONFIG

pytestmark = pytest.mark.usefixtures("undrawn")
PEOPLE = CONFIG / "tables/netherlands_population.csv"
CARD = "high_risk_from: 3, after_high_risk: 3, after_low_risk: 5, after_clean: 5, after_milder: 5"
MORE = (
    "--set=structures=[stages, growth]",
    f"--set=search={{people: 1000, {CARD}, after_clean_from_70: 10, stop_age: 85}}",
    f"--set=programme={{population: {PEOPLE}, start: 2020, years: 3}}",
    "--set=uncertainty={draws: 2, people: 400, posterior_steps: 20}",
)


def listing(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*")}


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def larger(cli, tiny_file, once, tmp_path):
    """The results of a study with every part."""
    made = once("larger", lambda out: cli("run", tiny_file, "--out", out, *MORE))
    return shutil.copytree(made, tmp_path / "larger")


@pytest.mark.parametrize(
    "name",
    [
        "report.html",
        "study.json",
        "tables/summary.csv",
        "tables",
        "figures/policy_map.svg",
        "logs/decide.log",
        "benchmarks/decide.tsv",
        "growth/tables/value.csv",
    ],
)
def test_somebody_elses_file_stops_the_run_before_it_starts(cli, tiny_file, tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    told = cli("run", tiny_file, "--out", ".", MORE[0], cwd=tmp_path, status=2).stderr
    assert f"{name}: not made by stratascope" in told
    assert contents(tmp_path) == before


def test_so_does_one_in_a_store_or_in_the_way_of_a_new_step(cli, tiny_file, results):
    (notes := results / "outcomes.zarr/notes.txt").write_text("mine")
    assert "notes.txt: not made by" in cli("run", tiny_file, "--out", results, status=2).stderr
    notes.rename(results / "tables/years.csv")
    cli("run", tiny_file, "--out", results)
    assert "years.csv" in cli("run", tiny_file, "--out", results, MORE[2], status=2).stderr
    assert (results / "tables/years.csv").read_text() == "mine"


def test_an_input_is_never_an_output(cli, snakemake, tiny_file, tmp_path):
    (tmp_path / "tables").mkdir()
    shutil.copy(PEOPLE, tmp_path / "tables/years.csv")
    programme = "programme={population: tables/years.csv, start: 2020}"
    told = cli("run", tiny_file, "--out=.", f"--set={programme}", cwd=tmp_path, status=2).stderr
    assert "years.csv is an input of the study" in told
    config = "--config", f"study={tiny_file}", "out=.", programme
    done = snakemake(tmp_path, "-s", CONFIG.parent / "Snakefile", "-c1", *config, status=1)
    assert "years.csv is an input of the study" in done.stderr
    assert (tmp_path / "tables/years.csv").read_bytes() == PEOPLE.read_bytes()


def test_nor_a_result_that_the_run_would_remove(cli, tiny_file, larger, tmp_path):
    (link := tmp_path / "cards.csv").symlink_to(larger / "tables/cards.csv")
    before = contents(larger)
    for card in (larger / "tables/cards.csv", link):
        setting = f"--set=screening.surveillance={{file: {card}, where: {{card: least_regret}}}}"
        told = cli("run", tiny_file, "--out", larger, setting, status=2).stderr
        assert "is an input of the study" in told
    stored = larger / "study.json"
    assert "is an input" in cli("run", stored, "--out", larger, status=2).stderr
    assert contents(larger) == before


def test_every_structure_has_draws_simple_policies_and_plans(larger):
    results = open_results(larger)
    for name in ("posterior", "draws", "simple_policies", "plans"):
        first, second = (results.table(name, structure) for structure in ("stages", "growth"))
        assert len(second)
        assert not first.equals(second)


@pytest.mark.parametrize("with_records", [True, False])
def test_a_smaller_study_leaves_nothing_of_the_larger(
    cli, tiny_file, tiny_results, larger, with_records
):
    if not with_records:
        for folder in (larger, larger / "growth"):
            shutil.rmtree(folder / ".stratascope")
    cli("run", tiny_file, "--out", larger)
    left = listing(larger) ^ listing(tiny_results)
    assert {name for name in left if with_records or ".stratascope" not in name} <= {"growth"}
    assert (larger / "growth").exists() != with_records  # it has copies of what was replaced
    assert "Complete: every file" in cli("inspect", larger).stdout


def test_reordered_structures_swap_their_folders(cli, tiny_file, larger):
    before = open_results(larger).value.set_index(["structure", "step"]).gain
    cli("run", tiny_file, "--out", larger, *MORE, "--set=structures=[growth, stages]")
    assert not (larger / "growth").exists()
    assert open_results(larger).outcomes.attrs["structure"] == "growth"
    after = open_results(larger).value.set_index(["structure", "step"]).gain
    assert after.dropna().to_dict() == before.dropna().to_dict()


def test_what_somebody_added_or_edited_is_not_lost(cli, tiny_file, larger):
    names = "growth/notes.txt", "tables/notes.csv", "tables/years.csv", "tables/summary.csv"
    for name in names:
        (larger / name).write_text("mine")
    told = cli("run", tiny_file, "--out", larger).stdout
    assert [(larger / name).read_text() for name in names[:-1]] == ["mine"] * 3
    (copy,) = larger.glob(".stratascope/replaced/tables/summary.*.csv")
    assert (copy.read_text(), str(copy) in told) == ("mine", True)


def test_a_run_of_its_own_in_a_structures_folder_is_left_alone(
    cli, tiny_file, results, tiny_results
):
    before = contents(shutil.copytree(tiny_results, results / "growth"))
    assert "another run" in cli("run", tiny_file, "--out", results, MORE[0], status=2).stderr
    cli("run", tiny_file, "--out", results, "--set=economics.wtp=50000")
    assert contents(results / "growth") == before


def test_a_step_with_nothing_left_to_draw_leaves_no_figure(cli, tiny_file, results):
    assert (results / "figures/cost_by_crc_risk.svg").exists()
    cli(
        "run",
        tiny_file,
        "--out",
        results,
        "--set=population.only={crc_risk: [0.35], ccd_risk: [0.7]}",
    )
    assert not list(results.glob("figures/*_by_c*_risk.*"))
    assert "Complete: every file" in cli("inspect", results).stdout
