"""Figures of how screening hides family history."""

import altair as alt

from stratascope.estimators.family_history import FamilyHistoryResult
from stratascope.report.figure import WIDTH, Figure

RATIO = "Observed relative risk"


def figures(result: FamilyHistoryResult) -> list[Figure]:
    by_generation = (
        alt.Chart()
        .mark_line(point=True)
        .encode(
            alt.X("generation:O", title="Generation (screening starts in 2)").axis(
                labelAngle=0, labelOverlap=True, labelSeparation=4
            ),
            alt.Y("relative_risk:Q", title=f"{RATIO} (ratio)"),
        )
        .properties(width=WIDTH)
    )
    by_uptake = (
        alt.Chart()
        .mark_rect()
        .encode(
            alt.X("uptake_others:O", title="Uptake without an observed history (%)").axis(
                format=".0%", labelAngle=0, labelOverlap=True
            ),
            alt.Y("uptake_history:O", title="Uptake with one (%)", sort="descending").axis(
                format=".0%", labelOverlap=True
            ),
            alt.Color("relative_risk:Q").scale(scheme="cividis").legend(title=RATIO),
        )
        .properties(width=420, height=300)
    )
    return [
        Figure(
            "family_history_by_generation",
            "The relative risk of a family history, as each generation would observe it.",
            result.by_generation,
            by_generation,
        ),
        Figure(
            "family_history_by_uptake",
            f"The same in generation {result.settings.generation}, by uptake.",
            result.by_uptake,
            by_uptake,
        ),
    ]
