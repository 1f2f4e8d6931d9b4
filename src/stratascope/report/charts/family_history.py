"""Figures of how screening hides family history."""

from matplotlib.axes import Axes

from stratascope.estimators.family_history import FamilyHistoryResult
from stratascope.report.figure import Figure, lines, name_axis

RATIO = "Observed relative risk"


def figures(result: FamilyHistoryResult) -> dict[str, Figure]:
    def by_generation(axes: Axes) -> None:
        titles = {"generation": "Generation (screening starts in 2)", "relative_risk": RATIO}
        lines(axes, result.by_generation, titles)

    def by_uptake(axes: Axes) -> None:
        grid = result.by_uptake.pivot_table(
            "relative_risk", "uptake_history", "uptake_others", dropna=False
        )
        cells = axes.imshow(grid, "cividis", origin="lower", aspect="auto", interpolation="none")
        axes.figure.colorbar(cells, axes.inset_axes((1.04, 0, 0.04, 1)), label=RATIO)
        for axis, shares, title in (
            (axes.xaxis, grid.columns, "Uptake without an observed history"),
            (axes.yaxis, grid.index, "Uptake with one"),
        ):
            name_axis(axis, [f"{share:.0%}" for share in shares], title, most=11)

    return {
        "family_history_by_generation": Figure(
            "The relative risk of a family history, as each generation would observe it.",
            result.by_generation,
            by_generation,
        ),
        "family_history_by_uptake": Figure(
            f"The same in generation {result.settings.generation}, by uptake.",
            result.by_uptake,
            by_uptake,
            (420, 300),
        ),
    }
