"""What each scenario changes, and what that does to the recommendation."""

from stratascope.names import PER
from stratascope.report.cells import Rows, cell, gain_cell
from stratascope.report.findings import Findings
from stratascope.report.options import advice, icer
from stratascope.study.cases import BASE
from stratascope.study.wording import at_most, capital, model_words

MOST_NAMED, MOST_TOLD = 3, 1  # scenarios, and those for which the new choice is spelt out


def _in_structure(findings: Findings, structure: str) -> str:
    study, base = findings.study, advice(findings.choice(structure))
    chosen = {name: advice(findings.choice(structure, name)) for name in study.scenarios}
    changed, count = [name for name in chosen if chosen[name] != base], len(chosen)
    if not changed:
        few = {1: "the scenario", 2: "both scenarios"}
        return f"holds in {few.get(count, f'all {count} scenarios')}"
    titles = [f"'{study.case_title(name)}'" for name in changed]
    share = f"{len(changed)} of {count} scenarios:" if count > 1 else "the scenario"
    new = f", to {chosen[changed[0]]}" if len(changed) <= MOST_TOLD else ""
    return f"changes in {share} {at_most(MOST_NAMED, titles)}{new}"


def in_brief(findings: Findings) -> str:
    """Whether the recommendation holds in them, in each structure."""
    if not findings.table("scenario_options"):
        return ""
    (_, words), *others = told = [
        (s, _in_structure(findings, s)) for s in findings.study.structures
    ]
    if all(each == words for _, each in others):
        return f"{'In each disease model the' if others else 'The'} recommendation {words}."
    return " ".join(f"In {model_words(structure)} the choice {each}." for structure, each in told)


def table(findings: Findings, structure: str) -> Rows:
    """What each recommends, and what would be lost there by keeping to the base case's choice."""
    study, base = findings.study, findings.choice(structure).recommended
    header = [
        "Scenario",
        "Recommended there",
        f"Cost per {findings.health.name}",
        "Gain over today",
    ]
    rows = [[*header, "Base case's choice loses"]]
    for name in (BASE, *study.scenarios):
        choice, title = findings.choice(structure, name), study.case_title(name)
        if not (row := choice.recommended):
            rows.append([title, "No way of screening stays within the limit", "", "", ""])
            continue
        loss = "not an option"
        if kept := base and choice.named(base["strategy"]):
            loss = cell(-kept["lead"] / PER, "z,.0f") if kept["within"] else "over limit"
        words = capital(row["schedule"]) + (" (current)" if row["current"] else "")
        rows.append([title, words, icer(row), "" if row["current"] else gain_cell(row), loss])
    return rows
