"""The recommendation that a report opens with."""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from stratascope.names import (
    BY_GROUP,
    BY_RISK,
    BY_SEX,
    FOR_EVERYONE,
    GAIN,
    MEASURE,
    PER,
    only_fills_limit,
    verdict,
)
from stratascope.report import agreement, equity, expansion, limits, programme, sureness
from stratascope.report.cells import counted, rounded
from stratascope.report.choice import SHORT_LIST, Choice
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row
from stratascope.study.cautions import is_abroad
from stratascope.study.health import Health
from stratascope.study.listing import NONE
from stratascope.study.wording import capital, joined, small

MOST_WORDS = 120
LONGEST_NAME = 40  # words, which leaves room to say why


class Need(IntEnum):
    """How much a sentence matters. The least needed move below the table if there is no room."""

    MOST, MUCH, SOME, LITTLE = range(4)


Sentence = tuple[Need, str]


class Recommendation(NamedTuple):
    lead: str
    reasons: str
    """With the lead, at most MOST_WORDS."""
    notes: list[str]
    """The sentences for which that left no room, the most needed first."""

    def __str__(self) -> str:
        return f"{self.lead} {self.reasons}".strip()


def recommend(findings: Findings) -> Recommendation:
    choice = findings.choice()
    lead, sentences = _lead(findings, choice), [s for s in _reasons(findings, choice) if s[1]]
    room, kept = MOST_WORDS - len(lead.split()), set()
    by_need = sorted(enumerate(sentences), key=lambda each: each[1][0])
    for place, (_, words) in by_need:
        if len(words.split()) <= room:
            room -= len(words.split())
            kept.add(place)
    reasons = " ".join(words for place, (_, words) in enumerate(sentences) if place in kept)
    notes = [words for place, (_, words) in by_need if place not in kept]
    return Recommendation(lead, reasons, notes)


def _named(row: Row) -> str:
    words = row["schedule"]
    return words if len(words.split()) <= LONGEST_NAME else "the option marked in the table"


def _subject(row: Row) -> str:
    """Never "it", as the sentence before may be about another option."""
    if row["strategy"] == NONE:
        return "Not screening"
    return "The current policy" if row["current"] else "The new policy"


def _lead(findings: Findings, choice: Choice) -> str:
    if part := expansion.in_part(findings):
        return part
    if expansion.nothing_pays(findings):
        return "Do not start screening: none of these options is worth its cost."
    words, row = _advice(findings, choice), choice.recommended
    if findings.change_year and row and not row["current"] and choice.ways_of_screening:
        when = (
            f"{findings.change_year} and in steps" if findings.is_phased else findings.change_year
        )
        return f"From {when}, {small(words)}"
    return words


def _advice(findings: Findings, choice: Choice) -> str:
    row, screens_today = choice.recommended, choice.screens_today
    if not row:
        return f"None of these ways of screening stays within your {findings.limits}."
    if not choice.ways_of_screening:
        return "No way of screening is among the options, so there is nothing to recommend."
    if row["strategy"] == NONE:
        return "Stop screening." if screens_today else "Do not start screening with these options."
    if row["current"]:
        return f"Keep the current policy: {_named(row)}."
    if row["kind"] == BY_RISK:
        return f"Offer {_named(row)}."
    if row["kind"] == BY_SEX:
        return f"Screen men and women differently: {_named(row)}."
    if row["kind"] == BY_GROUP:
        if _named(row) != row["schedule"]:
            return "Screen the groups differently, as the table shows."
        return f"Screen the groups differently: {_named(row)}."
    if row["kind"] == MEASURE:
        return f"Bring in {_named(row)}."
    return f"{'Change to' if screens_today else 'Start screening, with'} {_named(row)}."


