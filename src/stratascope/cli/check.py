"""`stratascope check`."""

from typing import TYPE_CHECKING

from stratascope.cli.options import Settings, StudyName

if TYPE_CHECKING:
    from stratascope.study import Study


def check(study: StudyName = "gera", settings: Settings = None) -> None:
    """Show what is read from each input, and whether the model fits it. Simulates nothing."""
    from stratascope.report.terminal import print_inputs, say, warn
    from stratascope.study import load_study
    from stratascope.study.cautions import cautions, misses
    from stratascope.study.input_summary import described

    loaded = load_study(study, settings or ())
    print_inputs(described(loaded))
    warn(cautions(loaded))

    from stratascope.calibration.fit import checked_fit
    from stratascope.pipeline.checks import before_simulating

    for structure in loaded.structures:
        history, fit = checked_fit(under := loaded.under(structure))
        before_simulating(under.with_history(history))
        _show_scales(under.with_history(history))
        worst = fit.loc[fit["misfit"].abs().idxmax()]
        warn(filter(None, [misses(fit.to_dict("records"))]))
        say(
            f"The worst miss in calibrating {structure} is {abs(worst['misfit']):.1f} standard "
            f"deviations, for {worst['target']} {worst['group']}."
        )
    say("The study is ready to run.")


def _show_scales(study: "Study") -> None:
    """Of the tests that are refitted to the user's positivity."""
    from stratascope.report.terminal import say

    if tests := [
        name for name, test in study.screening.tests.items() if getattr(test, "positivity", ())
    ]:
        from stratascope.engine.panel import refitted  # numba is slow to import

        fitted = refitted(study.history, study.survival, study.screening, tests).model_dump()
        for name in tests:
            scale = fitted["tests"][name]["scale"]
            say(f"In {study.structures[0]}, {name} has your positivity at a scale of {scale:.2f}.")
