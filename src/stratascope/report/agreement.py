"""Whether the structures agree: on the choice, and on the sign of all that the answer quotes."""

from collections.abc import Iterator

from stratascope.names import BY_RISK, GAIN, PER
from stratascope.report import programme
from stratascope.report.cells import Rows, cell, gain_cell
from stratascope.report.findings import Findings
from stratascope.report.ladder import STEPS, by_step
from stratascope.storage.tables import Row
from stratascope.study.wording import capital, joined, model_title, model_words

QUOTED = ("crc_deaths", "qalys_gained", "cost", "colonoscopies")
WORDS = {
    "crc_deaths": "deaths",
    "crc_cases": "cases",
    "cost": "costs",
    "colonoscopies": "colonoscopies",
}
OWN_SCHEDULES = "also favours a risk test, with schedules of its own."
ANOTHER = "disagrees, and favours another option."
IN_ALL = {
    OWN_SCHEDULES: "The other disease models also favour a risk test, with schedules of their own.",
    ANOTHER: "The other disease models favour other options.",
}


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)


def _quoted(findings: Findings, structure: str) -> dict[tuple[str, str], float]:
    """The changes that the answer speaks of, as they are in this structure, by option and words."""
    lead, found = findings.choice(), {}
    words = WORDS | {"qalys_gained": findings.health.plural}
    row = lead.recommended or lead.current
    told = lead.next_step if row["current"] else row
    here = told and findings.choice(structure).named(told["strategy"])
    if here and not findings.differs_in(structure, here["strategy"]):
        found = {(here["strategy"], words[name]): here[f"{name}_difference"] for name in QUOTED}
    for option, name, change in programme.quoted(findings, structure):
        found[option, f"{words[name]} from {programme.span(findings)}"] = change
    return found


def opposed(findings: Findings, structure: str) -> list[str]:
    """The quoted figures that rise in the first structure and fall in this one, or the reverse."""
    first, here = (_quoted(findings, each) for each in (findings.study.structures[0], structure))
    differing = (key for key in first if key in here and _sign(first[key]) != _sign(here[key]))
    return list(dict.fromkeys(words for _, words in differing))


def _split_steps(findings: Findings) -> list[str]:
    """The steps of the ladder that pay in some structures only."""
    _, *steps = by_step(findings).items()
    paying = {step: {row["verdict"] == GAIN for row in rows.values()} for step, rows in steps}
    if findings.change_year:  # the ladder is then of one cohort, and no part of the answer
        return []
    return [step for step in paying if step != "best_uniform" and len(paying[step]) > 1]


def _other_choice(findings: Findings, structure: str) -> str:
    lead, choice = findings.choice().recommended, findings.choice(structure)
    model, row = capital(model_words(structure)), choice.recommended
    if not row:
        return f"In {model_words(structure)} no way of screening stays within the limit."
    if lead and lead["kind"] == row["kind"] == BY_RISK:
        return f"{model} {OWN_SCHEDULES}"
    here = lead and choice.named(lead["strategy"])
    if here and not here["within"]:
        return f"{model} disagrees: there this option exceeds the limit."
    if here and here["kind"] != BY_RISK and here["schedule"] == (lead or {})["schedule"]:
        behind = findings.money(-here["lead"] / PER)
        other = "the current policy" if row["current"] else "another option"
        return f"{model} disagrees: there {other} is {behind} a person better."
    return f"{model} {ANOTHER}"


def in_brief(findings: Findings) -> str:
    """For the recommendation. Empty for a study with one structure."""
    first, *others = findings.study.structures
    sentences = []
    for structure in others:
        if not findings.choice(first).is_same(findings.choice(structure)):
            sentences.append(_other_choice(findings, structure))
        elif signs := opposed(findings, structure):
            sentences.append(
                f"{capital(model_words(structure))} makes the same choice, but differs on "
                f"whether {joined(signs)} rise or fall."
            )
    if others and not sentences:
        models = "Both disease models" if len(others) == 1 else "All the disease models"
        if _split_steps(findings):
            return f"{models} make this choice, but differ on whether tailoring pays."
        return f"{models} agree."
    for ending, together in IN_ALL.items():
        if len(others) > 1 and sentences == [f"{capital(model_words(s))} {ending}" for s in others]:
            return together
    return " ".join(sentences)


def in_full(findings: Findings) -> Iterator[str]:
    """The answer to "Do the disease models agree?"."""
    first, *others = findings.study.structures
    same = all(findings.choice(first).is_same(findings.choice(other)) for other in others)
    signs = {other: found for other in others if (found := opposed(findings, other))}
    split = _split_steps(findings)
    if same and not signs and not split:
        yield "Yes. They make the same choice, and each change quoted here goes the same way."
        return
    if same:
        yield "Only in part. They make the same choice."
    else:
        kinds = {(findings.choice(s).recommended or {}).get("kind") for s in (first, *others)}
        yield "Only in part. Each has its own schedules." if kinds == {BY_RISK} else "No."
        for structure in findings.study.structures:
            row = findings.choice(structure).recommended
            advice = row["schedule"] if row else "no option, as none stays within the limit"
            yield f"{capital(model_words(structure))} favours {advice}."
    for other, names in signs.items():
        models = f"{model_words(first)} and {model_words(other)}"
        yield f"{capital(models)} differ on whether {joined(names)} rise or fall."
    for step in split:
        paying = [
            model_words(s) for s, r in by_step(findings)[step].items() if r["verdict"] == GAIN
        ]
        yield f"{STEPS[step]} pays only in {joined(paying)}."


def table(findings: Findings) -> Rows:
    """Each structure's recommended option, against the current policy in every structure."""
    structures = findings.study.structures
    chosen = (findings.choice(structure).recommended for structure in structures)
    header = ["Option", "Disease model", "Deaths", findings.health.amount, "Cost", "Gain a person"]
    rows = []
    for name in dict.fromkeys(row["strategy"] for row in chosen if row):
        for structure in structures:
            if row := findings.choice(structure).named(name):
                rows.append([_label(row), model_title(structure), *_changes(row)])
    return [header, *rows]


def _label(row: Row) -> str:
    return capital(row["schedule"]) + ("" if row["within"] else " (over the limit)")


def _changes(row: Row) -> list[str]:
    forms = {"crc_deaths": "+z.1f", "qalys_gained": "+z.1f", "cost": "+z,.0f"}
    return [
        *(cell(row[f"{name}_difference"], form) for name, form in forms.items()),
        gain_cell(row),
    ]
