"""report.html, and its figures as files."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from stratascope.calibration.targets import fit_rows
from stratascope.economics.draws import Draws
from stratascope.economics.names import AT_WTP
from stratascope.economics.resampling import Samples
from stratascope.files import write_text
from stratascope.report import headline, verdict
from stratascope.report.charts import policy, risk, uncertainty
from stratascope.report.explorer import explorer_data
from stratascope.report.figure import Figure
from stratascope.report.findings import Findings
from stratascope.report.results import Results, opening
from stratascope.report.templating import render
from stratascope.storage.formats import attributes
from stratascope.study import Study
from stratascope.study.cautions import us_inputs

Rows = list[list[str]]


def write_report(out: Path) -> list[Path]:
    """Returns the files that it wrote."""
    results, findings, written = Results(out), Findings(out), [out / "report.html"]
    study, samples, policies = results.study, Samples(results.replicates()), results.policy
    schedules, tiers, fit = map(results.table, ("simple_policies", "risk_tiers", "calibration"))

    def drawn(figures: Iterable[Figure]) -> list[dict[str, str]]:
        shown = []
        for figure in figures:
            shown.append({"caption": figure.caption, "svg": figure.save(out / "figures")})
            written.extend(out / f"figures/{figure.name}.{kind}" for kind in ("svg", "csv"))
        return shown

    at_wtp = policy.chosen(policies, AT_WTP)
    page = render(
        "report.html",
        study=study,
        **opening(findings),
        scenarios=headline.titled_scenarios(findings),
        scenario_units=headline.scenario_units(findings),
        population=[*verdict.population(findings), *risk.mappings(study)],
        us_inputs=us_inputs(study),
        held_fixed=Draws(study).held_fixed() if study.uncertainty.draws else [],
        near_ties=at_wtp.weight @ at_wtp.near_tie,
        explorer=explorer_data(samples, study),
        still_map=drawn([policy.policy_map(samples, policies)]),
        gains=drawn([policy.against_uniform(findings), *policy.by_scenario(findings)]),
        axes=drawn(policy.along_the_axes(samples, policies, study)),
        accuracy=drawn(risk.by_auc(findings, policies)),
        risks=drawn([*risk.distributions(samples.cube), *risk.copula(study)]),
        simple=drawn([policy.simple_policies(schedules, tiers)]),
        simple_tables={
            "schedules": _simple(schedules, findings, study),
            "tiers": _simple(tiers, findings, study),
        },
        sensitivity=drawn(uncertainty.sensitivity(results) if study.uncertainty.draws else ()),
        calibration=drawn(uncertainty.calibration(fit)),
        fit=fit_rows(fit),
        assumptions=_assumptions(study, findings),
        prices=_prices(study),
        provenance=_provenance(study, attributes(out / "outcomes.zarr") or {}),
    )
    write_text(written[0], page)
    return written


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


def _assumptions(study: Study, findings: Findings) -> Rows:
    economics, screening, history = study.economics, study.screening, study.natural_history
    effects = (
        economics.discount_rate
        if economics.effect_discount_rate is None
        else economics.effect_discount_rate
    )
    rows = [
        ["Assumption", "Value"],
        ["Willingness to pay", f"{findings.money(economics.wtp)} per QALY"],
        ["Risk test", f"{findings.money(economics.risk_test_cost)} a person, at 40"],
        [
            "Discounting, to age 40",
            f"costs {economics.discount_rate:.1%}, effects {effects:.1%} a year",
        ],
        ["Strategies to choose from", str(len(study.base_strategies))],
        ["Adherence", ", ".join(f"{k.replace('_', ' ')} {v:.0%}" for k, v in screening.adherence)],
        ["Adenoma onset", f"{history.multiplier:g} times that of the calibration targets"],
        ["Variance of true risk", f"{history.risk_variance:g}"],
        [
            "Surveillance",
            f"until {screening.surveillance_end}, at intervals of "
            f"{', '.join(str(rule.interval) for rule in screening.surveillance)} years by finding, "
            + (
                "never longer than the schedule's own"
                if screening.cap_surveillance
                else "whatever the schedule"
            ),
        ],
    ]
    for name in dict.fromkeys(
        test for strategy in study.base_strategies for test in strategy.tests
    ):
        test = screening.tests[name]
        sensitivity = ", ".join(f"{k.replace('_', ' ')} {v:.1%}" for k, v in test.sensitivity)
        rows.append(
            [
                name.capitalize(),
                f"specificity {test.specificity:.1%}; sensitivity per {test.per}: {sensitivity}",
            ]
        )
    return rows


def _prices(study: Study) -> Rows:
    economics = study.economics
    return [["Item", f"Price ({economics.currency})", "QALYs lost"]] + [
        [
            item.replace("_", " "),
            ", ".join(f"{price:,.2f} from {age}" for age, price in sorted(by_age.items())),
            f"{economics.disutilities[item]:g}" if item in economics.disutilities else "",
        ]
        for item, by_age in economics.all_prices.items()
    ]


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
