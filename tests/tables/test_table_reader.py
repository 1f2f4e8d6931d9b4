import contextlib
import math
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stratascope.errors import InputError
from stratascope.paths import CONFIG
from stratascope.study import table_files as located
from stratascope.tables.cells import span
from stratascope.tables.source import Source
from stratascope.tables.strategies import read_strategy_results as read
from stratascope.tables.table import read_table

HEADER = "strategy,cost,effect\n"
CLEAN = HEADER + "Aucun dépistage,26000,277.25\nFIT,1027000.5,-0.5\n"
EXPECTED = (["Aucun dépistage", "FIT"], [26000, 1027000.5], [277.25, -0.5], False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(saved, encoding):
    assert read(saved(CLEAN, encoding)) == EXPECTED


def test_cyrillic_code_page(saved):
    names = ["Без скрининга", "Колоноскопия каждые десять лет"]
    assert read(saved(HEADER + "".join(f"{name},1,2\n" for name in names), "cp1251")).names == names


def test_damaged_utf8_is_not_taken_for_a_code_page(saved):
    path = saved(HEADER + "Dépistage répété à Sète,1,2\n")
    path.write_bytes(path.read_bytes() + b"b\xff,3,4\n")
    with pytest.raises(InputError, match=r"row 3: .*encoding"):
        read(path)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n"),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        'Table 1. Cost and effect, by strategy\n\n# a comment,"unclosed\n' + CLEAN,
        CLEAN.replace("\nFIT", "\n,,\n# left out,1,2\nFIT"),
        CLEAN + "Source: Paltiel, 2006\n",
        CLEAN + "\nCosts are in 2017 dollars,,\n* discounted at 3%\n",
        "Name;Total Cost (€);QALYs (3%)\nAucun dépistage;26.000 €;277,25\nFIT;1.027.000,5 €;-0,5",
        HEADER + 'Aucun\xa0dépistage,"$26,000",277.25\nFIT,"$1,027,000.50",(0.5)',
        HEADER + "Aucun dépistage,26\u202f000,2.7725E+02\nFIT,1'027'000.5,\u22120.5",
    ],
)
def test_ways_of_saving_give_the_clean_result(saved, text):
    assert read(saved(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("strategy,cost,effect\na,1.234,2", 1.234),
        ('strategy,cost,effect\na,"1,234",2.5', 1234),
        ('strategy,cost,effect\na,"$1,234",2', 1234),
        ("strategy;cost;effect\na;1,234;2,5", 1.234),
        ("strategy;cost;effect\na;1.234;2,5", 1234),
        ("strategy\tcost\teffect\na\t1.234\t26000", 1.234),
        ('strategy,cost,effect,references\na,1.234,2,"1,2"\nb,2,3,see above', 1.234),
    ],
)
def test_the_rest_of_the_table_settles_a_doubtful_mark(saved, text, cost):
    assert read(saved(text)).cost[0] == cost


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strategy;cost;effect\na;1.234;2", r"row 2, column 'cost': '1.234' is ambiguous"),
        (HEADER + 'a,26000,"23,104"', r"row 2, column 'effect': '23,104' is ambiguous"),
        (HEADER + 'a,1.5,1\nb,"2,5",2', "row 3.*different decimal marks"),
        (HEADER + "a,1,234,5", "row 2: the cells do not match"),
        ("strategy,cost,effect,note\na,1,2,\nb,1,234,5,", "row 3: the cells do not match"),
        ('strategy,cost,effect,note\na,1,2,"open\nb,3,4,x', "row 2: a quotation mark"),
        (HEADER + "a,$1,1\nb,€2,2", "row 3.*one unit"),
        (HEADER + "a,1,5%\nb,2,5", "row 3.*one unit"),
        (HEADER + "a,1e999,1", "too large"),
        (HEADER + "a,1_0,1", "not a number"),
        (HEADER + "a,1,2\nTotal,1,2", "row 3: a total"),
        ("strategy,cost (per 1000),effect\na,1,2", "same number of people"),
        ("A title\nstrategy,cots,effect\na,1,2", "row 2: no column 'cost' among .*'cots'"),
        (HEADER, "no rows"),
        ("", "no table"),
        (HEADER + "a,1,2\n" * 10_001, "more than 10,000 rows"),
    ],
    ids=lambda value: value[:40],
)
def test_refusals_name_the_place_and_cause(saved, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read(saved(text))


@pytest.mark.parametrize(
    "row",
    [
        "Colonoscopy every ten years,,",
        "\nFIT every year,n/a,n/a",
        "\nFIT every year,about 5,about 6",
        "\nFIT every year,100",
        "\nFIT every year;100;2",
    ],
)
def test_a_broken_last_row_is_not_a_footnote(saved, row):
    with pytest.raises(InputError, match=r"row [45]"):
        read(saved(CLEAN + row))


@pytest.mark.parametrize("name", ["#1", "* FIT", "Note: FIT", "a) FIT"])
def test_a_last_row_with_numbers_is_data(saved, name):
    assert read(saved(f"{CLEAN}\n{name},1,2")).names[-1] == name


def test_workbook(workbook):
    rows = [["Results"], [], [None, "Strategy", "Cost", "Effect"], [None, "a", "$1,234.50", 1.234]]
    assert read(workbook([["Read me"]], rows)) == (["a"], [1234.5], [1.234], False)
    with pytest.raises(InputError, match="each hold"):
        read(workbook(rows, rows))
    with pytest.raises(InputError, match="sheet 'Sheet', row 5, column 'Cost'"):
        read(workbook([*rows, [None, "b", "free", 2]]))


def test_oversized_and_unreadable_files(tmp_path, monkeypatch):
    path = tmp_path / "table.xlsx"
    with pytest.raises(InputError, match="cannot be read"):
        read(path)

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="span more than"):
        read(path)

    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="not a readable"):
        read(path)

    monkeypatch.setattr("stratascope.tables.workbook.MAX_UNZIPPED_BYTES", 10**6)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2 * 10**6)
    with pytest.raises(InputError, match="unzips to more than 1 MB"):
        read(path)

    with path.open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(InputError, match="larger than 200 MB"):
        read(path)