def _reasons(findings: Findings, choice: Choice) -> Iterator[Sentence]:
    row = choice.recommended
    if expansion.in_part(findings):
        yield Need.MOST, expansion.of_that_part(findings)
        yield Need.MUCH, expansion.part_in_draws(findings)
        yield Need.LITTLE, _borrowed(findings)
        return
    if expansion.nothing_pays(findings):
        yield Need.MOST, expansion.value_words(findings)
        yield Need.MOST, "More colonoscopies would not change that."
        yield Need.MUCH, sureness.in_draws(findings, row, _subject(row)) if row else ""
        yield Need.MUCH, agreement.in_brief(findings)
        yield Need.LITTLE, _borrowed(findings)
        return
    if not row:
        if (none := choice.named(NONE)) and not none["within"]:
            yield Need.MOST, "Even with no screening, it would be exceeded."
        elif choice.screens_today:
            yield Need.MOST, "To keep within it, today's screening would have to stop."
        yield from ((Need.MUCH, words) for words in limits.nearest(findings))
        if findings.table("expansion"):
            words = "For a share of the people, no gain outweighs noise and any fixed costs."
            yield Need.MOST, f"{words} {expansion.value_words(findings)}"
        yield Need.MOST, limits.remedies(findings)
        yield Need.MUCH, agreement.in_brief(findings)
        return
    if not choice.ways_of_screening:
        return
    if not row["current"]:
        yield Need.MOST, _effects(findings, row)
    yield Need.MOST, _price(findings, choice, row)
    yield Need.MOST, _without_test(choice, row)
    yield Need.MUCH, _without_setup(findings, choice, row)
    yield from _limits(findings, choice, row)
    if choice.is_close and (rival := choice.rival):
        words = f"More simulated people are needed to tell {_subject(row).lower()} from"
        yield Need.SOME, f"{words} {_named(rival)}."
    if findings.compares_groups:
        yield Need.MUCH, equity.with_own_aversion(findings)
        yield Need.MUCH, equity.in_brief(findings, row, _subject(row))
    yield Need.MUCH, sureness.in_draws(findings, row, _subject(row))
    yield Need.MUCH, agreement.in_brief(findings)
    yield Need.SOME, _edge(choice, row)
    yield Need.LITTLE, _for_the_young(findings, choice, row)
    yield Need.LITTLE, sureness.leans_on(findings)
    yield Need.LITTLE, _borrowed(findings)


def _effects(findings: Findings, row: Row) -> str:
    times = row["people"] / PER if findings.change_year else 1
    deaths, qalys, cost = (times * row[f"{name}_difference"] for name in agreement.QUOTED[:3])
    interval, health = "", findings.health
    if drawn := sureness.drawn(findings, row):
        ends = (times * drawn[f"crc_deaths_difference_{end}"] for end in ("low", "high"))
        low, high = sorted(end if deaths > 0 else -end for end in ends)
        interval = f" (95% interval {rounded(low, 2)} to {rounded(high, 2)})"
    parts = [
        f"{'adds' if deaths > 0 else 'prevents'} {counted(deaths, 'cancer death')}{interval}",
        f"{health.loses if qalys < 0 else health.gains} {counted(qalys, health.long)}"
        f" ({health.plural})",
        programme.spending(findings, cost),
    ]
    if not findings.study.programme:
        use = row["colonoscopies_difference"]
        parts.append(f"needs {rounded(abs(use))} {'fewer' if use < 0 else 'more'} colonoscopies")
    today = "today" if findings.choice().screens_today else "no screening"
    if findings.change_year:
        return f"Against {today}, over the lives of {findings.everyone}, it {joined(parts)}."
    age = findings.study.population.entry_age
    return f"Against {today}, for 1,000 people aged {age} it {joined(parts)}."


def _for_the_young(findings: Findings, choice: Choice, row: Row) -> str:
    """Only if a young cohort would clearly choose otherwise."""
    if not findings.change_year:
        return ""
    best = max(choice.within, key=lambda other: other["cohort_gain"])
    lead = best["cohort_gain"] - row["cohort_gain"]
    if verdict(lead, math.hypot(best["cohort_gain_se"], row["cohort_gain_se"])) != GAIN:
        return ""
    other = "the current policy" if best["current"] else _named(best)
    given = findings.study.programme
    is_dearer = given and (given.setup_cost or given.yearly_cost)
    return (
        f"For {findings.study.population.entry_age}-year-olds alone, {other} would be "
        f"{findings.money(lead / PER)} a person better"
        f"{', before set-up and running costs' if is_dearer else ''}."
    )


def _without_setup(findings: Findings, choice: Choice, row: Row) -> str:
    """Only if that cost is why nothing new is recommended."""
    cost = findings.study.programme.setup_cost if findings.study.programme else 0
    new = [each for each in choice.within if not each["current"] and each["strategy"] != NONE]
    if not (cost and new) or not (row["current"] or row["strategy"] == NONE):
        return ""
    best = max(new, key=lambda each: each["lead"])
    most = cost + best["lead"] * best["people"] / PER
    if best["lead"] > 0 or verdict(most * PER / best["people"], best["lead_se"]) != GAIN:
        return ""
    return f"A new policy would pay if it cost under {findings.money(most, digits=2)} to set up."


