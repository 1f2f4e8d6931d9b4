"""The table of inputs: every one that is used, with its value, range, origin and source."""

import csv
import math
import re
import runpy
import shutil

import numpy as np
import pytest

from stratascope import load_study, open_results
from stratascope.analysis.draws import Draws
from stratascope.paths import CONFIG, ROOT
from stratascope.report.input_names import OTHER
from stratascope.report.inputs import TOPICS, borrowed, input_rows
from stratascope.report.inputs_section import inputs_section
from stratascope.report.parameters import parameter_words
from stratascope.report.setting import setting
from stratascope.report.shipped_inputs import ORIGINS
from stratascope.report.templating import render
from stratascope.structures import STRUCTURES
from stratascope.study.dotted_keys import is_under
from stratascope.study.economics import Economics
from stratascope.study.input_keys import all_inputs
from stratascope.study.wording import words_for_test

US = "borrowed from the US"
DUTCH = CONFIG / "tables/netherlands"
ABROAD = (
    f"population.life_table={DUTCH}_life_table.csv",
    f"calibration.life_table={DUTCH}_life_table.csv",
    f"calibration.incidence={DUTCH}_incidence.csv",
    f"survival={DUTCH}_survival.csv",
    f"economics.prices={DUTCH}_prices.csv",
    "economics.complications=!replace {complication: {per_colonoscopy: 0.002}}",
    "economics.disutilities.complication=0.005",
    "economics.currency=EUR",
    "population.risk_groups={auc: 0.65}",
    "screening.surveillance=netherlands",
)


def rows_of(study):
    return {row.key: row for row in input_rows(study)}


def fragment(study):
    return render("inputs.html", inputs=inputs_section(study))


def test_a_study_of_another_country_names_what_it_still_borrows():
    study = load_study(settings=ABROAD)
    names = borrowed(input_rows(study))
    assert {"adenoma prevalence", "stage at diagnosis", "quality of life"} <= set(names)
    assert not {"prices", "survival", "the life table", "cancer incidence"} & set(names)
    assert set(names) <= set(TOPICS)
    page = fragment(study)
    assert f"Borrowed from the US:</b> {', '.join(names)}." in page
    assert "None of the main inputs" not in page


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """Studies that between them use every key."""
    config = shutil.copytree(CONFIG, tmp_path_factory.mktemp("all") / "config")
    shutil.copy(ROOT / "tests/edits/everything.yaml", config / "gera.yaml")
    people = config / "people.csv"
    risks = np.random.default_rng(1).lognormal(0, 0.3, (500, 2))
    people.write_text("crc_risk,ccd_risk\n" + "".join(f"{a:.3f},{b:.3f}\n" for a, b in risks))
    (deaths := config / "deaths.csv").write_text("age,rate\n50-69,30\n70-89,120\n")
    habit = "{always: 0.1, never: 0.1, chance: 0.7, after_attending: 0.9, after_missing: 0.3}"
    sizes = "{small: 0.1, medium: 0.2, large: 0.3}"
    rest = (
        f"population={{risk_groups: {people}, only: null}}",
        "strategies.sig={test: sigmoidoscopy, once: 60}",
        "decision={tests: [colonoscopy, qfit, blood, fit, sigmoidoscopy], tiers: 2}",
        "decision.keep_uniform={low: 0.1, medium: 0.2, high: 0.3}",
        "screening.tests.sigmoidoscopy={removes_up_to: 2, endoscopist_sd: 0.3, skill: 0.1}",
        "screening.tests.colonoscopy={quality: {adr_ratio: 1.1}, serrated_left_odds: 2}",
        f"screening.tests.colonoscopy={{serrated: {sizes}, left_behind: {sizes}}}",
        "screening.tests.qfit={serrated_ratio: 0.5, before_cancer_ratio: 2}",
        "structures=[stages, growth, pathways]",
        f"screening.tests.fit.attendance=!replace {habit}",
        f"screening.adherence.invitation={habit}",
        "economics={effect_discount_rate: 0.01, prices_at_age: 65, utilities: {40: 0.9}}",
        "programme={population_year: 2019, budget: 1e9, setup_cost: 1e6, yearly_cost: 1e5}",
        "population.trend.risk={1950: 1, 1990: 1.5}",
        "calibration.incidence_years=[2015, 2019]",
        "population.groups.north={uptake_odds: 2, follow_up_odds: 2, adr_ratio: 0.9}",
        "population.groups.north={crc_death_hazard: 1.1, opportunity_cost: 2}",
        "population.groups.north.screening={adherence: {follow_up: 0.7}}",
        "population.groups.north.screening.tests.fit.specificity=0.9",
        "population.groups.north.economics.utilities={40: 0.8}",
        "decision.aversion=5",
        "screening.adherence.uptake_odds=1.5",
        f"calibration.mortality={{file: {deaths}}}",
    )
    settings = [("programme={past: null, change: null, phasing: {2020: 0.5}}",), rest]
    own = [load_study(config / "gera.yaml", ["scenarios=null", *each]) for each in settings]
    return [
        *own,
        *map(
            load_study, ("gera", "netherlands", "england", "equity", "polygenic", "family_history")
        ),
        load_study("first_programme"),
    ]


