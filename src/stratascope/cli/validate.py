"""`stratascope validate`."""

from pathlib import Path
from typing import Annotated

import typer

from stratascope.cli.options import EVIDENCE, FiguresFolder, Json, Settings

NUMBERS = ("model", "published", "match_from")


def validate(
    settings: Settings = None,
    out: FiguresFolder = EVIDENCE,
    page: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the table as a Markdown page.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Set the model beside outside evidence. Takes a minute or two."""
    from stratascope.evidence import validation
    from stratascope.files import write_text
    from stratascope.report.evidence import print_frame, publish
    from stratascope.report.validation import figure, markdown, sections, tally

    table = validation.validate(settings or ())
    text = publish(out, "validation", {"rows": table}, {"validation": figure(table)})
    if page:
        write_text(page, markdown(table))
    if as_json:
        print(text)
        return
    for title, by_source in sections(table).items():
        for source, rows in by_source.items():
            print(f"{title}: {source}")
            print_frame(
                rows[["quantity", "basis", "verdict", *NUMBERS]], dict.fromkeys(NUMBERS, "")
            )
    print(tally(table))
