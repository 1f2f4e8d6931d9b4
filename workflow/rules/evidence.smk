"""The evidence behind the model, on the shipped data: snakemake --cores 2 evidence, or one rule."""

step = RUN.once("sojourn", slices.shipped, "evidence", "cli.sojourn")


rule sojourn:
    """Estimate test sensitivity and sojourn time from the Minnesota trial."""
    input:
        unpack(step.needs()),
    output:
        result=f"{TOP}evidence/sojourn.json",
        figures=evidence("sojourn_sensitivity", "sojourn_transition"),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    resources:
        runtime=30,
    run:
        RUN.carry_out(wildcards, threads, log)


step = RUN.once("family_history", slices.shipped, "evidence", "cli.family_history")


rule family_history:
    """Follow how screening hides family history."""
    input:
        unpack(step.needs()),
    output:
        result=f"{TOP}evidence/family_history.json",
        figures=evidence("family_history_by_generation", "family_history_by_uptake"),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    resources:
        runtime=30,
    run:
        RUN.carry_out(wildcards, threads, log)


step = RUN.once("case_control", slices.shipped, "evidence", "cli.case_control")


rule case_control:
    """Estimate the effect of England's programme."""
    input:
        unpack(step.needs()),
    output:
        result=f"{TOP}evidence/case_control.json",
        figures=evidence("case_control_odds_ratios", "case_control_rates"),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    resources:
        runtime=30,
    run:
        RUN.carry_out(wildcards, threads, log)


step = RUN.once("validate", slices.shipped, "evidence", "cli.validate")


rule validate:
    """Set the model beside papers, trials and other models."""
    input:
        unpack(step.needs()),
    output:
        result=f"{TOP}evidence/validation.json",
        figures=evidence("validation", "trials"),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    priority: WIDE
    threads: RUN.threads
    resources:
        runtime=30,
    run:
        RUN.carry_out(wildcards, threads, log)


rule evidence:
    input:
        sojourn=rules.sojourn.output.result,
        family_history=rules.family_history.output.result,
        case_control=rules.case_control.output.result,
        validate=rules.validate.output.result,
