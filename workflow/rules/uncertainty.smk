"""The probabilistic sensitivity analysis, for a study with draws."""

if DRAWS:

    rule posterior:
        """Sample the natural histories that fit the targets."""
        input:
            history=rules.calibrate.output.history,
        output:
            **tables("posterior"),
            histories=f"{OUT}/posterior.json",
            record=record("posterior"),
        params:
            study=part(STUDY, "calibration")
            | {"simulation.seed": STUDY.simulation.seed, "uncertainty.posterior_steps": STUDY.uncertainty.steps},
            code=code("pipeline.steps.posterior"),
        log:
            f"{OUT}/logs/posterior.log",
        benchmark:
            f"{OUT}/benchmarks/posterior.tsv"
        threads: RUN.threads
        resources:
            runtime=minutes("posterior"),
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    rule sample_part:
        """With an executor such as SLURM's: a share of the draws, as a job of its own."""
        input:
            history=rules.calibrate.output.history,
            histories=POSTERIOR,
            found=FOUND,
        output:
            part=temp(directory(f"{OUT}/{PARTS}/draws.zarr/{{part}}of{{parts}}")),
        params:
            study=draw_inputs(STUDY) | {"uncertainty.draws": DRAWS},
            code=code("pipeline.steps.sample"),
        log:
            f"{OUT}/logs/sample_{{part}}of{{parts}}.log",
        benchmark:
            f"{OUT}/benchmarks/sample_{{part}}of{{parts}}.tsv"
        resources:
            runtime=minutes("sample"),
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    rule sample:
        """Simulate the grid for each draw, in Dask tasks. As with the ledger, a record stands for the store."""
        input:
            history=rules.calibrate.output.history,
            histories=POSTERIOR,
            parts=lambda _: RUN.parts(rules.sample_part.output.part, DRAWS),
            found=FOUND,
        output:
            record=record("sample"),
        params:
            study=draw_inputs(STUDY) | {"uncertainty.draws": DRAWS},
            code=code("pipeline.steps.sample"),
            stores=["draws.zarr"],
        log:
            f"{OUT}/logs/sample.log",
        benchmark:
            f"{OUT}/benchmarks/sample.tsv"
        threads: RUN.threads
        resources:
            runtime=60,
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    rule draws:
        """Makes the store a target all the same."""
        name:
            f"{OUT}/draws.zarr"
        input:
            record=rules.sample.output.record,

    rule appraise:
        """Make the decision in each draw, and value information."""
        input:
            history=rules.calibrate.output.history,
            histories=POSTERIOR,
            replicates=rules.evaluate.output.replicates,
            draws=rules.sample.output.record,
            found=FOUND,
        output:
            **tables("uncertainty", "acceptability", "evpi", "evppi", "draws"),
            record=record("appraise"),
        params:
            study=part(STUDY, "economics", "decision", "uncertainty"),
            code=code("pipeline.steps.appraise"),
        log:
            f"{OUT}/logs/appraise.log",
        benchmark:
            f"{OUT}/benchmarks/appraise.tsv"
        resources:
            runtime=60,
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    rule plot_draws:
        """Draw acceptability, the value of information and the tornado."""
        input:
            history=rules.calibrate.output.history,
            acceptability=rules.appraise.output.acceptability,
            evpi=rules.appraise.output.evpi,
            evppi=rules.appraise.output.evppi,
        output:
            **plots("sensitivity"),
            record=record("plot_draws"),
        params:
            study=part(STUDY, "economics"),
            code=code("pipeline.steps.plot"),
        log:
            f"{OUT}/logs/plot_draws.log",
        benchmark:
            f"{OUT}/benchmarks/plot_draws.tsv"
        localrule: True
        resources:
            runtime=15,
        run:
            RUN.step(input, output, params, wildcards, threads, log)
