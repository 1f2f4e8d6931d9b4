"""What stored results depend on: a slice of the study, and the source that reads it."""

from typing import Any

from stratascope.paths import source_hash
from stratascope.study import Study
from stratascope.study.schema import BASE
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.strategies import Strategy


def part(study: Study, *keys: str) -> dict[str, Any]:
    return study.model_dump(mode="json", include=set(keys))


def life_inputs(study: Study) -> dict[str, Any]:
    """What every strategy's ledger depends on, besides the natural history and its own tests."""
    return part(study, "survival", "simulation") | {
        "screening": study.screening.model_dump(mode="json", exclude={"tests"}),
        "source": source_hash("model", "execution/fast.py"),
    }


def test_inputs(study: Study, *strategies: Strategy) -> dict[str, Any]:
    tests = {COLONOSCOPY, *(test for strategy in strategies for test in strategy.tests)}
    return {name: study.screening.tests[name].model_dump(mode="json") for name in sorted(tests)}


def cube_inputs(study: Study) -> dict[str, Any]:
    """What turns events into the cubes of outcomes."""
    base, *others = study.cubes.values()
    pricing = (f"economics/{module}.py" for module in ("cube", "pricing", "variables"))
    return base.valuation() | {
        "the prices or people of a scenario": sorted(case.cube for case in others),
        "source": source_hash("risk", *pricing),
    }


def simulation_inputs(study: Study) -> dict[str, Any]:
    inputs = life_inputs(study)
    inputs["screening"]["tests"] = test_inputs(study, *study.all_strategies)
    inputs["strategies"] = [strategy.name for strategy in study.all_strategies]
    if study.simulation.method == "direct":
        source = inputs["source"] + source_hash("execution/direct.py")
        inputs |= (cubes := cube_inputs(study)) | {"source": source + cubes["source"]}
    return inputs


def draw_inputs(study: Study) -> dict[str, Any]:
    """What each draw depends on, besides its natural history. Their number is not part of it."""
    lives, cubes = life_inputs(study), cube_inputs(study)
    lives["screening"]["tests"] = test_inputs(study, *study.base_strategies)
    own_source = source_hash("economics/draws.py", "execution/sampling.py")
    return (
        lives
        | study.cases[BASE].valuation()
        | {
            "simulation": {"seed": study.simulation.seed, "people": study.people_per_draw},
            "uncertainty": study.uncertainty.model_dump(mode="json", include={"parameters"}),
            "strategies": [strategy.name for strategy in study.base_strategies],
            "source": lives["source"] + cubes["source"] + own_source,
        }
    )