def test_every_key_of_the_schema_that_affects_results_has_a_row(everything):
    """A key without one belongs in these lists, or needs a setting in `everything`."""
    how_it_is_run = (
        *("title", "scenarios", "search", "simple_policies", "simulation", "uncertainty"),
        *("thresholds", "report", "execution", "calibration.keep", "calibration.allow_misfit"),
    )
    only_shown = (
        *("economics.currency", "*.short", "*.title", "*.sometimes", "programme.observed"),
        *("*.cancers_found", "calibration*.sojourn", "*.tolerance.unscreened_cases"),
    )
    in_other_rows = ("*economics.price_changes", "decision.tests")
    always_0 = ("pathways.serrated.histology",)
    page = runpy.run_path(ROOT / "docs/make_keys.py")["page"]()
    schema = [key.replace("NAME", "*") for key in re.findall(r"^\| `(\S+)` \|", page, re.M)]
    assert len(schema) > 200
    shown = {row.key for study in everything for row in input_rows(study)}
    whole = ("strategies", "screening.tests.*.positivity", "economics.complications.*.[abc]")
    whole += ("programme.past",)
    missing = [
        key
        for key in schema
        if not is_under(key, *how_it_is_run, *only_shown, *in_other_rows, *always_0, *whole)
        and not any(is_under(each, key) for each in shown)
    ]
    assert missing == []
    assert shown > {"strategies", "screening.tests.qfit.positivity"}
    assert "economics.complications.cardiovascular" in shown
    assert "population.groups.south.economics.prices.fit" in shown


def test_every_row_is_in_plain_words(everything):
    for row in (row for study in everything for row in input_rows(study)):
        assert row.section != OTHER, f"{row.key} needs a name in report/input_names.py"
        assert not re.search(r"[_{}]|\bnan\b|None", f"{row.input} {row.value} {row.unit}"), row
        assert all((row.value, row.range, row.source)), row
        assert row.origin in ORIGINS


def test_a_key_added_later_gets_a_row(gera):
    class Later(Economics):
        travel_cost: float = 12.5

    row = input_rows(gera.replace(economics=Later.model_construct(**dict(gera.economics))))[-1]
    assert (row.key, row.number, row.source) == ("economics.travel_cost", 12.5, "Not stated")


def test_what_the_base_case_does_not_use_has_no_row(gera):
    unused = ("growth", "*.fit*", "*.guidelines", "*.recalls", "*.follow_up", "*.crc_edges")
    assert [key for key in rows_of(gera) if is_under(key, *unused)] == []
    dutch = rows_of(load_study("netherlands", ["structures=[growth]"]))
    unused = ("natural_history", "*.prior", "*.prevalence", "*.unscreened_cases")
    unused += ("*.screening_colonoscopy", "economics.prices.invitation", "*.surveillance_end")
    assert [key for key in dutch if is_under(key, *unused)] == []
    assert dutch.keys() > {"screening.recalls.perfect_fit", "economics.prices.qfit_invitation"}


def test_without_a_risk_score_nothing_speaks_of_one(tiny):
    study = tiny("decision={tiers: 2, participation: {low: 0.5}, keep_uniform: {low: 0.2}}")
    words = r"risk.(test|group|cut|score)|edges|slope\b|tiers|(low|medium|high) risk|groups"
    assert re.search(words, fragment(study), re.I)
    study = study.replace(population=study.population.model_copy(update={"risk_groups": None}))
    assert not re.search(words, fragment(study), re.I)
    assert "decision.participation.uniform" in rows_of(study)


def test_values_and_their_origins(gera):
    rows = rows_of(gera)
    small = rows["screening.tests.colonoscopy.sensitivity.small"]
    assert small[3:8] == ("75%", 0.75, "share", "not varied", "published")
    price = rows["economics.prices.screening_colonoscopy"]
    assert (price.value, price.origin) == ("1,330.14 from 40; 898.10 from 65", US)
    assert math.isnan(price.number)
    assert rows["natural_history.mean_dwell"].origin == "fitted"
    assert rows["calibration.prior.bend"][-2:] == ("assumed", "Assumed")
    assert rows["population.male_share"].is_borrowed
    assert rows["population.male_share"].is_assumed
    assert "Life expectancy at 40" in rows["population.life_table"].value
    assert not [row for row in rows.values() if "Not stated" in row.source]


