"""The evidence behind the model, on the shipped data: snakemake --cores 2 evidence, or one rule."""

SHIPPED = {"the shipped data": digest(sorted(filter(Path.is_file, CONFIG.rglob("*"))))}


rule sojourn:
    """Estimate test sensitivity and sojourn time from the Minnesota trial."""
    output:
        result=f"{OUT}/evidence/sojourn.json",
        figures=evidence("sojourn_sensitivity", "sojourn_transition"),
        record=record("sojourn"),
    params:
        study=SHIPPED,
        code=code("pipeline.steps.evidence", "cli.sojourn"),
    log:
        f"{OUT}/logs/sojourn.log",
    benchmark:
        f"{OUT}/benchmarks/sojourn.tsv"
    resources:
        runtime=30,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule family_history:
    """Follow how screening hides family history."""
    output:
        result=f"{OUT}/evidence/family_history.json",
        figures=evidence("family_history_by_generation", "family_history_by_uptake"),
        record=record("family_history"),
    params:
        study=SHIPPED,
        code=code("pipeline.steps.evidence", "cli.family_history"),
    log:
        f"{OUT}/logs/family_history.log",
    benchmark:
        f"{OUT}/benchmarks/family_history.tsv"
    resources:
        runtime=30,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule case_control:
    """Estimate the effect of England's programme."""
    output:
        result=f"{OUT}/evidence/case_control.json",
        figures=evidence("case_control_odds_ratios", "case_control_rates"),
        record=record("case_control"),
    params:
        study=SHIPPED,
        code=code("pipeline.steps.evidence", "cli.case_control"),
    log:
        f"{OUT}/logs/case_control.log",
    benchmark:
        f"{OUT}/benchmarks/case_control.tsv"
    resources:
        runtime=30,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule validate:
    """Set the model beside papers, trials and other models."""
    output:
        result=f"{OUT}/evidence/validation.json",
        figures=evidence("validation", "trials"),
        record=record("validate"),
    params:
        study=SHIPPED,
        code=code("pipeline.steps.evidence", "cli.validate"),
    log:
        f"{OUT}/logs/validate.log",
    benchmark:
        f"{OUT}/benchmarks/validate.tsv"
    threads: RUN.threads
    resources:
        runtime=30,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule evidence:
    input:
        sojourn=rules.sojourn.output.result,
        family_history=rules.family_history.output.result,
        case_control=rules.case_control.output.result,
        validate=rules.validate.output.result,
