"""A study in both structures, and by sex."""

import pytest
import xarray as xr

from stratascope import open_results, run

BOTH = ("structures=[stages, growth]", "population.by_sex=true")


@pytest.fixture(scope="module")
def both(tiny, tmp_path_factory):
    return run(tiny(*BOTH), tmp_path_factory.mktemp("both"))


def test_the_sexes_add_up_to_the_study_without_them(both, tiny_results):
    pooled, cube = open_results(tiny_results).outcomes, both.outcomes
    assert cube.cost.dims == ("sex", *pooled.cost.dims)
    for name in ("cost", "qalys_gained"):
        mean = cube[name].weighted(cube.weight).mean("sex")
        xr.testing.assert_allclose(mean, pooled[name], rtol=1e-5, atol=1e-4)
    cases = cube.crc_cases.sel(strategy="none", ccd_risk=0.7)
    assert (cases.sel(sex="male") > cases.sel(sex="female")).all()


def test_each_structures_ladder_is_the_brute_force_one(both):
    for structure, folder in (("stages", both.folder), ("growth", both.folder / "growth")):
        cube = open_results(folder).outcomes.drop_sel(strategy="fit_45_75_1")
        benefit = cube.weight * (1e5 * cube.qalys_gained - cube.cost)
        by_sex = benefit.sum(["crc_risk", "ccd_risk"])
        expected = {
            "current": by_sex.sum("sex").sel(strategy="col_45_75_10"),
            "best_uniform": by_sex.sum("sex").max(),
            "sex": by_sex.max("strategy").sum(),
            "risk_score": benefit.max("strategy").sum() - 100_000,
        }
        steps = both.value[both.value.structure == structure].set_index("step")
        assert steps.net_benefit.to_dict() == pytest.approx(
            {k: float(v) for k, v in expected.items()}
        )
        assert steps.gain[1:].tolist() == pytest.approx(
            steps.net_benefit.diff()[1:].tolist(), abs=0.1
        )


def test_the_page_sets_the_structures_side_by_side(both):
    page = (both.folder / "report.html").read_text()
    assert "Do the disease models agree?" in page
    assert "Every target, in the growth-curve model" in page
    assert "could not be drawn" not in page


def test_a_new_price_simulates_nothing_and_a_parameter_only_its_structure(both, tiny, reasons):
    priced = reasons(tiny(*BOTH, "economics.price_changes.polypectomy=9"), both.folder)
    assert "evaluate in growth" in priced
    assert not [rule for rule in priced if rule.startswith(("simulate", "calibrate"))]
    changed = reasons(tiny(*BOTH, "growth.late_from=0.4"), both.folder)
    assert [rule for rule in changed if rule.startswith("simulate")] == ["simulate in growth"]
