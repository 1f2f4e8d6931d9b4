"""Cautions about the list of strategies: what it lacks, and what is on it to no effect."""

from collections.abc import Iterator
from functools import cache

import yaml

from stratascope.paths import CONFIG
from stratascope.study.listing import NONE
from stratascope.study.phases import label
from stratascope.study.schedules import Schedules
from stratascope.study.schema import Study
from stratascope.study.shipped import DEFAULT_FILE


def of_alternatives(study: Study) -> Iterator[str]:
    yield from list(_missing_tests(study)) or _left_out(study)
    yield from _fallbacks(study)


@cache
def _inherited() -> list[Schedules]:
    """The default study's families, which another study has without asking for them."""
    families = yaml.safe_load((CONFIG / DEFAULT_FILE).read_text("utf-8"))["strategies"]
    return [Schedules.model_validate(family) for family in families.values()]


def _left_out(study: Study) -> Iterator[str]:
    """Families that no case may choose from, and that nothing else names."""
    decisions = [study.case(name).decision for name in study.scenarios] + [study.decision]
    named = {name for each in study.thresholds.values() for name in (each.option, each.against)}
    for blend in study.listed_strategies:
        portions = (*blend.mix, *(blend.measure.mix if blend.measure else ()))
        named |= {strategy.name for strategy, _ in portions}
    for name, entry in study.strategies.items():
        if name in named or entry in _inherited() or not (family := study.blender.family(name)):
            continue
        if not any(s.name in named or any(d.allows(s) for d in decisions) for s in family):
            yield (
                f"strategies.{name} is not among the options. To weigh it, add "
                f"{study.decision.lacks(family[0])} to decision.tests."
            )


def _missing_tests(study: Study) -> Iterator[str]:
    comparator = study.strategy(study.decision.comparator)
    others = {t for s in study.base_strategies if s != comparator for t in s.tests}
    listed = dict.fromkeys(
        t for strategy in study.listed_strategies for t in strategy.referring_tests
    )
    if listed and not others and not comparator.tests:
        yield (
            "No strategy that screens is among the alternatives. "
            f"Add {' or '.join(listed)} to decision.tests."
        )
    for test in comparator.referring_tests:
        if test not in others:
            key = "strategies" if test in study.decision.tests else "decision.tests"
            yield (
                f"The current policy uses {label(test)}, but no other {label(test)} schedule is "
                f"among the alternatives. To weigh those too, add {test} to {key}."
            )


def _fallbacks(study: Study) -> Iterator[str]:
    screenings = [model.screening for model in study.models(study.structures[0]).values()]
    for name, family in study.strategies.items():
        for phase in family.phases if isinstance(family, Schedules) else ():
            if (test := phase.fallback) in (None, NONE):
                continue
            if all(each.attendance(phase.test).is_certain for each in screenings):
                yield (
                    f"In strategies.{name}, nobody is offered the fallback, as everyone comes. "
                    "Give the uptake as screening.adherence.invitation."
                )
            elif isinstance(test, str) and 1 in phase.every:
                yield (
                    f"In strategies.{name}, whoever stays away is offered {test} every year. For "
                    f"an interval of its own, write `fallback: {{test: {test}, every: 3}}`."
                )
