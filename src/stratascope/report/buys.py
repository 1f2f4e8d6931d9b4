"""Measures beside other improvements: what each gains, and the most that it is worth paying."""

from stratascope.names import BY_RISK, GAIN, LOTS, MEASURE, verdict
from stratascope.report.cells import Rows, cell, gain_cell
from stratascope.report.findings import Findings
from stratascope.report.options import in_short, marked
from stratascope.storage.tables import Row

EACH = {
    "per_person": "a person",
    "per_invitation": "an invitation",
    "per_positive_test": "a positive test",
    "per_colonoscopy": "a colonoscopy",
    "per_year": "a year",
}
MOST_IN_BRIEF = 7


def _prices(findings: Findings, row: Row) -> dict[str, float]:
    """By unit. Empty for an option without a cost of its own."""
    economics = findings.study.economics
    if row["kind"] == BY_RISK:
        return {"per_person": economics.risk_test_cost}
    cost = economics.measure_costs[row["strategy"]] if row["kind"] == MEASURE else ()
    return {unit: price for unit, price in cost if price}


def _amounts(findings: Findings, row: Row, by_unit: dict[str, float], digits: int = 2) -> str:
    each, measure = EACH, None
    if row["kind"] == MEASURE:
        measure = findings.study.strategy(row["strategy"]).measure
    if measure and measure.groups:
        each = EACH | {"per_person": "for each person it covers"}
    return " plus ".join(
        f"{findings.money(x, digits=digits)} {each[unit]}" for unit, x in by_unit.items()
    )


def most(findings: Findings, row: Row) -> str:
    """In the units in which it is priced. Several prices keep their proportions."""
    if row["worth"] <= 0:
        return "nothing"
    if verdict(row["worth"], row["worth_se"]) != GAIN:
        return "not clearly anything"
    if row["own_cost"] > 0:
        times = row["worth"] / row["own_cost"]
        return _amounts(findings, row, {u: times * x for u, x in _prices(findings, row).items()})
    return _amounts(findings, row, {"per_person": row["worth_per_person"]})


def table(findings: Findings, structure: str | None = None, brief: bool = False) -> Rows:
    structure = structure or findings.study.structures[0]
    choice, rows = findings.choice(structure), findings.table("buys", structure)

    def named(row: Row) -> str:
        return marked(choice.named(row["strategy"]) or {})

    if brief:
        rows = [row for row in rows if row["kind"] == MEASURE]
        header = ["Against the current policy", "Gain a person", "Worth paying"]
        return [
            header,
            *([named(r), gain_cell(r), most(findings, r)] for r in rows[:MOST_IN_BRIEF]),
        ]
    changes = {"qalys_gained": "+z.1f", "crc_deaths": "+z.1f", "colonoscopies": "+z,.0f"}
    header = ["Option", "Gain a person", findings.health.amount, "Cancer deaths", "Colonoscopies"]
    return [[*header, "Its own price", "The most worth paying"]] + [
        [
            named(row),
            gain_cell(row),
            *(cell(row[f"{name}_difference"], form) for name, form in changes.items()),
            _amounts(findings, row, _prices(findings, row), 6) or "none",
            most(findings, row),
        ]
        for row in rows
    ]


def against(findings: Findings) -> list[str]:
    """A sentence for each price that is not justified against the current policy."""
    choice, sentences = findings.choice(), []
    for row in findings.table("buys", findings.study.structures[0]):
        what, other = in_short(choice.named(row["strategy"]) or {}), choice.named(row["against"])
        if row["against"] == LOTS:
            sentences.append(
                "Drawing lots between simpler options could also fill the limit. So a policy by "
                "risk or group that is made to fit it is worth only what it gains over that."
            )
        elif other and not other["current"]:
            if row["kind"] == BY_RISK:
                what = "the risk test" + ("" if row["within"] else " with no limit")
            sentences.append(
                f"For {what}, only the gain over {in_short(other)} is worth paying for."
            )
        if len(_prices(findings, row)) > 1:
            sentences.append("Where an option has several prices, all rise in proportion.")
    return list(dict.fromkeys(sentences))


def in_brief(findings: Findings) -> str:
    """Empty for a study without measures."""
    rows = findings.table("buys", findings.study.structures[0])
    if not (measures := [row for row in rows if row["kind"] == MEASURE]):
        return ""
    paying = [row for row in measures if verdict(row["gain"], row["gain_se"]) == GAIN]
    if not paying:
        which = "The measure is not" if len(measures) == 1 else "None of the measures is"
        return f"{which} clearly better than the current policy, at the price that you gave."
    best = next((row for row in paying if row["within"]), paying[0])
    subject, gain = findings.option_words(best["strategy"]), findings.change(best)
    lead = f"With {subject}, screening"
    if len(measures) > 1:
        among = "" if best is paying[0] else " within the limit"
        lead = (
            f"Of the {len(measures)} measures, the best{among} is {subject}. With that, screening"
        )
    words = [f"{lead} {gain} over today."]
    if (base := findings.choice().named(best["against"])) and not base["current"]:
        words.append(f"Without the measure, {in_short(base)} {findings.change(base)}.")
    if verdict(best["worth"], best["worth_se"]) == GAIN:
        words.append(f"The most worth paying for the measure is {most(findings, best)}.")
    else:
        words.append("The measure itself is not clearly worth paying for.")
    if not best["within"]:
        words.append("It exceeds the limit.")
    return " ".join(words)
