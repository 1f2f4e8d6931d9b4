"""`stratascope check`."""

from typing import TYPE_CHECKING

from stratascope.cli.options import Settings, StudyName

if TYPE_CHECKING:
    from stratascope.study.model import Model


def check(study: StudyName = "gera", settings: Settings = None) -> None:
    """Show what is read from each input, and whether the model fits it. Writes nothing."""
    from stratascope.report.terminal import print_inputs, say, warn
    from stratascope.study import load_study
    from stratascope.study.cautions import WORST_MISFIT, cautions, misses, target_words
    from stratascope.study.input_summary import described
    from stratascope.study.past_summary import dated_words

    loaded = load_study(study, settings or ())
    print_inputs(described(loaded))
    for words in dated_words(loaded):
        say(words)
    warn(cautions(loaded))

    from stratascope.analysis.past_fit import checked_fit
    from stratascope.pipeline.checks import before_simulating
    from stratascope.report.burden import yearly_burden

    for structure in loaded.structures:
        history, fit = checked_fit(loaded.fitting(structure))
        before_simulating(fitted := loaded.under(structure).with_history(history))
        _show_scales(loaded.model(structure)._replace(history=history))
        worst = fit.loc[fit["misfit"].abs().idxmax()]
        warn(filter(None, [misses(fit.to_dict("records"))]))
        say(
            f"The worst miss in calibrating {structure} is {abs(worst['misfit']):.1f} standard "
            f"deviations, for {target_words(worst['target'], worst['group'])}. "
            f"A miss of over {WORST_MISFIT} gets a warning."
        )
        if burden := yearly_burden(fitted):
            say(burden)
    say("The study is ready to run.")


def _show_scales(model: "Model") -> None:
    """Of the tests that are refitted to the user's positivity or quality."""
    from stratascope.report.terminal import say

    if tests := [
        name
        for name, test in model.screening.tests.items()
        if getattr(test, "positivity", None) or getattr(test, "quality", None)
    ]:
        from stratascope.engine.panel import refitted  # numba is slow to import

        fitted = refitted(model.history, model.screening, tests).model_dump()
        for name in tests:
            if "scale" in (test := fitted["tests"][name]):
                words = f"positivity at a scale of {test['scale']:.2f}"
            else:
                words = f"adenoma detection rate at a skill of {test['skill']:+.2f}"
            say(f"In {model.structure}, {name} has your {words}.")
