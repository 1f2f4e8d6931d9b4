"""stratascope frontier: dominance and ICERs for any table of strategies."""

import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from stratascope.errors import InputError


def frontier(
    table: Annotated[
        Path, typer.Argument(help="CSV, TSV or xlsx with the columns strategy, cost and effect.")
    ],
    wtp: Annotated[
        float | None,
        typer.Option(help="Willingness to pay per unit of effect: name the best strategy."),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV instead of a table.")] = False,
) -> None:
    """Find the efficient strategies of a table, and their ICERs."""
    from stratascope.tables import read_strategy_results

    if wtp is not None and not 0 <= wtp < math.inf:
        raise InputError(f"--wtp is {wtp:g}. Give a finite amount of 0 or more, such as 100000.")
    names, cost, effect = read_strategy_results(table)

    from stratascope.economics.frontier import best_strategy, frontier_table
    from stratascope.report.terminal import print_rows, printable
    from stratascope.storage.csv import csv_text

    result = frontier_table(names, cost, effect)
    if csv:
        sys.stdout.buffer.write(csv_text(result).encode())
    else:
        rows = [
            [
                name,
                status.replace("_", " "),
                f"{c:,.10g}",
                f"{e:,.10g}",
                "" if math.isnan(icer) else f"{icer:,.2f}",
            ]
            for name, c, e, status, icer in result.itertuples(index=False)
        ]
        print_rows([["Strategy", "Status", "Cost", "Effect", "ICER"], *rows], text_columns=2)
    if wtp is not None:
        best = printable(names[int(best_strategy(cost, effect, wtp))])
        typer.echo(f"Best at a willingness to pay of {wtp:,.12g}: {best}", err=csv)
