"""Files laid out as agencies, registries and other tools do. Every number is invented."""

import datetime
import math
from pathlib import Path

import numpy as np
import pytest
import yaml

from stratascope import InputError, load_study
from stratascope.study.plausibility import risk_quartiles
from stratascope.study.table_files import read_incidence, read_life_table
from stratascope.tables.source import Source

SAMPLES = Path(__file__).with_name("samples")
KEYS = {
    "life": "population.life_table",
    "incidence": "calibration.incidence",
    "prs": "population.risk_groups",
}


def loaded(file, kind=None, **options):
    """The table that a study holds, and the notes on it."""
    key = KEYS[kind or file.partition("-")[0]]
    study = load_study(settings={key: {"file": SAMPLES / file} | options, "scenarios": None})
    section, name = key.split(".")
    return getattr(getattr(study, section), name), "; ".join(study.sources[key].notes)


def advice(file, kind=None, **options):
    """The refusal, and the setting that it prints."""
    with pytest.raises(InputError) as error:
        loaded(file, kind, **options)
    (setting,) = yaml.safe_load(str(error.value).splitlines()[-1]).values()
    del setting["file"]
    return str(error.value), setting


def e40(table):
    alive = np.cumprod(1 - np.array([table.male, table.female])[:, 40:100], axis=1)
    return tuple(np.trapezoid(np.c_[np.ones(2), alive], axis=1))


def rates(targets):
    """Colon and rectum together."""
    ages = {target.from_age for target in targets}
    return {age: round(sum(t.rate for t in targets if t.from_age == age), 6) for age in ages}


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("life-control.csv", (39.49, 43.76)),
        ("life-mx-female-male-total.csv", (39.49, 43.76)),
        ("life-deathprob.csv", (39.49, 43.76)),
        ("life-ons-spacer-column.csv", (39.49, 43.76)),
        ("life-sheet-per-period.xlsx", (39.49, 43.76)),
        ("life-long-element-value.csv", (39.49, 43.76)),
        ("life-mortality-rate.csv", (39.49, 39.49)),
        ("life-trailing-blanks.csv", (39.49, 39.49)),
    ],
)
def test_life_tables(file, expected):
    assert e40(loaded(file)[0]) == pytest.approx(expected, abs=0.005)


def test_abridged_rates_are_not_probabilities():
    table, notes = loaded("life-abridged-nmx.csv")
    assert e40(table) == pytest.approx((34.2, 37.6), abs=0.05)
    assert "mx from 'nMx (death rate), Male'" in notes


def test_a_projection_gives_no_future_year_unasked():
    assert datetime.date.today().year < 2100
    table, notes = loaded("life-projection-to-2100.csv")
    assert "Year '2025'" in notes
    assert table.male[40] == pytest.approx(1 - (1 - 0.008505) ** 0.2)
    assert e40(loaded("life-projection-to-2100.csv", where={"Year": 2100})[0])[0] > 47


def test_the_user_picks_a_country_or_a_sheet():
    message, setting = advice("life-two-countries.csv")
    assert "'Northland', 'Southland'" in message
    north, _ = loaded("life-two-countries.csv", **setting)
    assert north.male[40] == pytest.approx(1 - (1 - 0.014535) ** 0.2)
    with pytest.raises(InputError, match=r"no row has 'Eastland'. Choose from 'Northland'"):
        loaded("life-two-countries.csv", where={"country": "Eastland"})

    latest, notes = loaded("life-sheet-per-period.xlsx")
    assert "the latest of" in notes
    with pytest.raises(InputError, match=r"no sheet '1900'. It has") as error:
        loaded("life-sheet-per-period.xlsx", sheet=1900)
    earliest = min(name for name in str(error.value).split("'")[3::2] if name[0].isdigit())
    assert loaded("life-sheet-per-period.xlsx", sheet=earliest)[0] != latest


def test_a_table_from_50_is_read_but_serves_no_younger_cohort():
    table = read_life_table(SAMPLES / "life-from-50.csv")
    assert (table.first_age, table.male[50], table.female[99]) == (50, 0.002493, 0.223367)
    with pytest.raises(InputError, match="starts at age 50, but the cohort enters at 40"):
        loaded("life-from-50.csv")


def test_a_file_or_a_sheet_for_each_sex(workbook, tmp_path):
    men, women = ([["age", "qx"]] + [[a, q * 1.1**a] for a in range(100)] for q in (4e-5, 2e-5))
    path = workbook(men, women, names=["Males", "Females"])
    _, setting = advice(path, "life")
    table, _ = loaded(path, "life", **setting)
    assert (table.male[50], table.female[50]) == pytest.approx((men[51][1], women[51][1]))

    for name, rows in (("m.txt", men), ("f.txt", women)):
        (tmp_path / name).write_text("\n".join(f"{age} {qx}" for age, qx in rows))
    files = {"male": tmp_path / "m.txt", "female": tmp_path / "f.txt"}
    assert e40(read_life_table(Source(file=files))) == pytest.approx(e40(table))


