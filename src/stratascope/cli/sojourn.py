"""`stratascope sojourn`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stratascope.cli.options import EVIDENCE, FiguresFolder, Json

if TYPE_CHECKING:
    from stratascope.estimators.sojourn import SojournResult

HEADINGS = {
    "sd": "SD",
    "hpd_low": "HPD low",
    "hpd_high": "HPD high",
    "r_hat": "R-hat",
    "ess": "ESS",
}
FORMATS = dict.fromkeys(["median", "mean", *HEADINGS.values()], "z.3f") | {"ESS": ".0f"}


def sojourn(
    table: Annotated[
        Path | None,
        typer.Argument(
            metavar="[TABLE]",
            help="Columns entry_age, round, screened, screen_detected, interval_cancers, and "
            "optionally sex or group. [default: the Minnesota trial]",
        ),
    ] = None,
    interval: Annotated[float, typer.Option(metavar="YEARS", help="Between rounds.")] = 1.0,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the sampler.")] = 1,
    steps: Annotated[int, typer.Option(metavar="N", help="Kept of each walker.")] = 3000,
    model: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="YAML that changes the lifetime risk or the priors."),
    ] = None,
    out: FiguresFolder = EVIDENCE,
    as_json: Json = False,
) -> None:
    """Estimate test sensitivity and sojourn time from screening rounds."""
    from stratascope.estimators.sojourn import estimate_sojourn
    from stratascope.report.charts.sojourn import figures
    from stratascope.report.evidence import publish

    result = estimate_sojourn(table, interval=interval, seed=seed, steps=steps, model=model)
    text = publish(out, "sojourn", result._asdict(), figures(result))
    if as_json:
        print(text)
    else:
        _show(result)
        print("HPD: the shortest 95% interval. mean_sojourn is in years. Quote its median:")
        print("its mean and SD are unstable, because it has no limit as kappa nears 1.")
        print(f"The figures are in {out}")
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _show(result: "SojournResult") -> None:
    from stratascope.report.evidence import print_frame
    from stratascope.report.terminal import say

    for group, age in result.mean_entry_age.items():
        say(f"{group}: mean age at entry {age:.1f}, P(b1 > 0) = {result.p_b1_positive[group]:.3f}")
        for row in result.cancers[result.cancers.group == group].itertuples():
            print(f"  {row.kind} cancers: {row.observed} observed, {row.expected:.1f} expected")
        rows = result.summary[result.summary.group == group]
        print_frame(rows.drop(columns="group").rename(columns=HEADINGS), FORMATS)
