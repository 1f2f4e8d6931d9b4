"""Every figure of a file is read, or listed as left out, or refused. Every number is invented."""

import bz2
import gzip
import lzma
import math

import pytest

from stratascope.errors import InputError
from stratascope.tables.account import accounted
from stratascope.tables.cells import span
from stratascope.tables.people import read_head_counts
from stratascope.tables.source import ChoiceError
from stratascope.tables.table import read_table

BANDS = {"0-39": (410_000, 400_000), "40-69": (300_000, 320_000), "70+": (90_000, 130_000)}
PEOPLE = (800_000, 850_000)


def lines(template, bands=BANDS):
    """A line for each band: its age, men, women, both, and the last three in thousands."""
    return "".join(
        template.format(a=a, m=m, f=f, t=m + f, km=m / 1000, kf=f / 1000, i=i) + "\n"
        for i, (a, (m, f)) in enumerate(bands.items(), 1)
    )


WIDE = "Age,Men,Women\n" + lines("{a},{m},{f}")
IN_THOUSANDS = "Age,Men,Women\n" + lines("{a},{km},{kf}")


@pytest.fixture
def people(read):
    def run(text, **settings):
        counts, left_out = read(read_head_counts, text, **settings)
        return tuple(round(sum(counts[sex])) for sex in ("male", "female")), left_out

    return run


def short(value):
    return value[:40] if isinstance(value, str) else ""


def test_a_reader_that_skips_a_row_or_a_column_is_stopped(saved):
    @accounted
    def careless(source, rows):
        return read_table(source, {"cost": ""}).take(rows).numbers("cost")

    with pytest.raises(InputError, match="rows 3-4: these figures fit nowhere"):
        careless(saved("name,cost\na,1\nb,2\nc,3\n"), [0])
    with pytest.raises(InputError, match="what the numbers under 'extra' are"):
        careless(saved("cost,extra\n1,5\n2,7\n"), [0, 1])
    assert careless(saved("name,cost\na,1\nb,2\n"), [0, 1]) == [1, 2]


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (WIDE + "# 95+,7,9\n", "row 5 (after a #)"),
        ("Residents\n\n" + WIDE + "\nFootnotes:\n1,Rounded to the nearest thousand\n", "rows 8-9"),
        (
            "Age,Men,Women,Total\n" + lines("{a},{m},{f},{t}"),
            "'Total' (the total of men and women)",
        ),
        ("Age,All persons,Men,Women,Sex ratio\n" + lines("{a},{t},{m},{f},9{i}"), "'Sex ratio'"),
        ("Age,Men,Men %,Women,Women %\n" + lines("{a},{m},1{i},{f},2{i}"), "'Men %', 'Women %'"),
        (",Age,Men,Women\n" + lines("{i},{a},{m},{f}"), "'column A' (row numbers)"),
        (WIDE + "Not stated,50000,0\nTotal,850000,850000\n", "'Not stated', 'Total'"),
        (WIDE + "40+,390000,450000\n", "ages '40+' (other bands cover them)"),
        (
            "Note: 1 = female, 2 = male\nSex,Age,People\n" + lines("1,{a},{f}\n2,{a},{m}"),
            "row 1 (above the header)",
        ),
        (
            "Index,Sex,Year,0-39,40-69,70+\n1,M,2020,1,1,1\n2,F,2020,1,1,1\n"
            "3,M,2021,410000,300000,90000\n4,F,2021,400000,320000,130000\n",
            "Year '2020' (another year)",
        ),
        (
            "Hombres_0-39,Hombres_40-69,Hombres_70 y más,Mujeres_0-39,Mujeres_40-69,"
            "Mujeres_70 y más,Total Hombres\n410000,300000,90000,400000,320000,130000,800000\n",
            "the rows for 'Total'",
        ),
        (WIDE + "70-79,60000,80000\n", "ages '70-79'"),
        (WIDE + "Median age,39.5,41.5\n", "'Median age'"),
        (
            "year,sex,age,value,flag\n"
            + lines("2020,M,{a},1,\n2020,F,{a},1,\n2021,M,{a},{m},p\n2021,F,{a},{f},"),
            "year '2020' (another year)",
        ),
        (
            "year,sex,age,value,OBS_STATUS\n"
            + lines("2020,M,{a},1,A\n2020,F,{a},1,A\n2021,M,{a},{m},P\n2021,F,{a},{f},P"),
            "year '2020'",
        ),
        (
            "unit,sex,age,geo\\time\t2022 \t2021 \t2020\n"
            + lines("NR,M,Y{a},XX\t: \t{m} ep\t1 \nNR,F,Y{a},XX\t: c\t{f} \t1 b"),
            "flags in the cells",
        ),
        (
            "Age,Men 2020,Women 2020,Men 2021,Women 2021\n" + lines("{a},1,1,{m},{f}"),
            "year '2020'",
        ),
        (
            "Code,Sex,Less than 40,Aged 40 to 69,70 years and over,Total,Mean age\n"
            "7,Men,410000,300000,90000,800000,40.1\n7,Women,400000,320000,130000,850000,42.3\n",
            "'Code' (a code or a note); 'Mean age'",
        ),
        (
            "Area,Males: Total,Males: 0-39,Males: 40-69,Males: 70+,"
            "Females: Total,Females: 0-39,Females: 40-69,Females: 70+\n"
            "Here,800000,410000,300000,90000,850000,400000,320000,130000\n",
            "the rows for 'Total'",
        ),
        (
            "Origin,Age,Men,Women\n" + lines("All origins,{a},{m},{f}\nAbroad,{a},1,1"),
            "Origin 'Abroad' ('All origins' is read)",
        ),
        (
            "Men\nAge,Number\n" + lines("{a},{m}") + "Women,\n" + lines("{a},{f}"),
            "row 1 (above the header)",
        ),
        (
            "SortOrder,LocID,Notes,ISO3_code,SDMX_code,LocTypeID,ParentID,Location,VarID,Variant,"
            "Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal\n"
            + lines("9,8,,XXX,8,4,90,Here,2,Medium,2021,2021.5,{a},{i}0,{i},{m},{f},{t}"),
            "'AgeGrpStart', 'AgeGrpSpan' (more on the ages)",
        ),
        (
            "REF_DATE,GEO,DGUID,Gender,Age group,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VECTOR,"
            "COORDINATE,VALUE,STATUS,SYMBOL,TERMINATED,DECIMALS\n"
            + lines("2021,Here,X1,Men+,{a},Persons,249,units,0,v1{i},1.2.{i},{m},,,,0")
            + lines("2021,Here,X1,Women+,{a},Persons,249,units,0,v2{i},1.3.{i},{f},,,,0"),
            "'UOM_ID'",
        ),
    ],
    ids=short,
)
def test_what_is_left_out_is_listed(people, text, left_out):
    found, listed = people(text)
    assert found == PEOPLE
    assert left_out in listed


