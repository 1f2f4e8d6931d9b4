"""stratascope frontier: dominance and ICERs for any table of strategies."""

import math
import shlex
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from stratascope.errors import InputError

Heading = Annotated[str | None, typer.Option(metavar="HEADING", help="The column that holds it.")]
Scale = Annotated[
    float | None,
    typer.Option(metavar="NUMBER", help="What a value of 1 stands for. [default: as headed]"),
]


def frontier(
    table: Annotated[
        Path, typer.Argument(help="Text or a workbook, with strategies, costs and effects.")
    ],
    wtp: Annotated[
        float | None,
        typer.Option(help="Willingness to pay per unit of effect: name the best strategy."),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV instead of a table.")] = False,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=VALUE", help="Read only these rows. May be repeated."),
    ] = None,
    cells: Annotated[
        str | None, typer.Option(metavar="RANGE", help="The cells that hold the table, as A5:D40.")
    ] = None,
    label: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL=MEANING", help="What a label means, or `ignore`. Repeatable."),
    ] = None,
    thousands_mark: Annotated[
        Literal[",", ".", "none"] | None,
        typer.Option(metavar="MARK", help="A comma, a point, or none."),
    ] = None,
    pool: Annotated[
        str | None, typer.Option(metavar="HEADING", help="The column of draws to average over.")
    ] = None,
    strategy: Heading = None,
    cost: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING", help="The column that holds it. Repeat it to add parts."),
    ] = None,
    effect: Heading = None,
    cost_scale: Scale = None,
    effect_scale: Scale = None,
    lower_is_better: Annotated[
        bool | None,
        typer.Option(
            "--lower-is-better/--higher-is-better",
            help="Whether the effect is a harm, such as DALYs. [default: as headed]",
        ),
    ] = None,
) -> None:
    """Find the efficient strategies of a table, and their ICERs."""
    from stratascope.tables.source import ChoiceError, Source
    from stratascope.tables.strategies import read_strategy_results

    if wtp is not None and not 0 <= wtp < math.inf:
        raise InputError(f"--wtp is {wtp:g}. Give a finite amount of 0 or more, such as 100000.")
    if not all(scale is None or 0 < scale < math.inf for scale in (cost_scale, effect_scale)):
        raise InputError("--cost-scale and --effect-scale take a number above 0, such as 1000.")
    if wrong := [choice for choice in where or () if "=" not in choice]:
        raise InputError(f"--where {wrong[0]}: write HEADING=VALUE, such as Scenario=Base.")
    if wrong := [choice for choice in label or () if "=" not in choice]:
        raise InputError(f"--label {wrong[0]}: write LABEL=MEANING, such as Kosten=cost.")
    first, *parts = dict.fromkeys(cost or [""])
    named = {"strategy": strategy, "cost": first, "effect": effect}
    source = Source(
        file=table,
        sheet=sheet,
        where=dict(choice.split("=", 1) for choice in where or ()),
        cells=cells,
        labels={text: meaning for text, _, meaning in (c.rpartition("=") for c in label or ())},
        thousands_mark=thousands_mark,
        pool=pool,
        columns={name: heading for name, heading in named.items() if heading},
    )
    try:
        names, costs, effects, harm = read_strategy_results(
            source, parts, (cost_scale, effect_scale)
        )
    except ChoiceError as error:
        raise InputError(f"{error} Add{error.to_fill_in}\n  {_options(error.setting)}") from None

    from stratascope.analysis.frontier import best_strategy, frontier_table
    from stratascope.report.terminal import print_rows, printable
    from stratascope.storage.csv import csv_text

    sign = -1 if (harm if lower_is_better is None else lower_is_better) else 1
    notes = list(dict.fromkeys(source.notes))
    if sign < 0:
        notes.append("less is better, so ICERs are per unit averted")
    if notes:
        typer.echo(printable(f"Read: {'; '.join(notes)}."), err=csv)
    if source.left_out:
        typer.echo(printable(f"Left out: {'; '.join(source.left_out)}."), err=csv)
    benefits = [sign * value for value in effects]
    result = frontier_table(names, costs, benefits)
    result["effect"] *= sign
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
        best = printable(names[int(best_strategy(costs, benefits, wtp))])
        typer.echo(f"Best at a willingness to pay of {wtp:,.12g}: {best}", err=csv)


def _options(setting: dict[str, Any]) -> str:
    options = []
    for name, value in (setting.pop("columns", {}) | setting).items():
        if name in ("where", "labels"):
            values = [f"{label}={meaning}" for label, meaning in value.items()]
        elif isinstance(value, dict):  # a sheet for each sex
            values = [value["male"]]
        else:
            values = value if isinstance(value, list) else [value]
        flag = "label" if name == "labels" else name.replace("_", "-")
        options += [f"--{flag} {shlex.quote(each)}" for each in values]
    return " ".join(options)
