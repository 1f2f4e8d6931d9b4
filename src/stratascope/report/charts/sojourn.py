"""Figures of test sensitivity and entry into the preclinical state, by age."""

from matplotlib.axes import Axes

from stratascope.estimators.sojourn import SojournResult
from stratascope.report.figure import BLUE, Figure, lines

BAND = "Posterior median, and 95% credible band at each age."


def figures(result: SojournResult) -> dict[str, Figure]:
    return {
        "sojourn_sensitivity": _by_age(
            result,
            "sensitivity",
            f"The chance that a screen finds a preclinical cancer. {BAND}",
            "Sensitivity (%)",
        ),
        "sojourn_transition": _by_age(
            result,
            "transition",
            f"Entry into the preclinical state, per year of age. {BAND}",
            "Become preclinical (% a year)",
        ),
    }


def _by_age(result: SojournResult, quantity: str, caption: str, title: str) -> Figure:
    """A panel for each group, since the bands are wide enough to hide each other."""
    data = result.curves[result.curves.quantity == quantity].drop(columns="quantity")

    def draw(*panels: Axes) -> None:
        for axes, (group, rows) in zip(panels, data.groupby("group", sort=False), strict=True):
            axes.fill_between(
                rows.age, 100 * rows.low, 100 * rows.high, color=BLUE, alpha=0.25, lw=0
            )
            percent = rows.assign(median=100 * rows["median"])
            lines(axes, percent, {"age": "Age (years)", "median": title}, points=False)
            axes.set(title=group, ylim=(0, 105 * data.high.max()))

    return Figure(caption, data, draw, panels=data.group.nunique())
