"""A strategy's name follows from its phases, so one strategy has one name in every study.

A name is read back only where a user writes one.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise

from stratascope.errors import did_you_mean
from stratascope.inputs import END_AGE, YOUNGEST
from stratascope.study.phases import (
    Fallback,
    Invitation,
    Offer,
    Phase,
    apart,
    merged,
    runs,
    with_beside,
)
from stratascope.study.strategies import MAX_REFERRING_TESTS, NO_SCREENING, UNDER, Strategy

Shorts = Mapping[str, str]
OR = "_or_"  # before the fallback
WITH = "_with_"  # before the tests beside the main ones
THEN = "~"  # before a change of the fallback, or of the rules
_NUMBER = r"\d{1,5}(?:\.\d+)?"
_CUTOFF = rf"(?P<both>{_NUMBER})|(?P<men>{_NUMBER})m(?P<women>{_NUMBER})f"


def _spelt(offer: Offer, shorts: Shorts) -> str:
    """Such as col, qfit47, or qfit80m40f for men and women."""
    numbers = [f"{cutoff:.10g}" for cutoff in dict.fromkeys(offer.cutoff)]
    return shorts[offer.test] + (
        "{}m{}f".format(*numbers) if len(numbers) > 1 else "".join(numbers)
    )


def _runs_name(invitations: Iterable[Invitation], shorts: Shorts) -> str:
    parts = []
    for offer, ages, every in runs(invitations):
        if every:
            numbers = f"{ages[0]}_{ages[-1]}_{every}"
        else:
            numbers = str(ages[0]) if len(ages) == 1 else "_".join(map(str, ["at", *ages]))
        parts.append(f"{_spelt(offer, shorts)}_{numbers}")
    return "+".join(parts)


def _fallback_name(fallback: Fallback, shorts: Shorts) -> str:
    """Such as blood, or blood_every_3_after_2."""
    waits = {"every": fallback.every, "after": fallback.after}.items()
    return "_".join([_spelt(fallback.offer, shorts), *(f"{k}_{n}" for k, n in waits if n > 1)])


def schedule_name(phases: Sequence[Phase], shorts: Shorts) -> str:
    """Such as fit_45_54_1+col_55_75_10, or fit_50_58_2_or_blood~col_60 if the fallback changes."""
    names = []
    for fallback, alike in groupby(phases, key=lambda phase: phase.fallback):
        main, _ = apart(each for phase in alike for each in phase.invitations)
        second = f"{OR}{_fallback_name(fallback, shorts)}" if fallback else ""
        if main:
            names.append(_runs_name(main, shorts) + second)
    _, beside = apart(each for phase in phases for each in phase.invitations)
    name = THEN.join(names) or NO_SCREENING.name
    return f"{name}{WITH}{_runs_name(beside, shorts)}" if beside else name


def guideline_name(phases: Sequence[Phase]) -> str:
    """Such as us_2012+perfect_fit, or us_2012~60_esge_2020 if the rules change at 60."""
    names = [phase.names.label for phase in phases[:1]]
    for earlier, phase in pairwise(phases):
        # The schedule's name shows a phase in which only the fallback changes.
        if phase.names != earlier.names or phase.fallback == earlier.fallback:
            rules = phase.names.label
            names.append(f"{phase.start}_{rules}" if rules else str(phase.start))
    return THEN.join(names)


def with_name(phases: Sequence[Phase], shorts: Shorts) -> Strategy:
    phases = merged(phases)
    return Strategy(schedule_name(phases, shorts), phases, guideline_name(phases))


def split_name(name: str) -> tuple[str, str]:
    """The `schedule` and `guideline` of the strategy that a user means by it."""
    schedule, _, guideline = name.partition(UNDER)
    return schedule, guideline


def rules_by_age(guideline: str) -> dict[int, str]:
    """The labels in a `guideline_name`, by the age from which each holds."""
    first, *later = guideline.split(THEN)
    labels = {0: first}
    for change in later:
        if not (match := re.fullmatch(r"([1-9]\d?)(?:_(.+))?", change)):
            example = f"{THEN}60_esge_2020"
            raise ValueError(f"after {THEN}, write an age and the rules from then on: {example}")
        labels[int(match[1])] = match[2] or ""
    return labels


def _match(text: str, shorts: Shorts, rest: str = "") -> tuple[Offer, re.Match[str]] | None:
    """The offer that the text starts with. A test's own name wins over a name with a cut-off."""
    tests = {test: test for test in shorts} | {short: test for test, short in shorts.items()}
    longest_first = "|".join(sorted(tests, key=len, reverse=True))
    if match := re.fullmatch(rf"(?P<test>{longest_first}){rest}", text):
        return Offer(tests[match["test"]]), match
    if not (match := re.fullmatch(rf"(?P<test>{longest_first})(?:{_CUTOFF}){rest}", text)):
        return None
    numbers = filter(None, [match["both"] or match[sex] for sex in ("men", "women")])
    return Offer(tests[match["test"]], tuple(map(float, numbers))), match


