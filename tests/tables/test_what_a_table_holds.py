"""A table is read only as what it is: its sites, events, times and people."""

import pytest

from stratascope.errors import InputError
from stratascope.paths import CONFIG
from stratascope.study.layers import merge
from stratascope.study.plausibility import five_year_survival
from stratascope.tables.incidence import read_incidence, read_mortality
from stratascope.tables.life_table import read_life_table
from stratascope.tables.people import read_utilities
from stratascope.tables.prices import read_prices
from stratascope.tables.risk_groups import read_risks
from stratascope.tables.rounds import read_rounds
from stratascope.tables.source import ChoiceError
from stratascope.tables.survival import read_survival


def by_site(*sites):
    return "Site,Age,Rate\n" + "".join(f'"{s}",60-69,{n}\n"{s}",70+,{3 * n}\n' for s, n in sites)


@pytest.mark.parametrize(
    ("text", "sites"),
    [
        (by_site(("Colon and rectosigmoid (C18-C19)", 70), ("Rectum (C20)", 30)), {None}),
        (
            by_site(("C18", 60), ("C19", 10), ("C20", 30), ("C21", 5), ("C00-C97", 900)),
            {"colon", "rectum"},
        ),
        (
            by_site(("Colon excl. rectum", 60), ("Rectum and rectosigmoid", 40), ("Rectum", 30)),
            {"colon", "rectum"},
        ),
        (
            by_site(("Small bowel", 4), ("Colon", 60), ("Sigmoid colon", 20), ("Rectum", 40)),
            {"colon", "rectum"},
        ),
        (by_site(("Small intestine", 4), ("Large bowel", 100), ("Colon", 60)), {None}),
        (by_site(("Colorectum and anus", 105), ("Colon", 60), ("Rectum", 40)), {"colon", "rectum"}),
        (by_site(("All cancers except colorectal", 900), ("Bowel (C18-21)", 100)), {None}),
        (
            "Rates per 100,000\nSex,40-59,60-69,70+,Crude rate,ASR,Cases\nAll,0,100,300,55,20,90",
            {None},
        ),
        (
            "Age,Rate\n60-69,100 (90-110)\n70+,300*\n60+,170\n\nNotes:\nWith death certificates\n3",
            {None},
        ),
        ("Incidence and mortality\nAge,Incidence,Mortality\n60-69,100,40\n70+,300,90\n", {None}),
        ("Age,Cases,% of cases,Population\n60-69,10,25,10000\n70+,30,75,10000\n", {None}),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_the_colon_and_rectum_count_once(read, text, sites):
    targets, _ = read(read_incidence, text)
    assert sum(target.rate for target in targets if target.from_age == 70) == 300
    assert {target.site for target in targets} == sites


RATES = "Age,Rate\n60-69,100\n70+,300\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (by_site(("C18-C19", 70), ("C19-C20", 40)), "or some of it twice"),
        (by_site(("Sigmoid colon", 20), ("Rectum", 40)), "covers only"),
        (by_site(("Bowel", 50), ("Colon", 60), ("Rectum", 40)), "adds up to 200, but .* to 400"),
        (by_site(("Small bowel", 4)), "every row says 'Small bowel'"),
        ("Cancer of the colon, 2020\n" + RATES, "colon and rectum together"),
        ("Kidney cancer\n" + RATES, "colon and rectum together"),
        (RATES + "---\nCancer Sites: Colon excluding Rectum\n", "colon and rectum together"),
        ("New cases\nAge,Men,Women\n60-69,10.4,8.2\n70+,30.2,9.6\n", "Cases alone are not enough"),
        ("Age,Cases 2015-2019,Mean population\n60+,50,10000\n", "may be of several years"),
        ("Bowel cancer deaths\n" + RATES, "must be of new cases"),
        ("Bowel cancer Deaths" + " in the region" * 25 + "\n" + RATES, "must be of new cases"),
        (RATES + "Note: mortality rates\n", "must be of new cases"),
        ("Incidence and mortality\nType,Age,Rate\nDeaths,60-69,40\nDeaths,70+,90\n", "new cases"),
        (RATES + "Note: men only\n", "may be of one sex"),
        (
            "Age,Cases,Population\n60-69,10,10\n70+,30,10\nNote: population in thousands",
            "Put the unit",
        ),
        ("Age,Cases,Population\n0-69,10,900\n70+,30,100\nTotal,50,1000", "'Total' is 50"),
        ("Stage,Age,Rate\nI,60+,20\nII,60+,30\nIII,60+,30\nIV,60+,20\n", "None is known to stand"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_incidence_that_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(read_incidence, text)


def test_rows_of_deaths_beside_those_of_cases(read):
    text = "Type,Age,Rate\nMortality,60+,40\nIncidence,60+,100\n"
    (target,), left_out = read(read_incidence, text)
    assert target.rate == 100
    assert "'Mortality, Rate' (another measure)" in left_out


def test_a_title_gives_incidence_its_sex(read, caplog):
    assert {target.sex for target in read(read_incidence, "Women\n" + RATES)[0]} == {"female"}
    assert "the title says 'Women', so the other sex has no figures" in caplog.text


def test_deaths_and_cases_are_not_taken_for_each_other(read):
    both = "Age,New cases,Deaths,Population\n60-69,10,4,10000\n70+,30,9,10000\n"
    assert [target.rate for target in read(read_incidence, both)[0]] == [100, 300]
    assert [target.rate for target in read(read_mortality, both)[0]] == [40, 90]
    assert read(read_mortality, "Deaths\n" + RATES)[0][0].rate == 100
    with pytest.raises(InputError, match="must be of deaths"):
        read(read_mortality, "Incidence\n" + RATES)


SURVIVAL = {"I": (98, 90), "II": (95, 80), "III": (85, 60), "IV": (50, 12)}


def by_stage(template):
    return "".join(
        template.format(a=stage, m=one, f=five, i=number) + "\n"
        for number, (stage, (one, five)) in enumerate(SURVIVAL.items(), 1)
    )


@pytest.mark.parametrize(
    "text",
    [
        "By months after diagnosis\nStage,Age,12,60\n" + by_stage("{a},15+,{m},{f}"),
        "Stage,Age,12,60\n" + by_stage("{a},15+,{m},{f}") + "Note: time is in months\n",
        "Stage,Age,0 months,12 months,5 years\n" + by_stage("{a},15+,100,{m},{f}"),
        "Stage,Patients,1-year,5-year,5-year 95% CI\n" + by_stage("{a},7{i},{m},{f},1-99"),
        "Stage,Days,Survival\n" + by_stage("{a},365.25,{m}\n{a},1826.25,{f}"),
        "Cancer,Stage,1,5\n" + by_stage("Darmkrebs,{a},{m},{f}"),
        "Stage,Age,1,5\n" + by_stage("{a},All ages,{m},{f}") + "Unstaged,All ages,60,30\n",
        "Stage,Age,1,5\n"
        + by_stage("{a},All ages,9,1\n{a},<70,{m},{f}\n{a},70+,9,1\n{a},15+,9,1").replace(
            "15+", "0+"
        ),
        "Stage,Sex,1,5\n"
        + by_stage("{a},Men,9,1\n{a},Women,9,1\n{a},Persons,{m} (1-99),{f} (1-99)"),
        "Cancer site,Stage at diagnosis,Months since diagnosis,Overall survival,Net survival,SE\n"
        + by_stage("Lung,{i},12,9,9,1\nBowel,{i},12,40,{m},1\nBowel,{i},60,9,{f},1"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_registries_survival(read, text):
    survival, _ = read(read_survival, text)
    assert survival.years == (1, 5)
    assert five_year_survival(survival) == pytest.approx([0.9, 0.8, 0.6, 0.12])


@pytest.mark.parametrize(
    "text",
    [
        "Stage,Age,12,60\n" + by_stage("{a},15+,{m},{f}"),
        "stage,time,survival\n" + by_stage("{a},12,{m}\n{a},60,{f}"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_bare_times_that_may_be_months_are_asked_about(read, text):
    with pytest.raises(ChoiceError, match="may be months or years") as error:
        read(read_survival, text)
    assert read(read_survival, text, **error.value.setting)[0].years == (1, 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Stage,Sex,1,5\n" + by_stage("{a},Men,9,1\n{a},Women,9,1"), "None is known to stand for"),
        ("Stage,6,12\n" + by_stage("{a},{m},{f}"), "may be months or years"),
        ("Lung cancer\nStage,1,5\n" + by_stage("{a},{m},{f}"), "colon and rectum together"),
        ("Disease-free survival\nStage,1,5\n" + by_stage("{a},{m},{f}"), "of relative survival"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_survival_that_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(read_survival, text)


def life_rows(template, ages=range(101)):
    return "".join(
        template.format(a=a, q=2e-5 * 1.1**a, h=1e-5 * 1.1**a, n=9000 - a) + "\n" for a in ages
    )


@pytest.mark.parametrize(
    "text",
    [
        "Table 1\n,Males,,,,Females,,,\n,lx,qx,Lx,ex,lx,qx,Lx,ex\n"
        "Age,no.,rate,no.,years,no.,rate,no.,years\n",
        ",Males,Males,Males,Males,Females,Females,Females,Females\nAge,lx,qx,Lx,ex,lx,qx,Lx,ex\n"
        ",no.,rate,no.,years,no.,rate,no.,years\n",
        "Age,Males,,,,Females,,,\n,lx,qx,Lx,exo,lx,qx,Lx,exo\n,no.,rate,no.,years,no.,rate,no.,years\n",
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_three_rows_of_headings(read, text):
    table, _ = read(
        read_life_table, text + life_rows("{a},{n},{q},{n}.5,{a}.1,{n},{h},{n}.7,{a}.2")
    )
    assert (table.male[50], table.female[50]) == pytest.approx((2e-5 * 1.1**50, 1e-5 * 1.1**50))


def test_the_uns_abridged_table(read):
    header = (
        'Index,Variant,Location code,Year,Age (x),Age interval (n),"Central death rate m(x,n)",'
        '"Probability of dying q(x,n)","Probability of surviving p(x,n)",Number of survivors l(x),'
        '"Number of person-years lived L(x,n)",Person-years lived T(x),Expectation of life e(x)\n'
    )
    rows = life_rows(
        "1{a},Estimates,8,2021,{a},5,{h},0.40951,0.5{a},{n},{n}1,{n}2,3{a}", range(0, 100, 5)
    )
    table, left_out = read(read_life_table, header + rows)
    assert table.male[50] == pytest.approx(0.1)
    assert "'Age interval (n)'" in left_out


def test_the_whos_download(read):
    header = "Indicator,Period,IsLatestYear,Dim1,Dim2 type,Dim2,FactValueNumeric,Value\n"
    row = "nqx - probability of dying,2021,true,Both sexes,Age Group,{a},{q},{q:.2f}"
    text = header + life_rows(row) + life_rows(row.replace("2021,true", "2015,false"))
    with pytest.raises(ChoiceError, match="row 1: no column 'age'") as error:
        read(read_life_table, text)
    table, _ = read(read_life_table, text, **error.value.setting)
    assert table.male[50] == pytest.approx(2e-5 * 1.1**50)


def test_advice_on_death_rates_keeps_both_sexes(read):
    text = "Age,Men,Women\n" + life_rows("{a},{h:.6f},{h:.5f}", range(0, 100, 5)).replace(
        ",0.", ",0.0"
    )
    with pytest.raises(ChoiceError, match="risks for one year") as error:
        read(read_life_table, text)
    assert error.value.setting == {"columns": {"mx_male": "Men", "mx_female": "Women"}}


def test_other_measures_by_age_are_refused(read):
    with pytest.raises(InputError, match="of all causes"):
        read(read_life_table, "Deaths from heart disease\nAge,qx\n" + life_rows("{a},{q}"))
    with pytest.raises(InputError, match="no column of utility") as error:
        read(read_utilities, "Age,Disutility\n40-64,0.1\n65+,0.2")
    assert error.value.to_fill_in
    with pytest.raises(InputError, match="with 1 for full health"):
        read(read_utilities, "Disability weights\nAge,Men,Women\n40+,0.1,0.2")


def test_a_standard_error_is_no_slip_for_sex(read):
    utilities, left_out = read(
        read_utilities, "Age,N,Utility,SE\n40-64,80,0.9,0.01\n65+,70,0.8,0.02"
    )
    assert utilities["male"] == {40: 0.9, 65: 0.8}
    assert "'SE' (the precision of a figure)" in left_out


def scores(sample, name, shift=0):
    return "".join(f"{sample}\t{sample}{i}\t{name}\t{shift + i / 30}\n" for i in range(30))


def test_each_person_has_one_score(read):
    header, settings = "sampleset\tIID\tPGS\tSUM\n", {"scale": "log_odds"}
    (alone,), _ = read(read_risks, header + scores("ours", "A"), **settings)
    with_panel, left_out = read(
        read_risks, header + scores("ours", "A") + scores("reference", "A", 1), **settings
    )
    assert with_panel == [alone]
    assert "a reference panel" in left_out
    stacked = header + scores("ours", "A") + scores("ours", "B", 2)
    with pytest.raises(ChoiceError, match="'PGS' holds 'A', 'B'") as error:
        read(read_risks, stacked, **settings)
    assert read(read_risks, stacked, **merge(settings, error.value.setting))[0] == [alone]
    with pytest.raises(InputError, match="row 32: a duplicate of the person in row 2"):
        read(read_risks, header + scores("ours", "A") * 2, **settings)


def test_shipped_tables_are_read_whole(caplog):
    for path in CONFIG.glob("tables/*prices*"):
        assert read_prices(path)
    assert not caplog.text


def test_an_estimator_says_what_it_left_out(saved, caplog):
    read_rounds(saved("age,round,screened,detected,interval_cancers,invited\n50,1,900,3,1,1500\n"))
    assert "'invited' (not used in this estimate)" in caplog.text
