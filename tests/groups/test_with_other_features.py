"""Groups, mixes and measures in programmes, draws, scenarios, the direct method and reruns."""

import numpy as np
import pytest
import xarray as xr

from stratascope import load_study, run
from stratascope.analysis.census import Census
from stratascope.analysis.draws import Draws
from stratascope.analysis.lifetimes import lifetimes
from stratascope.analysis.variables import TOTALS
from stratascope.analysis.years import FIGURES, Calendar, Part
from stratascope.errors import InputError
from stratascope.paths import CONFIG
from stratascope.simulation.cohorts import Cohorts
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import simulate_all
from stratascope.simulation.store import in_memory
from stratascope.simulation.tasks import IN_TURN

pytestmark = pytest.mark.usefixtures("undrawn")
FIT, SCOPE = "fit_50_74_2", "col_50_70_10"
PEOPLE = {"population": CONFIG / "tables/netherlands_population.csv", "start": 2020, "years": 8}
CHANGE = PEOPLE | {"population_year": 2020, "past": {2020: FIT}, "change": 2023}
PROGRAMMES = pytest.mark.parametrize(
    "programme",
    [
        PEOPLE | {"phasing": {2020: 0.5}},
        CHANGE | {"change": {"year": 2023, "phasing": {2023: 0.5}}},
    ],
    ids=["new", "changed"],
)
LOW = {"screening": {"adherence": {"invitation": 0.3}}, "economics": {"price_changes": {"fit": 50}}}
GROUPS = {"a": LOW | {"share": 0.25}, "b": {"share": 0.75}}
CALL = {"call": {"groups": "a", "uptake_odds": 2, "cost": {"per_invitation": 3}}}


def counted(study):
    """Each option's years as [figure, year], and its cube over everyone."""
    options, valuation = study.all_strategies, study.case("base").valuation
    cohorts = Cohorts(study.models("stages"), options, study.course)
    experiment = cohorts.experiment(Sample.of(study.simulation, 40))
    census = Census(
        *simulate_all([(experiment, in_memory)], IN_TURN),
        cohorts,
        study.programme,
        study.population,
    )
    years = Calendar(census, valuation).count([[Part(i)] for i in range(len(options))]).yearly
    by_name = dict(zip((option.name for option in options), years[:, 0], strict=True))
    return by_name, lifetimes(census, valuation)


@PROGRAMMES
def test_a_programme_s_years_are_the_sum_of_its_groups_own(small, programme):
    years, cube = counted(small(population={"groups": GROUPS}, programme=programme))
    (low, low_cube), (usual, _) = (counted(small(g, programme=programme)) for g in (LOW, {}))
    for name, figures in years.items():
        assert np.allclose(figures, 0.25 * low[name] + 0.75 * usual[name], rtol=1e-5)
    own = cube[list(TOTALS)].sel(group="a", drop=True)
    xr.testing.assert_allclose(own, low_cube[list(TOTALS)], rtol=1e-4, atol=1e-2)


def test_a_group_that_dies_younger_is_a_smaller_part_of_those_who_are_there(small):
    groups = {"a": {"share": 0.5, "ccd_risk": 2}, "b": {"share": 0.5, "ccd_risk": 0.5}}
    _, cube = counted(small(population={"groups": groups}, programme=CHANGE))
    _, whole = counted(small(programme=CHANGE))
    assert 0.4 < cube.weight.sel(group="a").item() < 0.48
    assert cube.people.item() == pytest.approx(whole.people.item(), rel=0.005)


@PROGRAMMES
def test_a_mix_in_a_programme_is_the_sum_of_its_parts(small, programme):
    shares = {SCOPE: 0.2, FIT: 0.5, "none": 0.3}
    years, cube = counted(small(strategies={"m": {"mix": shares}}, programme=programme))
    assert np.allclose(years["m"], sum(s * years[part] for part, s in shares.items()), rtol=1e-5)
    cost = cube.cost.squeeze(drop=True)
    assert np.allclose(
        cost.sel(strategy="m"),
        cost.sel(strategy=list(shares)) @ xr.DataArray([*shares.values()], dims="strategy"),
        rtol=1e-5,
    )


