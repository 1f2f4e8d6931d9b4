"""From the targets to simulated lives."""


rule calibrate:
    """Fit the natural history to its targets."""
    output:
        **tables("calibration"),
        history=f"{OUT}/natural_history.json",
        record=record("calibrate"),
    params:
        study=history_inputs(STUDY) | part(STUDY, "calibration"),
        code=code("pipeline.steps.calibrate"),
    log:
        f"{OUT}/logs/calibrate.log",
    benchmark:
        f"{OUT}/benchmarks/calibrate.tsv"
    localrule: True
    resources:
        runtime=15,
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule simulate_part:
    """With an executor such as SLURM's: a share of the batches, as a job of its own."""
    input:
        history=rules.calibrate.output.history,
        found=FOUND,
    output:
        part=temp(directory(f"{OUT}/{PARTS}/{LEDGER}/{{part}}of{{parts}}")),
    params:
        study=simulation_inputs(STUDY),
        code=code("pipeline.steps.simulate", f"simulation.{METHOD}"),
    log:
        f"{OUT}/logs/simulate_{{part}}of{{parts}}.log",
    benchmark:
        f"{OUT}/benchmarks/simulate_{{part}}of{{parts}}.tsv"
    resources:
        runtime=minutes("simulate"),
    run:
        RUN.step(input, output, params, wildcards, threads, log)


# The store is no output, as it outlives a failed job to resume from. Its record stands for it.
rule simulate:
    """Replay every strategy on every life, in Dask tasks."""
    input:
        history=rules.calibrate.output.history,
        parts=lambda _: RUN.parts(rules.simulate_part.output.part, STUDY.simulation.batches),
        found=FOUND,
    output:
        record=record("simulate"),
    params:
        study=simulation_inputs(STUDY),
        code=code("pipeline.steps.simulate", f"simulation.{METHOD}"),
        stores=[LEDGER],
    log:
        f"{OUT}/logs/simulate.log",
    benchmark:
        f"{OUT}/benchmarks/simulate.tsv"
    priority: 1  # a step that needs one core can wait until there is one to spare
    threads: RUN.threads
    resources:
        runtime=minutes("evaluate"),
    run:
        RUN.step(input, output, params, wildcards, threads, log)


rule ledger:
    """Makes the store a target all the same."""
    name:
        f"{OUT}/{LEDGER}"
    input:
        record=rules.simulate.output.record,