def by_age(template, ages=range(100)):
    hazards = {age: 3e-5 * 1.1**age for age in ages}
    return "".join(
        template.format(age=age, m=m, q=-math.expm1(-m), k=1000 * m) + "\n"
        for age, m in hazards.items()
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "Leeftijd;Sterftekans\n" + by_age("{age} jaar;{q:.12f}"),
            {"columns": {"qx": "Sterftekans"}},
        ),
        ("age,qx,smooth\n" + by_age("{age},0.1,{m}"), {"columns": {"mx": "smooth"}}),
        ("Death rates per 1,000\nAge,Men,Women\n" + by_age("{age},{k},{k}"), {}),
        ("Age,Death rate\n" + by_age("{age},{k}"), {"per": 1000}),
        ("Age,Death rate (‰)\n" + by_age("{age},{k}"), {}),
        (
            "freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE\n"
            + by_age("A,DEATHRATE,T,Y{age},NL,2022,0.5\nA,PROBDEATH,T,Y{age},NL,2022,{q}")
            + by_age("A,PROBDEATH,T,Y{age},NL,2021,0.5"),
            {},
        ),
        (
            "Age,Element,VALUE\n"
            + by_age("{age},Death probability (qx),{q}\n{age},Margin of error (m.e.(qx)),0.1"),
            {},
        ),
        (
            ",,2019,2019,2015,2015\nIndicator,Age Group,Male,Female,Male,Female\n"
            + by_age("nqx - probability of dying,{age},{q},{q},0.5,0.5"),
            {},
        ),
        ("Race,Age,qx\n" + by_age("White,{age},0.1") + by_age("All races,{age},{q}"), {}),
        (
            "Year Age Female Male Total\n"
            + by_age("2020 {age} {m} {m} {m}", range(103))
            + "2020 103 . . .",
            {},
        ),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_other_life_tables(saved, text, options):
    table, _ = loaded(saved(text), "life", **options)
    expected = [-math.expm1(-3e-5 * 1.1**age) for age in range(100)]
    assert (*table.male[:100], *table.female[:100]) == pytest.approx(expected * 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,Male,Female,Total\n" + by_age("{age},{m},{m},{m}"), "or write mx for a death rate"),
        ("Age,Male,Female\n40-84,0.02,0.01\n85+,0.2,0.15", "or write mx for a death rate"),
        ("Age,Death rate\n" + by_age("{age},{k}"), "per: NUMBER"),
        ("Age,qx raw,qx smooth\n" + by_age("{age},{q},{q}"), "could each be qx"),
        ("Year,Age,qx\n" + by_age("2090,{age},{q}\n2095,{age},{q}"), "holds '2090', '2095'"),
        ("Age,qx\n" + by_age("{age},0.0001"), r"life expectancy at 40 would be 59\.8"),
        ("Age,qx\n" + by_age("{age},0.2"), r"life expectancy at 40 would be 4\.5"),
    ],
    ids=lambda value: value[:24],
)
def test_doubtful_life_tables_are_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        loaded(saved(text), "life")


def test_an_unusual_table_can_be_allowed(saved):
    path = saved("Age,qx\n" + by_age("{age},0"))
    with pytest.raises(InputError, match="Only if the figure is meant, add `allow_unusual: true`"):
        loaded(path, "life")
    assert e40(loaded(path, "life", allow_unusual=True)[0]) == (60, 60)


REGISTRY = {20: 1, 30: 5, 40: 20, 50: 65, 60: 162.5, 70: 300, 80: 400}


@pytest.mark.parametrize("file", ["zero-cases.csv", "seerstat.csv", "wonder.txt", "old-excel.xls"])
def test_incidence(file):
    assert rates(loaded(f"incidence-{file}")[0]) == REGISTRY


def test_age_codes():
    targets, notes = loaded("incidence-age-codes.csv")
    assert targets == loaded("incidence-age-codes-control.csv")[0]
    assert "age code" in notes


