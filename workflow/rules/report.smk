"""From tables to figures and the page."""


rule plot_inputs:
    """Draw the population's risks, and the calibration."""
    input:
        history=rules.calibrate.output.history,
        calibration=rules.calibrate.output.calibration,
    output:
        **plots("risks", "calibration"),
        record=record("plot_inputs"),
    params:
        study=part(STUDY, "population"),
        code=code("pipeline.steps.plot"),
    log:
        f"{OUT}/logs/plot_inputs.log",
    benchmark:
        f"{OUT}/benchmarks/plot_inputs.tsv"
    localrule: True
    resources:
        runtime=15,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule plot_gains:
    """Draw who gets what, and what that gains."""
    input:
        history=rules.calibrate.output.history,
        outcomes=rules.evaluate.output.outcomes,
        policy=rules.decide.output.policy,
        summary=rules.decide.output.summary,
        value=rules.decide.output.value,
        schedules=rules.simplify.output.simple_policies,
        tiers=rules.simplify.output.risk_tiers,
        rules=RULES,
        found=FOUND,
    output:
        **plots("ladder", "rules", "still_map", "gains", "accuracy", "simple"),
        record=record("plot_gains"),
    params:
        study=part(STUDY, "economics", "decision", "scenarios"),
        code=code("pipeline.steps.plot"),
    log:
        f"{OUT}/logs/plot_gains.log",
    benchmark:
        f"{OUT}/benchmarks/plot_gains.tsv"
    localrule: True
    resources:
        runtime=15,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule plot_groups:
    """Draw the outcomes along each axis of risk."""
    input:
        history=rules.calibrate.output.history,
        outcomes=rules.evaluate.output.outcomes,
        policy=rules.decide.output.policy,
        found=FOUND,
    output:
        **plots("axes"),
        record=record("plot_groups"),
    params:
        study=part(STUDY, "decision"),
        code=code("pipeline.steps.plot"),
    log:
        f"{OUT}/logs/plot_groups.log",
    benchmark:
        f"{OUT}/benchmarks/plot_groups.tsv"
    localrule: True
    resources:
        runtime=15,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule explore:
    """Work out the page's policy map at each WTP of its slider."""
    input:
        replicates=rules.evaluate.output.replicates,
        found=FOUND,
    output:
        explorer=f"{OUT}/.stratascope/explorer.json",
        record=record("explore"),
    params:
        study=part(STUDY, "economics", "decision"),
        code=code("pipeline.steps.explore"),
    log:
        f"{OUT}/logs/explore.log",
    benchmark:
        f"{OUT}/benchmarks/explore.tsv"
    localrule: True
    resources:
        runtime=15,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule report:
    """Put the page together."""
    input:
        study=rules.decide.output.study,
        calibration=[rules.calibrate.output.calibration, *of_others("tables/calibration.csv")],
        value=rules.decide.output.value,
        summary=rules.decide.output.summary,
        policy=rules.decide.output.policy,
        schedules=rules.simplify.output.simple_policies,
        rules=RULES + SMALL_ADENOMAS,
        plans=PLANNED,
        explorer=rules.explore.output.explorer,
        figures=[f"{OUT}/figures/{name}.svg" for name in figures(STUDY)],
    output:
        page=report(f"{OUT}/report.html", category="Report"),
        record=record("report"),
    params:
        study=part(STUDY, "title"),
        code=code("pipeline.steps.report"),
    log:
        f"{OUT}/logs/report.log",
    benchmark:
        f"{OUT}/benchmarks/report.tsv"
    localrule: True
    resources:
        runtime=15,
    run:
        RUN.step(input, output, params, wildcards, threads, log)
