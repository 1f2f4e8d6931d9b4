import shutil

import pytest

from stratascope import open_results


@pytest.fixture(scope="session")
def run_once(cli, tiny_file, once):
    """The tiny study's results with some settings."""

    def run_once(name, settings):
        options = [f"--set={setting}" for setting in settings]
        return open_results(once(name, lambda out: cli("run", tiny_file, "--out", out, *options)))

    return run_once


@pytest.fixture(scope="session")
def whole(run_once, once):
    """A study in every structure, with all tables but those of groups and measures."""
    people = "age,men,women\n0-49,500000,500000\n50-74,200000,220000\n75+,40000,70000\n"
    table = once("whole.csv", lambda file: file.write_text(people))
    few = "after_low_risk: 4, after_clean: 4, after_clean_from_70: 4, after_milder: 4"
    settings = (
        "structures=[stages, growth, pathways]",
        "population.by_sex=true",
        "simulation.people=8000",
        f"search={{people: 2000, {few}}}",
        f"programme={{population: {table}, start: 2020, years: 3, capacity: 60000}}",
        "uncertainty={draws: 3, ladder_draws: 4, posterior_steps: 20}",
        "simple_policies={schedules: 3, max_colonoscopies: 3000}",
        "uncertainty.parameters.crc_death_hazard=null",
        "thresholds.wtp={vary: economics.wtp, between: [0, 1e6], option: col_60, against: uniform}",
        "thresholds.wtp={points: 3, by: {vary: economics.discount_rate, between: [0, 0.05]}}",
        "scenarios.medicare={economics: {prices_at_age: 65}}",
    )
    return run_once("whole", settings)


@pytest.fixture
def copy(whole, tmp_path):
    return shutil.copytree(whole.folder, tmp_path / "copy")