@pytest.mark.parametrize(
    ("test", "paper", "price"),
    [
        ("ct_colonography", "Knudsen", 350.4),
        ("stool_dna_2", "Imperiale", 592),
        ("blood_cfdna", "Chung", 1495),
    ],
)
def test_the_newer_tests_have_their_sources(tiny, test, paper, price):
    rows = rows_of(
        tiny(
            "structures=pathways",
            f"strategies.new={{test: {test}, once: 50}}",
            f"decision.tests=[{test}]",
        )
    )
    own = {key: row for key, row in rows.items() if test in key}
    for row in own.values():
        assert row.input.casefold().startswith(words_for_test(test).casefold()), row
        assert "_" not in row.input
    assert paper in own[f"screening.tests.{test}.sensitivity.large"].source
    assert own[f"economics.prices.{test}"].number == price
    assert "Medicare's price" in own[f"economics.prices.{test}"].source
    serrated = [key for key in own if key.endswith("serrated.large")]
    assert len(serrated) == (test != "blood_cfdna")
    losses = [f"economics.disutilities.{test}_{result}" for result in ("negative", "positive")]
    assert all(own[key].is_assumed for key in (*serrated, *losses))


def test_each_shipped_source_is_of_a_shipped_value(gera):
    lines = (CONFIG / "evidence/sources.csv").read_text().splitlines()
    keys = [*all_inputs(gera), "utilities_us"]
    keys += [f"prices_us_{year}.{item}" for year in (2014, 2017) for item in gera.economics.prices]
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    reached = {next((r["key"] for r in rows if is_under(key, r["key"])), None) for key in keys}
    assert {row["key"] for row in rows} == reached - {None}
    assert all(row["origin"] in ORIGINS and None not in row for row in rows)


def test_shipped_is_told_by_value_in_an_edited_copy(cli, tmp_path, monkeypatch):
    cli("init", tmp_path)
    monkeypatch.chdir(tmp_path)
    for name, old, new in (
        ("defaults.yaml", "initial_1: 0.12", "initial_1: 0.15"),
        ("tables/prices_us_2017.csv", "polypectomy,1760.68", "polypectomy,900"),
        ("tables/prices_us_2017.csv", "initial_1,51774,38351", "initial_1,48336,48336"),
    ):
        file = tmp_path / "config" / name
        file.write_text(file.read_text().replace(old, new))
    study = load_study("gera", ["economics.utilities=config/tables/utilities_us.csv"])
    rows = rows_of(study)
    assert rows["economics.disutilities.initial_1"][-2:] == ("this study", "Not stated")
    assert rows["economics.prices.polypectomy"].origin == "this study"
    assert rows["economics.prices.polypectomy"].source.startswith("Not stated")
    assert "2014 dollars" in rows["economics.prices.initial_1"].source
    assert {rows[key].origin for key in ("survival", "economics.utilities")} == {US}
    assert borrowed(input_rows(study))[0] == "22 of the 23 prices"


def test_targets_that_join_the_shipped_ones_are_still_borrowed(tiny):
    row = rows_of(tiny("calibration.prevalence={52: 0.2, 55: 0.25}"))["calibration.prevalence"]
    assert row.origin == US
    assert row.source.startswith("At 32, 42, 62, 72, 82: ")
    assert row.source.endswith("At other ages: Not stated")


def test_a_parameter_that_the_study_states_is_not_called_fitted(tiny):
    rows = rows_of(tiny("natural_history.mean_dwell=90", "calibration.keep=[medium_at]"))
    assert rows["natural_history.mean_dwell"][-2:] == ("this study", "Not stated")
    assert rows["natural_history.medium_at"].origin == US


def test_a_price_tables_sources_reach_the_stored_report(cli, tiny_file, tmp_path, undrawn):
    lines = (CONFIG / "tables/prices_us_2014.csv").read_text().splitlines()
    items = [line.split(",")[0] for line in lines if not line.startswith("#")][1:]
    said = {"polypectomy": "Tariff <b>2023</b>,day case", "initial_1": ",assumed: as stage II"}
    table = "".join(f"{item},700,{said.get(item, ',')}\n" for item in items)
    (tmp_path / "p.csv").write_text(f"# Our hospital's accounts\nitem,price,source,note\n{table}")
    settings = f"--set=economics.prices={tmp_path / 'p.csv'}", "--set=simulation.people=2000"
    cli("run", tiny_file, "--out", tmp_path / "out", "--cores=1", *settings)
    rows = rows_of(open_results(tmp_path / "out").study)
    assert rows["economics.prices.polypectomy"].source == "Tariff <b>2023</b>. Note: day case"
    assert rows["economics.prices.initial_1"][-2:] == ("assumed", "Assumed: as stage II")
    assert rows["economics.prices.initial_2"].source.startswith("Our hospital's accounts. File ")
    assert "Tariff &lt;b&gt;2023&lt;/b&gt;" in (tmp_path / "out/report.html").read_text()


