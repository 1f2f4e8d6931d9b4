import numpy as np
import pandas as pd
import pytest

from stratascope.analysis.decision import decide
from stratascope.analysis.resampling import half_samples, standard_error
from stratascope.evidence.reproductions import cubes_in_memory
from stratascope.names import verdict

SEEDS = 40


@pytest.mark.parametrize("replicates", [2, 4, 16])
def test_for_a_mean_half_samples_give_the_usual_error(replicates):
    values = np.random.default_rng(0).normal(size=replicates)
    usual = values.std(ddof=1) / np.sqrt(replicates)
    assert standard_error(half_samples(replicates) @ values) == pytest.approx(usual)


def test_standard_errors_match_the_spread_over_seeds(tiny):
    summaries = []
    for seed in range(SEEDS):
        study = tiny(
            "population.only={crc_risk: [], ccd_risk: [0.5, 0.7, 0.9, 1.1, 1.5]}",
            "scenarios=null",
            "strategies={fit: null, colonoscopy: {start: [45, 50], once: null}}",
            f"simulation={{people: 320_000, batches: 8, seed: {seed}}}",
        )
        summaries.append(decide(cubes_in_memory(study), study.cases, study.all_strategies).summary)
    by_policy = pd.concat(summaries).groupby("policy")
    for policy, figure in [
        ("uniform", "qalys_gained"),
        ("uniform", "total_cost"),
        ("stratified_wtp", "net_benefit_difference"),
        ("stratified_equal_cost", "qalys_difference"),
        ("stratified_equal_cost", "wtp"),
        ("stratified_equal_qaly", "cost_difference"),
        ("stratified_equal_qaly", "wtp"),
    ]:
        rows = by_policy.get_group(policy)
        ratio = np.sqrt(np.mean(rows[f"{figure}_se"] ** 2)) / rows[figure].std()
        # Forty seeds give the spread to 11%, so this allows three of its own errors.
        assert 1 / 1.4 < ratio < 1.4, (policy, figure, ratio)


def test_a_gain_without_an_error_is_no_gain():
    """The whole has a matched policy, and one half of the only pair has none."""
    error = standard_error(np.array([5.0, 6.0, np.nan]))
    assert np.isnan(error)
    assert verdict(5.0, error) == verdict(-5.0, error) == "tie"
