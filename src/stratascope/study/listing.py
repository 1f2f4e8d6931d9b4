"""From a study's families and comparators to its list of strategies."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import groupby, product

from stratascope.errors import did_you_mean
from stratascope.inputs import Surveillance
from stratascope.study.layers import Key
from stratascope.study.modalities import QuantitativeTest
from stratascope.study.naming import (
    from_name,
    guideline_name,
    meant_by,
    naming_advice,
    offer_named,
    rules_by_age,
    schedule_name,
    split_name,
    with_name,
)
from stratascope.study.phases import (
    AND,
    Fallback,
    Invitations,
    Phase,
    RuleNames,
    merged,
    with_beside,
)
from stratascope.study.problems import ConflictError
from stratascope.study.schedules import FallbackKeys, Schedules, every_cutoff
from stratascope.study.screening import Screening
from stratascope.study.strategies import (
    MAX_REFERRING_TESTS,
    MAX_STRATEGIES,
    NO_SCREENING,
    UNDER,
    Strategy,
)

# With these a phase drops a rule of the one before, unless the study has a rule of that name.
NONE, DEFAULT = "none", "default"
NAME_IS_TAKEN = "the results use this name for another option; pick another"


def check_test(key: Key, test: str, screening: Screening) -> None:
    _check_name(key, test, "tests", screening.tests)


@contextmanager
def _blaming(key: Key) -> Iterator[None]:
    try:
        yield
    except ValueError as problem:
        raise ConflictError(key, str(problem)) from None


def _check_name(key: Key, name: str, where: str, known: Iterable[str]) -> None:
    if name not in known:
        hint = did_you_mean(name, known)
        raise ConflictError(key, f"'{name}' is not in screening.{where}. {hint}")


def _check_count(key: Key, strategies: int) -> None:
    if strategies > MAX_STRATEGIES:
        raise ConflictError(key[:1], f"over {MAX_STRATEGIES}; shorten the lists")


def _check_beside(key: Key, phases: Sequence[Phase]) -> None:
    beside = {each.test for phase in phases for each in phase.invitations if each.beside}
    if beside and any(phase.names.recall for phase in phases):
        raise ConflictError(
            key, "a schedule with a test beside it takes no recall rule. Remove one"
        )
    if beside & {phase.fallback.offer.test for phase in phases if phase.fallback}:
        raise ConflictError(key, "the test `beside` is also the fallback. Remove one")


class Listing:
    """Invitations before the cohort's entry are left out."""

    def __init__(self, screening: Screening, entry_age: int) -> None:
        self._screening, self._entry_age = screening, entry_age
        self._found = {NO_SCREENING.name: NO_SCREENING}

    @property
    def strategies(self) -> tuple[Strategy, ...]:
        return tuple(self._found.values())

    def add_family(self, key: Key, family: Schedules) -> None:
        keys: list[Key] = []  # of the first phase, and of those that state rules
        fallbacks: list[Fallback | None] = []
        choices: list[tuple[RuleNames, ...]] = [()]
        for depth, phase in enumerate(family.phases):
            here = (*key, *["then"] * depth)
            self._check_offer(here, phase)
            if depth and not phase.states_rules:
                continue
            keys.append(here)
            if phase.fallback is None:
                fallbacks.append(fallbacks[-1] if fallbacks else None)
            else:
                fallbacks.append(self._fallback((*here, "fallback"), phase.fallback))
            choices = self._with_choices(here, phase, choices)
        for depth, phase in enumerate(family.beside.phases if family.beside else ()):
            self._check_offer((*key, "beside", *["then"] * depth), phase)
        besides = family.beside.invitations() if family.beside else [((),)]
        for names, schedule, (beside,) in product(choices, family.invitations(), besides):
            phases = with_beside(tuple(map(self._phase, schedule, fallbacks, names)), beside)
            _check_beside(key, phases)
            for here, each in zip(keys, phases, strict=True):
                self._check_recall((*here, "recall"), each, alone=len(phases) == 1)
            strategy = Strategy("", phases)
            if len(strategy.referring_tests) > MAX_REFERRING_TESTS:
                problem = f"a strategy may use {MAX_REFERRING_TESTS} tests besides colonoscopy"
                last = max(here for here, offer in zip(keys, fallbacks, strict=True) if offer)
                raise ConflictError((*last, "fallback"), problem)
            if (met := self.as_met(strategy)).tests:
                if self._found.get(met.name, met).mix:
                    raise ConflictError(("strategies", met.name), NAME_IS_TAKEN)
                self._found[met.name] = met
            _check_count(key, len(self._found))

    def add(self, blend: Strategy) -> None:
        """A mix or a measure."""
        if blend.name in self._found:
            raise ConflictError(("strategies", blend.name), NAME_IS_TAKEN)
        self._found[blend.name] = blend
        _check_count(("strategies",), len(self._found))

    def add_base(self, base: Strategy) -> None:
        """A measure would otherwise take the credit for what it adds to."""
        if not any(
            each.portions() == base.portions() for each in self._found.values() if not each.measure
        ):
            self.add(base)

    def add_comparator(self, key: Key, name: str) -> None:
        """It keeps the name that the study gives it, even if it starts before the cohort does."""
        if name in self._found and self._found[name].mix:
            return
        schedule, _ = split_name(name)
        if not from_name(schedule, self._screening.shorts):
            advice = naming_advice(schedule, self._screening.shorts)
            mixes = [each.name for each in self._found.values() if each.mix and not each.measure]
            if near := get_close_matches(name, mixes, n=1):
                advice = f"Did you mean the mix '{near[0]}'?"
            raise ConflictError(key, f"'{schedule}' names no strategy. {advice}")
        strategy = self.meant(key, name)
        met = self.as_met(strategy)
        if met.invitations != strategy.invitations and name not in self._found:
            self._found.pop(met.name, None)
        self._found.setdefault(name, strategy.from_age(self._entry_age))

    def meant(self, key: Key, name: str) -> Strategy:
        """The strategy that a name describes, however loosely. It is not listed."""
        schedule, rules = split_name(name)
        if isinstance(strategy := meant_by(schedule, self._screening.shorts), str):
            raise ConflictError(key, f"'{schedule}' names no strategy. {strategy}")
        with _blaming(key):
            for offer in strategy.offers:
                self._screening.check_cutoffs(*offer)
        if name.endswith(UNDER) and not rules:
            raise ConflictError(key, f"a guideline's name must follow {UNDER}; add it")
        strategy = self._under(key, strategy, rules)
        if strategy.tests and not self.as_met(strategy).tests:
            problem = (
                f"it ends before the cohort enters at {self._entry_age}. Give another, or none"
            )
            raise ConflictError(key, problem)
        return strategy

    def table(self, key: Key, name: str) -> Surveillance:
        """A guideline's. Empty for the study's own."""
        (known,) = self._stated(key, [name], "guidelines", DEFAULT)
        return self._screening.guidelines.get(known, ())

    def _check_offer(self, key: Key, phase: Schedules) -> None:
        check_test((*key, "test"), phase.test, self._screening)
        with _blaming((*key, "cutoff")):
            self._screening.check_cutoffs(phase.test, every_cutoff(*phase.cutoff))

    def as_met(self, strategy: Strategy) -> Strategy:
        return with_name(strategy.from_age(self._entry_age).phases, self._screening.shorts)

    def _with_choices(
        self, key: Key, phase: Schedules, earlier: Sequence[tuple[RuleNames, ...]]
    ) -> list[tuple[RuleNames, ...]]:
        """Each choice of rules for the earlier phases, followed by each for this one."""
        tables = self._stated((*key, "surveillance"), phase.surveillance, "guidelines", DEFAULT)
        recalls = self._stated((*key, "recall"), phase.recall, "recalls", NONE)
        choices = []
        for names in earlier:
            kept = names[-1] if names else RuleNames()
            for rules in product(tables or [kept.guideline], recalls or [kept.recall]):
                choices.append((*names, RuleNames(*rules)))
            _check_count(key, len(choices))
        return choices

    def _stated(self, key: Key, names: Sequence[str], where: str, unnamed: str) -> list[str]:
        known = getattr(self._screening, where)
        for name in names:
            if name != unnamed:
                _check_name(key, name, where, known)
        return [name if name in known else "" for name in dict.fromkeys(names)]

    def _phase(
        self, invitations: Invitations, fallback: Fallback | None, names: RuleNames
    ) -> Phase:
        table = self._screening.guidelines.get(names.guideline, ())
        return Phase(invitations, fallback, table, self._screening.recall(names.recall), names)

    def _check_recall(self, key: Key, phase: Phase, alone: bool) -> None:
        """Among other phases, one of a single quantitative test may carry the rule on."""
        if not phase.names.recall or phase.recall_interval:
            return
        if not alone and len(phase.invitations) == 1 and phase.invitations[0].cutoff:
            return
        raise ConflictError(
            key,
            f"{schedule_name([phase], self._screening.shorts)} is not one quantitative test at a "
            "regular interval, so it takes no recall rule. Remove one of them, or end the rule "
            f"with `recall: {NONE}` under `then`",
        )

    def _fallback(self, key: Key, given: str | FallbackKeys) -> Fallback | None:
        keys = FallbackKeys(test=given) if isinstance(given, str) else given
        name = keys.test
        if not (offer := offer_named(name, self._screening.shorts)):
            if name == NONE:
                return None
            hint = did_you_mean(name, self._screening.tests)
            raise ConflictError(key, f"'{name}' is not in screening.tests. {hint}")
        if not offer.cutoff and isinstance(self._screening.tests[offer.test], QuantitativeTest):
            raise ConflictError(key, f"add the cut-off in µg/g to its name, as in {name}47")
        with _blaming(key):
            self._screening.check_cutoffs(*offer)
        return Fallback(offer, keys.every, keys.after)

    def _under(self, key: Key, schedule: Strategy, guideline: str) -> Strategy:
        """Under the rules that a user has named."""
        with _blaming(key):
            labels = rules_by_age(guideline)
        names = {age: self._rule_names(key, label) for age, label in labels.items()}
        if strays := names.keys() - {0, *(each.age for each in schedule.invitations)}:
            problem = f"{schedule.name} has no test at {min(strays)}; change the rules at a test"
            raise ConflictError(key, problem)
        phases = []
        for phase in schedule.phases:
            for age, run in groupby(
                phase.invitations, key=lambda each: max(a for a in names if a <= each.age)
            ):
                phases.append(self._phase(tuple(run), phase.fallback, names[age]))
        _check_beside(key, phases)
        for phase in phases or [self._phase((), None, names[0])]:
            self._check_recall(key, phase, alone=len(phases) <= 1)
        strategy = Strategy(schedule.name, merged(phases), guideline)
        usual = strategy._replace(guideline=guideline_name(strategy.phases))
        if guideline != labels[0] and usual != strategy:
            raise ConflictError(key, f"this strategy is called '{usual.name}'; write that")
        return strategy

    def _rule_names(self, key: Key, label: str) -> RuleNames:
        """The label names a guideline, a recall rule, both, or neither."""
        guidelines, recalls = self._screening.guidelines, self._screening.recalls
        first, both, second = label.partition(AND)
        if first in recalls and not both:
            return RuleNames(recall=first)
        if first:
            _check_name(key, first, "guidelines", guidelines if both else [*guidelines, *recalls])
        if second:
            _check_name(key, second, "recalls", recalls)
        return RuleNames(first, second)
