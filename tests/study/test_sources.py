"""`report.sources`, and the sources that tables give."""

import inspect

import openpyxl
import pytest

from stratascope import InputError, load_study
from stratascope.paths import CONFIG
from stratascope.pipeline import slices
from stratascope.study.layers import Layers
from stratascope.study.source_keys import with_checked_sources
from stratascope.tables.limits import MAX_COMMENT, MAX_REMARK


def checked(name, *settings):
    layers = Layers()
    layers.add_file(CONFIG / f"{name}.yaml")
    for setting in settings:
        layers.add_setting(setting)
    return with_checked_sources(load_study(name, settings), layers).report.sources


def test_a_setting_nests_and_replaces_the_files_text():
    sources = checked("netherlands", "report.sources.economics.wtp=2015")
    assert sources["economics.wtp"] == "2015"
    assert sources["economics.discount_rate"] == "Assumed"


@pytest.mark.parametrize("name", ["netherlands", "polygenic", "family_history"])
def test_the_shipped_studies_name_only_inputs(name):
    assert checked(name) == load_study(name).report.sources != {}


@pytest.mark.parametrize(
    ("key", "text", "problem"),
    [
        ("economics.wpt", "x", "'economics.wpt' names no input. Did you mean 'economics.wtp'"),
        ("economics.prices.polypectmy", "x", "Did you mean 'economics.prices.polypectomy'"),
        ("simulation.people", "x", "names no input"),
        ("economics.wtp", "x" * 501, "at most 500 characters"),
        ("economics.wtp", "[K]", "Put it in quotation marks"),
        ("x" * 201, "x", "over 200 characters"),
    ],
    ids=["misspelt", "item", "no input", "long", "list", "long key"],
)
def test_a_bad_source_is_refused(key, text, problem):
    with pytest.raises(InputError, match=f"--set report.sources.*{problem}"):
        checked("gera", f"report.sources.{key}={text}")


def test_too_many_are_refused():
    with pytest.raises(InputError, match="at most 500 items"):
        load_study(settings={"report.sources": {f"k{n}": "x" for n in range(501)}})


def test_a_files_source_does_not_outlive_its_value():
    sources = checked("netherlands", "screening.adherence.follow_up=0.9", "programme=null")
    assert "screening.adherence.follow_up" not in sources
    assert "screening.adherence.invitation" in sources
    both = "economics.wtp=5000", "report.sources.economics.wtp=Ours"
    assert checked("netherlands", *both)["economics.wtp"] == "Ours"


def prices(top="", source=""):
    rows = (f"{item},10,{source}\n" for item in load_study().economics.prices)
    return f"{top}item,price,source\n{''.join(rows)}"


@pytest.mark.parametrize(
    "top",
    [
        "# Tariffs of 2023,\n#from the ministry\n",
        '"# Tariffs of 2023,",,\n# from the ministry,,\n',
        "A title\n# Tariffs of 2023,\n\n# from the\x07 ministry\n",
    ],
)
def test_the_comments_above_a_table_are_kept(tiny, tmp_path, top):
    (tmp_path / "p.csv").write_text(prices(top) + "# Not its source\n")
    reading = tiny(f"economics.prices={tmp_path / 'p.csv'}").sources["economics.prices"]
    assert reading.comment == "Tariffs of 2023, from the ministry"


def test_so_are_a_workbooks(tiny, tmp_path):
    book = openpyxl.Workbook()
    for line in prices("# Tariffs of 2023\n", "A tender").splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "p.xlsx")
    reading = tiny(f"economics.prices={tmp_path / 'p.xlsx'}").sources["economics.prices"]
    assert (reading.comment, reading.remarks["fit"].source) == ("Tariffs of 2023", "A tender")


def test_long_ones_are_cut(tiny, tmp_path):
    (tmp_path / "p.csv").write_text(prices(f"# {'long ' * 900}\n", "long " * 900))
    reading = tiny(f"economics.prices={tmp_path / 'p.csv'}").sources["economics.prices"]
    assert (len(reading.comment), len(reading.remarks["fit"].source)) == (MAX_COMMENT, MAX_REMARK)


def test_a_source_is_only_in_the_slice_that_stores_the_study(tmp_path):
    def study(text):
        (file := tmp_path / f"{text}.csv").write_text(prices(f"# {text}\n", text))
        settings = {"economics.prices": file, "report.sources.economics.wtp": text, "search": {}}
        table = CONFIG / "tables/netherlands_population.csv"
        return load_study(settings=settings | {"programme": {"population": table, "start": 2020}})

    one, other = study("one"), study("other")
    steps = {
        name: step
        for name, step in inspect.getmembers(slices, inspect.isfunction)
        if step.__module__ == slices.__name__ and not name.startswith("_")
    }
    assert [name for name, step in steps.items() if step(one) != step(other)] == ["decide"]
    assert list(one.cubes) == list(other.cubes)
