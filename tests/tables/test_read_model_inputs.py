import pytest

from stratascope.errors import InputError
from stratascope.paths import CONFIG
from stratascope.study.table_files import (
    read_incidence,
    read_prices,
    read_surveillance,
    read_survival,
)

TABLES = CONFIG / "tables"
SURVIVAL, SURVEILLANCE = ((TABLES / f"{n}.csv").read_text() for n in ("survival", "surveillance"))
RULE = "min_adenomas,high_risk,interval"


def test_shipped_survival():
    survival = read_survival(TABLES / "survival.csv")
    curves = {(c.site, c.from_age, c.stage): c.survival for c in survival.curves}
    assert survival.years == (1, 2, 3, 5, 10)
    assert len(curves) == 20
    assert curves[None, 0, 0] == (0.99, 0.98, 0.97, 0.95, 0.88)
    assert curves[None, 60, 3] == (0.59, 0.37, 0.24, 0.13, 0.08)


def test_survival_by_site(saved):
    given = {"Colon": 0.5, "rectum": 0.4, "cecum": 0.3}
    rows = [f"{site},Stage {n},40+,{s},0.9" for site, s in given.items() for n in range(1, 5)]
    survival = read_survival(saved("\n".join(["site,stage,age,5 years,1 year", *rows])))
    assert {c.site: c.survival[1] for c in survival.curves if c.from_age == 0} == {
        "rectum": 0.4,
        **dict.fromkeys(("sigmoid", "descending", "transverse", "ascending"), 0.5),
        "caecum": 0.3,
    }


def test_shipped_surveillance():
    rules = read_surveillance(TABLES / "surveillance.csv")
    fields = "lesions min_adenomas large histology high_risk interval interval_after_high_risk"
    assert [tuple(getattr(rule, name) for name in fields.split()) for rule in rules] == [
        (None, 0, False, False, False, 10, 5),
        ("adenomas", 1, False, False, False, 7, 5),
        ("serrated", 1, False, False, False, 5, 5),
        ("adenomas", 3, True, True, True, 3, 3),
        ("serrated", 3, True, False, True, 3, 3),
        ("adenomas", 11, False, False, True, 1, 1),
    ]


def test_shipped_incidence():
    targets = read_incidence(TABLES / "incidence.csv")
    assert tuple(targets[0].model_dump().values()) == (30, 40, 195, 2.8, "male", "colon")
    assert tuple(targets[-1].model_dump().values()) == (85, 100, None, 105, "female", "rectum")


@pytest.mark.parametrize(
    "text",
    [
        "age,cases,person-years\n80+,40,10000\n70-79,30,10000",
        "Age group,Count,Rate (per 1000)\n70-80,30,3\n80-100,40,4",
    ],
)
def test_incidence_layouts(saved, text):
    targets = [tuple(target.model_dump().values())[:4] for target in read_incidence(saved(text))]
    assert targets == [(70, 80, 30, 300), (80, 100, 40, 400)]


def test_shipped_prices():
    new, old = (read_prices(TABLES / f"prices_us_{year}.csv") for year in (2017, 2014))
    assert len(new) == 33
    assert set(new) == set(old)
    assert new["terminal_crc_2"] == {40: 117777, 65: 87242}
    assert old["continuing_4"] == {40: 16453}


def test_price_names_and_notes(saved):
    path = saved('Item,From 65,From 18,Source\nScreening Colonoscopy,$900,"$1,330",tariff')
    assert read_prices(path) == {"screening_colonoscopy": {18: 1330, 65: 900}}


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_survival, SURVIVAL.replace("99,98,97,95", "99,98,99,95"), "row 6.*year_3.*rises"),
        (read_survival, SURVIVAL.replace("IV,80+,26,13,8,4,2", ""), "stage IV from age 80"),
        (read_survival, SURVIVAL.replace("60-69", "62-69"), "a gap"),
        (read_survival, SURVIVAL.replace("80+", "80-84"), "no band from age 85"),
        (read_survival, SURVIVAL.replace("year_10", "week_520"), "number of years"),
        (read_survival, SURVIVAL.replace("26,13,8,4,2", ".3,.2,.1,.1,0"), "shares among"),
        (read_survival, "site,stage,age,1\ncolon,I,0+,0.9", "stage I in the rectum"),
        (
            read_surveillance,
            SURVEILLANCE.replace("nothing,any,0", "nothing,any,1"),
            "clean colonoscopy",
        ),
        (read_surveillance, SURVEILLANCE.replace(",11,", ",1,"), "never counts"),
        (read_surveillance, SURVEILLANCE.replace(",1,1\n", ",1.5,1\n"), "whole number"),
        (read_surveillance, SURVEILLANCE.replace("yes,yes", "yes,maybe"), "'maybe' is not known"),
        (read_surveillance, f"{RULE},before\n0,no,9,clean", "must fit anyone"),
        (read_surveillance, f"{RULE},before\n0,no,9,\n1,no,5,high", "Did you mean 'high_risk'"),
        (read_surveillance, f"{RULE},from_age\n0,no,9,\n1,no,9,70\n1,no,5,", "row 3: .*never"),
        (read_surveillance, f"{RULE},large,with_large\n0,no,9,,\n2,no,3,y,y", "exclude each"),
        (read_surveillance, f"{RULE},stop_age\n0,no,9,8", "at least 40"),
        (read_incidence, "age,cases\n50-59,5", "Add one of them"),
        (read_incidence, "age,cases,rate\n50-59,5,0.0007", "per 100,000"),
        (read_incidence, "age,cases,rate\n50-59,5,7\n55-64,5,7", "an overlap"),
        (read_incidence, "age,cases,rate,population\n50-59,5,70,1000", "give 500 per"),
        (read_prices, "item,price\nfit,-1", "at least 0"),
        (read_prices, "item,price\nfit,1\nFIT,2", "duplicate"),
        (read_prices, "item,from_40,form_65\nfit,1,2", "'form_65' is not known"),
        (read_prices, "item,from_65\nfit,1", "no price at age 40"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else None,
)
def test_refusals(saved, read, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text))
