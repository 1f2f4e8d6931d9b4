"""What the draws say of the recommendation, and why they may say too little."""

import math
from collections.abc import Iterator
from statistics import median

from stratascope.names import FOR_EVERYONE, PER
from stratascope.report.cells import Rows, cell
from stratascope.report.findings import Findings
from stratascope.report.parameters import parameter_words
from stratascope.storage.tables import CHANCES, Row
from stratascope.study.wording import at_most, capital, joined, model_words

CONVERGED = 1.1  # R-hat
ENOUGH = 400  # effective draws from the posterior
FEW_DRAWS = 100
CLEAR_OF_CHANCE = 2  # times what shuffled parameters seem to be worth
MOST_NAMED = 6


def drawn(findings: Findings, option: Row, structure: str | None = None) -> Row | None:
    """Its row of option_uncertainty.csv."""
    rows = findings.table("option_uncertainty", structure)
    return next((row for row in rows if row["strategy"] == option["strategy"]), None)


def _unconverged(findings: Findings, structure: str) -> str:
    """What shows that its posterior is poorly sampled. Empty if nothing does."""
    rows = findings.table("posterior", structure)
    r_hat = max((row["r_hat"] for row in rows if not math.isnan(row["r_hat"])), default=1)
    if r_hat > CONVERGED:
        return f"R-hat up to {r_hat:.2f}"
    effective = median(row["ess"] for row in rows) if rows else math.inf
    is_enough = effective >= min(findings.study.uncertainty.draws, ENOUGH) / 2
    return "" if is_enough else f"effective sample size {effective:.0f}"


def cautions(findings: Findings) -> Iterator[tuple[str, str]]:
    """Each with what the modeller can do about it."""
    study = findings.study
    if not findings.table("uncertainty"):
        return
    poor = {s: found for s in study.structures if (found := _unconverged(findings, s))}
    if poor:
        models = joined([f"{model_words(structure)} ({poor[structure]})" for structure in poor])
        yield (
            f"The draws have not converged for {models}, so the intervals may be too narrow.",
            "Raise uncertainty.posterior_steps.",
        )
    if fixed := [row["input"] for row in findings.table("held_fixed")]:
        yield (
            "The draws hold these inputs fixed, so the answer is less sure than it looks: "
            f"{at_most(MOST_NAMED, fixed)}.",
            "Give them a spread in uncertainty.parameters.",
        )
    if study.uncertainty.draws < FEW_DRAWS:
        yield f"With only {study.uncertainty.draws} draws, intervals and chances are rough.", ""


def in_draws(findings: Findings, recommended: Row, subject: str) -> str:
    if not (row := drawn(findings, recommended)):
        return ""
    draws = f"{findings.study.uncertainty.draws:,} draws of the uncertain inputs"
    words = f"{subject} is the best option in {row['probability_best']:.0%} of {draws}"
    if not recommended["current"]:
        today = "today's" if findings.choice().screens_today else "no screening"
        words += f", and beats {today} in {row['probability_gain']:.0%}"
    competing = (r for r in findings.table("option_uncertainty") if r["expected_loss"] >= 0)
    least = min(competing, key=lambda each: each["expected_loss"])
    if (behind := (row["expected_loss"] - least["expected_loss"]) / PER) >= 0.5:
        other = findings.option_words(least["strategy"])
        return (
            f"{words}; on average over them, {other} is {findings.money(behind)} a person better."
        )
    return f"{words}."


def over_limits(findings: Findings, option: Row) -> str:
    if not (row := drawn(findings, option)):
        return ""
    return " ".join(
        f"The chance of exceeding the {limit} in some year is {row[column]:.0%}."
        for limit, column in CHANCES.items()
        if row[column] >= 0
    )


def leans_on(findings: Findings) -> str:
    """Only if knowing the input is worth clearly more than chance would make it seem."""
    rows = [] if findings.study.uncertainty.to_collect else findings.table("evppi")
    if not rows or not rows[0]["evppi"] > max(
        CLEAR_OF_CHANCE * rows[0]["evppi_by_chance"], PER / 2
    ):
        return ""
    words = parameter_words(findings.study, rows[0]["parameter"])
    return f"The choice leans most on this input: {words}."


def worth_of_knowing(findings: Findings) -> str:
    wtp = findings.study.economics.wtp
    row = min(findings.table("evpi"), key=lambda row: abs(row["wtp"] - wtp))
    if math.isnan(row["evpi"]):
        return ""
    words = (
        "Knowing every uncertain input before choosing would be worth "
        f"{findings.money(row['evpi'] / PER)} a person: the expected value of perfect information."
    )
    choice = findings.choice()
    is_free = not (choice.is_limited or findings.change_year)
    if is_free and any(row["kind"] not in FOR_EVERYONE for row in choice.rows):
        words += (
            " That includes changing who gets which schedule, which the expected losses do not."
        )
    if findings.study.uncertainty.to_collect and findings.table("expansion"):
        words += " That leaves out the worth of learning that a larger plan would fit the capacity."
    return words


def table(findings: Findings, part: Row | None = None) -> Rows:
    """The options that are best in some draw, with the recommended and the current one.

    Or `part` alone, an option for a share of the people, which does not compete.
    """
    header = ["Option", "Chance of being best", "Expected loss", "Gain over today"]
    limits = [limit for limit in CHANCES if getattr(findings.study.programme, limit, None)]
    chances = (f"Chance of exceeding the {limit}" for limit in limits)
    rows = [[*header, findings.health.benefit, "Cost", "Cancer deaths", *chances]]
    for option in [part] if part else findings.choice().rows:
        row = drawn(findings, option)
        if row and (
            part or row["probability_best"] > 0 or option["recommended"] or option["current"]
        ):
            figures = ("gain", PER, "z,.0f"), ("qalys_gained", 1, "z.1f"), ("cost", 1, ",.0f")
            rows.append(
                [
                    capital(option["schedule"]),
                    cell(row["probability_best"], ".0%") or "over the limit",
                    cell(row["expected_loss"] / PER, ",.0f"),
                    *(_interval(row, *each) for each in (*figures, ("crc_deaths", 1, ".1f"))),
                    *(cell(row[CHANCES[limit]], ".0%") for limit in limits),
                ]
            )
    return [[row[0], *row[3 : len(header) + 3]] for row in rows] if part else rows


def _interval(row: Row, name: str, per: float, form: str) -> str:
    mean, low, high = (cell(row[f"{name}_{end}"] / per, form) for end in ("mean", "low", "high"))
    return mean if low == high else f"{mean}\n({low} to {high})"
