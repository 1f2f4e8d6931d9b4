"""From simulated lives to policies."""


rule evaluate:
    """Weigh the ledger by risk group, mortality and prices."""
    input:
        history=rules.calibrate.output.history,
        ledger=rules.simulate.output.record,
        found=FOUND,
    output:
        outcomes=directory(f"{OUT}/outcomes.zarr"),
        replicates=directory(f"{OUT}/replicates.zarr"),
        record=record("evaluate"),
    params:
        study=cube_inputs(STUDY),
        code=code("pipeline.steps.evaluate"),
    log:
        f"{OUT}/logs/evaluate.log",
    benchmark:
        f"{OUT}/benchmarks/evaluate.tsv"
    priority: 1
    threads: RUN.threads
    resources:
        runtime=minutes("evaluate"),
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule decide:
    """Choose each scenario's policies, and climb the ladder."""
    input:
        history=HISTORIES,
        replicates=rules.evaluate.output.replicates,
        others=of_others("tables/value.csv"),
        found=FOUND,
    output:
        **tables("value", "summary", "policy"),
        study=f"{OUT}/study.json",
        record=record("decide"),
    params:
        study=decided_inputs(STUDY),
        code=code("pipeline.steps.decide"),
    log:
        f"{OUT}/logs/decide.log",
    benchmark:
        f"{OUT}/benchmarks/decide.tsv"
    priority: 1
    localrule: True
    resources:
        runtime=15,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule simplify:
    """Find the best policies with few schedules, and those within a cap on colonoscopies."""
    input:
        replicates=rules.evaluate.output.replicates,
        found=FOUND,
    output:
        **tables("simple_policies", "risk_tiers", "simple_assignments", "capped"),
        record=record("simplify"),
    params:
        study=part(STUDY, "economics", "decision", "simple_policies"),
        code=code("pipeline.steps.simplify"),
    log:
        f"{OUT}/logs/simplify.log",
    benchmark:
        f"{OUT}/benchmarks/simplify.tsv"
    resources:
        runtime=60,
    run:
        RUN.step(input, output, params, wildcards, threads, log)
