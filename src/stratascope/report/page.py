"""report.html."""

import json
from collections.abc import Iterator
from typing import Any

from stratascope.calibration.targets import fit_rows
from stratascope.names import AT_WTP
from stratascope.population.copula import LEEWAY
from stratascope.population.groups import whole_true_risk
from stratascope.report import (
    agreement,
    buys,
    equity,
    expansion,
    ladder,
    limits,
    local_figures,
    options,
    programme,
    risk_tables,
    rules,
    scenarios,
    sureness,
    tailoring,
    thresholds,
)
from stratascope.report.cells import Rows
from stratascope.report.changed_inputs import of_scenarios
from stratascope.report.charts.names import has_ladder, sections
from stratascope.report.findings import Findings
from stratascope.report.inputs_section import inputs_section
from stratascope.report.limitations import limitations
from stratascope.report.opening import opening
from stratascope.report.results import Results
from stratascope.report.simple_policies import simple_tables
from stratascope.report.templating import render
from stratascope.study import Study
from stratascope.study.wording import model_words

RESHAPED = 0.001  # a smaller share of people is not worth a sentence


def page(results: Results, explorer: str) -> str:
    """`explorer` is the policy map's data, as JSON that is safe inside a page."""
    study, findings = results.study, Findings(results)
    tailors, several = has_ladder(study) or study.population.has_score, len(study.structures) > 1
    ties = thresholds.sentences(findings)
    shown = opening(findings)
    below = [*ties, expansion.answer(findings), local_figures.answer(findings)]
    return render(
        "report.html",
        study=study,
        health=findings.health,
        model=model_words(study.structures[0]),
        shown=shown._replace(notes=[note for note in shown.notes if note not in below]),
        **{section: list(map(results.figure, names)) for section, names in sections(study).items()},
        ties=ties,
        expansion=_expansion(findings),
        local=_local_figures(findings),
        limited=findings.limits,
        all_options={
            model_words(s): options.whole(findings.choice(s), findings.health)
            for s in study.structures
        },
        agreement=list(agreement.in_full(findings)) if several else [],
        agreement_rows=agreement.table(findings) if several else [],
        scenario_rows={
            model_words(s): scenarios.table(findings, s)
            for s in study.structures
            if study.scenarios
        },
        scenario_changes=of_scenarios(study),
        draws=_draws(findings) if study.uncertainty.draws else None,
        programme=_programme(findings) if study.programme else None,
        everyone=findings.everyone if findings.change_year else "",
        buys=_buys(findings) if study.measures else None,
        equity=_equity(findings) if findings.compares_groups else None,
        maps=study.population.audience.classes,
        tailors=tailors,
        tailoring=tailoring.answers(findings) if tailors else [],
        side_by_side=ladder.side_by_side(findings),
        card=rules.leading(findings),
        cards=rules.cards(findings),
        rules_table=rules.table(findings),
        score=_score(findings) if study.population.has_score else None,
        explorer=explorer,
        limitations=limitations(findings),
        inputs=inputs_section(study),
        fits={model_words(s): fit_rows(results.table("calibration", s)) for s in study.structures},
        provenance=_provenance(results),
    )


def _draws(findings: Findings) -> dict[str, Any]:
    worth = [sureness.worth_of_knowing(findings), sureness.leans_on(findings)]
    if part := expansion.offered_to_some(findings):
        worth = [expansion.part_in_draws(findings), "Its row is as if everyone were invited."]
    return {
        "rows": sureness.table(findings, part),
        "is_part": bool(part),
        "worth": " ".join(worth),
        "held_fixed": [row["input"] for row in findings.table("held_fixed")],
    }


def _expansion(findings: Findings) -> dict[str, Any] | None:
    if not (rows := expansion.table(findings)):
        return None
    return {"answer": expansion.answer(findings), "rows": rows, "units": expansion.units(findings)}


def _local_figures(findings: Findings) -> dict[str, Any] | None:
    if not (answer := local_figures.answer(findings)):
        return None
    rows, units = local_figures.table(findings), local_figures.units(findings)
    return {"answer": answer, "rows": rows, "units": units}


def _buys(findings: Findings) -> dict[str, Any]:
    return {
        "answer": buys.in_brief(findings),
        "tables": {model_words(s): buys.table(findings, s) for s in findings.study.structures},
        "against": buys.against(findings),
    }


def _equity(findings: Findings) -> dict[str, Any]:
    shown = equity.shortlist(findings)
    return {
        "answers": equity.answers(findings),
        "shortlist": equity.options_table(findings, shown),
        "all": equity.options_table(findings),
        "by_group": [(options.marked(row), equity.by_group(findings, row)) for row in shown],
    }


def _programme(findings: Findings) -> dict[str, Any]:
    answers = [*programme.answers(findings), *limits.answers(findings)]
    if start := expansion.in_part(findings):
        rest = "The figures below are for everyone. For this start's years, add it as a mix."
        answers.insert(0, ("What fits the capacity?", f"{start} {rest}"))
    return {
        "answers": answers,
        "years": programme.year_rows(findings),
        "year_units": programme.year_units(findings),
        "changes": programme.change_rows(findings),
        "colonoscopies": programme.COLONOSCOPIES[programme.counted(findings)],
        "observed": programme.observed_rows(findings),
        "plans": limits.plan_rows(findings),
    }


def _score(findings: Findings) -> dict[str, Any]:
    at_wtp = findings.groups(AT_WTP)
    return {
        "near_ties": at_wtp.weight[at_wtp.near_tie].sum(),
        "policies": risk_tables.policies(findings),
        "policy_units": risk_tables.policy_units(findings),
        "scenarios": risk_tables.scenarios(findings),
        "scenario_units": risk_tables.scenario_units(findings),
        "simple_tables": simple_tables(findings),
        "population": [*tailoring.population(findings), *mapping_notes(findings.study)],
    }


def mapping_notes(study: Study) -> Iterator[str]:
    """Says where the copula was not enough."""
    populations = [case.population for case in study.cases.values()]
    history = study.model(study.structures[0]).history
    risks = [
        (study.case_title(name), whole_true_risk(population, history))
        for i, (name, population) in enumerate(zip(study.cases, populations, strict=True))
        if population not in populations[:i]
    ]
    if errors := [f"{r.copula_error:.0%} ({case})" for case, r in risks if r.shifted]:
        yield (
            f"The copula would put a group's true CRC risk off its predicted one by "
            f"{', '.join(errors)}, where we allow {LEEWAY:.0%}. "
            "So a mapping that keeps each group's mean is used instead."
        )
    if shares := [f"{r.reshaped:.1%} ({case})" for case, r in risks if r.reshaped > RESHAPED]:
        yield (
            "The groups differ by more than the model's distribution of true risk allows, so "
            f"that distribution is changed for some people: {', '.join(shares)}."
        )


def _provenance(results: Results) -> Rows:
    simulation, attrs = results.study.simulation, results.provenance
    software = ", ".join(
        f"{name} {version}" for name, version in json.loads(attrs["software"]).items()
    )
    return [
        ["Provenance", "Value"],
        [
            "Simulated lives",
            f"{simulation.people:,} in {simulation.batches} batches, {simulation.method} method",
        ],
        ["Seed", str(simulation.seed)],
        ["Software", software],
        ["Store format", str(attrs["format_version"])],
    ]
