"""Figures of the probabilistic sensitivity analysis, and of the calibration that it starts from."""

from collections.abc import Iterator

import altair as alt
import pandas as pd

from stratascope.report.figure import ORANGE, Figure, lines, number_axis, zero_line
from stratascope.report.findings import POLICY_LABELS
from stratascope.report.results import Results

TORNADO = 10  # parameters
CURVES = {
    "incidence": "Cases (per 100,000 person-years)",
    "prevalence": "People with an adenoma (share)",
}


def sensitivity(results: Results) -> Iterator[Figure]:
    currency = results.study.economics.currency
    wtp, benefit = f"Willingness to pay ({currency} per QALY)", f"({currency} per 1000 people)"
    data = results.table("acceptability").replace(
        {"policy": POLICY_LABELS | {"stratified": "Stratified", "best_uniform": "Another uniform"}}
    )
    chart = lines(
        data,
        {"wtp": wtp, "probability": "Chance of being the best (share of draws)"},
        "policy",
        points=False,
    )
    yield Figure("acceptability", "Each policy's chance of the highest net benefit.", data, chart)
    data = results.table("evpi")
    chart = lines(data, {"wtp": wtp, "evpi": f"EVPI {benefit}"}, points=False)
    yield Figure(
        "evpi",
        "The value of perfect information for choosing the policy.",
        data,
        chart,
    )

    data = results.table("evppi")
    swing = (data.gain_at_high - data.gain_at_low).abs()
    data = data.loc[swing.nlargest(TORNADO).index]
    data["parameter"] = data.parameter.str.replace("_", " ")
    if len(data):
        base = alt.Chart().encode(
            alt.Y("parameter:N", title=None).scale(domain=data.parameter.tolist())
        )
        x = number_axis(alt.X, "gain_at_low", ["Gain over the best uniform strategy", benefit])
        bars = base.mark_bar().encode(x, x2="gain_at_high:Q")
        high = base.mark_point(color=ORANGE, filled=True, opacity=1, size=60).encode(
            x="gain_at_high:Q"
        )
        caption = (
            "What stratifying gains across each parameter's 95% range. The dot is the high end."
        )
        yield Figure(
            "tornado",
            caption,
            data,
            (bars + high + zero_line("x")).properties(width=220, height=alt.Step(22)),
        )


def calibration(fit: pd.DataFrame) -> Iterator[Figure]:
    for target, title in CURVES.items():
        rows = fit[fit.target == target].rename(
            columns={"group": "age", "observed": "Target", "model": "Model"}
        )
        data = rows.melt("age", ["Model", "Target"], "kind")
        base = alt.Chart().encode(
            alt.X("age:O", title="Age (years)", sort=None).axis(labelAngle=0, labelOverlap=True),
            alt.Y("value:Q", title=title),
            alt.Color("kind:N"),
        )
        model = base.mark_line().transform_filter(alt.datum.kind == "Model")
        targets = base.mark_point(filled=True, size=60, opacity=1).transform_filter(
            alt.datum.kind == "Target"
        )
        yield Figure(
            f"calibration_{target}",
            f"The fit to {target} without screening.",
            data,
            (model + targets).properties(width=340),
        )
