"""The slices of a study that stored results depend on."""

from typing import Any

from stratascope.study import Study
from stratascope.study.differences import TABLES
from stratascope.study.schema import BASE, fingerprint
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.strategies import Strategy


def _brief(values: Any, key: str = "") -> Any:
    """With a fingerprint in place of each large table."""
    if key in TABLES:
        return fingerprint(values)
    return {k: _brief(v, k) for k, v in values.items()} if isinstance(values, dict) else values


def part(study: Study, *keys: str) -> dict[str, Any]:
    return _brief(study.model_dump(mode="json", include=set(keys)))


def history_inputs(study: Study) -> dict[str, Any]:
    return part(study, study.history.section)


def life_inputs(study: Study) -> dict[str, Any]:
    """What every strategy's ledger depends on, besides the natural history and its own tests."""
    screening = study.screening.model_dump(mode="json", exclude={"tests", "guidelines", "recalls"})
    entry = {"population.entry_age": study.population.entry_age}
    return part(study, "survival", "simulation") | {"screening": screening} | entry


def test_inputs(study: Study, *strategies: Strategy) -> dict[str, Any]:
    tests = {COLONOSCOPY, *(test for strategy in strategies for test in strategy.tests)}
    return {name: study.screening.tests[name].model_dump(mode="json") for name in sorted(tests)}


def guideline_inputs(*strategies: Strategy) -> dict[str, Any]:
    tables = {strategy.guideline: strategy.surveillance for strategy in strategies}
    return {name: [rule.model_dump() for rule in table] for name, table in tables.items() if table}


def _screening_inputs(study: Study, *strategies: Strategy) -> dict[str, Any]:
    return {
        "tests": test_inputs(study, *strategies),
        "guidelines": guideline_inputs(*strategies),
        "recalls": {s.guideline: s.recall for s in strategies if s.recall},
    }


def strategy_key(study: Study, lives: str, strategy: Strategy) -> str:
    """Of all that a strategy's ledger depends on. Names are no part of it."""
    surveillance = list(guideline_inputs(strategy).values())
    offers = strategy.invitations, strategy.fallback, strategy.recall
    return fingerprint([lives, offers, test_inputs(study, strategy), surveillance])


def cube_inputs(study: Study) -> dict[str, Any]:
    """What turns events into the cubes of outcomes."""
    base, *others = study.cubes.values()
    scenarios = sorted(case.cube for case in others)
    return _brief(base.valuation()) | {"the prices or people of a scenario": scenarios}


def simulation_inputs(study: Study) -> dict[str, Any]:
    inputs = life_inputs(study)
    inputs["screening"] |= _screening_inputs(study, *study.all_strategies)
    inputs["strategies"] = [strategy.name for strategy in study.all_strategies]
    return inputs | (cube_inputs(study) if study.simulation.method == "direct" else {})


def draw_inputs(study: Study) -> dict[str, Any]:
    """What each draw depends on, besides its natural history. Their number is not part of it."""
    lives = life_inputs(study)
    lives["screening"] |= _screening_inputs(study, *study.base_strategies)
    return (
        lives
        | _brief(study.cases[BASE].valuation())
        | {
            "simulation": {"seed": study.simulation.seed, "people": study.people_per_draw},
            "uncertainty": study.uncertainty.model_dump(mode="json", include={"parameters"}),
            "strategies": [strategy.name for strategy in study.base_strategies],
        }
    )