def test_columns_by_kind(saved):
    path = saved("Sex,Screened,Uptake (%),Case\nMen,12,59.6,yes\nwomen,0,7,0\n")
    table = read_table(
        Source(file=path), {"sex": "", "n": "screened"}, {"uptake": "", "case": "", "x": ""}
    )
    assert table.choices("sex", {"men": 0, "women": 1}) == [0, 1]
    assert table.integers("n") == [12, 0]
    assert table.numbers("uptake", maximum=1) == [0.596, 0.07]
    assert table.flags("case") == [True, False]
    assert "x" not in table
    with pytest.raises(InputError, match=r"row 3, column 'Screened': 0 is out of range"):
        table.positive("n")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["0.1\u20130.2", "0,1-0,2", "0.1 to 0.2", "[0.1, 0.2)", "(0.1,0.2]"], (0.1, 0.2)),
        (["> 4.0", "4+", "≥4", "4 and over", "[4, inf)"], (4, math.inf)),
        (["under 50", "<50", "0-50 years"], (0, 50)),
        (["0.30000000000000004", "3E-01"], (0.3, 0.3)),
    ],
)
def test_ranges(cells, expected):
    assert {span(cell)[:2] for cell in cells} == {expected}


def test_shipped_tables_need_no_heavy_library():
    script = f"""
import sys
from pathlib import Path
from stratascope.study import table_files as located
for kind in ("risk_groups", "life_table", "survival", "surveillance", "incidence", "prices"):
    getattr(located, "read_" + kind)(next(Path({str(CONFIG)!r}).glob(f"tables/*{{kind}}*")))
assert not {{"pandas", "charset_normalizer", "python_calamine"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-I", "-c", script], check=True)


CELLS = ["", "0", "1", "0.5", "40", "85", "0-99", "80+", "<50", "1e308", "-1", "I", "no", '"', "#"]
HEADERS = {
    "life_table": ["age,qx", "age,lx,sex", "year,age,qx"],
    "risk_groups": ["crc_risk,weight", "crc_risk,0-1,1+", ",1,2", "crc_risk"],
    "survival": ["stage,age,1"],
    "incidence": ["age,cases,rate", "age,cases,person_years"],
    "prices": ["item,price"],
}


@pytest.mark.parametrize("kind", HEADERS)
@settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_nonsense_raises_only_input_errors(saved, kind, data):
    header = data.draw(st.sampled_from(HEADERS[kind]))
    row = st.tuples(*[st.sampled_from(CELLS)] * len(header.split(","))).map(",".join)
    path = saved("\n".join([header, *data.draw(st.lists(row, max_size=3))]))
    with contextlib.suppress(InputError):
        getattr(located, f"read_{kind}")(path)


def test_a_guessed_encoding_is_shown(saved, caplog):
    (name,) = read(saved(HEADER + "筛查,1,2\n", "gbk")).names
    assert "row 2 is not in UTF-8" in caplog.text
    assert f"which gives '{name},1,2'" in caplog.text
