"""`stratascope inspect`."""

from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from stratascope.report.results import Results

Risk = Annotated[
    float | None, typer.Option(metavar="X", help="The group nearest this relative risk.")
]
Names = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Export only this. May be repeated.")
]


def inspect(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="An output folder.")] = Path(
        "results"
    ),
    crc_risk: Risk = None,
    ccd_risk: Risk = None,
    scenario: Annotated[str, typer.Option(metavar="NAME", help="Whose cube to use.")] = "base",
    against: Annotated[
        Path | None, typer.Option(metavar="OTHER_DIR", help="Show what differs.")
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the slice as .csv or .nc.")
    ] = None,
    strategy: Names = None,
    variable: Names = None,
) -> None:
    """Describe results, show one risk group, compare two runs, or export a slice."""
    from stratascope.analysis.group_frontier import labels_along, nearest
    from stratascope.errors import InputError
    from stratascope.pipeline.records import problems
    from stratascope.report import export as exporting
    from stratascope.report.results import Results
    from stratascope.report.terminal import say

    if (strategy or variable) and not export:
        raise InputError("--strategy and --variable choose what to export. Add --export FILE.")
    found = list(problems(folder))
    for problem in found:
        say(f"Not complete. {problem}")
    results = Results(folder)
    if export:
        cube = nearest(results.cube(scenario), crc_risk=crc_risk, ccd_risk=ccd_risk)
        exporting.export(cube := exporting.select(cube, strategy or (), variable or ()), export)
        say(f"Wrote {export}: {' x '.join(f'{size} {dim}' for dim, size in cube.sizes.items())}.")
    if against:
        other = Results(against)
        for problem in problems(against):
            say(f"{against} is not complete. {problem}")
        _compare(results, other)
    if export or against:
        return
    if crc_risk is None and ccd_risk is None:
        _overview(results, scenario, complete=not found)
        return
    crc, ccd = (1 if risk is None else risk for risk in (crc_risk, ccd_risk))
    cube = results.cube(scenario)
    for name, sex in product(labels_along(cube, "group"), labels_along(cube, "sex")):
        _group(results, crc, ccd, scenario, sex, name)


def _overview(results: "Results", scenario: str, complete: bool) -> None:
    from stratascope.report.terminal import print_rows, say
    from stratascope.storage.stores import sizes

    study, cube = results.study, results.cube(scenario)
    simulation = study.simulation
    say(f"Study: {study.title}")
    say(
        f"{simulation.people:,} lives in {study.structures[0]}, {simulation.method} method, "
        f"seed {simulation.seed}, WTP {study.economics.wtp:,.0f}."
    )
    say(f"Scenarios: {', '.join(['base', *study.scenarios])}.")
    version = f"Format version {results.outcomes.attrs['format_version']}."
    say(f"{version} Complete: every file matches its checksum." if complete else version)
    megabytes = (f"{name} {size:.1f}" for name, size in sizes(results.folder).items())
    say(f"Size in MB: {', '.join(megabytes)}.")
    ends = {dim: cube[dim].to_numpy()[[0, -1]] for dim in cube["cost"].dims}
    print_rows(
        [
            ["Dimension", "Size", "From", "To"],
            *([str(dim), str(cube.sizes[dim]), *map(str, labels)] for dim, labels in ends.items()),
        ]
    )
    variables = [
        [f"{name} ±" if f"{name}_se" in cube else str(name), array.long_name, array.units]
        for name, array in sorted(cube.data_vars.items())
        if not str(name).endswith("_se")
    ]
    print_rows([["Variable", "Meaning", "Units"], *variables], text_columns=3)
    say("± has a twin ending in _se: its Monte Carlo standard error.")


def _group(
    results: "Results",
    crc_risk: float,
    ccd_risk: float,
    scenario: str,
    sex: str | None,
    name: str | None,
) -> None:
    from stratascope.report.terminal import print_rows, say

    table = results.frontier(crc_risk, ccd_risk, scenario, sex=sex, group=name)
    group, efficient = table.attrs, table[table.status == "frontier"].fillna(0)
    whom = f"{sex} group" if sex else "group"
    whom += f" in {name}" if name else ""
    say(
        f"The nearest {whom} has CRC risk {group['crc_risk']:g} and competing-death risk "
        f"{group['ccd_risk']:g}, and holds {group['weight']:.2%} of people. Its frontier, per 1000:"
    )
    rows = [
        [
            f"{r.strategy} *" if r.best else r.strategy,
            f"{r.cost:,.0f}",
            f"{r.effect:.1f}",
            f"{r.icer:,.0f}" if r.icer else "",
        ]
        for r in efficient.itertuples()
    ]
    print_rows([["Strategy", "Cost", results.study.economics.health.benefit, "ICER"], *rows])
    say(f"* Best at a WTP of {group['wtp']:,.0f}: {table.schedule[table.best].item()}.")


def _compare(results: "Results", other: "Results") -> None:
    from stratascope.report.brief import laid_out
    from stratascope.report.comparison import input_differences, result_differences
    from stratascope.report.findings import Findings
    from stratascope.report.terminal import say

    for line in list(input_differences(results, other)) or ["The inputs are the same."]:
        say(line)
    print()
    for part in result_differences(Findings(results), Findings(other)):
        for line in [part] if isinstance(part, str) else laid_out(part, width=100):
            say(line, wrap=isinstance(part, str))
