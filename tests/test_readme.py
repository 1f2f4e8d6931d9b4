"""The README's figures are those of the studies that give them."""

import re

import pandas as pd
import pytest

from stratascope import load_study, run
from stratascope.names import AT_WTP
from stratascope.paths import ROOT
from stratascope.report.validation_summary import SHIPPED_TABLE

README = " ".join((ROOT / "README.md").read_text().replace("*", "").split())
STEPS = {
    "best_uniform": "The best schedule for everyone",
    "sex": "Tailoring to sex",
    "findings": "Tailoring to findings",
    "risk_score": "Tailoring to a risk score, after a $100 test",
}


def dollars(amount):
    return f"{'-' if round(amount) < 0 else ''}${abs(amount):,.0f}"


@pytest.fixture(scope="module")
def validation():
    """`make validate` holds this table to the model."""
    return pd.read_csv(SHIPPED_TABLE, comment="#")


def test_the_studys_setting():
    study = load_study("tailoring")
    *ages, last = (each.age for each in study.strategy(study.decision.comparator).invitations)
    assert " | ".join(f"`{name}`" for name in study.structures[1:]) in README
    assert f"`{study.structures[0]}` (95% interval)" in README
    assert f"after a {dollars(study.economics.risk_test_cost)} test" in README
    assert f"{study.population.entry_age}-year-olds at {dollars(study.economics.wtp)} a" in README
    assert f"over colonoscopy at {', '.join(map(str, ages))} and {last}." in README


def test_the_count_of_predictions():
    page = (ROOT / "docs/validation.md").read_text()
    scores = dict(re.findall(r"^\| `(\w+)` \| (\d+ of \d+) \(", page, re.M))
    assert f"`pathways` matches {scores['pathways']} published" in README
    assert max(scores, key=lambda name: int(scores[name].split()[0])) == "pathways"


def test_the_range_of_break_even_prices(validation):
    prices = validation[validation.source == "risk_score"].model
    assert f"runs from {dollars(prices.min())} to {dollars(prices.max())}." in README


@pytest.mark.validation
def test_the_default_studys_break_even_price(tmp_path):
    summary = run(load_study(), tmp_path).table("summary").set_index(["scenario", "policy"])
    price = summary.break_even_price["base", AT_WTP]
    assert f"breaks even at a price of {dollars(price)} in" in README


@pytest.mark.validation
def test_what_tailoring_is_worth(tmp_path):
    results = run(load_study("tailoring"), tmp_path)
    gains = results.value.pivot(index="step", columns="structure", values="gain") / 1000
    ends = results.table("value_intervals").set_index("step")[["gain_low", "gain_high"]] / 1000
    for step, words in STEPS.items():
        first, *others = gains.loc[step, list(results.study.structures)]
        interval = list(ends.loc[step]) if ends.loc[step].any() else []
        row = re.search(rf"\| {re.escape(words)} ((?:\|[^|]*){{3}})", README)[1]
        quoted = [int(re.sub("[$,]", "", each)) for each in re.findall(r"-?\$[\d,]+", row)]
        assert quoted == pytest.approx([first, *interval, *others], abs=1)
    assert (gains.drop(index=["current", "best_uniform"]).idxmax() == "findings").all()