@pytest.mark.parametrize(
    "text",
    [
        "Residents (thousands)\n" + IN_THOUSANDS,
        "Population ('000)\n" + IN_THOUSANDS,
        "Bevölkerung in 1000\n" + IN_THOUSANDS,
        "Population, 000s\n" + IN_THOUSANDS,
        "Thousand persons\n" + IN_THOUSANDS,
        "Total population, in millions\nAge,Men,Women\n0-39,0.41,0.4\n40+,0.39,0.45\n",
        "unit,Age,Men,Women\n" + lines("THS_PER,{a},{km},{kf}"),
        "UNIT_MULT,Age,Men,Women\n" + lines("3,{a},{km},{kf}"),
        "Residents, rounded to the nearest thousand\n" + WIDE,
        "Residents of towns of 10,000 or more\n" + WIDE,
        "Residents of the Isle of Man\nAge,Men,Women\n" + lines('{a},"{m:,}","{f:,}"'),
        "Age;Men;Women\n" + lines("{a};{m:,};{f:,}").replace(",", "."),
        "# Source: Human Mortality Database\n" + WIDE,
    ],
    ids=short,
)
def test_units_and_marks(people, text):
    assert people(text)[0] == PEOPLE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            WIDE + "Total,900000,850000\n",
            "row 5, .*'Total' is 900,000, but its ages add up to 800,",
        ),
        (WIDE + "40+,300000,450000\n", "'40\\+' is 300,000, but its ages add up to 390,000"),
        (WIDE.replace("70+,90000,130000", "Total,800000,850000"), "add up to 710,000"),
        (WIDE + "999,5,5\n", "'999' is 5"),
        ("Age,Men,Women,Total\n" + lines("{a},{m},{f},{m}"), "men and women add up to 810,000"),
        ("Age,Population,Men,Women\n" + lines("{a},{t},49,51"), "men and women add up to 100"),
        ("Age,Population,Men\n" + lines("{a},{t},{m}"), "male sex only"),
        ("Age,Population,Erkek,Kadin\n" + lines("{a},{t},{m},{f}"), "under 'Erkek', 'Kadin' are"),
        ("Age,Men,Women,Zz\n" + lines("{a},{m},{f},{i}7"), "under 'Zz' are"),
        ("Sex,0-19,20-39,40-69,Eldest\nM,1,2,3,4\nF,1,2,3,4\n", "'Eldest' is not known as one"),
        ("Age,Men,Women\n" + "".join(f"{a},9,9\n" for a in (0, 1, 2, 4, 5, 6)), "age 3 is missing"),
        ("Age,Men,Women\n" + "".join(f"{a},9,9\n" for a in (0, 5, 10, 20, 25)), "age 15 is miss"),
        ("Sex,0-19,20-39,40+\nM,1,2,3\nF,1,x,3\n", "row 3, column 'value' for '20-39': 'x' is"),
        ("Sex,Age,People\n" + lines("no\u030b,{a},{f}"), "is not known as a sex"),
        ("Sex,Age,People\nM,0-39,5\nM,40+,5\nF,0-39,5\n", "do not cover the same ages"),
        (
            "Year,Age,People\n2020,0-39,5\n2020,40+,5\n2021,0-39,5\n",
            "'2021' is the latest year, but",
        ),
        ("Year,Age,People\n2020,0-39,5\n2020,40+,5\n2021,0-39,5\n2021,40+,:\n", "':' is not a num"),
        ("Deaths by age and sex\n" + WIDE, "the title says 'Deaths by age and sex'"),
        ("Population (%)\nAge,Men,Women\n0-39,26,25\n40+,23,26\n", "must have numbers of people"),
        ("unit,Age,Men,Women\nPC,0-39,26,25\nPC,40+,23,26\n", "every row says 'PC'"),
        ("What,Age,Value\n" + lines("Population,{a},{t}\nErkek,{a},{m}"), "may be people too"),
        ("Note,Age,People\n,0-39,:\n,40-69,5\n,70+,5\n", "':' is not a number"),
        ("Men and women\nFemales\nAge,People\n" + lines("{a},{f}"), "the title says 'Females'"),
        ("Males (for females, see table 2)\nAge,People\n" + lines("{a},{m}"), "may be of one sex"),
        ("Población femenina\nAge,People\n" + lines("{a},{f}"), "may be of one sex"),
        ("Gestorbene\n" + WIDE, "must have numbers of people"),
        ("Unit: 10 000 persons\n" + IN_THOUSANDS, "how many people a 1 stands"),
        ("Age,People,Age,People\n0-19,1,40-59,2\n20-39,3,60+,4\n", "a second panel"),
        ("Women only\nAge,People\n" + lines("{a},{f}"), "may be of one sex"),
        ("Age,People\n" + lines("{a},{f}") + "Note: females\n", "a note says 'Note: females'"),
        ("Dim1,Age,People\n" + lines("Male,{a},{m}"), "every row says 'Male'"),
        ("Sex,Age,People\n" + lines("Male,{a},{m}"), "male sex only"),
        ("Sex,Age,People\n" + lines("0,{a},{m}\n1,{a},{f}"), "'0' is not known as a sex"),
        ("In thousands\nAge,People\n0-39,4100000\n40+,3900000\n", "how many people a 1 stands"),
        ("Hundreds of residents\n" + IN_THOUSANDS, "how many people a 1 stands"),
        ("Zone,Age,Men,Women\n" + lines("a,{a},1,1\nb,{a},2,2"), "None is known to stand for ever"),
        (WIDE + "\nAge,Deaths\n0-39,5\n40+,9\n", "a second table starts here.*A1:C4"),
    ],
    ids=short,
)
def test_head_counts_that_are_refused(people, text, message):
    with pytest.raises(InputError, match=message):
        people(text)


