"""`stratascope trial`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from stratascope.cli.options import Cores, Json, OnCluster, Settings
from stratascope.cli.runners import runner_for

RATIOS = ("incidence", "distal_incidence", "proximal_incidence", "mortality")
YIELDS = ("positive", "adenomas", "advanced_adenomas", "cancers")


def trial(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Named designs, in YAML.")],
    study: Annotated[
        str, typer.Option("--study", metavar="STUDY", help="Gives the model and the population.")
    ] = "gera",
    settings: Settings = None,
    as_json: Json = False,
    cores: Cores = None,
    cluster: OnCluster = None,
) -> None:
    """Predict screening trials or programmes."""
    from stratascope.analysis.trial_designs import load_trials
    from stratascope.analysis.trials import for_trials, predictions, replay_trial
    from stratascope.report.terminal import say
    from stratascope.study import load_study

    loaded = load_study(study, settings or ())
    designs = load_trials(file, loaded)
    models = [for_trials(loaded.model(name), loaded.calibration) for name in loaded.structures]
    results = {}
    with runner_for("trial", loaded, cores, cluster) as runner:
        for name, design in designs.items():
            replayed = replay_trial(design, models, loaded.population, loaded.simulation, runner)
            found = {
                structure: predictions(design, events)
                for structure, events in zip(loaded.structures, replayed, strict=True)
            }
            results[name] = found[loaded.structures[0]] | {"structures": found}
            if not as_json:
                _show(name, design.years, found)
    if as_json:
        print(json.dumps(results, indent=2, allow_nan=False))
    else:
        say("± is the Monte Carlo standard error. Distal is the rectum and the sigmoid.")


def _show(name: str, years: float, found: dict[str, dict[str, Any]]) -> None:
    from stratascope.report.terminal import print_rows, say

    def headings(*keys: str) -> list[str]:
        return [key.replace("_", " ").capitalize() for key in keys]

    def cells(figures: dict[str, Any], keys: tuple[str, ...], digits: int) -> list[str]:
        return [
            ""
            if figures[k] is None
            else f"{figures[k]:.{digits}f} ± {figures[f'{k}_se']:.{digits}f}"
            for k in keys
        ]

    say(f"{name}: the invited against controls, over {years:g} years")
    print_rows(
        [headings("structure", *RATIOS), *([s, *cells(f, RATIOS, 3)] for s, f in found.items())]
    )
    say("Each round, per 1000 tested")
    rows = [
        [structure, str(number), *cells(each, YIELDS, 1)]
        for structure, figures in found.items()
        for number, each in enumerate(figures["rounds"], 1)
    ]
    print_rows([headings("structure", "round", *YIELDS), *rows])
