import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.conditional_models import ConditionalLogit

from stratascope.errors import InputError
from stratascope.estimators.case_control import estimate_case_control

# Never tested, then the first day of each period.
DAYS = np.array(["never", "0", "30", "60", "90", "180", "365", "730"])
ANY = np.array([9.0, 3.0, 0.9, 0.5, 0.55, 0.65, 0.9])
LATE = np.array([1.8, 1.1, 0.4, 0.35, 0.35, 0.45, 0.6])


def simulate(ratios, sets, seed, size=3):
    """Sets differ in how many are tested, which an unmatched analysis would get wrong."""
    rng = np.random.default_rng(seed)
    tested = rng.random((sets, size)) < rng.beta(2, 1, (sets, 1))
    category = tested * rng.integers(1, 8, (sets, size))
    case = (np.log([1, *ratios])[category] + rng.gumbel(size=(sets, size))).argmax(axis=1)
    return pd.DataFrame(
        {
            "set": [f"{seed}-{row // size}" for row in range(sets * size)],
            "case": (np.arange(size) == case[:, None]).ravel().astype(int),
            "days": DAYS[category.ravel()],
        }
    )


def pairs(*rows):
    """From (case's days, control's days)."""
    people = [(n, case, row[1 - case]) for n, row in enumerate(rows) for case in (1, 0)]
    return pd.DataFrame(people, columns=["set", "case", "days"])


def both_ways(days):
    return [pair for day in days for pair in ((day, "never"), ("never", day))]


@pytest.fixture
def fit(tmp_path):
    def call(people):
        people.to_csv(tmp_path / "sets.csv", index=False)
        return estimate_case_control(sets=tmp_path / "sets.csv")

    return call


def standard_errors(rows):
    return (np.log(rows.crude_high / rows.crude_low) / (2 * 1.959964)).to_numpy()


def test_known_odds_ratios_are_recovered_in_each_age_band(fit):
    truth = {61.9: ANY, 62: LATE, 79: 1 / LATE}
    people = pd.concat(
        simulate(ratios, 5000, seed).assign(age=age)
        for seed, (age, ratios) in enumerate(truth.items())
    )
    rows = fit(people.sample(frac=1, random_state=0)).odds_ratios
    assert list(rows.from_age) == [60] * 7 + [62] * 7 + [74] * 7
    errors = standard_errors(rows)
    misses = np.log(rows.crude / np.concatenate(list(truth.values()))) / errors
    assert errors.max() < 0.12
    assert misses.abs().max() < 3


def test_counting_like_sets_once_gives_statsmodels_own_answer(fit):
    people = pd.concat([simulate(ANY, 120, 1, size=2), simulate(ANY, 60, 2, size=4)])
    exposure = (people.days.to_numpy()[:, None] == DAYS[1:]).astype(float)
    model = ConditionalLogit(people.case.to_numpy(), exposure, groups=people.set.to_numpy())
    plain = model.fit(method="newton")
    rows = fit(people).odds_ratios
    assert np.log(rows.crude.to_numpy()) == pytest.approx(plain.params, abs=1e-6)
    assert standard_errors(rows) == pytest.approx(plain.bse, rel=1e-5)


def test_pairs_give_the_ratio_of_discordant_pairs_and_stages_pick_the_sets(fit):
    late = [*both_ways(DAYS[1:]), ("29.5", "never")]
    people = pairs(*late, *[("0", "never")] * 498)
    people["stage"] = np.where(people.set < len(late), "Dukes D", "C")
    people.loc[len(people)] = [-1, 1, "0", "unknown"]
    result = fit(people)
    first = result.odds_ratios.query("days == '0-29'")
    assert list(first.outcome) == ["Any stage", "Dukes D"]
    assert list(first.crude) == pytest.approx([500, 2])
    assert standard_errors(first) == pytest.approx(np.sqrt([1 / 500 + 1, 1 / 2 + 1]), rel=1e-4)
    assert "513 matched sets. Cases without a control are left out: 1." in result.notes[-1]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (both_ways(["0"]), "nobody was last tested 30-59 days before"),
        ([*both_ways(["0"]), ("30", "never")], "no control was last tested 30-59"),
        ([*both_ways(["0"]), ("never", "30")], "no case was last tested 30-59"),
        ([("0", "30"), ("30", "0"), ("0", "never")], "separate those last tested 0-29"),
    ],
)
def test_an_empty_or_separated_category_is_refused(fit, extra, message):
    with pytest.raises(InputError, match=f"sets.csv, Any stage at ages 60-79: .*{message}"):
        fit(pairs(*both_ways(DAYS[3:]), *extra))


def test_an_empty_age_band_suggests_pooling(fit):
    with pytest.raises(InputError, match=r"62-73: there are no matched sets.*pool the ages"):
        fit(pairs(*both_ways(DAYS[1:])).assign(age=60))