def offer_named(text: str, shorts: Shorts) -> Offer | None:
    found = _match(text, shorts)
    return found[0] if found else None


def _fallback_named(text: str, shorts: Shorts) -> Fallback | None:
    waits = r"(?:_every_(?P<every>[1-9]\d?))?(?:_after_(?P<after>[1-9]\d?))?"
    if not (found := _match(text, shorts, waits)):
        return None
    offer, match = found
    return Fallback(offer, int(match["every"] or 1), int(match["after"] or 1))


def _phase_meant(name: str, shorts: Shorts) -> Phase | str:
    schedule, _, last = name.rpartition(OR)
    fallback = _fallback_named(last, shorts) if schedule else None
    invitations: list[Invitation] = []
    for part in (schedule if fallback else name).split("+"):
        words = re.sub(r"[\s-]+", "_", part.strip())
        if not (found := _match(words, shorts, r"(?P<at>_at)?(?P<ages>(?:_[1-9]\d{0,2})+)")):
            test, known = re.split(r"_?\d|_at\b", words)[0], [*shorts, *shorts.values()]
            advice = (
                "Write test, first age, last age and interval, as in fit_50_74_2, "
                "or with a cut-off qfit47_55_75_2."
            )
            if test not in known:
                advice += f" No test is called '{test}'. {did_you_mean(test, dict.fromkeys(known))}"
            return advice
        offer, match = found
        ages = [int(number) for number in match["ages"].split("_")[1:]]
        if len(ages) == 3 and not match["at"] and ages[2] <= ages[1]:
            ages = list(range(ages[0], ages[1] + 1, ages[2])) or ages
        elif len(ages) == 2 and not match["at"]:
            twice = f"{_spelt(offer, shorts)}_at{match['ages']}"
            return f"Add the interval in years, or write {twice} for two tests."
        invitations += [Invitation(age, *offer) for age in ages]
    return Phase(tuple(invitations), fallback)


def meant_by(name: str, shorts: Shorts) -> Strategy | str:
    """The schedule that a name describes, however loosely, or else what is wrong with it."""
    if name == NO_SCREENING.name:
        return NO_SCREENING
    if name == "no_screening":
        return f"For no screening, write {NO_SCREENING.name}."
    main, _, last = name.lower().rpartition(WITH)
    beside = _phase_meant(last, shorts) if main else None
    if not isinstance(beside, Phase) or beside.fallback:  # a test's own name may hold the word
        main, beside = name.lower(), Phase(())
    phases = []
    for part in main.split(THEN):
        if isinstance(phase := _phase_meant(part, shorts), str):
            return phase
        phases.append(phase)
    for invitations in ([i for phase in phases for i in phase.invitations], beside.invitations):
        bounds = [YOUNGEST - 1, *(invitation.age for invitation in invitations), END_AGE]
        if not all(earlier < later for earlier, later in pairwise(bounds)):
            return f"Its ages must rise, from {YOUNGEST} at the least to {END_AGE - 1} at the most."
    if {each.test for each in beside.invitations} & set(Strategy("", tuple(phases)).tests):
        return f"After {WITH} comes another test than those before it."
    strategy = with_name(with_beside(phases, beside.invitations), shorts)
    if len(strategy.referring_tests) > MAX_REFERRING_TESTS:
        return f"A strategy may use {MAX_REFERRING_TESTS} tests besides colonoscopy."
    return strategy


def from_name(name: str, shorts: Shorts) -> Strategy | None:
    """The schedule that has this name, if any can."""
    meant = meant_by(name, shorts)
    return meant if isinstance(meant, Strategy) and meant.name == name else None


def naming_advice(name: str, shorts: Shorts) -> str:
    """It only ever suggests the same schedule: a name that looks alike is another policy."""
    if isinstance(meant := meant_by(name, shorts), str):
        return meant
    return f"A name ends at the last test's age. Did you mean '{meant.name}', {meant.words}?"