@pytest.mark.parametrize(
    "text",
    [
        "Urban or rural,Age,Men,Women\n" + lines("Town,{a},{m},0\nCountry,{a},0,{f}"),
        IN_THOUSANDS + "Note: figures are in thousands\n",
        WIDE + "\nYear,Births\n2020,5\n2021,9\n",
        "Census;;;\n;;Männer;Frauen\n" + lines("1.1.2021;{a};{m};{f}"),
        "Series,2021\n" + lines('"Men aged {a}",{m}\n"Women aged {a}",{f}'),
        "Age,Sex,Adet\n" + lines("{a},M,{m}\n{a},F,{f}"),
    ],
    ids=short,
)
def test_advice_without_a_blank_gives_the_right_people(people, text):
    with pytest.raises(ChoiceError) as error:
        people(text)
    assert not error.value.to_fill_in
    assert people(text, **error.value.setting)[0] == PEOPLE


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (
            "x,x,x\n" + lines("{a},{m},{f}"),
            {"columns": {"age": 1, "people_male": "B", "people_female": "column 3"}},
        ),
        ("Age,,\n" + lines("{a},{m},{f}"), {"labels": {"column B": "male", "column C": "female"}}),
        (
            "Age,Men,Women\n" + lines("{a},{m},{f}").replace("70+", "Old"),
            {"labels": {"old": "70+"}},
        ),
        (
            "S,Age,N\n" + lines("1,{a},{f}\n2,{a},{m}"),
            {"labels": {"S": {1: "female", 2: "male"}, "N": "people"}},
        ),
        (WIDE + "Total,9,9\n", {"labels": {"Total": "ignore"}}),
        ("Age,Men,Women,Zz\n" + lines("{a},{m},{f},{i}7"), {"labels": {"Zz": "ignore"}}),
        ("Deaths and more\n" + WIDE, {"labels": {"Deaths": "ignore"}}),
        (
            "a,b,c,d\n" + "".join(f"7,{row},8\n" for row in WIDE.split()) + "1,2,3,4",
            {"cells": "B2:D5"},
        ),
        ("In thousands\n\n" + IN_THOUSANDS + "\nYear,Births\n2020,5\n", {"cells": "A3:C6"}),
        (
            "Age,N,Age,N\n" + lines("{a},{m},{a},{f}"),
            {"cells": {"male": "A1:B4", "female": "C1:D"}, "columns": {"people": "N"}},
        ),
        ("Age,Men,Women\n" + lines("{a},{km:.3f},{kf:.3f}"), {"thousands_mark": "."}),
        ("Age,Men (thousands),Women (thousands)\n" + lines("{a},{km},{kf}"), {"per": 1000}),
    ],
    ids=short,
)
def test_settings_say_what_guessing_cannot(people, text, settings):
    assert people(text, **settings)[0] == PEOPLE


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (WIDE, {"labels": {"Mne": "male"}}, "`labels` has 'Mne', but no heading"),
        (WIDE, {"labels": {"Men": "MEANING"}}, "put your answer in place of MEANING"),
        (WIDE, {"labels": {"Men": "ignore", "Women": "ignore", "Age": "ignore"}}, "leaves nothing"),
        (WIDE, {"cells": "top left"}, "no range of cells"),
        (WIDE, {"cells": {"male": "A1:B4"}}, "for one sex only"),
        (WIDE, {"cells": {"male": "A1:B4", "female": "A1:B4"}}, "female sex, but says male"),
        (WIDE, {"columns": {"age": "column Z"}}, "no one column 'column Z'"),
        ("Z,Age,People\n" + lines("a,{a},{m}\nb,{a},{f}\nc,{a},{t}"), {"pool": "Z"}, "twice"),
    ],
    ids=short,
)
def test_settings_that_do_not_fit_the_file(people, text, settings, message):
    with pytest.raises(InputError, match=message):
        people(text, **settings)


