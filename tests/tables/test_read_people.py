import pytest

from stratascope.errors import InputError
from stratascope.tables.people import read_head_counts, read_utilities, single_ages
from stratascope.tables.source import Source


@pytest.mark.parametrize(
    "text",
    [
        "age,male,female\n50-54,500,1000\n55+,300,600\n",
        "Age group;Women;Men;Total\n50-54;1000;500;1500\n55+;600;300;900\nTotal;1600;800;2400\n",
        "sex,age,population\nM,50-54,500\nM,55+,300\nF,50-54,1000\nF,55+,600\n",
        "Age,Males (thousands),Females (thousands)\n50-54,0.5,1\n55+,0.3,0.6\n",
        "AgeGrp,PopMale,PopFemale,PopTotal\n50-54,500,1000,1500\n55+,300,600,900\n",
        "year,age,men,women\n2019,50-54,1,1\n2019,55+,1,1\n2020,50-54,500,1000\n2020,55+,300,600\n",
        "age,sex,deaths,population\n50-54,m,3,500\n55+,m,9,300\n50-54,f,1,1000\n55+,f,7,600\n",
    ],
)
def test_head_counts_in_any_layout(saved, text):
    counts = read_head_counts(saved(text))
    assert counts["male"] == (0,) * 50 + (100,) * 5 + (300,)
    assert single_ages(counts["male"]) == (0,) * 50 + (100,) * 5 + (30,) * 10 + (0,) * 35
    assert counts["female"] == tuple(2 * n for n in counts["male"])


def test_head_counts_without_sex_are_halved_and_may_be_scaled(saved):
    source = Source(file=saved("age,people\n98,2\n99,4\n100+,8\n"), per=1000)
    assert [n[97:] for n in read_head_counts(source).values()] == [(0, 1000, 2000, 4000)] * 2
    assert "half of them as men" in source.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,people\n50-54,-5\n", "at least 0"),
        ("age,people\n50-54,5\n60-64,5\n", "a gap"),
        ("age,people\n50-54,0\n", "nobody is under 100"),
        ("age,death rate\n50-54,0.01\n", "no column of people"),
        ("age,men\n50-54,5\n", "male sex only"),
    ],
)
def test_other_tables_are_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_head_counts(saved(text))


def test_utilities(saved):
    both = read_utilities(saved("Age,EQ-5D\n35-64,0.9\n65+,0.8\n"))
    assert both == {sex: {35: 0.9, 65: 0.8} for sex in ("male", "female")}
    assert read_utilities(saved("age,women,men\n40+,0.7,0.8\n"))["female"] == {40: 0.7}
    with pytest.raises(InputError, match="at most 1"):
        read_utilities(saved("age,utility\n40+,85\n"))


@pytest.mark.parametrize(
    ("rows", "from_97"),
    [
        ("96-97,20", (10, 0, 0)),
        ("97+,20", (20,)),
        ("97-98,20\n99+,10", (10, 10, 1, 9)),
        ("97-101,50\n102+,5", (10, 10, 10, 25)),
    ],
)
def test_the_oldest_are_kept_as_an_open_band(saved, rows, from_97):
    counts = read_head_counts(Source(file=saved(f"age,people\n{rows}\n"), per=2))
    assert counts["male"][97:] == pytest.approx(from_97)