def _price(findings: Findings, choice: Choice, row: Row) -> str:
    """By the incremental table, and never against the current policy unless that is next."""
    wtp, step, health = findings.study.economics.wtp, choice.next_step, findings.health
    threshold, among = f"your threshold of {findings.money(wtp)}", ""
    if choice.is_limited:
        among = " within the limit"
    if not (row["current"] or row["strategy"] == NONE) and row["icer_within"] <= wtp:
        cheaper = choice.named(row["icer_against_within"])
        assert cheaper
        over = f"the next cheaper option{among}"
        if cheaper["current"] or cheaper["strategy"] == NONE:
            over = "no screening" if cheaper["strategy"] == NONE else "today"
        icer = findings.money(row["icer_within"], digits=3)
        return f"Each {health.name} {health.gained} over {over} costs {icer}, under {threshold}."
    if step and step["icer_within"] > wtp:
        icer = findings.money(step["icer_within"], digits=3)
        return (
            f"The next more effective option{among}, {step['schedule']}, costs {icer} for each "
            f"{_unit(health, row)} that it {health.adds}, above {threshold}."
        )
    if len(choice.within) == 1:
        return f"It is the only option{among}."
    if all(other["qalys_gained"] <= row["qalys_gained"] for other in choice.within):
        return f"No other option{among} {health.gains} more {_unit(health, row, 's')}."
    return f"No other option{among} is clearly better value at {threshold} a {_unit(health, row)}."


def _without_test(choice: Choice, row: Row) -> str:
    """A risk test gets no credit for what a better strategy would give."""
    plain = choice.best_untested
    if row["kind"] != BY_RISK or not plain or not 0 < plain["gain"] < row["gain"]:
        return ""
    share = plain["gain"] / row["gain"]
    by_class = {BY_SEX: "a schedule for each sex", BY_GROUP: "a schedule for each group"}
    enough = by_class.get(plain["kind"]) or _named(plain)
    return f"{share:.0%} of its net benefit over today needs no risk test, only {enough}."


def _unit(health: Health, row: Row, plural: str = "") -> str:
    """Spelt out, unless the sentence on a change has done so."""
    short = f"{health.name}{plural}"
    return f"{health.long}{plural} ({short})" if row["current"] else short


def _limits(findings: Findings, choice: Choice, row: Row) -> Iterator[Sentence]:
    if findings.study.programme and not math.isnan(peak := row["peak_colonoscopies"]):
        fits = f", and stays within your {findings.limits}" if findings.limits else ""
        if len(findings.study.programme.capacity or ()) > 1:
            fits += " as that changes over the years"
        needs = f"{rounded(peak)} colonoscopies a year"
        if findings.study.programme.capacity_for != "colonoscopies":
            needs = f"{rounded(row['peak_programme_colonoscopies'])} programme colonoscopies a year"
        if row["strategy"] != NONE:
            yield Need.MUCH, f"{_subject(row)} needs up to {needs}{fits}."
            yield Need.MUCH, sureness.over_limits(findings, row)
        if not row["current"]:
            need = Need.SOME if findings.change_year else Need.MOST
            yield need, programme.against_today(findings, row)
    elif findings.limits:
        yield Need.MUCH, f"{_subject(row)} stays within your {findings.limits}."
    if not choice.current["within"]:
        yield Need.MUCH, "The current policy exceeds your limit."
    best = next(other for other in choice.rows if other["best"])
    if not best["within"] and not findings.table("expansion"):  # which tells it in steps
        forgone = findings.money(best["lead"] / PER)
        better = best["schedule"] if best["kind"] in FOR_EVERYONE else "a tailored policy"
        yield Need.LITTLE, f"Without the limit, {better} would be {forgone} a person better."
    ahead = {
        other["kind"] for other in choice.within if only_fills_limit(other) and other["lead"] > 0
    }
    ways = {BY_RISK: "a risk test", BY_GROUP: "a schedule for each group"}
    if subject := joined([words for kind, words in ways.items() if kind in ahead], "or"):
        yield (
            Need.SOME,
            f"{capital(subject)} gains only by filling the limit, as drawing lots would.",
        )


def _edge(choice: Choice, row: Row) -> str:
    if row["at_edge"]:
        whom = "Many people get" if row["kind"] == BY_RISK else f"{_subject(row)} has"
        edges = joined(row["at_edge"].split("; "))
        return f"{whom} the {edges} on your lists, so a better option may lie beyond them."
    count = choice.ways_of_screening
    if (row["current"] or row["strategy"] == NONE) and 0 < count < SHORT_LIST:
        ways = "one way of screening was" if count == 1 else f"{count} ways of screening were"
        return f"Only {ways} tried, so the list may be too short to show a gain."
    return ""


def _borrowed(findings: Findings) -> str:
    names = [row["input"] for row in findings.table("borrowed")]
    if not names or not is_abroad(findings.study):
        return ""
    shown = names[:3] + ["other inputs"] * (len(names) > 3)
    fitted = (
        " Survival is then fitted to your mortality."
        if findings.study.calibration.mortality
        else ""
    )
    return f"The figures for {joined(shown)} are borrowed from the US.{fitted}"
