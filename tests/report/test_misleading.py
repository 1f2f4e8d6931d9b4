"""Studies whose answers are easy to get wrong, each read as a committee would read it."""

import re
import shutil
import textwrap

import openpyxl
import pandas as pd
import pytest

import stratascope
from stratascope.paths import CONFIG, ROOT
from stratascope.report.findings import Findings
from stratascope.report.recommendation import recommend

STARTS = """
population: {risk_groups: {auc: 0.6}, crc_edges: [0, 1]}
strategies: !replace
  fit: {test: fit, start: [40, 45, 50], end: 75, every: 1}
decision: {comparator: fit_50_75_1, tests: [fit]}
natural_history: {multiplier: 1}
scenarios: null
simulation: {people: 400_000, batches: 8}
"""
PEOPLE = "age,men,women\n0-49,500000,500000\n50-74,200000,220000\n75+,40000,70000\n"
PROGRAMME = """
structures: [stages, growth]
population: {risk_groups: {auc: 0.6}, crc_edges: [0, 1], calibration_slope: 0}
strategies: !replace
  fixed: {test: qfit, cutoff: [15, 47], start: [50, 55], end: 75, every: 2}
  recalled: {test: qfit, cutoff: 47, start: 55, end: 75, every: 2, recall: perfect_fit}
  both: {test: qfit, cutoff: 47, start: 55, end: 75, every: 2, fallback: stool_dna}
decision: {comparator: qfit47_55_75_2, tests: [qfit, stool_dna]}
screening: {adherence: {invitation: {chance: 0.7, after_attending: 0.9, after_missing: 0.2}}}
scenarios: null
simulation: {people: 100_000, batches: 4}
programme: {population: people.csv, start: 2020, years: 12, capacity: 12_000}
uncertainty: {draws: 4, people: 4000, posterior_steps: 20}
"""


@pytest.fixture(scope="module")
def run(cli, once):
    """Gives a study's results, and what its run printed after the last step."""

    def run(name, text):
        def fill(folder):
            folder.mkdir()
            (folder / "people.csv").write_text(PEOPLE)
            (folder / "study.yaml").write_text(text)
            (folder / "told").write_text(cli("run", "study.yaml", cwd=folder).stdout)

        folder = once(f"misleading_{name}", fill)
        told = (folder / "told").read_text().partition("report: running\n")[2]
        return stratascope.open_results(folder / "results"), " ".join(told.split())

    return run


@pytest.fixture(scope="module")
def blood(run):
    """The manual's first worked question."""
    page = (ROOT / "docs/blood-test.md").read_text()
    return run("blood", re.search(r"```yaml\n(.*?)```", page, re.S)[1])


@pytest.fixture(scope="module")
def starts(run):
    return run("starts", STARTS)


@pytest.fixture(scope="module")
def programme(run):
    return run("programme", PROGRAMME)


def test_a_blood_test_gets_its_own_icer_price_and_sensitivity(blood, page_text):
    results, told = blood
    assert results.frontier().icer.iloc[-1] == pytest.approx(141_600, rel=0.03)
    price, sensitivity = results.table("thresholds").value
    assert (price, sensitivity) == (pytest.approx(1050, rel=0.03), pytest.approx(0.45, abs=0.02))
    shown = re.search(r"```text\n(.*?)```", (ROOT / "docs/blood-test.md").read_text(), re.S)[1]
    assert " ".join(shown.split()) in told
    for text in (told, page_text(results.folder)):
        assert "$142,000" in text
        assert not re.search("stratif|risk (test|score|group)|tailor", text, re.I)


def test_nothing_is_run_for_a_score_that_the_study_lacks(blood):
    results, _ = blood
    assert results.outcomes.cost.sizes == {"crc_risk": 1, "ccd_risk": 1, "strategy": 2}
    steps = {log.stem for log in results.folder.glob("logs/*.log")}
    assert not steps & {"simplify", "explore", "plot_groups", "scenarios"}
    assert not results.summary.policy.str.contains("stratified").any()
    assert results.policy.empty
    assert results.verdict().tailoring is None


def test_an_earlier_start_is_judged_against_the_next_one(starts):
    results, told = starts
    rows = results.frontier().set_index("strategy")
    step = (
        rows.loc["fit_40_75_1", ["cost", "qalys_gained"]]
        - rows.loc["fit_45_75_1", ["cost", "qalys_gained"]]
    )
    assert rows.icer.fit_40_75_1 == pytest.approx(step.cost / step.qalys_gained)
    assert rows.icer.fit_40_75_1 == pytest.approx(53_000, rel=0.05)
    assert f"over the next cheaper option costs ${round(rows.icer.fit_40_75_1, -2):,.0f}" in told
    assert "earliest start (40) on your lists, so a better option may lie beyond" in told


def test_a_short_list_is_not_blamed_on_the_risk_test(starts, page_text):
    results, told = starts
    for text in (told, page_text(results.folder)):
        assert "With only 3 ways of screening to choose from, the list may be too short" in text
        assert "Even a free" not in text


def test_the_answer_and_its_table_keep_within_the_capacity(programme, page_text):
    results, told = programme
    rows = results.frontier()
    (best,), (chosen,) = (rows[rows[column]].itertuples() for column in ("best", "recommended"))
    years = results.table("years_by_strategy").set_index("strategy")
    assert years.colonoscopies[best.strategy].max() > 12_000
    assert years.colonoscopies[chosen.strategy].max() <= 12_000
    opening = page_text(results.folder).partition("Also worth knowing")[0]
    for text in (told, opening):
        assert chosen.schedule in text
        assert best.schedule not in text
        assert "stays within your capacity" in text
    last = years.loc[chosen.strategy].iloc[-1]
    cells = (
        f"{float(f'{last[name]:.3g}'):,.0f}" for name in ("invitations", "tests", "colonoscopies")
    )
    assert " ".join(["2031", *cells]) in page_text(results.folder)


