import json
import math
import shutil

import numpy as np
import pytest
from scipy.stats.contingency import relative_risk

from stratascope.errors import InputError
from stratascope.estimators.case_control import estimate_case_control
from stratascope.paths import CONFIG
from stratascope.report.evidence import publish

DAYS = ("0-29", "30-59", "60-89", "90-179", "180-364", "365-729", "730+")
TRIAL = "outcome,refuser_cases,refusers,uninvited_cases,uninvited\n"
# Castanon et al. 2022: crude and corrected in a screening year, then in any other.
PAPER = {
    ("Any stage", 60, 61): (1.86, 1.88, 0.94, 0.95),
    ("Any stage", 62, 73): (1.49, 1.50, 0.77, 0.77),
    ("Any stage", 74, 79): (1.35, 1.37, 0.73, 0.74),
    ("Dukes D", 60, 61): (0.67, 0.93, 0.50, 0.69),
    ("Dukes D", 62, 73): (0.53, 0.73, 0.51, 0.71),
    ("Dukes D", 74, 79): (0.46, 0.64, 0.43, 0.60),
}


@pytest.fixture(scope="module")
def england():
    return estimate_case_control()


@pytest.fixture
def estimate(tmp_path):
    """Estimates from tables given as text."""

    def call(uptake=None, **tables):
        for name, text in tables.items():
            (tmp_path / name).write_text(text)
        return estimate_case_control(uptake=uptake, **{name: tmp_path / name for name in tables})

    return call


def one_ratio(outcome, ratio, low, high):
    rows = (f"{outcome},{days},{ratio},{low},{high}\n" for days in DAYS)
    return "outcome,days,odds_ratio,low,high\n" + "".join(rows)


def test_the_papers_factors(england):
    assert england.uptake == pytest.approx(26_074 / 43_672, abs=1e-9)
    factors = england.factors.set_index("outcome")[["d", "d_low", "d_high"]].round(2)
    assert factors.T.to_dict("list") == {
        "Any stage": [1.00, 0.93, 1.08],
        "Dukes B or worse": [1.04, 0.96, 1.13],
        "Dukes C or worse": [1.04, 0.96, 1.13],
        "Dukes D": [1.20, 1.03, 1.41],
    }


def test_factors_agree_with_scipy_when_cancer_is_common(estimate):
    result = estimate(trial=TRIAL + "any STAGE,30,100,50,200\ndukes d,3,100,5,200")
    expected = relative_risk(30, 100, 50, 200).confidence_interval()
    assert list(result.factors.loc[0, ["d_low", "d_high"]]) == pytest.approx(list(expected))
    assert list(result.cumulative.outcome) == ["Any stage", "Dukes D"]


def test_the_papers_yearly_averages(england):
    bands = england.yearly.groupby(["outcome", "from_age", "to_age"])
    ours = {band: tuple(rows[["crude", "corrected"]].to_numpy().ravel()) for band, rows in bands}
    assert ours == {band: pytest.approx(values, abs=0.01) for band, values in PAPER.items()}


def test_without_crude_intervals_d_alone_counts_and_users_are_told(england):
    row = england.odds_ratios.query("outcome == 'Dukes D' and from_age == 62").iloc[3]
    assert (row.days, row.crude) == ("90-179", 0.34)
    assert row.corrected == pytest.approx(0.34 * 1.3902, rel=1e-4)
    # SE(log D) is 0.08048, and 1 - (1 - p) D is 0.51592.
    assert row.corrected_high / row.corrected == pytest.approx(1.3576, rel=1e-4)
    assert "D alone" in england.notes[0]


def test_intervals_cover_the_truth_when_both_estimates_vary(estimate):
    """The interval's width against the spread of the corrected ratio over repeated studies."""
    error = 0.12
    table = one_ratio("Dukes D", 0.5, 0.5 / math.exp(1.96 * error), 0.5 * math.exp(1.96 * error))
    result = estimate(odds_ratios=table, uptake=0.7)
    rng, draws = np.random.default_rng(1), 200_000
    d = rng.binomial(30415, 228 / 30415, draws) / rng.binomial(74998, 468 / 74998, draws)
    d *= 74998 / 30415
    ratios = rng.lognormal(math.log(0.5), error, draws) * 0.7 * d / (1 - 0.3 * d)
    for row in (result.odds_ratios.iloc[0], result.yearly.iloc[0]):
        covered = (row.corrected_low < ratios) & (ratios < row.corrected_high)
        assert covered.mean() == pytest.approx(0.95, abs=0.005)
    assert "D alone" not in result.notes[0]


