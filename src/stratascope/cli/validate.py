"""`stratascope validate`."""

from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer

from stratascope.cli.options import EVIDENCE, Cores, FiguresFolder, Json, OnCluster, Settings
from stratascope.cli.runners import runner_for


def validate(
    settings: Settings = None,
    out: FiguresFolder = EVIDENCE,
    page: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the table as a Markdown page.")
    ] = None,
    as_csv: Annotated[
        Path | None,
        typer.Option("--table", metavar="FILE", help="Also write it as CSV, as reports read it."),
    ] = None,
    as_json: Json = False,
    cores: Cores = None,
    cluster: OnCluster = None,
) -> None:
    """Set the model beside outside evidence. Takes about five minutes."""
    from stratascope.evidence import validation
    from stratascope.files import write_text
    from stratascope.report.evidence import publish
    from stratascope.report.terminal import print_rows, say
    from stratascope.report.validation import (
        forest,
        markdown,
        overview,
        scores,
        sections,
        shipped_table,
        tally,
    )
    from stratascope.study import load_study

    with runner_for("validate", load_study(settings=settings or ()), cores, cluster) as runner:
        table = validation.compare_with_evidence(settings or (), runner)
    figures = {"validation": overview(table), "trials": forest(table)}
    text = publish(out, "validation", {"rows": table}, figures)
    if page:
        for name, figure in zip(("overview", "trials"), figures.values(), strict=True):
            write_text(page.with_name(f"{page.stem}_{name}.svg"), figure.svg(name))
        write_text(page, markdown(table, quote(page.stem)))
    if as_csv:
        write_text(as_csv, shipped_table(table))
    if as_json:
        print(text)
        return
    for source, rows in sections(table, "{} MISS").items():
        say(source)
        width = sum(name not in validation.ESTABLISHED for name in rows[0])
        print_rows([row[:width] for row in rows], text_columns=2)
    say(tally(table).replace("`", ""))
    each = "; ".join(f"{structure} {score}" for structure, score in scores(table).items())
    say(f"Figures of screening studies that match, with each left out of pathways' fit: {each}.")
