"""Tailoring to findings: the answer in sentences, the recommended card, and the rules' table."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from stratascope.inputs import SurveillanceRule
from stratascope.names import BY_FINDINGS, CURRENT, GAIN, GUIDELINE, PER, verdict
from stratascope.report.cells import Rows, gain_cell
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row
from stratascope.study.cases import BASE
from stratascope.study.phases import label
from stratascope.study.search import BEST, CAPPED, GOALS, LEAST_REGRET
from stratascope.study.strategies import Strategy
from stratascope.study.wording import (
    capital,
    in_words,
    joined,
    model_title,
    model_words,
    recall_years,
    rule_words,
)

OVER_TODAY = "gain_over_current"
ByStructure = dict[str, Row]


class ShownCard(NamedTuple):
    title: str
    schedule: str
    rows: Rows
    note: str


def marked(findings: Findings) -> dict[str, ByStructure]:
    """The rows of rules.csv that have a role, by that role in words."""
    rules: dict[str, ByStructure] = {}
    for row in findings.table("rules"):
        if row["role"]:
            rules.setdefault(role_words(findings, row), {})[row["structure"]] = row
    return rules


def role_words(findings: Findings, row: Row) -> str:
    if row["role"] == GUIDELINE:
        return _guideline_words(findings.study.strategy(row["strategy"]))
    if row["role"] == CURRENT:
        return "Current policy"
    name = LEAST_REGRET if row["role"] == LEAST_REGRET else f"{row['role']}_in_{row['chosen_in']}"
    return capital(rule_words(name).removeprefix("the "))


def _guideline_words(strategy: Strategy) -> str:
    names = [rule_words(name) for name in strategy.guideline_names]
    names += [f"recall in {recall_years(recall)}" for recall in strategy.recalls.values()]
    return capital(joined(names).removeprefix("the ")) or "The study's own guideline"


def _winners(findings: Findings, role: str) -> dict[str, ByStructure]:
    """By the structure in which they were chosen."""
    rules = ((next(iter(rows.values())), rows) for rows in marked(findings).values())
    return {first["chosen_in"]: rows for first, rows in rules if first["role"] == role}


def answers(findings: Findings) -> list[tuple[str, str]]:
    if BY_FINDINGS not in findings.rows[BASE]:
        return []
    recalls = any(strategy.recalls for strategy in findings.study.base_strategies)
    whose = "test's" if recalls else "colonoscopy's"
    question = f"Does it pay to change what follows a {whose} findings?"
    if not _winners(findings, BEST):
        return [(question, " ".join(_among_guidelines(findings)))]
    capped = "And with no more colonoscopies than today?", " ".join(_capped(findings))
    return [(question, " ".join(_searched(findings))), capped]


def _among_guidelines(findings: Findings) -> Iterator[str]:
    row = findings.rows[BASE][BY_FINDINGS]
    if not row["gain"]:
        yield "No. None of the other rules gives more net benefit."
        return
    whom = findings.told_apart()
    below = "uniform strategy" if whom == "everyone" else f"schedule for {whom}"
    yield "Yes." if row["verdict"] == GAIN else "It is a tie."
    yield f"The best is {findings.in_words(row['strategy'])}."
    yield f"It {findings.change(row)} over the best {below}."
    yield from findings.recalls(row["strategy"])
    if row["verdict"] == GAIN:
        yield from _overstated(findings, findings.study.structures[:1])


def _lead(paying: list[str], structures: tuple[str, ...]) -> str:
    if len(paying) == len(structures):
        return "Yes."
    return f"Only in {joined(list(map(model_words, paying)))}." if paying else "No."


def _searched(findings: Findings) -> Iterator[str]:
    best, structures = _winners(findings, BEST), findings.study.structures
    paying = [s for s in structures if best[s][s]["verdict"] == GAIN]
    yield _lead(paying, structures)
    gains = "; ".join(f"in {model_words(s)} it {findings.change(best[s][s])}" for s in structures)
    yield (
        "The best rule found is valued on lives that the search never saw, against the best "
        f"uniform strategy: {gains}."
    )
    yield from _overstated(findings, tuple(paying))
    for chosen, rows in best.items():
        losses = {other: rows[other]["loss"] / PER for other in structures if other != chosen}
        elsewhere = [
            f"{findings.money(abs(loss))} {'more' if loss < 0 else 'less'} in {model_words(other)}"
            for other, loss in losses.items()
        ]
        if elsewhere:
            yield (
                f"The rule from {model_words(chosen)} gives {joined(elsewhere)} than the rule "
                "found there."
            )
    for rows in _winners(findings, LEAST_REGRET).values():
        regret = findings.money(max(0, *(row["loss"] for row in rows.values())) / PER)
        yield f"The compromise rule, with the least regret, is at most {regret} behind the best."


def _overstated(findings: Findings, structures: tuple[str, ...]) -> Iterator[str]:
    for row in findings.table("small_adenomas"):
        if row["structure"] in structures and (
            row["model"] > row["high"] or row["model"] < row["low"]
        ):
            side = "high" if row["model"] > row["high"] else "low"
            yield (
                f"The gain in {model_words(row['structure'])} may be too {side}: in people with "
                f"small adenomas after an abnormal sigmoidoscopy, it gives {row['model']:.1f} "
                f"cancers per 10,000 years, where {row['observed']:g} were observed in the US "
                "(Click et al. 2018)."
            )


def _beats_today(row: Row) -> bool:
    return verdict(row[OVER_TODAY], row[f"{OVER_TODAY}_se"]) == GAIN


def _against_today(findings: Findings, rows: ByStructure) -> str:
    changes = {s: findings.change(row, OVER_TODAY) for s, row in rows.items()}
    return "; ".join(f"in {model_words(s)} it {change}" for s, change in changes.items())


def _capped(findings: Findings) -> Iterator[str]:
    rules, structures = _winners(findings, CAPPED), findings.study.structures
    paying = [s for s in structures if s in rules and _beats_today(rules[s][s])]
    everywhere = any(all(map(_beats_today, rows.values())) for rows in rules.values())
    if len(paying) == len(structures) and not everywhere:
        yield "Yes, but each rule gains only in some of the disease models."
    else:
        yield _lead(paying, structures)
    for s in structures:
        if s in rules:
            gains = _against_today(findings, {s: rules[s][s]} | rules[s])
            yield f"The best such rule from {model_words(s)}, against the current policy: {gains}."
        else:
            yield f"In {model_words(s)} none of the rules found stays within that number."


def _years(number: int) -> str:
    return f"{number} years" if number > 1 else f"{number} year"


def _advice(rule: SurveillanceRule) -> str:
    years = _years(rule.interval)
    return (
        f"Back to screening after {years}" if rule.back_to_screening else f"Colonoscopy in {years}"
    )


def _recall_rows(strategy: Strategy) -> Iterator[list[str]]:
    for recall in strategy.recalls.values():
        test, much = label(strategy.tests[0]), f"{recall[-1][0]:g} µg/g"
        results = (
            "no blood",
            f"some blood, under {much}",
            f"{much} or more, and no colonoscopy follows",
        )
        for result, (_, years) in zip(results, recall, strict=True):
            yield [f"{test}: {result}", f"{test} in {_years(years)}"]


def _card(
    findings: Findings, title: str, rows: ByStructure, remarks: Iterable[str] = ()
) -> ShownCard:
    study = findings.study
    strategy = study.strategy(rows[study.structures[0]]["strategy"])
    card = study.found[strategy.guideline].card
    has_serrated = any(study.model(name).history.has_serrated for name in study.structures)
    serrated = " Serrated lesions count as adenomas." if has_serrated else ""
    return ShownCard(
        title,
        f"Offer {in_words(strategy.plain)}. Whoever has an adenoma leaves that "
        f"schedule, and follows this card.{serrated} "
        f"There is no surveillance after age {card.stop_age}.",
        [["The test finds" if strategy.recalls else "The colonoscopy finds", "Next"]]
        + list(_recall_rows(strategy))
        + [[finding, _advice(rule)] for finding, rule in card.rows(study.screening.pause)],
        " ".join([f"Against the current policy: {_against_today(findings, rows)}.", *remarks]),
    )


def leading(findings: Findings) -> ShownCard | None:
    """The rule with the least regret, or the only structure's best."""
    several = len(findings.study.structures) > 1
    if not (rules := _winners(findings, LEAST_REGRET if several else BEST)):
        return None
    (rows,) = rules.values()
    paying = tuple(s for s, row in rows.items() if row["verdict"] == GAIN)
    remarks = list(_overstated(findings, paying))
    if others := " or ".join(model_words(s) for s in rows if s not in paying):
        remarks.insert(0, f"In {others} it does no better than the best uniform strategy.")
    title = "The compromise rule, with the least regret" if several else "The best rule found"
    return _card(findings, title if paying else "The rule found, which does not pay", rows, remarks)


def cards(findings: Findings) -> list[ShownCard]:
    """Of every winner, under its role."""
    named = ((words, rows, next(iter(rows.values()))) for words, rows in marked(findings).items())
    return [_card(findings, words, rows) for words, rows, first in named if first["role"] in GOALS]


def table(findings: Findings) -> Rows:
    header = ["Rule", "Disease model", "Over the current policy", "Loss against the best"]
    return [[*header, findings.health.benefit, "Colonoscopies", "Deaths"]] + [
        [
            words,
            model_title(structure),
            "" if row["role"] == CURRENT else gain_cell(row, OVER_TODAY),
            f"{row['loss'] / PER:z,.0f}",
            f"{row['qalys_gained']:.1f}",
            f"{row['colonoscopies']:,.0f}",
            f"{row['crc_deaths']:.1f}",
        ]
        for words, rows in marked(findings).items()
        for structure, row in rows.items()
    ]
