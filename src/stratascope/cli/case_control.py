"""`stratascope case-control`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stratascope.cli.options import EVIDENCE, FiguresFolder, Json

if TYPE_CHECKING:
    from stratascope.estimators.case_control import CaseControlResult


def case_control(
    odds_ratios: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Crude odds ratios. Default: England's guaiac test."),
    ] = None,
    sets: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Matched sets, to fit the odds ratios to.")
    ] = None,
    trial: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Cases in refusers and uninvited. Default: Nottingham."),
    ] = None,
    rates: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Unscreened incidence by age. Default: the model's."),
    ] = None,
    uptake: Annotated[
        float | None,
        typer.Option(metavar="P", help="The share who take part, 0 to 1. Default: England's."),
    ] = None,
    out: FiguresFolder = EVIDENCE,
    as_json: Json = False,
) -> None:
    """Estimate a programme's effect by time since the last test."""
    from stratascope.estimators.case_control import estimate_case_control
    from stratascope.report.charts.case_control import figures
    from stratascope.report.evidence import publish

    result = estimate_case_control(
        odds_ratios=odds_ratios, sets=sets, trial=trial, rates=rates, uptake=uptake
    )
    text = publish(out, "case_control", result._asdict(), figures(result))
    if as_json:
        print(text)
    else:
        _show(result)
        print(f"The figures are in {out}")


def _show(result: CaseControlResult) -> None:
    from stratascope.report.terminal import say

    _table(
        "Self-selection: D is the risk in refusers over that in the uninvited",
        ["Outcome"],
        ["D (95% CI)"],
        (
            [row.outcome, _ratio(row.d, row.d_low, row.d_high)]
            for row in result.factors.itertuples()
        ),
    )
    by_days = f"Odds ratios by days since the last test, at an uptake of {result.uptake:.1%}"
    for title, frame, column in (
        (by_days, result.odds_ratios, "days"),
        ("Mean odds ratios over a year", result.yearly, "year"),
    ):
        rows = (
            [
                row["outcome"],
                f"{row['from_age']}-{row['to_age']}",
                row[column],
                _ratio(row["crude"], row.get("crude_low"), row.get("crude_high")),
                _ratio(row["corrected"], row["corrected_low"], row["corrected_high"]),
            ]
            for row in frame.dropna(axis="columns").to_dict("records")
        )
        _table(title, ["Outcome", "Ages", column.title()], ["Crude", "Corrected (95% CI)"], rows)
    if len(result.cumulative):
        _table(
            f"Cumulative risk per 100,000 from age {result.by_age.age.min()} "
            f"to {result.by_age.age.max()}",
            ["Outcome"],
            ["No programme", "Tested every round", "Fewer (95% CI)"],
            (
                [
                    name,
                    f"{without:,.0f}",
                    f"{tested:,.0f}",
                    "{:z,.0f} ({:z,.0f} to {:z,.0f})".format(*fewer),
                ]
                for name, without, tested, *fewer in result.cumulative.itertuples(index=False)
            ),
        )
    for note in (f"Population rates: {result.rates_source}.", *result.notes):
        say(note)


def _ratio(value: float, low: float | None, high: float | None) -> str:
    def short(ratio: float) -> str:
        return f"{ratio:.2f}" if ratio < 1000 else f"{ratio:.0e}"

    return short(value) + ("" if low is None or high is None else f" ({short(low)}-{short(high)})")


def _table(
    title: str, labels: list[str], numbers: list[str], rows: Iterable[Sequence[str]]
) -> None:
    from stratascope.report.terminal import print_rows, say

    say(title)
    print_rows([labels + numbers, *rows], text_columns=len(labels))