def test_a_worthless_risk_test_has_no_icer(programme):
    row = programme[0].frontier().set_index("strategy").loc["stratified_wtp"]
    assert row.status == "dominated"
    assert pd.isna(row.icer)


def test_structures_that_differ_in_sign_do_not_agree(programme, page_text):
    results, told = programme
    cases = results.by_structure("years").groupby(["structure", "policy"]).crc_cases.sum().unstack()
    assert set((cases.uniform > cases.no_screening).tolist()) == {True, False}
    page = page_text(results.folder)
    assert re.search("differ on whether [^.]*cases from 2020 to 2031[^.]* rise or fall", page)
    for text in (told, page.replace("models agree?", "")):
        assert not re.search(r"models agree|Yes\. They", text)


def test_draws_are_about_each_option_and_their_faults_come_first(programme, page_text):
    results, told = programme
    drawn, rows = results.table("option_uncertainty"), results.frontier()
    assert drawn.strategy.tolist() == rows.strategy.tolist() == list(results.table("draws_cost"))
    assert drawn.probability_best.notna().tolist() == rows.within.tolist()
    assert (r_hat := results.table("posterior").r_hat.max()) > 1.1
    for text in (told, page_text(results.folder)):
        above = text.partition(recommend(Findings(results)).lead)[0]
        assert f"not converged for the size-class model (R-hat up to {r_hat:.2f})" in above
        assert re.search("hold these inputs fixed.*uptake, the accuracy of FIT", above)
        assert "another uniform" not in text.lower()


def test_a_comparison_is_signed_by_option_and_tells_a_changed_recommendation(
    cli, starts, tmp_path, undrawn
):
    results, _ = starts
    dearer = shutil.copytree(results.folder, tmp_path / "dearer")
    cli(
        "run",
        results.folder.with_name("study.yaml"),
        "--out",
        dearer,
        "--set=economics.price_changes.fit=80",
    )
    here, there = (
        stratascope.open_results(f).frontier().set_index("strategy")
        for f in (results.folder, dearer)
    )
    told = cli("inspect", results.folder, "--against", dearer).stdout
    (line,) = (line for line in told.splitlines() if line.startswith("fit_40_75_1"))
    gap, icers = (
        (here.cost - there.cost).fit_40_75_1,
        (here.icer.fit_40_75_1, there.icer.fit_40_75_1),
    )
    assert gap < 0
    assert line.split()[1:2] + line.split()[-2:] == [f"{each:,.0f}" for each in (gap, *icers)]
    assert (
        "recommendation has changed: FIT every year from 40 to 75 here, but FIT every year from 45"
        in " ".join(told.split())
    )
    assert "has not changed" in cli("inspect", dearer, "--against", dearer).stdout


def test_a_structure_keeps_its_colour_whichever_comes_first(cli, tiny_file, tmp_path):
    def colours(order):
        settings = f"structures={order}", "population.by_sex=true", "simulation.people=2000"
        cli("run", tiny_file, "--out", tmp_path, *(f"--set={each}" for each in settings))
        legend = (tmp_path / "figures/ladder.svg").read_text().partition('id="legend_1"')[2]
        return dict(map(reversed, re.findall(r"fill: (#\w+).*?>([\w-]+ model)<", legend, re.S)))

    first = colours("[stages, growth]")
    assert len(set(first.values())) == 2
    assert colours("[growth, stages]") == first


def test_another_country_is_told_what_it_borrows_and_keeps_its_sources(
    cli, tmp_path, page_text, undrawn
):
    prices = pd.read_csv(CONFIG / "tables/netherlands_prices.csv", comment="#").assign(
        source="Our tariff"
    )
    prices.to_csv(tmp_path / "prices.csv", index=False)
    settings = (
        "structures=[stages]",
        "programme=null",
        "simulation.people=2000",
        "strategies=!replace {}",
    )
    settings += (f"economics.prices={tmp_path}/prices.csv",)
    told = cli(
        "run", "netherlands", "--out", tmp_path / "out", *(f"--set={s}" for s in settings)
    ).stdout
    page = page_text(tmp_path / "out")
    assert re.search(r"Borrowed from the US: [^.]*adenoma prevalence[^.]*quality of life", page)
    assert re.search("adenoma prevalence.* borrowed from the US", " ".join(told.split()))
    assert not re.search("unscreened.cases", page)
    assert "Our tariff" in page
    rows = openpyxl.load_workbook(tmp_path / "out/results.xlsx")["inputs"].values
    assert any("economics.prices.qfit" in row and "Our tariff" in row[-2] for row in rows)


@pytest.mark.parametrize("name", ["blood", "starts", "programme", "whole"])
def test_the_answer_is_short_and_uses_no_key_as_a_word(request, name, page_text):
    found = request.getfixturevalue(name)
    results = found if name == "whole" else found[0]
    assert len(str(recommend(Findings(results))).split()) <= 120
    _, *lines = repr(results).splitlines()
    assert sum(len(textwrap.wrap(line, 80)) or 1 for line in lines) <= 38
    # Warnings and the notes on missing sources name the key to set, and tables name their files.
    settings = r"\b(uncertainty|report|economics|decision|programme)\.[a-z_]+|[\w/]+\.csv"
    for text in (repr(results), page_text(results.folder).partition("Perspective, prices")[0]):
        assert not re.findall(
            r"\w+_\w+|\b(?:in|under) (?:growth|stages)\b(?! I)|qfit", re.sub(settings, "", text)
        )
