"""report.html."""

import html
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from stratascope.analysis.draws import Draws
from stratascope.analysis.names import AT_WTP
from stratascope.calibration.targets import fit_rows
from stratascope.population.copula import LEEWAY
from stratascope.population.groups import whole_true_risk
from stratascope.report import headline, limits, programme, rules, verdict
from stratascope.report.agreement import side_by_side
from stratascope.report.assumptions import assumptions, prices
from stratascope.report.charts.names import sections
from stratascope.report.charts.sources import Sources
from stratascope.report.findings import Findings, stored_study
from stratascope.report.headline import Rows
from stratascope.report.results import opening
from stratascope.report.templating import render
from stratascope.storage.csv import read_csv
from stratascope.storage.formats import attributes
from stratascope.study import Study
from stratascope.study.cautions import us_inputs
from stratascope.study.input_summary import described

RESHAPED = 0.001  # a smaller share of people is not worth a sentence


def page(out: Path, explorer: str) -> str:
    """`explorer` is the policy map's data, as JSON that is safe inside a page."""
    sources = Sources(study := stored_study(out), out)
    findings, at_wtp = sources.findings, sources.groups(AT_WTP)

    def shown(name: str) -> dict[str, str]:
        svg = (out / f"figures/{name}.svg").read_text(encoding="utf-8")
        return {
            "svg": svg,
            "caption": html.unescape(re.findall("<desc>(.*?)</desc>", svg, re.S)[0]),
        }

    return render(
        "report.html",
        study=study,
        **opening(findings),
        **{section: list(map(shown, names)) for section, names in sections(study).items()},
        scenarios=headline.titled_scenarios(findings),
        scenario_units=headline.scenario_units(findings),
        population=[*verdict.population(findings), *mapping_notes(study)],
        us_inputs=us_inputs(study),
        inputs=[["Input", "Read from", "To check it by"]]
        + [
            [each.key, f"{each.file}{' (shipped)' * each.shipped}\n{each.taken}", each.figures]
            for each in described(study)
        ],
        held_fixed=Draws.of(study, study.structures[0]).held_fixed()
        if study.uncertainty.draws
        else [],
        near_ties=at_wtp.weight @ at_wtp.near_tie,
        explorer=explorer,
        simple_tables={
            "schedules": _simple(sources.table("simple_policies"), findings, study),
            "tiers": _simple(sources.table("risk_tiers"), findings, study),
        },
        side_by_side=side_by_side(findings),
        year_rows=programme.year_rows(findings) if study.programme else [],
        year_units=programme.year_units(findings),
        observed_rows=programme.observed_rows(findings),
        plan_rows=limits.plan_rows(findings),
        card=rules.recommended(findings),
        cards=rules.cards(findings),
        rules_table=rules.table(findings),
        fits={
            structure: fit_rows(read_csv(out / (structure if i else "") / "tables/calibration.csv"))
            for i, structure in enumerate(study.structures)
        },
        assumptions=assumptions(study, findings),
        prices=prices(study),
        provenance=_provenance(study, attributes(out / "outcomes.zarr") or {}),
    )


def mapping_notes(study: Study) -> Iterator[str]:
    """Says where the copula was not enough."""
    populations = [case.population for case in study.cases.values()]
    risks = [
        (study.case_title(name), whole_true_risk(population, study.history))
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


def _simple(table: pd.DataFrame, findings: Findings, study: Study) -> Rows:
    words = {strategy.name: strategy.words for strategy in study.all_strategies}
    rows = [[table.columns[0].capitalize(), "Gain kept", "After the risk test", "Who gets what"]]
    for row in table.itertuples(index=False):
        parts = (part.partition(" ") for part in row.who_gets_what.split("; "))
        who = "\n".join(f"{words.get(name, name)} {rest}" for name, _, rest in parts)
        figures = (
            ["", ""]
            if pd.isna(row.gain)
            else [f"{row.share_kept:z.0%}", findings.money(row.gain_after_risk_test / 1000)]
        )
        rows.append([str(row[0]), *figures, who])
    return rows


def _provenance(study: Study, attrs: dict[str, Any]) -> Rows:
    simulation = study.simulation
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
