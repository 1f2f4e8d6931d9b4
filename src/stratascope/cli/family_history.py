"""`stratascope family-history`."""

from pathlib import Path
from typing import Annotated

import typer

from stratascope.cli.options import EVIDENCE, FiguresFolder, Json


def _share(meaning: str) -> typer.models.OptionInfo:
    return typer.Option(min=0, max=1, metavar="SHARE", help=f"{meaning} [default: the paper's]")


def family_history(
    uptakes: Annotated[
        Path | None,
        typer.Argument(metavar="[TABLE]", help="Pairs of uptake_history and uptake_others to try."),
    ] = None,
    efficacy: Annotated[float | None, _share("Cancers that screening prevents.")] = None,
    uptake_history: Annotated[float | None, _share("Uptake with an observed history.")] = None,
    uptake_others: Annotated[float | None, _share("Uptake without one.")] = None,
    generations: Annotated[int, typer.Option(min=1, max=1000, help="How many to follow.")] = 3,
    out: FiguresFolder = EVIDENCE,
    as_json: Json = False,
) -> None:
    """Show how screening hides family history, and shrinks its observed relative risk."""
    from stratascope.estimators.family_history import estimate_family_history
    from stratascope.report.charts.family_history import figures
    from stratascope.report.evidence import print_frame, publish

    result = estimate_family_history(
        uptakes,
        efficacy=efficacy,
        uptake_history=uptake_history,
        uptake_others=uptake_others,
        generations=generations,
    )
    text = publish(out, "family_history", result._asdict(), figures(result))
    if as_json:
        print(text)
        return
    shown = result.by_generation.drop(columns="risk_of_others")
    print_frame(shown, dict.fromkeys(shown.columns[1:], ".5f"))
    print(f"Generation {generations} by uptake, and the figures, are in {out}")