def test_people_keep_their_place_in_a_mix_from_the_past_into_the_future(small):
    def under(today):
        programme = CHANGE | {
            "past": {2020: today},
            "change": {"year": 2023, "phasing": {2023: 0.5}},
        }
        mix = {"care": {"mix": {SCOPE: 0.3, FIT: 0.7}}}
        study = small(strategies=mix, decision={"comparator": today}, programme=programme)
        return counted(study)[0][today]

    assert np.allclose(under("care"), 0.3 * under(SCOPE) + 0.7 * under(FIT), rtol=1e-5)


def test_a_measure_starts_with_the_change_and_is_paid_for_from_then(small):
    cost = {"per_invitation": 2, "per_year": 5e6}
    measures = {"free": {"uptake_odds": 2}, "paid": {"uptake_odds": 2, "cost": cost}}
    study = small(strategies=measures, programme=CHANGE, economics={"discount_rate": 0.05})
    years, cube = counted(study)
    tests, invited, spent = map(FIGURES.index, ("tests", "invitations", "cost"))
    assert np.allclose(years["paid"][:, :3], years[FIT][:, :3])
    ahead = years["paid"][:, 3:].sum(axis=1)
    assert ahead[tests] / ahead[invited] == pytest.approx(0.75, abs=0.02)
    paid = years["paid"][spent] - years["free"][spent]
    assert np.allclose(paid[3:], 2 * years["paid"][invited, 3:] + 5e6)

    yearly = {"paid": {"cost": {"per_invitation": 0}}}
    _, cube = counted(
        small(
            {"strategies": measures},
            strategies=yearly,
            programme=CHANGE,
            economics={"discount_rate": 0.05},
        )
    )
    extra = (cube.cost.sel(strategy="paid") - cube.cost.sel(strategy="free")).mean()
    assert extra * cube.people / 1000 == pytest.approx(
        5e6 * sum(1.05**-n for n in range(5)), rel=1e-3
    )


def test_a_draw_moves_a_group_s_own_numbers_with_the_study_s(small):
    parameters = {
        "uptake": {"keys": ["screening.adherence.invitation"], "distribution": "beta", "sd": 0.05},
        "effect": {"keys": ["strategies.call.uptake_odds"], "distribution": "gamma", "cv": 0.1},
        "price": {"keys": ["strategies.call.cost"], "distribution": "gamma", "cv": 0.1},
    }
    uncertainty = {"draws": 2, "parameters": parameters}
    study = small(population={"groups": GROUPS}, strategies=CALL, uncertainty=uncertainty)
    del parameters["effect"], parameters["price"]
    draws, alone = (
        Draws.of(study, "stages"),
        Draws.of(small(LOW, uncertainty=uncertainty), "stages"),
    )
    for number in range(3):
        drawn, expected = draws.draw(number), alone.draw(number)
        group = drawn.valuation.population.groups["a"]
        assert group.variant.applied(drawn.model) == expected.model
        assert drawn.valuation.by_group[0].all_prices == expected.valuation.economics.all_prices
        assert (
            drawn.option(study.strategy("call")).measure.changes.uptake_odds
            == drawn.means["effect"]
            != 2
        )
        assert drawn.valuation.economics.measure_costs["call"].per_invitation != 3
    assert "the differences between groups" not in draws.held_fixed()


@pytest.mark.parametrize("programme", [None, CHANGE], ids=["cohort", "programme"])
@pytest.mark.quick_cases("cohort")
def test_draws_by_group_add_up_to_the_whole(small, tmp_path, programme):
    study = small(
        population={"groups": GROUPS, "by_sex": True},
        strategies=CALL | {"m": {"mix": {FIT: 0.5, "none": 0.5}}},
        programme=programme,
        uncertainty={"draws": 3, "people": 4000, "natural_history": False},
    )
    results = run(study, tmp_path / "results")
    shares = results.table("groups").groupby("group").share.first()
    by_group = results.table("group_uncertainty").pivot(index="strategy", columns="group")
    whole = results.table("option_uncertainty").set_index("strategy").loc[by_group.index]
    assert np.allclose(by_group.net_health_mean @ shares, whole.gain_mean / 1e5, atol=1e-3)
    assert not by_group.qalys_gained_difference_high.loc["call", "b"]
    assert whole.probability_narrows[FIT] == 0
    assert list(results.value.step) == ["current", "best_uniform", "sex", "group"]
    assert (results.table("draws").by_group_gain >= 0).all()