def test_a_note_on_thousands_is_not_about_millions_of_whole_people(people):
    text = "# Published in thousands, and multiplied here\nAge,Men,Women\n0-99,8000000,8500000\n"
    assert people(text)[0] == (8_000_000, 8_500_000)


def test_one_sex_is_not_split_in_two(people):
    text = "gender,Male\n\nAge,2021\n" + lines("{a},{m}")
    assert people(text, sex="male")[0] == (800_000, 0)
    assert people(text, sex="both")[0] == (400_000, 400_000)


def test_a_population_that_may_be_in_thousands_gets_a_warning(people, caplog):
    people(IN_THOUSANDS, per=1)
    assert not caplog.text
    people(IN_THOUSANDS)
    assert "add `per: 1000`" in caplog.text


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files(tmp_path, monkeypatch, compress):
    path = tmp_path / "table"
    path.write_bytes(data := compress(WIDE.encode() + b"\n" * 2000))
    assert sum(read_head_counts(path)["male"]) == pytest.approx(800_000)
    monkeypatch.setattr("stratascope.tables.compression.MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_head_counts(path)
    path.write_bytes(data[:30])
    with pytest.raises(InputError, match="compressed file is damaged"):
        read_head_counts(path)
    path.write_bytes(b"\x28\xb5\x2f\xfd" + data)
    with pytest.raises(InputError, match=r"compressed with Zstandard\. Unpack"):
        read_head_counts(path)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["5 tot 10 jaar", "5 bis unter 10 Jahre", "5 to under 10", "5-<10"], (5, 10, True)),
        (["De 5 a 9 años", "5 à 9 ans", "5-9 år", "Y5T9", "AGEGROUP_YEARS05-09"], (5, 9, False)),
        (
            ["85 y más años", "85 ans ou plus", "85 Jahre und mehr", "YEARS85PLUS"],
            (85, math.inf, False),
        ),
        (["unter 1 Jahr", "AGELT1", "Less than 1 year", "Moins de 1 an"], (0, 1, True)),
        (["7-Jährige", "7 years old", "Age 7"], (7, 7, False)),
    ],
)
def test_publishers_words_for_ages(labels, expected):
    assert {span(label) for label in labels} == {expected}
