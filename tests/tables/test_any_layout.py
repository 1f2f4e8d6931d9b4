"""One table, written in many layouts, gives the same numbers back or a refusal, never others."""

import csv
import io
import random
import re

import numpy as np
import pytest
import yaml
from pydantic import ValidationError, create_model

from stratascope.inputs import SEXES as SEX_NAMES
from stratascope.study.layers import Layers
from stratascope.study.problems import explain
from stratascope.study.table_files import HeadCountsFile, IncidenceFile, read_life_table

from .publisher import STARTS, Publication

AGES = range(30, 101)
SEXES = [("Male", "Female"), ("Men", "Women"), ("males", "females")]
MEASURES = {
    "qx": lambda q: q,
    "Probability of dying (per 1000)": lambda q: 1000 * q,
    "Death rate": lambda q: -np.log1p(-q),
    "nMx (per 100,000)": lambda q: -1e5 * np.log1p(-q),
    "Survivors (lx)": lambda q: 1e5 * np.cumprod(np.r_[1, 1 - q[:-1]]),
}


def wide(ages, sexes, measure, values, _):
    return [["Age", *(f"{measure} {sex}" for sex in sexes)]], list(zip(ages, *values, strict=True))


def two_rows(ages, sexes, measure, values, _):
    header = [["Age", sexes[0], "", sexes[1], ""], ["", measure, "ex", measure, "ex"]]
    return header, [(age, a, 7.5, b, 8.5) for age, a, b in zip(ages, *values, strict=True)]


def side_by_side(ages, sexes, measure, values, _):
    header = [[sexes[0], "", "", sexes[1], ""], ["age", measure, "", "age", measure]]
    return header, [(age, a, "", age, b) for age, a, b in zip(ages, *values, strict=True)]


def long(ages, sexes, measure, values, draw):
    rows = [
        (year, sex, age, value if year == 2020 else value / 2)
        for year in (2019, 2020, 2120)
        for sex, column in zip(sexes, values, strict=True)
        for age, value in zip(ages, column, strict=True)
    ]
    draw.shuffle(rows)
    return [["Year", "Sex", "Age group", measure]], rows


def one_value_a_row(ages, sexes, measure, values, draw):
    _, rows = long(ages, sexes, measure, values, draw)
    rows = [(*row[:3], *pair) for row in rows for pair in ((measure, row[3]), ("ex", 7.5))]
    return [["Period", "Dim1", "Age", "Element", "VALUE"]], rows


@pytest.mark.parametrize("seed", range(100))
def test_every_layout_gives_the_same_table(seed, saved, workbook):
    draw = random.Random(seed)
    qx = np.array([[draw.uniform(1, 2) * 2e-5 * 1.09**age for age in AGES] for _ in range(2)])
    measure = draw.choice(list(MEASURES))
    layout = draw.choice([wide, two_rows, side_by_side, long, one_value_a_row])
    ages = list(map(draw.choice(["{}", "{} years", "Y{}"]).format, AGES))
    values = [MEASURES[measure](sex).tolist() for sex in qx]
    header, body = layout(ages, draw.choice(SEXES), measure, values, draw)
    title = draw.choice([[], [["Table 3. Life table, by age"], []]])
    notes = draw.choice([[], [[], ["Source: a statistics office"]], [["* provisional figures"]]])
    rows = [*title, *header, *body, *notes]

    if (delimiter := draw.choice([",", ";", "\t", None])) is None:
        path = workbook([["Contents"]], rows)
    else:
        mark, text = "," if delimiter == ";" else ".", io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(
            [f"{cell:.12f}".replace(".", mark) if isinstance(cell, float) else cell for cell in row]
            for row in rows
        )
        path = saved(text.getvalue(), draw.choice(["utf-8", "utf-8-sig", "utf-16"]))
    table = read_life_table(path)
    np.testing.assert_allclose([table.male[30:100], table.female[30:100]], qx[:, :-1], rtol=1e-6)


def head_counts(draw):
    figures = [[draw.randrange(20_000, 400_000) for _ in STARTS] for _ in SEX_NAMES]

    def by_band(counts):
        return [[sum(counts[sex][age : age + 5]) for age in STARTS] for sex in SEX_NAMES]

    return Publication(draw, figures, "Population", True), figures, HeadCountsFile, by_band


def incidence(draw):
    figures = [[round(draw.uniform(1, 2) * 1.07**a, 2) for a in STARTS] for _ in SEX_NAMES]

    def by_band(targets):
        return [[target.rate for target in targets if target.sex == sex] for sex in SEX_NAMES]

    adults = [each[4:] for each in figures]
    return Publication(draw, figures, "Incidence rate", False), adults, IncidenceFile, by_band


def pasting_the_advice(kind, path, publication):
    """The table and the refusals on the way to it. No table, if a refusal prints no setting."""
    schema = create_model("Section", population=kind)
    given, refusals = {"file": str(path)}, []
    while len(refusals) < 8:
        try:
            return schema(population=given).population, refusals
        except ValidationError as error:
            refusals.append(explain(error, schema, Layers(), "study.yaml"))
        _, printed, line = refusals[-1].partition("\n  ")
        if not printed:
            break
        given = publication.answer(yaml.safe_load(line)["population"])
    return None, refusals


@pytest.mark.parametrize("seed", range(300))
def test_any_publication_gives_its_figures_once_the_advice_is_pasted(seed, tmp_path):
    draw = random.Random(seed)
    publication, figures, kind, by_band = draw.choice([head_counts, head_counts, incidence])(draw)
    table, refusals = pasting_the_advice(kind, publication.save(tmp_path), publication)
    assert table, refusals
    np.testing.assert_allclose(by_band(table), figures, rtol=1e-9, err_msg=str(refusals))


@pytest.mark.parametrize("seed", range(100))
def test_no_advice_gets_a_damaged_publication_through(seed, tmp_path):
    draw = random.Random(seed)
    publication, _, kind, _ = draw.choice([head_counts, head_counts, incidence])(draw)
    publication.damage()
    table, refusals = pasting_the_advice(kind, publication.save(tmp_path), publication)
    assert not table
    assert re.search("a gap|add up to", refusals[-1])