def test_scenarios_give_what_studies_of_their_own_give(small, tables_of, tmp_path):
    changes = {
        "weights": {"population": {"groups": {"a": {"share": 0.5}, "b": {"share": 0.5}}}},
        "uptake": {"population": {"groups": {"b": {"uptake_odds": 2}}}},
        "dearer": {"strategies": {"call": {"cost": {"per_invitation": 30}}}},
        "today": {"decision": {"comparator": SCOPE, "tests": ["fit", "colonoscopy"]}},
    }
    base = {"population": {"groups": GROUPS}, "strategies": CALL}
    dropped = {"whole": {"population": {"groups": None}, "strategies": {"call": None}}}
    study = small(base, scenarios=changes | dropped)
    assert [name for name in changes if name not in study.apart] == ["weights"]
    results = run(study, tmp_path / "results")
    by_scenario = results.table("scenario_groups").groupby("scenario")
    assert set(by_scenario.groups) == set(changes)
    for name, sections in changes.items():
        _, expected, _ = tables_of(
            small(base, sections).with_history(results.study.natural_history)
        )
        figures = ["share", "cost", "net_health"]
        assert np.allclose(
            by_scenario.get_group(name)[figures], expected[figures], rtol=1e-4, atol=1e-4
        )


def test_a_new_weight_or_price_simulates_nothing(small, reasons, tmp_path):
    base = {"population": {"groups": GROUPS}, "strategies": CALL}
    run(small(base), out := tmp_path / "results")

    def due(**sections):
        return {rule.removesuffix("_each") for rule in reasons(small(base, **sections), out)}

    assert "simulate" not in due(population={"groups": {"a": {"ccd_risk": 1.2, "crc_risk": 1.1}}})
    assert "evaluate" in (dearer := due(strategies={"call": {"cost": {"per_invitation": 4}}}))
    assert "simulate" not in dearer
    assert "simulate" in due(population={"groups": {"b": {"uptake_odds": 2}}})


def test_the_direct_method_agrees(small, tmp_path):
    groups = {
        "a": GROUPS["a"] | {"ccd_risk": 2, "crc_risk": {"male": 2, "female": 1}},
        "b": GROUPS["b"],
    }
    cost = {"call": {"cost": {"per_person": 500}}}
    base = {
        "population": {"groups": groups},
        "strategies": CALL | {"m": {"mix": {SCOPE: 0.5, FIT: 0.5}}},
    }
    fast, direct = (
        run(
            small(
                base,
                strategies=cost,
                simulation={"people": 400_000, "batches": 16, "method": method},
            ),
            tmp_path / method,
        ).outcomes
        for method in ("fast", "direct")
    )
    for name in ("cost", "crc_cases", "standardised_deaths", "colonoscopies", "cost_measure"):
        error = np.hypot(fast[f"{name}_se"], direct[f"{name}_se"])
        assert (abs(fast[name] - direct[name]) <= 4 * error).all(), name


def test_a_study_extends_another(tmp_path):
    (tmp_path / "first.yaml").write_text("extends: england\neconomics: {wtp: 30000}\n")
    (tmp_path / "second.yaml").write_text("title: Second\nextends: first.yaml\n")
    expected = load_study("england", {"economics.wtp": 30_000, "title": "Second"})
    second = load_study(tmp_path / "second.yaml")
    assert second.model_dump(exclude={"report"}) == expected.model_dump(exclude={"report"})
    assert tmp_path / "first.yaml" in second.files
    for parent, message in [
        ("second", "lead back to itself"),
        ("englnd", "Did you mean 'england'"),
    ]:
        (tmp_path / "first.yaml").write_text(f"extends: {parent}\n")
        with pytest.raises(InputError, match=rf"yaml, line \d: extends: .*{message}"):
            load_study(tmp_path / "second.yaml")


def test_a_search_beside_groups_and_a_mix_of_today(small, tmp_path, page_text):
    few = {"people": 2000, "after_low_risk": [4, 7], "after_clean": 5, "after_milder": 5}
    study = small(
        population={"groups": GROUPS, "risk_groups": {"auc": 0.65}, "crc_edges": [0, 1]},
        strategies=CALL | {"care": {"mix": {SCOPE: 0.4, FIT: 0.2, "none": "rest"}}},
        decision={"comparator": "care"},
        search=few,
    )
    results = run(study, tmp_path / "results")
    assert list(results.value.step) == [
        "current",
        "best_uniform",
        "group",
        "findings",
        "risk_score",
    ]
    rules = results.table("rules").set_index("role")
    assert rules.strategy["current"] == "care"
    assert "call" not in set(rules.strategy)
    assert "the best rule for each group" in page_text(results.folder)