def test_the_studys_own_sources(tiny):
    rows = rows_of(
        tiny(
            "economics={wtp: 30000, risk_test_cost: 20, price_changes: {polypectomy: 800}}",
            "screening.adherence.surveillance=0.8",
            "report.sources.economics=Our guideline",
            "report.sources={economics.wtp: 'ASSUMED, as in England', survival: assumed to hold}",
            "report.sources={economics.discount_rate: The treasury}",
            "report.sources={economics.price_changes.polypectomy: A tender}",
        )
    )
    assert rows["economics.wtp"][-2:] == ("assumed", "ASSUMED, as in England")
    assert rows["economics.risk_test_cost"][-2:] == ("this study", "Our guideline")
    assert rows["economics.prices.polypectomy"][-2:] == ("this study", "A tender")
    assert rows["screening.adherence.surveillance"][-2:] == ("this study", "Not stated")
    assert rows["economics.discount_rate"][-2:] == (
        "this study",
        "The treasury. It equals the shipped US value",
    )
    # Neither a word on a whole section nor an assumption hides what is borrowed.
    assert rows["economics.disutilities.initial_1"].origin == US
    assert (rows["survival"].origin, rows["survival"].is_assumed) == (US, True)


def test_a_range_holds_95_percent_of_the_draws(tiny):
    study = tiny("uncertainty.draws=2", "uncertainty.parameters.care_prices.source=A survey")
    rows, draws = rows_of(study), Draws.of(study, "stages")
    ends = [draws.at(dict.fromkeys(draws.parameters, quantile)) for quantile in (0.025, 0.975)]
    low, high = (end.model.screening.tests["colonoscopy"].specificity for end in ends)
    specificity = rows["screening.tests.colonoscopy.specificity"]
    assert specificity.range == f"{low:.1%} to {high:.1%} (95% interval; assumed)"
    low, high = (round(end.valuation.economics.prices["initial_1"][65], -2) for end in ends)
    price = rows["economics.prices.initial_1"]
    assert price.range.endswith(f"; {low:,.0f} to {high:,.0f} from 65 (95% interval; A survey)")
    low, high = (end.model.history.multiplier for end in ends)
    assert rows["natural_history.multiplier"].range.startswith(f"{low:.3g} to {high:.3g} ")
    assert rows["survival"].range.startswith("hazard of cancer death × 0.814 to 1.21")
    assert rows["natural_history.mean_dwell"].range == "from the calibration"
    assert rows["economics.wtp"].range == "held fixed"
    fixed = rows_of(tiny("uncertainty={draws: 2, natural_history: false}"))
    assert fixed["natural_history.mean_dwell"].range == "held fixed"


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("gera", [], ["Medicare from 65", "USD of 2017.", "from age 40", "at 3% a year"]),
        ("polygenic", [], ["(commercial insurers)", "USD of 2014."]),
        ("netherlands", [], ["patients' time", "does not state their year", "effects at 1.5%"]),
        ("gera", ABROAD, ["perspective is not stated", "does not state their year"]),
        (
            "gera",
            [*ABROAD, "report={perspective: the health service, price_year: 2023}"],
            ["that of the health service. The study gives its prices as EUR of 2023. People"],
        ),
        (
            "gera",
            ["economics.price_changes.polypectomy=900", "report.price_year=2023"],
            ["USD of 2023. But 22 of the 23 are still in US dollars of 2017"],
        ),
        ("gera", ["economics.price_changes.polypectomy=900"], ["US payers", "2017, but for 1 of"]),
        ("gera", ["economics.currency=EUR"], ["all are still in US dollars of 2017"]),
    ],
)
def test_the_setting(name, settings, expected):
    text = setting(load_study(name, settings))
    assert [words for words in expected if words not in text] == []


@pytest.mark.parametrize("version", [1, 2])
def test_a_study_stored_by_an_earlier_release_has_its_table(version, tmp_path):
    shutil.unpack_archive(ROOT / f"tests/formats/{version}.zip", tmp_path)
    assert borrowed(input_rows(open_results(tmp_path).study))[0] == "prices"


@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_fitted_parameter_has_words_of_its_own(tiny, structure):
    study = tiny(f"structures={structure}")
    names = study.model(structure).history.fitted_values()
    words = {parameter_words(study, name) for name in names}
    assert len(words) == len(names)
    assert not [each for each in words if re.search(r"_|number \D|pathways:|by age", each)]
