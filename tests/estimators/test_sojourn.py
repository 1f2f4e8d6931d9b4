import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit

from stratascope.errors import InputError
from stratascope.estimators.sojourn import estimate_sojourn

HEADER = "entry_age,round,screened,screen_detected,interval_cancers\n"
# Posterior median and SD in Wu, Erwin and Rosner 2009
PAPER = {
    ("male", "mu"): (4.365, 0.091),
    ("male", "sigma2"): (0.091, 0.081),
    ("male", "kappa"): (3.019, 1.015),
    ("male", "rho"): (0.791, 0.278),
    ("female", "mu"): (4.427, 0.052),
    ("female", "sigma2"): (0.058, 0.037),
    ("female", "kappa"): (3.607, 0.899),
    ("female", "rho"): (0.633, 0.194),
}
TRUTH = {"b0": 1.0, "b1": 0.06, "mu": 4.25, "sigma2": 0.06, "kappa": 2.5, "rho": 0.4}


@pytest.fixture(scope="module")
def minnesota():
    return estimate_sojourn()


@pytest.fixture
def saved(tmp_path):
    def save(text, name="rounds.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def simulate_trial(people, rounds, interval, seed):
    """Lives drawn one by one. The model's chances are per person born, so people with an earlier
    diagnosis still count as screened, though nothing more is found in them."""
    b0, b1, mu, sigma2, kappa, rho = TRUTH.values()
    random = np.random.default_rng(seed)
    entry = random.choice(np.arange(45, 80, 2), people)
    onset = random.lognormal(mu, np.sqrt(sigma2), people)
    onset[random.random(people) > 0.1] = np.inf
    symptoms = onset + stats.fisk(kappa, scale=1 / rho).rvs(people, random)
    at_risk = symptoms > entry
    tables = []
    for k in range(rounds):
        age = entry + k * interval
        positive = random.random(people) < expit(b0 + b1 * (age - entry.mean()))
        found = at_risk & (onset < age) & positive
        surfaced = at_risk & ~found & (symptoms < age + interval)
        lives = {"screened": 1, "screen_detected": found, "interval_cancers": surfaced}
        tables.append(pd.DataFrame(lives).groupby(entry).sum().assign(round=k + 1))
        at_risk = at_risk & ~found & ~surfaced
    return pd.concat(tables).to_csv(index_label="entry_age")


@pytest.mark.parametrize("key", PAPER, ids=" ".join)
def test_medians_are_within_half_an_sd_of_the_paper(minnesota, key):
    median, sd = PAPER[key]
    ours = minnesota.summary.set_index(["group", "parameter"])["median"][key]
    assert ours == pytest.approx(median, abs=sd / 2)


def test_the_default_chains_converge_and_fit(minnesota):
    assert minnesota.warnings == []
    assert list(minnesota.cancers.observed) == [41, 7, 45, 3]


def test_recovers_the_parameters_of_a_simulated_trial(saved):
    table = saved(simulate_trial(people=500_000, rounds=4, interval=2, seed=1))
    result = estimate_sojourn(table, interval=2, steps=1000)
    summary = result.summary.set_index("parameter")
    truth = TRUTH | {"mean_sojourn": stats.fisk(TRUTH["kappa"], scale=1 / TRUTH["rho"]).mean()}
    for name, value in truth.items():
        assert summary["median"][name] == pytest.approx(value, abs=3 * summary.sd[name]), name
    # The data decide: every posterior is far narrower than its prior.
    for name, (low, high) in result.settings.prior:
        assert summary.sd[name] < stats.uniform(low, high - low).std() / 3, name
    assert summary.r_hat.max() < 1.05
    assert result.p_b1_positive["all"] > 0.99

    curves = result.curves.set_index(["quantity", "age"])
    true_curves = {
        "sensitivity": expit(TRUTH["b0"] + TRUTH["b1"] * (70 - result.mean_entry_age["all"])),
        "transition": 0.1 * stats.lognorm.pdf(70, TRUTH["sigma2"] ** 0.5, 0, np.exp(TRUTH["mu"])),
    }
    for quantity, value in true_curves.items():
        _, median, low, high = curves.loc[quantity, 70]
        assert low < median < high
        assert median == pytest.approx(value, rel=0.1)


def test_without_information_the_posterior_is_the_flat_prior(saved):
    model = saved("prior:\n  rho: [1, 3]\n", "model.yaml")
    result = estimate_sojourn(saved(HEADER + "50,1,1,0,0"), steps=1000, model=model)
    summary = result.summary.set_index("parameter")
    assert result.settings.prior.rho == (1, 3)
    for name, (low, high) in result.settings.prior:
        flat = stats.uniform(low, high - low)
        assert summary["mean"][name] == pytest.approx(flat.mean(), abs=0.1 * flat.std())
        assert summary.sd[name] == pytest.approx(flat.std(), rel=0.05)
    assert "no cancers" in result.warnings[-1]


def test_warns_of_short_chains_and_repeats_for_a_seed(saved):
    table = saved(HEADER + "60,1,5000,15,2\n60,2,4800,7,2")
    first, again, other = (estimate_sojourn(table, steps=20, seed=seed) for seed in (1, 1, 2))
    assert first.warnings[0].startswith("all: the chains have not converged")
    assert first.summary.equals(again.summary)
    assert not first.summary.equals(other.summary)


def test_warns_of_more_cancers_than_the_model_can_give(saved):
    result = estimate_sojourn(saved(HEADER + "60,1,1000,300,0"), steps=20)
    assert "screen-detected cancers, and the table has 300" in result.warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interval": 0}, "the interval is 0"),
        ({"interval": float("nan")}, "the interval is nan"),
        ({"interval": 24}, "in years, not months"),
        ({"seed": -1}, "the seed is -1"),
        ({"steps": 1}, "1 steps are out of range"),
    ],
)
def test_refuses_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        estimate_sojourn(**options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("prior:\n  mu: [5, 4]", r"line 2: prior.mu: write \[low, high\]"),
        ("prior:\n  kappa: [0.5, 4]", "line 2: prior.kappa.0: .* equal to 1"),
        ("lifetime_risc: 0.2", "line 1: .* Did you mean 'lifetime_risk'"),
    ],
)
def test_refuses_a_bad_model_file(saved, text, message):
    with pytest.raises(InputError, match=f"model.yaml, {message}"):
        estimate_sojourn(model=saved(text, "model.yaml"))