def test_each_age_takes_its_bands_ratio_and_screening_ends_at_74(england):
    rows = england.by_age.query("outcome == 'Any stage'")
    assert list(rows.age) == list(range(60, 80))
    expected = [1.88, 0.95, *[1.50, 0.77] * 6, 1.37, *[0.74] * 5]
    assert list(rows.rate_ratio) == pytest.approx(expected, abs=0.01)


def test_interpolation_by_hand(estimate):
    rates = """age,men,women
        55-59,100,50
        60-64,200,100
        65-69,250,150
        70-74,400,200
        75-79,500,300
        80+,600,500"""
    rate = estimate(rates=rates).by_age.set_index(["outcome", "age"]).rate_without
    men, women = 0.4 * 100 + 0.6 * 200, 0.4 * 50 + 0.6 * 100
    assert rate["Any stage", 60] == pytest.approx((men + women) / 2)
    assert rate["Dukes D", 60] == pytest.approx((0.33 * men + 0.32 * women) / 2)
    assert rate["Any stage", 67] == pytest.approx(200)
    assert rate["Any stage", 79] == pytest.approx(0.6 * 400 + 0.4 * 550)


def test_cumulative_risk_by_hand(estimate):
    result = estimate(rates="age,rate\n55-59,200\n60-79,200\n80-84,200")
    row = result.cumulative.set_index("outcome").loc["Dukes D"]
    crude = 0.67 + 0.495 + 6 * (0.525 + 0.51) + 0.46 + 5 * 0.435
    tested = 200 * 0.325 * crude * 1.3902
    assert row.risk_without == pytest.approx(20 * 200 * 0.325)
    assert row.risk_with == pytest.approx(tested, rel=1e-4)
    assert [row.prevented_low, row.prevented, row.prevented_high] == pytest.approx(
        [1300 - tested * 1.3576, 1300 - tested, 1300 - tested / 1.3576], abs=0.1
    )
    assert result.by_age.query("outcome == 'Dukes D'").rate_with.sum() == pytest.approx(
        row.risk_with
    )


def test_default_rates_are_those_that_the_model_is_calibrated_to(england):
    rate = england.by_age.query("outcome == 'Any stage'").rate_without.to_numpy()
    assert rate.reshape(2, 10).mean(axis=1) == pytest.approx([166.1, 309.2], rel=0.05)
    assert "own unscreened incidence" in england.rates_source


def test_an_outcome_without_a_share_has_ratios_but_no_risk(estimate, tmp_path):
    result = estimate(odds_ratios=one_ratio("Dukes C or worse", 0.8, 0.7, 0.9), uptake=1)
    saved = json.loads(publish(tmp_path, "saved", result._asdict(), {}), parse_constant=pytest.fail)
    assert saved["by_age"][0]["rate_ratio"] == pytest.approx(0.8 * 1.0389, rel=1e-4)
    assert saved["by_age"][0]["rate_with"] is None
    assert saved["cumulative"] == []
    assert "Dukes C or worse has no rates" in saved["notes"][1]


def test_an_uptake_near_the_impossible_is_flagged():
    assert "Dukes D: D's interval" in estimate_case_control(uptake=0.25).notes[1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"uptake": 60}, "uptake is 60.*like 0.6"),
        ({"uptake": 0}, "uptake is 0"),
        ({"uptake": math.nan}, "uptake is nan"),
        ({"uptake": 0.1}, "D is 1.2 for 'Dukes D'.*uptake above 0.168"),
        ({"trial": TRIAL + "Any stage,1,10,1,10"}, "trial: no counts for the outcome 'Dukes D'"),
        ({"odds_ratios": "", "sets": ""}, "one of the two"),
    ],
)
def test_inputs_that_do_not_go_together(estimate, given, message):
    with pytest.raises(InputError, match=message):
        estimate(**given)


@pytest.fixture
def edit_config(tmp_path, monkeypatch):
    def edit(old, new):
        file = shutil.copytree(CONFIG, tmp_path / "config") / "evidence" / "case_control.yaml"
        file.write_text(file.read_text().replace(old, new))
        monkeypatch.chdir(tmp_path)

    return edit


def test_a_users_copy_of_the_config_sets_the_programme(edit_config):
    edit_config("62, 64, 66, 68, 70, 72, 74]", "65]")
    assert set(estimate_case_control().by_age.query("year == 'screening'").age) == {60, 65}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("last_age:", "last_aeg:", r"case_control.yaml, line \d+.*Did you mean 'last_age'"),
        ("last_age: 79", "last_age: 70", "last_age is below"),
        ("[60, 62, 74]", "[55, 62, 74]", "start age_bands at the first"),
        ("from_day: 60", "from_day: 20", "rising from_day"),
        ("other_year: 1", "other_year: 0", "a weight in other_year"),
    ],
)
def test_a_broken_config(edit_config, old, new, message):
    edit_config(old, new)
    with pytest.raises(InputError, match=message):
        estimate_case_control()
