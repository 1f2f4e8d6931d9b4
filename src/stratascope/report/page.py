"""report.html."""

import json
from collections.abc import Iterator

from stratascope.analysis.draws import Draws
from stratascope.analysis.names import AT_WTP
from stratascope.calibration.targets import fit_rows
from stratascope.population.copula import LEEWAY
from stratascope.population.groups import whole_true_risk
from stratascope.report import answer, headline, limits, programme, rules
from stratascope.report.agreement import side_by_side
from stratascope.report.cells import Rows
from stratascope.report.charts.names import sections
from stratascope.report.findings import Findings
from stratascope.report.inputs_section import inputs_section
from stratascope.report.results import Results
from stratascope.report.simple_policies import simple_tables
from stratascope.report.templating import render
from stratascope.study import Study

RESHAPED = 0.001  # a smaller share of people is not worth a sentence


def page(results: Results, explorer: str) -> str:
    """`explorer` is the policy map's data, as JSON that is safe inside a page."""
    study, findings = results.study, Findings(results)
    at_wtp = findings.groups(AT_WTP)
    return render(
        "report.html",
        study=study,
        **answer.opening(findings),
        **{section: list(map(results.figure, names)) for section, names in sections(study).items()},
        scenarios=headline.titled_scenarios(findings),
        scenario_units=headline.scenario_units(findings),
        population=[*answer.population(findings), *mapping_notes(study)],
        inputs=inputs_section(study),
        held_fixed=Draws.of(study, study.structures[0]).held_fixed()
        if study.uncertainty.draws
        else [],
        near_ties=at_wtp.weight[at_wtp.near_tie].sum(),
        explorer=explorer,
        simple_tables=simple_tables(findings),
        side_by_side=side_by_side(findings),
        year_rows=programme.year_rows(findings) if study.programme else [],
        year_units=programme.year_units(findings),
        observed_rows=programme.observed_rows(findings),
        plan_rows=limits.plan_rows(findings),
        card=rules.recommended(findings),
        cards=rules.cards(findings),
        rules_table=rules.table(findings),
        fits={s: fit_rows(results.table("calibration", s)) for s in study.structures},
        provenance=_provenance(results),
    )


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
