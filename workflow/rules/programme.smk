"""Calendar years, capacity and budget, for a study with a programme."""

if STUDY.programme:
    COHORTS = simulation_inputs(STUDY) | {"strategies": [s.name for s in STUDY.base_strategies]}

    rule simulate_cohorts_part:
        """With an executor such as SLURM's: half of the batches, as a job of its own."""
        input:
            history=rules.calibrate.output.history,
            found=FOUND,
        output:
            part=temp(directory(f"{OUT}/{PARTS}/cohorts.zarr/{{part}}of{{parts}}")),
        params:
            study=COHORTS,
            code=code("pipeline.steps.simulate_cohorts"),
        log:
            f"{OUT}/logs/simulate_cohorts_{{part}}of{{parts}}.log",
        benchmark:
            f"{OUT}/benchmarks/simulate_cohorts_{{part}}of{{parts}}.tsv"
        resources:
            runtime=minutes("simulate_cohorts"),
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    rule simulate_cohorts:
        """Replay every strategy from each age at which a birth cohort may meet it, in Dask tasks."""
        input:
            history=rules.calibrate.output.history,
            parts=lambda _: RUN.parts(rules.simulate_cohorts_part.output.part, COHORT_ROWS),
            found=FOUND,
        output:
            record=record("simulate_cohorts"),
        params:
            study=COHORTS,
            code=code("pipeline.steps.simulate_cohorts"),
            stores=["cohorts.zarr"],
        log:
            f"{OUT}/logs/simulate_cohorts.log",
        benchmark:
            f"{OUT}/benchmarks/simulate_cohorts.tsv"
        threads: RUN.threads
        resources:
            runtime=60,
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    rule cohorts:
        """Makes the store a target all the same."""
        name:
            f"{OUT}/cohorts.zarr"
        input:
            record=rules.simulate_cohorts.output.record,

    rule plan:
        """Count each calendar year, and find the best strategy within the capacity and the budget."""
        input:
            history=rules.calibrate.output.history,
            cohorts=rules.simulate_cohorts.output.record,
            replicates=rules.evaluate.output.replicates,
            summary=rules.decide.output.summary,
            policy=rules.decide.output.policy,
            found=FOUND,
        output:
            **tables(*PLANS),
            record=record("plan"),
        params:
            study=part(STUDY, "programme", "population", "economics", "decision"),
            code=code("pipeline.steps.plan"),
        log:
            f"{OUT}/logs/plan.log",
        benchmark:
            f"{OUT}/benchmarks/plan.tsv"
        resources:
            runtime=30,
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    rule plot_years:
        """Draw the calendar years, the budget impact, and the strategies within the limits."""
        input:
            history=rules.calibrate.output.history,
            plans=PLANNED,
            found=FOUND,
        output:
            **plots("years", "limits"),
            record=record("plot_years"),
        params:
            study=part(STUDY, "programme", "economics", "decision"),
            code=code("pipeline.steps.plot"),
        log:
            f"{OUT}/logs/plot_years.log",
        benchmark:
            f"{OUT}/benchmarks/plot_years.tsv"
        localrule: True
        resources:
            runtime=15,
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    use rule simulate_cohorts_part as simulate_cohorts_part_other with:
        input:
            history=rules.calibrate_other.output.history,
            found=FOUND,
        output:
            part=temp(directory(f"{OTHER}/{PARTS}/cohorts.zarr/{{part}}of{{parts}}")),
        log:
            f"{OTHER}/logs/simulate_cohorts_{{part}}of{{parts}}.log",
        benchmark:
            f"{OTHER}/benchmarks/simulate_cohorts_{{part}}of{{parts}}.tsv"

    use rule simulate_cohorts as simulate_cohorts_other with:
        input:
            history=rules.calibrate_other.output.history,
            parts=lambda w: RUN.parts(rules.simulate_cohorts_part_other.output.part, COHORT_ROWS, **w),
            found=FOUND,
        output:
            record=record("simulate_cohorts", OTHER),
        log:
            f"{OTHER}/logs/simulate_cohorts.log",
        benchmark:
            f"{OTHER}/benchmarks/simulate_cohorts.tsv"

    use rule plan as plan_other with:
        input:
            history=rules.calibrate_other.output.history,
            cohorts=rules.simulate_cohorts_other.output.record,
            replicates=rules.evaluate_other.output.replicates,
            summary=rules.decide_other.output.summary,
            policy=rules.decide_other.output.policy,
            found=FOUND,
        output:
            **tables(*PLANS, folder=OTHER),
            record=record("plan", OTHER),
        log:
            f"{OTHER}/logs/plan.log",
        benchmark:
            f"{OTHER}/benchmarks/plan.tsv"
