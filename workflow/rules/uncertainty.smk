"""The probabilistic sensitivity analysis, for a study with draws, and the ladder's intervals."""

POSTERIOR = []

if STUDY.uncertainty.draws and STUDY.uncertainty.natural_history:
    POSTERIOR = [f"{HERE}posterior.json"]
    step = RUN.each_structure("posterior", slices.posterior)

    rule posterior_each:
        """Sample the natural histories that fit the targets."""
        input:
            unpack(step.needs(history=HISTORY)),
        output:
            **tables(HERE, "posterior"),
            histories=POSTERIOR[0],
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        priority: WIDE
        threads: RUN.threads
        resources:
            runtime=step.minutes(),
        run:
            RUN.carry_out(wildcards, threads, log)


if STUDY.uncertainty.draws:
    step = RUN.each_structure("sample", slices.sample)

    rule sample_each:
        """Simulate the grid for each draw, in Dask tasks."""
        input:
            unpack(step.needs(history=HISTORY, histories=POSTERIOR, found=FOUND)),
            parts=step.parts(STUDY.uncertainty.draws),
        output:
            store=directory(f"{HERE}draws.zarr"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        priority: WIDE
        threads: RUN.threads
        resources:
            runtime=60,
        run:
            RUN.carry_out(wildcards, threads, log)

    rule sample_part:
        """With an executor such as SLURM's: a share of the draws, as a job of its own."""
        input:
            unpack(step.inputs),
        output:
            part=temp(directory(step.part)),
        params:
            step.params,
        log:
            *step.part_logs,
        resources:
            runtime=step.minutes(),
        run:
            RUN.carry_out(wildcards, threads, log)

    OPTIONS = {"replicates": f"{HERE}replicates.zarr", "population": POPULATION, "planned": PLANNED}
    YEAR_DRAWS = [f"{HERE}year_draws.zarr"] if STUDY.programme else []

    if STUDY.programme:
        step = RUN.each_structure("sample_years", slices.sample_years)

        rule sample_years_each:
            """Simulate the programme's birth cohorts for each draw, in Dask tasks."""
            input:
                unpack(step.needs(history=HISTORY, histories=POSTERIOR, found=FOUND, **OPTIONS)),
                parts=step.parts(STUDY.uncertainty.draws),
            output:
                store=directory(YEAR_DRAWS[0]),
                record=step.record,
            params:
                step.params,
            log:
                *step.logs,
            priority: WIDE
            threads: RUN.threads
            resources:
                runtime=60,
            run:
                RUN.carry_out(wildcards, threads, log)

        rule sample_years_part:
            """With an executor such as SLURM's: a share of the draws, as a job of its own."""
            input:
                unpack(step.inputs),
            output:
                part=temp(directory(step.part)),
            params:
                step.params,
            log:
                *step.part_logs,
            resources:
                runtime=step.minutes(),
            run:
                RUN.carry_out(wildcards, threads, log)

    TO_COLLECT = ["local_figures"] if STUDY.uncertainty.to_collect else []
    step = RUN.each_structure("appraise", slices.appraise)

    rule appraise_each:
        """Make the decision in each draw, and value information."""
        input:
            unpack(
                step.needs(
                    history=HISTORY,
                    histories=POSTERIOR,
                    years=YEARS,
                    draws=f"{HERE}draws.zarr",
                    year_draws=YEAR_DRAWS,
                    options=[f"{HERE}tables/options.csv"] if TO_COLLECT else [],
                    found=FOUND,
                    **OPTIONS,
                )
            ),
        output:
            **tables(HERE, "option_uncertainty", "option_acceptability", "draws_cost", "draws_qalys"),
            **tables(HERE, "uncertainty", "acceptability", "evpi", "evppi", "draws", "held_fixed", *TO_COLLECT),
            **(tables(HERE, "year_intervals") if STUDY.programme else {}),
            **(tables(HERE, "group_uncertainty") if STUDY.population.groups else {}),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        resources:
            runtime=60,
        run:
            RUN.carry_out(wildcards, threads, log)


if STUDY.ladder_draws:
    step = RUN.once("intervals", slices.intervals)
    PATHWAYS = TOP + FOLDERS.own[STUDY.structures.index("pathways")]

    rule intervals:
        """Value the ladder's policies in draws from the posterior of `pathways`, in Dask tasks."""
        input:
            unpack(
                step.needs(
                    history=f"{PATHWAYS}natural_history.json",
                    replicates=f"{PATHWAYS}replicates.zarr",
                    found=FOUND,
                )
            ),
        output:
            **tables(TOP, "value_intervals"),
            store=directory(f"{TOP}{STATE}/intervals.zarr"),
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