@pytest.mark.parametrize(
    "text",
    [
        "Age,Rate\n60-69,100\n70+,300\nAll ages,50\n\nSource: a registry",
        "Age,Cases per 1000\n60-69,1\n70+,3",
        "Age,Cases,Population (thousands)\n50-59,Suppressed,9\n60-69,10,10\n70+,30,10\nTotal,40,29",
        "Age,Count,Age-Adjusted Rate,Crude Rate\n60-69,10,90,100\n70+,30,280,300",
        "Site,Age,Rate\nLung,60-69,7\nLung,70+,9\nColon,60-69,60\nColon,70+,200\n"
        "Rectum,60-69,40\nRectum,70+,100",
        "Site,Age,Rate\nColon,60-69,60\nColon,70+,200\nColon and Rectum,60-69,100\n"
        "Colon and Rectum,70+,300",
        "Age,Colon cases,Rectal cases,Population\n60-69,6,4,10000\n70+,20,10,10000",
        "measure,metric,age,val,upper\nDeaths,Rate,60-69,40,41\nDeaths,Rate,70+,90,91\n"
        "Incidence,Rate,60-69,100,101\nIncidence,Rate,70+,300,301",
        "Notes,Age,Count,Population\n,60-69,10,10000\n,70+,30,10000\nTotal,,40,20000",
        "Measure,0-9,10-19,20-39,40-59,60-69,70+\nRate,0,0,0,0,100,300\nCases,0,0,0,0,10,30",
    ],
    ids=lambda text: text[:30],
)
def test_other_registries(saved, text):
    assert rates(read_incidence(saved(text))) == {60: 100, 70: 300}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,Cases\n60-69,10\n70+,30", "no column of rates"),
        ("Age,Mortality rate\n60-69,40\n70+,90", "no column of rates"),
        ("Age,Rate\n60-69,1.2\n70+,3", "peaks at 3 per 100,000"),
        ("Age,Rate\n60-69,1200\n70+,3000", "peaks at 3000 per 100,000"),
        ("Age,Rate\n" + "\n".join(f"{code},{code * 20}" for code in range(18)), "look like codes"),
        ("Site,Age,Rate\nColon,60+,7\nLung,60+,9", "covers only 'colon'"),
        ("Registry,Age,Rate\nA,60-69,70\nA,70+,90\nB,60-69,70\nB,70+,90", "Registry: A"),
    ],
    ids=lambda text: text[:30],
)
def test_doubtful_incidence_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        loaded(saved(text), "incidence")


def test_a_log_score_is_not_taken_for_a_risk():
    message, _ = advice("prs-positive-log-score.tsv")
    assert "looks like a score, not a risk" in message
    groups, _ = loaded("prs-positive-log-score.tsv", scale="log_odds")
    assert risk_quartiles(groups)[::2] == pytest.approx((0.68, 1.22), abs=0.005)
    assert risk_quartiles(groups) == pytest.approx(
        risk_quartiles(loaded("prs-control.tsv")[0]), abs=1e-3
    )
    as_risks, _ = loaded("prs-positive-log-score.tsv", scale="absolute")
    assert risk_quartiles(as_risks)[::2] == pytest.approx((0.97, 1.04), abs=0.005)


def test_plink_and_standardised_scores():
    assert loaded("prs-hash-header.sscore")[0].description["people"] == 30
    message, setting = advice("prs-z-score.best")
    assert setting == {"scale": "standardised", "odds_ratio_per_sd": "NUMBER"}
    assert "constant" not in message
    groups, _ = loaded("prs-z-score.best", **setting | {"odds_ratio_per_sd": 1.6})
    risks = 1.6 ** np.loadtxt(SAMPLES / "prs-z-score.best", skiprows=1, usecols=3)
    assert risk_quartiles(groups) == pytest.approx(
        np.percentile(risks / risks.mean(), [25, 50, 75])
    )


def test_plinks_average_is_no_log_odds(saved):
    z = np.random.default_rng(1).normal(size=500)
    path = saved(
        "#IID\tSCORE1_AVG\n" + "".join(f"P{i}\t{0.02 + x / 1e3}\n" for i, x in enumerate(z))
    )
    assert advice(path, "prs", scale="log_odds")[1]["scale"] == "standardised"
    groups, _ = loaded(path, "prs", odds_ratio_per_sd=1.5)
    risks = 1.5 ** (z / z.std())
    assert risk_quartiles(groups) == pytest.approx(
        np.percentile(risks / risks.mean(), [25, 50, 75])
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("mean", "spread"), [(0.04, 0.15), (4, 0.25), (4, 0.6), (1, 0.05)])
def test_risks_are_not_taken_for_a_log_score(saved, seed, mean, spread):
    risks = mean * np.random.default_rng(seed).lognormal(0, spread, 300)
    assert "as risks" in loaded(saved("crc_risk\n" + "\n".join(map(str, risks))), "prs")[1]


def test_choices_stay_with_their_file(tmp_path):
    study = tmp_path / "study.yaml"
    projection = {"file": str(SAMPLES / "life-projection-to-2100.csv"), "where": {"Year": 2100}}
    scores = {"file": str(SAMPLES / "prs-positive-log-score.tsv"), "scale": "log_odds"}
    scenarios = {
        "now": {"population": {"life_table": {"where": {"Year": 2025}}}},
        "other": {"population": {"risk_groups": {"file": str(SAMPLES / "prs-control.tsv")}}},
        "auc": {"population": {"risk_groups": {"auc": 0.6}}},
    }
    population = {"life_table": projection, "risk_groups": scores}
    study.write_text(yaml.safe_dump({"population": population, "scenarios": scenarios}))
    found = load_study(study)
    assert e40(found.cases["now"].population.life_table) < e40(found.population.life_table)
    assert "as risks" in found.sources["scenarios.other.population.risk_groups"].notes[0]
    assert found.cases["auc"].population.risk_groups.auc == 0.6
    assert "scenarios.auc.population.life_table" not in found.sources
    with pytest.raises(InputError, match=r"unknown key 'shet'. Did you mean 'sheet'"):
        load_study(study, ["population.life_table.shet=A"])
